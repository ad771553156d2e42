package compat

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

func wantSpread(t *testing.T, simulated []byte) {
	t.Helper()
	if spread := decode[struct{ Moments map[string]float64 }](t, simulated).Moments["mean(spread)"]; spread <= 0 {
		t.Errorf("no spread in %s", simulated)
	}
}

func TestTheExternalExampleRuns(t *testing.T) {
	testenv.Tool(t, "python3")
	eachRelease(t, func(t *testing.T) {
		wantSpread(t, succeed(t, current, "simulate", "examples/external/spec.toml", allowExample, "--json"))
	})
}

// Beside the example is api.go, which compiles only while the release's whole Go API is there.
func TestTheGoExampleAndAPICompileAndRun(t *testing.T) {
	for _, dir := range glob(t, "testdata/*/examples/gomodel") {
		binary := filepath.Join(t.TempDir(), "gomodel.exe")
		if output, err := exec.CommandContext(t.Context(), testenv.Tool(t, "go"), "build", "-o", binary, "./"+dir).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		wantSpread(t, succeed(t, executable(binary), "simulate", filepath.Join(dir, "spec.toml"), "--json"))
	}
}
