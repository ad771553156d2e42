package cli

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/results"
)

func decoded[T any](t *testing.T, line string) (result T) {
	t.Helper()
	stdout, stderr, status := invoke(t, line+" --json")
	if err := json.Unmarshal([]byte(stdout), &result); err != nil || status != exitDone {
		t.Fatalf("%s: status %d, %v, %s", line, status, err, stderr)
	}
	return result
}

func TestARunStandsForItsEstimates(t *testing.T) {
	t.Chdir(t.TempDir())
	estimate := decoded[results.Estimate](t, "estimate --out run --set inference.checks=false --set inference.data_sets=40"+smallArgentina)
	spread := estimate.Moments["mean(spread)"].Model
	if got := decoded[results.Simulation](t, "simulate run"); *got.Moments["mean(spread)"] != spread {
		t.Errorf("the run gives a spread of %v, and its estimate %v", *got.Moments["mean(spread)"], spread)
	}
	if start := decoded[results.Simulation](t, "simulate run/spec.toml"); *start.Moments["mean(spread)"] == spread || start.Warnings[0].Code != "starting_values" {
		t.Errorf("the run's spec gives %+v", start)
	}

	policy := decoded[results.Counterfactual](t, "counterfactual run --change haircut=0.5 --points 39 --out policy --figures svg")
	before := decoded[results.Simulation](t, "simulate run --moment welfare")
	after := decoded[results.Simulation](t, "simulate run --moment welfare --set haircut=0.5")
	effect := policy.Moments["mean(spread)"]
	if *effect.Baseline != spread || *effect.Changed != *after.Moments["mean(spread)"] || effect.Interval == nil || policy.LongRunWelfareGain == nil ||
		math.Abs(*policy.WelfareGain-100*(*after.Moments["welfare"] / *before.Moments["welfare"] - 1)) > 1e-10 {
		t.Errorf("the counterfactual is %+v, with the spread %+v", policy, effect)
	}
	if moved := decoded[results.Counterfactual](t, "counterfactual run --set simulation.seed=2 --change haircut=0.5 --points 39 --figures none"); moved.Warnings[0].Code != "bands_of_another_spec" {
		t.Errorf("with --set the warnings are %v", moved.Warnings)
	}
	if again := decoded[results.Counterfactual](t, "resume policy"); !reflect.DeepEqual(again, policy) {
		t.Errorf("resumed, it is %+v", again)
	}
	if paper := decoded[reported](t, "report run policy --out paper --figures none"); !slices.Contains(paper.Tables, "counterfactual") || paper.Tables[0] != "estimates" {
		t.Errorf("the report has the tables %v", paper.Tables)
	}
	if alone := decoded[reported](t, "report policy --figures none"); !slices.Equal(alone.Tables, []string{"counterfactual"}) {
		t.Errorf("the report has the tables %v", alone.Tables)
	}
	for line, want := range map[string]string{
		"simulate policy": "a run of counterfactual", "simulate paper": "paper",
		"counterfactual argentina --change haircut=0.5 --points 50": "bands need a run", "counterfactual run --change haircut=7": "--change haircut=7",
	} {
		if _, stderr, status := invoke(t, line); status != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, %s", line, status, stderr)
		}
	}
}

// With almost no debt there is no transition, so the two measures nearly agree.
func TestDomesticWelfareIsHouseholdsUtility(t *testing.T) {
	t.Chdir(t.TempDir())
	r := decoded[results.Counterfactual](t, "counterfactual greece --figures none --set grid.debt=41 --set grid.debt_max=0.001 --set simulation.paths=10"+
		" --set commitment=1 --change derived.public_good_weight=0.22^risk_aversion*1.1")
	if r.WelfareGain == nil || r.LongRunWelfareGain == nil || math.Abs(*r.LongRunWelfareGain / *r.WelfareGain - 1) > 0.05 {
		t.Fatalf("got %+v", r)
	}
}

func TestACounterfactualKeepsExactMomentsExact(t *testing.T) {
	t.Chdir(t.TempDir())
	const economy = " mihalache --set grid.income=15 --set grid.debt=100"
	policy := decoded[results.Counterfactual](t, "counterfactual"+economy+" --change d1=0.53 --set simulation.paths=2 --figures none")
	exact := *decoded[results.Simulation](t, "simulate"+economy).Moments["mean(spread)"]
	if got := *policy.Moments["mean(spread)"].Baseline; got != exact || policy.LongRunWelfareGain == nil {
		t.Errorf("the baseline has a spread of %v, and simulate gives %v: %+v", got, exact, policy)
	}
}
