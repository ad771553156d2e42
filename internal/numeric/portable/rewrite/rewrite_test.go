package main

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var withCompiler = flag.Bool("arm64", false, "run the tests that compile for arm64")

func TestRewrite(t *testing.T) {
	if !*withCompiler {
		t.Skip("run by make portable-check")
	}
	before, errBefore := os.ReadFile("testdata/before.go")
	want, errAfter := os.ReadFile("testdata/after.go")
	if errBefore != nil || errAfter != nil {
		t.Fatal(errBefore, errAfter)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":                                "module " + module + "\ngo 1.26\n",
		"sample.go":                             string(before),
		"internal/report/exempt.go":             string(before),
		"internal/numeric/portable/portable.go": "package portable\nfunc Exp(x float64) float64 { return x }\n",
	} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}

	found, err := run(dir, []string{"./..."}, false)
	if err != nil || len(found) != 12 {
		t.Fatalf("the check found (%v):\n%s", err, strings.Join(found, "\n"))
	}
	left, err := run(dir, []string{"./..."}, true)
	if err != nil || !slices.Equal(left, []string{module + "/sample.go:36: math.Gamma is not portable"}) {
		t.Errorf("the rewrite left %q (%v)", left, err)
	}
	if got, _ := os.ReadFile(filepath.Join(dir, "sample.go")); string(got) != string(want) {
		t.Errorf("got\n%s", got)
	}
}
