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

// The targets are the moments at known values, away from the start.
func TestEstimateRecoversTheTruth(t *testing.T) {
	stdout, stderr := gomodel(t, "estimate", "spec.toml", "--json", "--out", filepath.Join(t.TempDir(), "run"),
		"--set", "grid.debt=60", "--set", "inference.resamples=0", "--set", "inference.checks=false")
	var result struct {
		Parameters map[string]struct{ Estimate float64 }
	}
	if err := json.Unmarshal(stdout, &result); err != nil {
		t.Fatalf("%v\n%s", err, stderr)
	}
	// Half the debts save time, and move the moments by about a percent.
	if p := result.Parameters; math.Abs(p["beta"].Estimate-0.9) > 0.01 || math.Abs(p["cost"].Estimate-0.2) > 0.01 {
		t.Errorf("got %+v", p)
	}
}

func TestOwnSettingsAreCheckedLikeAnyOther(t *testing.T) {
	for setting, message := range map[string]string{
		"grid.debt=1":  "at least 3 points",
		"grid.debts=1": `did you mean "debt"`,
		"maturing=0":   "(0, 1]",
	} {
		if _, stderr := gomodel(t, "simulate", "spec.toml", "--set", setting); !strings.Contains(stderr, message) {
			t.Errorf("%s: got %s", setting, stderr)
		}
	}
}
