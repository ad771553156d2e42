package cli

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestImpulseFollowsEachFamily(t *testing.T) {
	for _, preset := range []string{"argentina", "partial-default --set grid.debt=40", "monetary --set grid.income=9"} {
		dir := t.TempDir()
		stdout, stderr, status := invoke(t, "impulse "+preset+" --set simulation.paths=3 --shock -2,-4 --duration 2 --periods 6 --json --out "+dir)
		var got impulses
		if err := json.Unmarshal([]byte(stdout), &got); err != nil || status != exitDone || len(got.Responses) != 2 {
			t.Fatalf("%s: status %d, %v, %s", preset, status, err, stderr)
		}
		mild, severe := got.Responses[0].Series, got.Responses[1].Series
		if !(*severe["output"][0] < *mild["output"][0] && *mild["output"][0] < *got.Baseline.Series["output"][0]) {
			t.Errorf("%s: output does not fall with the shock: %s", preset, stdout)
		}
		if start := *mild["debt_level"][0]; got.Debt <= 0 || math.Abs(start-got.Debt) > 1e-12 {
			t.Errorf("%s: the path starts at %v, and the median is %v", preset, start, got.Debt)
		}
		text, err := os.ReadFile(filepath.Join(dir, "impulse.csv"))
		if err != nil || strings.Count(string(text), "\n") != 1+3*6 || !strings.HasPrefix(string(text), "shock,period,") {
			t.Errorf("%s: %v, and the file is\n%s", preset, err, text)
		}
	}
}

func TestImpulsePrintsTheFirstAndLastPeriods(t *testing.T) {
	stdout, _, _ := invoke(t, "impulse partial-default --set grid.debt=40 --debt 2.5 --shock -4 --periods 12")
	text := strings.Join(strings.Fields(stdout), " ")
	if !strings.Contains(text, "period no shock 1 2 3 4 5 10 12 standing repaying default") {
		t.Errorf("got\n%s", stdout)
	}
}

func TestImpulseSaysWhenThePathWithoutAShockDefaults(t *testing.T) {
	for flags, want := range map[string]bool{"--debt 0": false, "--debt 2": true, "--debt 2 --committed": false} {
		stdout, stderr, status := invoke(t, "impulse argentina --periods 3 --json "+flags)
		if status != exitDone || strings.Contains(stdout, "defaults_without_shock") != want {
			t.Errorf("%s: status %d, %s%s", flags, status, stderr, stdout)
		}
	}
}

// The short bond's grid ends below the usual total, so the rest is long.
func TestImpulseDividesDebtBetweenTwoMaturities(t *testing.T) {
	got := decoded[impulses](t, "impulse chatterjee-eyigungor-maturities --set grid.income=7 --set grid.debt=15 --set grid.debt_max=0.42 "+
		"--set grid.long_debt=4 --set transitory_sd=0.015 --set simulation.paths=2")
	if start := *got.Baseline.Series["debt_level"][0]; got.Debt < 0.5 || math.Abs(start-got.Debt) > 0.02 {
		t.Errorf("the path starts at %v, and the median is %v", start, got.Debt)
	}
}

func TestImpulseRefusesBadInput(t *testing.T) {
	for flags, says := range map[string]string{
		"--percentile 101": "--percentile", "--periods 0": "--periods", "--duration 41": "--duration", "--shock NaN": "--shock",
		"--committed": "commitment", "--log-income 9": "--log-income", "--debt 1 --percentile 5": "none of the others", "--debt 9": "the grid runs from 0 to 8.1",
	} {
		if _, stderr, status := invoke(t, "impulse partial-default --set grid.debt=10 "+flags); status != exitBadInput || !strings.Contains(stderr, says) {
			t.Errorf("%s: status %d and %q", flags, status, stderr)
		}
	}
}
