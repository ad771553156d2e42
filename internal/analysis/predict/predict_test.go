package predict

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

func withData(t *testing.T, country string, overrides ...string) *spec.Spec {
	t.Helper()
	s, err := spec.Load(country, append(overrides, "data.file="+testenv.Shared(t, "data/"+country+".csv")))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func follow(t *testing.T, s *spec.Spec, debt float64) *Result {
	t.Helper()
	history, err := Observe(s)
	if err != nil {
		t.Fatal(err)
	}
	problem, err := s.Problem(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	solution, err := evaluation.NewEvaluator(model.Host{}).Solve(t.Context(), problem, s.Values())
	if err != nil {
		t.Fatal(err)
	}
	result, err := Follow(s, solution, history, debt)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Wang (2015, figure B.2) has spreads near zero until they jump to 6% with a default in 2010.
func TestGreekOutputLeadsToTheCrisisOf2010(t *testing.T) {
	result := follow(t, withData(t, "greece"), 100)
	spreads := result.Model["spread"]
	if fmt.Sprint(result.Defaults) != "[2010]" || math.Abs(*spreads[9]-6) > 0.5 || *spreads[7] > 0.5 || len(result.Data["debt"]) != 10 {
		t.Errorf("defaults in %v, with spreads of %v in 2008 and %v in 2010", result.Defaults, *spreads[7], *spreads[9])
	}
}

func TestWithNoCommitmentTheHistoryEndsAtTheDefault(t *testing.T) {
	result := follow(t, withData(t, "greece", "commitment=0"), 190)
	if result.Committed || fmt.Sprint(result.Defaults) != "[2001]" || result.Model["spread"][5] != nil {
		t.Errorf("got %+v", result)
	}
}

func TestArgentineIncomeProcess(t *testing.T) {
	history, err := Output(withData(t, "argentina", "data.from=1980Q1"))
	if err != nil {
		t.Fatal(err)
	}
	// Computed apart from this project, from the same file.
	if fit, err := markov.FitAR1(history.LogIncome()); err != nil || math.Abs(fit.Rho-0.7989) > 5e-5 || math.Abs(fit.SD-0.0261) > 5e-5 {
		t.Errorf("got %+v, %v", fit, err)
	}
	if _, err := Output(withData(t, "argentina", "data.series.output.detrend=none")); err == nil || !strings.Contains(err.Error(), "deviation from trend") {
		t.Errorf("output with its trend gives %v", err)
	}
}

// Given the output of a known history of shocks, a prediction must find those shocks again, and so the same debts.
func TestShocksAreInferredWhereOutputIsNoUnitEndowment(t *testing.T) {
	shocks := []float64{0, 0.01, 0.03, 0.02, 0.02, 0, -0.01, -0.01, 0.01}
	for preset, overrides := range map[string]string{
		"partial-default":            "grid.debt=60",
		"partial-default-production": "grid.capital=9 grid.debt=20 grid.income=7",
		"monetary":                   "",
		"aguiar-gopinath":            "grid.debt=45",
		"mihalache-capital":          "grid.income=7 grid.debt=20 capital.points=9 borrowing_taste=2e-3 capital_taste=1e-3",
	} {
		t.Run(preset, func(t *testing.T) {
			s, err := spec.Load(preset, strings.Fields(overrides))
			if err != nil {
				t.Fatal(err)
			}
			family, err := s.Model.NewSolver(model.Host{})
			if err != nil {
				t.Fatal(err)
			}
			solution, err := family.Solve(t.Context(), s.Values())
			if err != nil {
				t.Fatal(err)
			}
			read := func(scenario model.Scenario, name string) []float64 {
				path, err := solution.(model.Follower).Follow(scenario)
				if err != nil {
					t.Fatal(err)
				}
				values := make([]float64, len(scenario.LogIncome))
				path.Read(slices.Index(sampling.Names(s.Model.Describe().Series), name), 0, values)
				return values
			}
			truth := model.Scenario{LogIncome: shocks, Debt: 0.11}
			cycle, debts := read(truth, "output"), read(truth, "debt")
			if calm := read(model.Scenario{LogIncome: make([]float64, len(shocks))}, "output"); HasStochasticTrend(s) {
				floats.Sub(cycle, calm)
			} else {
				floats.AddConst(-calm[0], cycle)
			}
			result, err := Follow(s, solution, &History{Dates: make([]calendar.Period, len(shocks)), Series: map[string][]float64{"output": cycle}}, debts[0])
			if err != nil {
				t.Fatal(err)
			}
			for at := range shocks {
				if output, debt := *result.Model["output"][at], *result.Model["debt"][at]; math.Abs(output-cycle[at]) > 1e-3 || math.Abs(debt/debts[at]-1) > 1e-2 {
					t.Errorf("period %d has output %v and debt %v, want %v and %v", at, output, debt, cycle[at], debts[at])
				}
			}
		})
	}
}
