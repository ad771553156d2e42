package testenv

import (
	"os"
	"os/exec"
	"testing"
)

// Tool returns the path of the first of the programs that is installed. Without one the test is skipped,
// or fails if SOVSMM_REQUIRE_TOOLS is set.
func Tool(tb testing.TB, names ...string) string {
	tb.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("SOVSMM_REQUIRE_TOOLS") != "" {
		tb.Fatalf("%s is not installed", names[0])
	}
	tb.Skipf("needs %s, which is not installed", names[0])
	return ""
}
