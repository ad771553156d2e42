package testenv

import (
	"os/exec"
	"strings"
	"testing"
)

// Python returns an interpreter that has the modules, and otherwise skips or fails as Tool does. The
// system's has the system's packages, and may not be the first on the path.
func Python(tb testing.TB, modules ...string) string {
	tb.Helper()
	const find = "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(tb.Context(), python, append([]string{"-c", find}, modules...)...).Run() == nil {
			return python
		}
	}
	return Tool(tb, "python3 with "+strings.Join(modules, ", "))
}
