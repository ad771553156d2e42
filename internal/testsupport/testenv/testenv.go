// Package testenv finds what tests need from outside the repository.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Root returns the top directory of the repository.
func Root(tb testing.TB) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			tb.Fatal("the test is not running inside the repository")
		}
		dir = filepath.Dir(dir)
	}
}

// Shared returns the path of a reference file kept beside the repository, in ../shared, because it
// belongs to other people. Without the file the test is skipped, or fails if SOVSMM_REQUIRE_SHARED is set.
func Shared(tb testing.TB, name string) string {
	tb.Helper()
	path := filepath.Join(Root(tb), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("SOVSMM_REQUIRE_SHARED") != "" {
			tb.Fatal(err)
		}
		tb.Skipf("needs ../shared/%s, which is not part of the repository", name)
	}
	return path
}
