package main

import (
	"os"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

func TestTheNamedEditsStillApply(t *testing.T) {
	p := sovsmm
	p.root = testenv.Root(t)
	files, err := p.parse()
	if err != nil {
		t.Fatal(err)
	}
	if _, err := namedEdits(files); err != nil {
		t.Error(err)
	}
}

func TestSlowOnlyEditsThatATestNoticesAreCounted(t *testing.T) {
	testenv.Slow(t)
	if runtime.GOOS == "windows" {
		t.Skip("the limits need a POSIX shell")
	}
	root := t.TempDir()
	err := os.CopyFS(root, fstest.MapFS{
		"go.mod": {Data: []byte("module toy\n\ngo 1.26\n")},
		"sums/sums.go": {Data: []byte(`package sums
func Tested(a, b int) int { return a + b }
func RunOnly(a, b int) int { return a * b }
func NeverRun(a int) int { return -a }
func Joined(a, b string) string { return a + b }
func Sign(a int) int {
	switch {
	case a > 0:
		return 1
	}
	return 0
}
`)},
		"sums/sums_test.go": {Data: []byte(`package sums
import "testing"
func TestSums(t *testing.T) {
	if RunOnly(2, 3); Tested(2, 3) != 5 || Joined("a", "b") != "ab" || Sign(-1) != 0 {
		t.Fail()
	}
}
`)},
	})
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	toy := project{root: root, sources: []string{"sums"}, suites: []string{"./..."}}
	err = run(t.Context(), toy, options{count: 10, least: 0.6, only: regexp.MustCompile(""), work: t.TempDir()}, &out)
	for _, want := range []string{
		"Tested: a [+ -> -] b\n    fails sums: TestSums", "Sign: a [> -> <=] 0\n    fails", "RunOnly: a [* -> /] b\n    SURVIVED",
		"NeverRun: [- -> ]a\n    SURVIVED", "in all: 2 of 4",
	} {
		if !strings.Contains(out.String(), want) || err == nil {
			t.Fatalf("want %q and an error, and got %v after\n%s", want, err, &out)
		}
	}
}
