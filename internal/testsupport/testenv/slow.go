package testenv

import (
	"os"
	"testing"
)

// Slow skips a test that is too slow for every run, unless SOVSMM_SLOW is set. Its name must start with
// TestSlow, which is how "make test-slow" finds it.
func Slow(tb testing.TB) {
	tb.Helper()
	if os.Getenv("SOVSMM_SLOW") == "" {
		tb.Skip(`runs in "make test-slow"`)
	}
}
