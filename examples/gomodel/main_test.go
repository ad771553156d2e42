package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const asCommand = "SOVSMM_EXAMPLE_AS_COMMAND"

// TestMain lets the test binary stand in for the example's own.
func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	m.Run()
}

func gomodel(t *testing.T, args ...string) (stdout []byte, stderr string) {
	t.Helper()
	var log strings.Builder
	command := exec.CommandContext(t.Context(), os.Args[0], args...)
	command.Env, command.Stderr = append(os.Environ(), asCommand+"=1"), &log
	stdout, _ = command.Output() // a failure shows in what is printed
	return stdout, log.String()
}

// The data come from the Python program, so this also holds the two examples to one model.
func TestEstimateRecoversTheTruth(t *testing.T) {
	stdout, stderr := gomodel(t, "estimate", "spec.toml", "--json", "--out", filepath.Join(t.TempDir(), "run"),
		"--set", "bootstrap.draws=1000", "--set", "inference.resamples=0", "--set", "inference.checks=false")
	var result struct {
		Parameters map[string]struct{ Estimate float64 }
	}
	if err := json.Unmarshal(stdout, &result); err != nil {
		t.Fatalf("%v\n%s", err, stderr)
	}
	// Three standard deviations of the estimates, over data sets of this length.
	if p := result.Parameters; math.Abs(p["response"].Estimate-0.1) > 0.04 || math.Abs(p["limit"].Estimate-1.8) > 0.06 {
		t.Errorf("got %+v", p)
	}
}

func TestOwnSettingsAreCheckedLikeAnyOther(t *testing.T) {
	for setting, message := range map[string]string{
		"rule.anchor=-1": "cannot be negative",
		"rule.ancor=1":   `did you mean "anchor"`,
		"response=0.005": "debt explodes",
	} {
		if _, stderr := gomodel(t, "simulate", "spec.toml", "--set", setting); !strings.Contains(stderr, message) {
			t.Errorf("%s: got %s", setting, stderr)
		}
	}
}
