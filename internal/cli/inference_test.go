package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/results"
)

// smallArgentina has one parameter to estimate, and solves in well under a millisecond.
const smallArgentina = " argentina --set grid.income=7 --set grid.debt=41 --set simulation.paths=4 --set simulation.periods=2000" +
	" --set beta=0.95 --set estimate.commitment= --set estimate.default_output= --set search.evaluations=40" +
	" --set inference.points=16 --set inference.seeds=4 --set inference.samples=40 --set inference.resamples=39 --set inference.rounds=1" +
	" --set bootstrap.draws=200 --set montecarlo.replications=4 --set montecarlo.rounds=5"

func TestStderrKeepsTheGivenValues(t *testing.T) {
	stdout, stderr, status := invoke(t, "stderr --json"+smallArgentina)
	var got results.Estimate
	if err := json.Unmarshal([]byte(stdout), &got); err != nil || status != exitDone {
		t.Fatalf("status %d, %v, %s", status, err, stderr)
	}
	if beta := got.Parameters["beta"]; beta.Estimate != 0.95 || beta.StdError == nil || got.Search != nil {
		t.Errorf("got %s", stdout)
	}
}

func TestMonteCarloIsSavedAndIgnoresTheWorkers(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	text, stderr, status := invoke(t, "montecarlo --workers 3 --out "+dir+smallArgentina)
	if status != exitDone || !strings.Contains(text, "4 data sets of 36 periods") || !strings.Contains(text, "model_bootstrap") {
		t.Fatalf("status %d, %s%s", status, text, stderr)
	}
	saved, err := os.ReadFile(filepath.Join(dir, "montecarlo.json"))
	if printed, _, _ := invoke(t, "montecarlo --workers 1 --json"+smallArgentina); err != nil || printed != string(saved) {
		t.Errorf("%v; one worker gave\n%s\nand three gave\n%s", err, printed, saved)
	}

	reported, stderr, status := invoke(t, "report --figures none "+dir)
	if status != exitDone || !strings.HasPrefix(reported, text) {
		t.Fatalf("status %d, %s%s", status, reported, stderr)
	}
	var study results.MonteCarlo
	accuracy, err := os.ReadFile(filepath.Join(dir, "tables", "montecarlo-accuracy.csv"))
	if err != nil || json.Unmarshal(saved, &study) != nil || !strings.Contains(string(accuracy), fmt.Sprint("beta,0.95,", study.Parameters["beta"].Bias)) {
		t.Errorf("%v; the table is\n%s", err, accuracy)
	}
	both, stderr, _ := invoke(t, "report --json --figures none --out "+t.TempDir()+" "+dir+" "+dir)
	if !strings.Contains(both, `"montecarlo-coverage"`) || !strings.Contains(both, `"montecarlo-2-estimates"`) {
		t.Errorf("two studies gave %s%s", both, stderr)
	}
	if err := os.WriteFile(filepath.Join(dir, "montecarlo.json"), []byte(`{"order": ["beta"]}`), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, stderr, status := invoke(t, "report "+dir); status != exitBadInput || !strings.Contains(stderr, "damaged") {
		t.Errorf("status %d, %s", status, stderr)
	}
}

func TestInferenceRefusesBadInput(t *testing.T) {
	for line, says := range map[string]string{
		"stderr argentina --set beta=0.5":                      "leave out the value 0.5",
		"stderr argentina --set inference.interval=profil":     `did you mean "profile"`,
		"stderr argentina --set inference.coverage.wald=0.9":   `unknown choice "wald"`,
		"montecarlo argentina --set montecarlo.replications=1": "montecarlo.replications",
		"montecarlo argentina --set inference.enabled=false":   "must be true",
	} {
		if _, stderr, status := invoke(t, line); status != exitBadInput || !strings.Contains(stderr, says) {
			t.Errorf("%s: status %d and %q", line, status, stderr)
		}
	}
}
