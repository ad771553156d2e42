package oneperiod_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/oneperiod"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

type history struct {
	standings []model.Standing
	series    map[string][]float64
}

func read(s *spec.Spec, path model.Path) history {
	h := history{slices.Clone(path.Standings()), map[string][]float64{}}
	for i, name := range sampling.Names(s.Model.Describe().Series) {
		h.series[name] = make([]float64, len(h.standings))
		path.Read(i, 0, h.series[name])
	}
	return h
}

func panel(tb testing.TB, s *spec.Spec, solution model.Solution, sim model.Simulation) (paths []history) {
	tb.Helper()
	if err := solution.Simulate(tb.Context(), sim, func(path model.Path) bool {
		paths = append(paths, read(s, path))
		return true
	}); err != nil {
		tb.Fatal(err)
	}
	return paths
}

func TestTabulatedPathsAreThePlainOnes(t *testing.T) {
	sim := model.Simulation{Seed: 5, Paths: 3, Periods: 1000}
	for seed := range 40 {
		economy := randomEconomy(seed)
		solution, err := trySolve(t, economy)
		if err != nil {
			continue
		}
		s := load(t, economy)
		if err := solution.Simulate(t.Context(), sim, func(path model.Path) bool {
			if fmt.Sprint(read(s, path)) != fmt.Sprint(read(s, oneperiod.Untabulated(path))) {
				t.Fatalf("%s: the paths differ", economy)
			}
			return true
		}); err != nil {
			t.Fatal(err)
		}
	}
}

func TestIncomeIsTheSameWhateverTheEconomyDoes(t *testing.T) {
	sim := model.Simulation{Seed: 1, Paths: 2, Periods: 3000}
	s, other := load(t, "argentina"), "argentina commitment=0 beta=0.9 reentry=0.1"
	a, b := panel(t, s, solve(t, "argentina"), sim), panel(t, s, solve(t, other), sim)
	if !slices.Equal(a[1].series["income"], b[1].series["income"]) || slices.Equal(a[1].standings, b[1].standings) {
		t.Error("want the same incomes and different defaults")
	}
	if slices.Equal(a[0].series["income"], a[1].series["income"]) {
		t.Error("two paths have the same incomes")
	}
}

// Lenders who price risk correctly earn the risk-free rate, whatever the solver and the simulation.
func TestLendersBreakEven(t *testing.T) {
	for _, economy := range []string{"argentina", "argentina solver.smooth=true", "argentina solver.method=egm", "greece", "greece economy.cannot_repay=default"} {
		s := load(t, economy)
		rate, reentry := parameter(s, "risk_free_rate"), parameter(s, "reentry")
		recovery := reentry * (1 - parameter(s, "haircut")) / (reentry + rate)
		year := float64(s.Model.Describe().PeriodsPerYear)
		var excess, squares, loans float64
		for _, h := range panel(t, s, solve(t, economy), model.Simulation{Seed: 2, Paths: 10, Periods: 20_000}) {
			for period, spread := range h.series["spread"][:len(h.standings)-1] {
				if h.standings[period] != model.Repaying {
					continue
				}
				gross := math.Pow(spread/100+math.Pow(1+rate, year), 1/year)
				if h.standings[period+1] == model.Defaulting {
					gross *= recovery
				}
				excess, squares, loans = excess+gross-1-rate, squares+(gross-1-rate)*(gross-1-rate), loans+1
			}
		}
		if errors := excess / math.Sqrt(squares); math.Abs(errors) > 4 || squares == 0 {
			t.Errorf("%s: lenders' mean excess return is %.2g, or %.1f standard errors", economy, excess/loans, errors)
		}
	}
}

func TestFollowTakesThePolicyAndDefaultsInASlump(t *testing.T) {
	s, solution := load(t, "argentina"), solve(t, "argentina")
	path, err := solution.(model.Follower).Follow(model.Scenario{LogIncome: []float64{0, 0, -1, 0}, Debt: 0.3})
	if err != nil {
		t.Fatal(err)
	}
	h, middle := read(s, path), statesOf(solution)[10][20]
	if want := []model.Standing{model.Repaying, model.Repaying, model.Defaulting, model.Excluded}; !slices.Equal(h.standings, want) {
		t.Errorf("standings are %v, want %v", h.standings, want)
	}
	if debt := h.series["debt_level"]; debt[0] != middle.debt || debt[1] != middle.next {
		t.Errorf("debt is %v, and the policy is %+v", debt, middle)
	}
	if _, err := solution.(model.Follower).Follow(model.Scenario{Debt: 4}); err == nil {
		t.Error("a debt beyond the grid was accepted")
	}
}

func TestInsolvencyIsReported(t *testing.T) {
	got := momentsOf(t, "greece economy.cannot_repay=default", "overall(cannot_repay)", "default_frequency")
	if !(got[0] > 0 && got[0] < got[1]) {
		t.Errorf("%v%% of years are forced defaults, of %v%% that are defaults", got[0], got[1])
	}
	if shunned := momentsOf(t, "greece", "overall(cannot_repay)")[0]; shunned != 0 {
		t.Errorf("a prohibitive state is met in %v%% of years", shunned)
	}
}

func TestThePenaltyForRuinIsNeverShownAsAValue(t *testing.T) {
	blanks := 0
	for _, row := range solve(t, "greece").(model.Tabulator).Table().Rows {
		if math.IsNaN(row[3]) {
			blanks++
		} else if row[3] < -20 {
			t.Errorf("the state %v has a value far below the usual -10", row)
		}
	}
	welfare, err := solve(t, "greece economy.welfare_debt=2").(model.Summarizer).Statistic(t.Context(), 0, model.Simulation{})
	if blanks == 0 || blanks > 50 || err != nil || !math.IsNaN(welfare) {
		t.Errorf("%d values are blank, and welfare at the debt limit is %v, %v", blanks, welfare, err)
	}
}

func TestABindingDebtLimitShows(t *testing.T) {
	usual, tight := momentsOf(t, "argentina", "overall(at_debt_max)")[0], momentsOf(t, "argentina commitment=1", "overall(at_debt_max)")[0]
	if !(usual > 0 && usual < 5 && tight > 25) {
		t.Errorf("the limit binds in %v%% of periods, and in %v%% with full commitment", usual, tight)
	}
}
