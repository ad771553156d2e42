package external_test

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

// swept returns the moments under two seeds, so that a program answers more than one request.
func swept(t *testing.T, args ...string) (first, second map[string]float64) {
	t.Helper()
	command := exec.CommandContext(t.Context(), os.Args[0], append([]string{"sweep", "--json", "--workers=1", "--over=simulation.seed=1,2"}, args...)...)
	command.Env, command.Stderr = append(os.Environ(), asCommand+"=1"), t.Output()
	output, err := command.Output()
	var result struct {
		Points [2]struct{ Moments map[string]float64 }
	}
	if err != nil || json.Unmarshal(output, &result) != nil {
		t.Fatalf("%q: %v\n%s", args, err, output)
	}
	return result.Points[0].Moments, result.Points[1].Moments
}

// wantSameModel allows each moment a relative gap, for the noise of other random draws.
func wantSameModel(t *testing.T, gaps map[string]float64, program, reference []string) {
	t.Helper()
	var moments []string
	for name := range gaps {
		moments = append(moments, "--moment="+name)
	}
	first, second := swept(t, append(moments, program...)...)
	want, _ := swept(t, append(moments, reference...)...)
	for name, gap := range gaps {
		if got := (first[name] + second[name]) / 2; first[name] == second[name] || math.Abs(got/want[name]-1) > gap {
			t.Errorf("%s is %v and %v, want about %v", name, first[name], second[name], want[name])
		}
	}
}

func TestTheArellanoProgramAgreesWithTheBuiltInSolver(t *testing.T) {
	wantSameModel(t,
		map[string]float64{"default_frequency": 0.1, "mean(debt)": 0.06, "mean(spread)": 0.06, "sd(trade_balance)": 0.06, "sd(consumption)/sd(output)": 0.01},
		[]string{"arellano.toml", "--set=simulation.paths=60", "--allow-program=" + testenv.Python(t, "numpy") + " arellano.py"},
		[]string{
			"arellano", "--set=grid.income=21", "--set=grid.debt=61", "--set=grid.debt_min=0", "--set=grid.debt_max=0.3", "--set=default_output=0.969",
			"--set=simulation.sample=good_standing", "--set=simulation.settle=0", "--set=simulation.periods=1000", "--set=simulation.paths=1000",
		})
}

func wantFiscalLimit(t *testing.T, name, command string) {
	t.Helper()
	spec := func(name, command string) []string {
		return []string{
			"spec.toml", "--set=response=0.1", "--set=limit=1.8", "--set=simulation.paths=30",
			"--set=program.name=" + name, "--allow-program=" + command,
		}
	}
	wantSameModel(t, map[string]float64{"mean(debt)": 0.03, "mean(spread)": 0.1, "sd(output)": 0.05, "default_frequency": 0.25},
		spec(name, command), spec("fiscal_limit.py", testenv.Tool(t, "python3")+" fiscal_limit.py"))
}

func TestTheMATLABTemplateRunsInOctave(t *testing.T) {
	wantFiscalLimit(t, "fiscal_limit", testenv.Tool(t, "octave")+" -q --path ../matlab --eval fiscal_limit")
}

func TestTheJuliaTemplateRuns(t *testing.T) {
	if _, err := exec.LookPath("julia"); err != nil {
		t.Skip("needs julia, which Debian does not have")
	}
	wantFiscalLimit(t, "fiscal_limit.jl", "julia ../julia/fiscal_limit.jl")
}
