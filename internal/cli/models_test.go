package cli

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// invoke runs a command line whose arguments have no spaces.
func invoke(t *testing.T, line string) (stdout, stderr string, status int) {
	t.Helper()
	var out, log bytes.Buffer
	status = Run(t.Context(), strings.Fields(line), &out, &log)
	return out.String(), log.String(), status
}

func TestExitStatusSaysWhoseFaultItIs(t *testing.T) {
	for _, c := range []struct {
		line   string
		status int
		says   string
	}{
		{"simulat argentina", exitBadInput, "simulate"},
		{"simulate", exitBadInput, "takes one SPEC"},
		{"simulate argentina --sett a=1", exitBadInput, "unknown flag"},
		{"simulate missing.toml", exitBadInput, "missing.toml"},
		{"simulate argentina --set beta=2", exitBadInput, "valid range"},
		{"simulate argentina --moment mean(sprad)", exitBadInput, `did you mean "spread"`},
		{"simulate greece --set tax_swing=0.5", exitBadInput, "tax rate"},
		{"simulate argentina --set solver.max_iterations=3", exitFailed, "not converged"},
		{"simulate argentina --set commitment=1 --set simulation.paths=1", exitDone, "whole paths"},
		{"solve argentina", exitBadInput, `"out"`},
		{"sweep argentina --over beta", exitBadInput, "KEY=A,B,C"},
		{"reproduce wang-a77", exitBadInput, "wang-a7"},
		{"reproduce wang-a7 --set bta=1", exitBadInput, `did you mean "beta"`},
		{"simulate argentina --data=", exitBadInput, "name is empty"},
		{"simulate argentina --threads=-3", exitBadInput, "--threads"},
		{"simulate argentina --set simulation.sample=all --set simulation.keep= --set simulation.paths=1", exitBadInput, "spread does not exist"},
		{"simulate arellano-egm --set default_output=1.5", exitBadInput, "above 1"},
		{"sweep arellano-egm --over solver.max_iterations=1,2", exitFailed, "every point failed"},
		{"predict greece", exitBadInput, "--data"},
		{"income greece --data missing.csv", exitBadInput, "missing.csv"},
		{"init argentin", exitBadInput, `did you mean "argentina"`},
	} {
		if _, stderr, status := invoke(t, c.line); status != c.status || !strings.Contains(stderr, c.says) {
			t.Errorf("%s: status %d and %q, want %d and %q", c.line, status, stderr, c.status, c.says)
		}
	}
}

func TestSimulateSaysInJSONWhetherItConverged(t *testing.T) {
	for override, converged := range map[string]bool{"simulation.paths=5": true, "solver.max_iterations=3": false} {
		stdout, _, _ := invoke(t, "simulate argentina --json --moment autocorr(output) --set "+override)
		var got struct {
			Converged *bool
			Moments   map[string]*float64
		}
		if err := json.Unmarshal([]byte(stdout), &got); err != nil || got.Converged == nil || *got.Converged != converged {
			t.Fatalf("%s: %v in %s", override, err, stdout)
		}
		for _, name := range []string{"mean(spread)", "autocorr(output)"} {
			if value, listed := got.Moments[name]; !listed || (value != nil) != converged {
				t.Errorf("%s: %s is wrong in %s", override, name, stdout)
			}
		}
	}
}

func TestACopiedPresetSolvesAndIsNotOverwritten(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{"init arellano", "solve arellano.toml --set grid.income=5 --set grid.debt=11 --out solved"} {
		if _, stderr, status := invoke(t, line); status != exitDone {
			t.Fatalf("%s: %s", line, stderr)
		}
	}
	if _, stderr, status := invoke(t, "init greece arellano.toml"); status != exitBadInput {
		t.Errorf("init over a file gives status %d: %s", status, stderr)
	}
	text, err := os.ReadFile(filepath.Join("solved", "solution.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(rows) != 1+5*11 || !slices.Equal(rows[0][:4], []string{"income", "debt", "price", "value"}) {
		t.Errorf("%v in\n%s", err, text)
	}
}

func TestEditedInputsAndUsersFilesAreNotOverwritten(t *testing.T) {
	t.Chdir(t.TempDir())
	const sweep = "sweep arellano-egm --set simulation.paths=1 --over beta=0.9 --figures none --workers 1 --out run"
	if _, stderr, status := invoke(t, sweep); status != exitDone {
		t.Fatal(stderr)
	}
	path := filepath.Join("run", "spec.toml")
	text, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, bytes.Replace(text, []byte("haircut = 1.0"), []byte("haircut = 0.6"), 1), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	for line, says := range map[string]string{
		"resume run": "has been changed", sweep + " --resume": "has been changed",
		"solve greece --out run": "holds a run", "simulate greece --panel " + path: "not a panel",
	} {
		if _, stderr, status := invoke(t, line); status != exitBadInput || !strings.Contains(stderr, says) {
			t.Errorf("%s: status %d and %q", line, status, stderr)
		}
	}
}
