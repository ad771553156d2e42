package compat

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/cli"
)

const allowExample = "--allow-program=python3 examples/external/fiscal_limit.py"

// eachRelease runs the test in a copy of each release's fixtures.
func eachRelease(t *testing.T, test func(*testing.T)) {
	for _, dir := range glob(t, "testdata/*") {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			enterCopy(t, dir)
			test(t)
		})
	}
}

func enterCopy(t *testing.T, dir string) {
	t.Helper()
	copied := t.TempDir()
	if err := os.CopyFS(copied, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	t.Chdir(copied)
}

// A program runs a command line, and returns its output and exit status.
type program func(t *testing.T, args ...string) (stdout, stderr []byte, status int)

// current is the program under test.
func current(t *testing.T, args ...string) (stdout, stderr []byte, status int) {
	var out, log bytes.Buffer
	status = cli.Run(t.Context(), args, &out, &log)
	return out.Bytes(), log.Bytes(), status
}

func succeed(t *testing.T, p program, args ...string) []byte {
	t.Helper()
	stdout, stderr, status := p(t, args...)
	if status != 0 {
		t.Fatalf("sovsmm %s: status %d\n%s", strings.Join(args, " "), status, stderr)
	}
	return stdout
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("nothing matches %s (%v)", pattern, err)
	}
	return paths
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func decode[T any](t *testing.T, text []byte) T {
	t.Helper()
	var value T
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return value
}
