package cli

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

func TestEveryCommandsJSONHasCodedWarnings(t *testing.T) {
	const (
		small    = " --set grid.income=21 --set grid.debt=31 --set simulation.paths=4"
		binding  = " arellano --set grid.debt_max=0.05" + small
		searched = " --workers 1 --set search.evaluations=8 --set inference.points=8 --set inference.seeds=2 --set inference.samples=30 " +
			"--set inference.rounds=0 --set inference.checks=false --set montecarlo.replications=2 --set montecarlo.rounds=1 --set bootstrap.draws=100"
		withData = " --data ../../examples/simulated.csv"
	)
	for line, code := range map[string]string{
		"simulate" + binding:                                                             "grid_binds",
		"solve" + binding + " --figures none --out OUT":                                  "grid_binds",
		"impulse" + binding:                                                              "grid_binds",
		"predict" + binding + " --debt 1" + withData:                                     "grid_binds",
		"sweep" + binding + " --over beta=0.9,0.95":                                      "grid_binds",
		"stderr" + binding + searched:                                                    "grid_binds",
		"montecarlo" + binding + searched:                                                "grid_binds",
		"estimate" + binding + searched + " --out OUT":                                   "grid_binds",
		"reproduce wang-a7 --seeds 2 --workers 1" + small:                                "selected_samples",
		"bootstrap argentina --moment mean(output)" + withData:                           "constant_target",
		"simulate argentina" + small + withData:                                          "filter_mismatch",
		"sweep arellano --set income.method=rouwenhorst --over income.width=3,4" + small: "unused_setting",
		"income argentina" + withData:                                                    "",
		"data argentina --set data.series.debt.log=true" + withData:                      "unit_mismatch",
		"data ../../examples/simulated.csv":                                              "",
		"presets":                                                                        "",
		"reproduce --list":                                                               "",
	} {
		stdout, _ := outputOf(t, exitDone, strings.Fields(strings.ReplaceAll(line, "OUT", t.TempDir())+" --json")...)
		var fields map[string]json.RawMessage
		var warnings []model.Warning
		err := json.Unmarshal([]byte(stdout), &fields)
		list, reshaped := fields["diagnostics"]
		if !reshaped {
			list = fields["warnings"]
		}
		if err != nil || json.Unmarshal(list, &warnings) != nil || warnings == nil {
			t.Errorf("%s: the warnings are %s (%v)", line, list, err)
		} else if code != "" && !slices.ContainsFunc(warnings, func(w model.Warning) bool { return w.Code == code }) {
			t.Errorf("%s: no %s among %q", line, code, warnings)
		}
	}
}

// The search here fails at once, so what is said can only have come before it.
func TestTooFewTargetsAreNamedBeforeTheSearch(t *testing.T) {
	_, stderr := outputOf(t, exitFailed, "estimate", "argentina", "--out", t.TempDir(), "--workers", "1", "--set", "solver.max_iterations=1",
		"--set", "estimate.haircut=[0.5,1]", "--set", "estimate.reentry=[0.1,0.5]")
	if !strings.Contains(stderr, "too_few_targets") {
		t.Error(stderr)
	}
}

// A setting that fails only where the country defaults must not steer the search to where it does not.
func TestABadSettingEndsAnEstimate(t *testing.T) {
	for settings, says := range map[string]string{
		"simulation.sample=all beta=0.98 estimate.beta=[0.9,0.983]": "spread does not exist",
		"solver.smooth=true grid.income=5":                          "raise grid.income",
	} {
		args := []string{"estimate", "arellano", "--out", t.TempDir(), "--workers", "1"}
		for setting := range strings.FieldsSeq("grid.income=11 grid.debt=31 simulation.paths=2 search.evaluations=200 inference.enabled=false " + settings) {
			args = append(args, "--set", setting)
		}
		if _, stderr := outputOf(t, exitBadInput, args...); !strings.Contains(stderr, says) {
			t.Error(stderr)
		}
	}
}
