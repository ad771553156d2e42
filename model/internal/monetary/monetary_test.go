package monetary_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/presettest"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

func TestTheColumnWithoutDefault(t *testing.T) {
	e := presettest.Load(t, "monetary-no-default")
	e.Near("mean(debt)", 30.87, 0.01)
	e.Near("mean(tax)", 18.03, 0.01)
	e.Near("mean(inflation)", 4.42, 0.01)
	e.Between("default_frequency+mean(constraint_violated)+mean(at_debt_max)", 0, 0)
}

func TestTheColumnWithTheCheapestDefault(t *testing.T) {
	e := presettest.Load(t, "monetary")
	e.Near("mean(debt)", 26.26, 0.03)
	e.Near("mean(tax)", 18.38, 0.03)
	e.Near("mean(inflation)", 2.39, 0.03)
	e.Near("default_frequency", 1.14, 0.05)
	e.Near("overall(haircut)", 38.44, 0.01)
	e.Near("overall(autarky_years)", 2.1177, 0.03)
	e.Between("mean(constraint_violated)", 0.1, 0.5)
	e.Near("welfare", 0.0189, 0.1)
	e.Near("welfare_before_cost", 0.0349, 0.1)
}

func TestSpendingShocksMoveSpending(t *testing.T) {
	e := presettest.Load(t, "monetary-no-default", "spending_sd=0.0884")
	e.Near("sd(spending)", 1.11, 0.02)
	e.Near("sd(tax)", 0.71, 0.02)
	e.Near("corr(tax,output)", -0.1028, 0.1)
}

func TestAProhibitiveCostIsTheEconomyWithoutDefault(t *testing.T) {
	costly := presettest.Load(t, "monetary", "psi0=2", "grid.income=11", "simulation.paths=5")
	never := presettest.Load(t, "monetary", "economy.default=false", "grid.income=11", "simulation.paths=5")
	for _, moment := range []string{"mean(debt)", "sd(inflation)", "mean(yield)"} {
		costly.Near(moment, never.Moment(moment), 1e-3)
	}
	costly.Between("welfare", -1e-4, 1e-4)
}

// With a curvature of one the worth of money is constant, so debt brings no gain (Martin 2009).
func TestLogarithmicCashGoodLeavesNoDebt(t *testing.T) {
	presettest.Load(t, "monetary-no-default", "cash_curvature=1", "cash_weight=0.2", "leisure_curvature=2.5", "grid.income=7",
		"simulation.paths=5").Between("mean(debt)", 0, 3)
}

func TestRefinementsAgree(t *testing.T) {
	e := presettest.Load(t, "monetary", "simulation.paths=20")
	want := e.Moment("mean(debt)")
	for _, r := range e.Model.(model.Refiner).Refinements() {
		refined := presettest.Load(t, "monetary", append(strings.Fields(r.Change), "simulation.paths=20")...)
		refined.Near("mean(debt)", want, 0.01)
		named := refined.Moment("mean(debt)")
		refined.Model = r.Model
		refined.Near("mean(debt)", named, 0)
	}
}

func TestIsPure(t *testing.T) {
	presettest.Load(t, "monetary", "grid.income=11", "simulation.paths=3", "psi0=0.01").
		CheckPure("spending_sd=0.1", "mean(debt)", "sd(inflation)", "welfare")
}

// With no spending shock in a scenario, spending lies midway between its two states.
func TestFollowHoldsSpendingNeutral(t *testing.T) {
	with := presettest.Load(t, "monetary-no-default", "grid.income=7", "spending_sd=0.0884").Follow(1.3, 0)
	without := presettest.Load(t, "monetary-no-default", "grid.income=7").Follow(1.3, 0)
	if got, want := with.At("spending", 0), without.At("spending", 0); math.Abs(got-want) > 0.1 {
		t.Errorf("spending is %v, and %v without the shock", got, want)
	}
}

// The value of the table, with its constant restored, is the discounted utility of following the policies.
func TestTableValueIsDiscountedUtility(t *testing.T) {
	e := presettest.Load(t, "monetary-no-default", "grid.income=3", "innovation_sd=1e-6")
	table, p := e.Solution().(model.Tabulator).Table(), e.Parameters
	row := table.Rows[len(table.Rows)/2]
	path := e.Follow(row[slices.Index(table.Columns, "debt")], make([]float64, 500)...)
	v := func(x, sigma float64) float64 { return (math.Pow(x, 1-sigma) - 1) / (1 - sigma) }
	var want float64
	for year := 499; year >= 0; year-- {
		o := observe(p, path, year)
		want = p["beta"]*want + 0.0256*v(o.c1, 1.822) + 0.1395*v(o.c2, 1.81) + 0.8256*v(1-o.n, 3) + 0.0093*v(o.g, 2)
	}
	if got := row[slices.Index(table.Columns, "value")]; math.Abs(got-want) > 1e-4 {
		t.Errorf("the value is %v, and discounted utility %v", got, want)
	}
}

func TestTheStationaryDistributionIsThatOfLongPaths(t *testing.T) {
	for _, economy := range []string{"psi0=0.01", "economy.default=false", "spending_sd=0.0884 simulation.settle=3 simulation.default_frequency=at_risk"} {
		settings := strings.Fields("grid.income=15 simulation.sample=good_standing simulation.paths=10 simulation.periods=100000 " + economy)
		moments := []string{"default_frequency", "mean(debt)", "sd(debt)", "mean(inflation)", "sd(inflation)", "1+corr(inflation,yield)"}
		simulated := presettest.Load(t, "monetary", settings...).Evaluate(moments...)
		exact := presettest.Load(t, "monetary", append(settings, "simulation.exact=true")...).Evaluate(moments...)
		if exact.Failure != nil || exact.Samples > 0 {
			t.Fatalf("%s: got %+v", economy, exact)
		}
		for i, tolerance := range []float64{0.03, 0.002, 0.015, 0.005, 0.005, 0.005} {
			if got, want := exact.Moments[i], simulated.Moments[i]; !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
				t.Errorf("%s: %s is %v, and %v in paths", economy, moments[i], got, want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	if _, err := spec.Load("monetary", []string{"grid.terms=21"}); err == nil || !strings.Contains(err.Error(), "grid.terms") {
		t.Errorf("got %v", err)
	}
	for override, want := range map[string]evaluation.FailureKind{
		"credit_weight=0.99":      evaluation.InvalidParameters,
		"solver.max_iterations=2": evaluation.NotConverged,
	} {
		if got := presettest.Load(t, "monetary", override).Evaluate("mean(debt)").Failure; got == nil || got.Kind != want {
			t.Errorf("%s: got %v", override, got)
		}
	}
}

func TestSlowRecoversTheCostOfDefault(t *testing.T) {
	presettest.Load(t, "monetary").CheckRecovery(0.02, "psi1=10")
}

func TestSlowRecoversPreferences(t *testing.T) {
	presettest.Load(t, "monetary-no-default").CheckRecovery(0.05,
		"cash_weight=0.035", "credit_weight=0.11", "public_weight=0.011", "cash_curvature=2", "credit_curvature=1.65")
}

func BenchmarkMonetary(b *testing.B) {
	for _, c := range [][]string{
		{"preset"}, {"paper's grid", "grid.income=19"}, {"unaccelerated", "solver.memory=0"},
		{"spending shocks", "spending_sd=0.0884"}, {"no default", "economy.default=false"},
	} {
		b.Run(c[0], func(b *testing.B) { presettest.Load(b, "monetary", c[1:]...).BenchmarkSolve(b, model.Host{}) })
	}
	b.Run("moments", func(b *testing.B) { presettest.Load(b, "monetary").BenchmarkMoments(b) })
}
