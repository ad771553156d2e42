package partial_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/presettest"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// The bands are those of an independent solver in C. The paper's spread is 8.15, with a deviation of 19.98.
func TestTable8(t *testing.T) {
	e := presettest.Load(t, "partial-default")
	e.Between("mean(debt)", 24, 26)
	e.Between("default_frequency", 12, 13.5)
	e.Between("mean(default_rate)/mean(in_default)", 0.47, 0.51)
	e.Between("sd(consumption)/sd(output)", 1.29, 1.33)
	e.Between("mean(spread)", 8.5, 9.7)
	e.Between("sd(spread)", 21, 24)
	e.Between("residual", 0, 1e-6)
}

// Section 5.1.3 of the paper. Its output levels imply that the shock is applied to the mean of theta.
func TestImpactResponses(t *testing.T) {
	e := presettest.Load(t, "partial-default")
	for _, want := range []struct{ shock, consumption, rate, price, issuance float64 }{
		{2, 8.58, 0.35, 0.86, 1.15}, {3, 8.64, 0.90, 0.81, 0.06}, {4, 8.50, 1, 0.56, 0},
	} {
		o := observe(e.Parameters, e.Follow(2.5054, math.Log(1.00345)-want.shock*0.0413), 0)
		if math.Abs(o.c-want.consumption) > 0.05 || math.Abs(o.defaulted/o.debt-want.rate) > 0.1 ||
			math.Abs(o.q-want.price) > 0.05 || math.Abs(o.issued-want.issuance) > 0.2 {
			t.Errorf("got %+v, want %+v", o, want)
		}
	}
}

// With no default and hardly any risk, an impatient government goes to its limit and stays there.
func TestAProhibitivePenaltyGivesRiskFreeDebt(t *testing.T) {
	e := presettest.Load(t, "partial-default", "penalty=10", "innovation_sd=1e-6", "grid.income=3", "simulation.paths=2")
	e.Between("mean(spread)", -1e-6, 1e-6)
	e.Near("mean(at_debt_max)", 100, 0)
	table := e.Solution().(model.Tabulator).Table()
	atLimit, consumption := table.Rows[2*272-1], 10-8.1*0.0406/1.0406
	for column, want := range map[string]float64{"consumption": consumption, "value": -1 / consumption / (1 - 0.86185), "price": 1 / 1.0406} {
		if got := atLimit[slices.Index(table.Columns, column)]; math.Abs(got-want) > 1e-5 {
			t.Errorf("%s is %v, want %v", column, got, want)
		}
	}
	path, utility := e.Follow(0, make([]float64, 200)...), 0.0
	for year := 199; year >= 0; year-- {
		utility = 0.86185*utility - 1/observe(e.Parameters, path, year).c
	}
	e.Near("welfare", -1/(utility*(1-0.86185)), 1e-5)
}

func TestMonotoneSearchFindsTheExhaustiveEquilibrium(t *testing.T) {
	small := []string{"grid.debt=60", "simulation.paths=50"}
	exhaustive := presettest.Load(t, "partial-default", append(small, "solver.search=exhaustive")...)
	for _, moment := range []string{"mean(debt)", "mean(spread)", "welfare"} {
		presettest.Load(t, "partial-default", small...).Near(moment, exhaustive.Moment(moment), 1e-6)
	}
}

// At this discount factor the iteration cycles. The average of the cycle lies between its neighbours.
func TestAMixedEquilibriumIsReportedOrRefused(t *testing.T) {
	at := func(overrides ...string) *presettest.Economy {
		return presettest.Load(t, "partial-default", append(overrides, "simulation.paths=200")...)
	}
	mixed := at("beta=0.85385")
	mixed.Between("residual", 1e-4, 2e-2)
	mixed.Between("mean(debt)", at("beta=0.85585").Moment("mean(debt)"), at("beta=0.85185").Moment("mean(debt)"))
	refused := at("beta=0.85385", "solver.mixed_tolerance=0", "solver.max_iterations=200").Evaluate("mean(debt)")
	if refused.Failure == nil || refused.Failure.Kind != evaluation.NotConverged {
		t.Errorf("got %+v", refused)
	}
}

func TestIsPure(t *testing.T) {
	presettest.Load(t, "partial-default", "grid.debt=40", "simulation.paths=20").CheckPure("rho=0.8", "mean(debt)", "sd(spread)", "welfare")
}

func TestRefusesARecoveryRateAboveOne(t *testing.T) {
	got := presettest.Load(t, "partial-default", "recovery=0.9").Evaluate("mean(debt)").Failure
	if got == nil || got.Kind != evaluation.InvalidParameters || !strings.Contains(got.Message, "recovery_elasticity") {
		t.Errorf("got %v", got)
	}
}

// The paper's four targets are all but the same along a valley of these parameters, so a search finds the truth from them
// only by chance. The trade balance changes along it.
func TestSlowRecoversTheEndowmentEconomy(t *testing.T) {
	var targets []string
	for _, moment := range []string{
		"mean(spread)", "mean(debt)", "default_frequency", "mean(default_rate)/mean(in_default)",
		"sd(spread)", "sd(trade_balance)", "corr(trade_balance,output)",
	} {
		targets = append(targets, fmt.Sprintf("{moment=%q,value=1}", moment))
	}
	presettest.Load(t, "partial-default", "target=["+strings.Join(targets, ",")+"]").CheckRecovery(0.05, "beta=0.82", "penalty=0.0096", "recovery=0.28", "recovery_elasticity=-0.2")
}

func BenchmarkPartial(b *testing.B) {
	for _, search := range []string{"monotone", "exhaustive"} {
		b.Run(search, func(b *testing.B) {
			presettest.Load(b, "partial-default", "solver.search="+search).BenchmarkSolve(b, model.Host{})
		})
	}
	b.Run("moments", func(b *testing.B) { presettest.Load(b, "partial-default").BenchmarkMoments(b) })
}

// The stationary distribution has a chain and lotteries where a simulation has continuous states.
func TestExactMomentsMatchALongSimulation(t *testing.T) {
	for preset, grids := range map[string]string{
		"partial-default": "grid.debt=100",
		production:        "grid.income=7 grid.capital=41 grid.debt=50 income.quadrature=3 grid.capital_min=14 simulation.detrend.investment=none",
	} {
		settings := strings.Fields(grids + " simulation.sample=good_standing simulation.settle=2 simulation.paths=2 simulation.periods=200000" +
			" simulation.detrend.output=none simulation.detrend.consumption=none simulation.detrend.trade_balance=none")
		moments := []string{"mean(debt)", "mean(spread)", "sd(output)", "sd(consumption)", "default_frequency"}
		simulated := presettest.Load(t, preset, settings...).Evaluate(moments...)
		exact := presettest.Load(t, preset, append(settings, "simulation.exact=true")...).Evaluate(moments...)
		for i, moment := range moments {
			got, _ := exact.Moment(i)
			if want, _ := simulated.Moment(i); exact.Samples > 0 || !(math.Abs(got/want-1) < 0.05) {
				t.Errorf("%s: %s is %v from %d samples, and %v in a simulation", preset, moment, got, exact.Samples, want)
			}
		}
	}
}
