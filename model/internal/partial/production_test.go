package partial_test

import (
	"math"
	"runtime"
	"slices"
	"sort"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/internal/testsupport/presettest"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

const production = "partial-default-production"

func TestFixedCapitalIsTheEndowmentEconomy(t *testing.T) {
	shared := []string{"grid.debt=60", "simulation.paths=50", "solver.mixed_tolerance=0"}
	endowment := presettest.Load(t, "partial-default", shared...)
	fixed := presettest.Load(t, production, append(shared,
		"adjustment_cost=1e9", "depreciation=0", "capital_scale=16", "grid.capital=3", "grid.capital_min=15.9999", "grid.capital_max=16.0001",
		"beta=0.86185", "penalty=0.00926249", "recovery=0.348875", "recovery_elasticity=-0.688391")...)
	for _, moment := range []string{"mean(debt)", "mean(spread)", "default_frequency", "sd(consumption)", "sd(trade_balance)", "welfare"} {
		fixed.Near(moment, endowment.Moment(moment), 1e-4)
	}
}

// A grid interpolates the columns of a solution's table, by its own code.
type grid struct {
	model.Table
	// axes are log theta, capital and debt, the last varying fastest.
	axes [3][]float64
}

func newGrid(table model.Table) *grid {
	g := &grid{Table: table}
	for _, row := range table.Rows {
		for axis, x := range g.state(row) {
			if !slices.Contains(g.axes[axis], x) {
				g.axes[axis] = append(g.axes[axis], x)
			}
		}
	}
	return g
}

func (g *grid) cell(row []float64, column string) float64 {
	return row[slices.Index(g.Columns, column)]
}

func (g *grid) state(row []float64) [3]float64 {
	return [3]float64{math.Log(g.cell(row, "theta")), g.cell(row, "capital"), g.cell(row, "debt")}
}

func (g *grid) at(column string, state ...float64) float64 {
	c := slices.Index(g.Columns, column)
	var blend func(axis, row int) float64
	blend = func(axis, row int) float64 {
		if axis == len(g.axes) {
			return g.Rows[row][c]
		}
		points := g.axes[axis]
		i := min(max(sort.SearchFloat64s(points, state[axis])-1, 0), len(points)-2)
		up := min(max((state[axis]-points[i])/(points[i+1]-points[i]), 0), 1)
		return (1-up)*blend(axis+1, row*len(points)+i) + up*blend(axis+1, row*len(points)+i+1)
	}
	return blend(0, 0)
}

// threePoints is Gauss-Hermite quadrature with three nodes.
func threePoints(p map[string]float64, x float64, f func(next float64) float64) float64 {
	mean, step := p["rho"]*x, math.Sqrt(3)*p["innovation_sd"]
	return (f(mean-step) + 4*f(mean) + f(mean+step)) / 6
}

func adjustment(p map[string]float64, capital, next float64) float64 {
	growth := next/capital - 1
	return p["adjustment_cost"] / 2 * growth * growth * capital
}

func smallProduction(tb testing.TB, overrides ...string) *presettest.Economy {
	tb.Helper()
	return presettest.Load(tb, production,
		append([]string{"grid.income=7", "grid.capital=41", "grid.debt=36", "income.quadrature=3", "capital_scale=15"}, overrides...)...)
}

func TestProductionSatisfiesItsBellmanAndPricingEquations(t *testing.T) {
	e := smallProduction(t, "solver.mixed_tolerance=1e-5")
	g, p := newGrid(e.Solution().(model.Tabulator).Table()), e.Parameters
	recovery := func(x float64) float64 {
		return p["recovery"] * math.Exp(p["recovery_elasticity"]*min(max(x, g.axes[0][0]), -g.axes[0][0]))
	}
	var pricing, bellman, regret presettest.Residuals
	for i := range 150 {
		row := g.Rows[random.New(1).Below(i, len(g.Rows))]
		state := g.state(row)
		x, capital, debt := state[0], state[1], state[2]
		if debt > 0 {
			pricing.Add(g.cell(row, "price") - threePoints(p, x, func(next float64) float64 {
				rate := g.at("default", next, capital, debt)
				resale := g.at("price", next, g.at("next_capital", next, capital, debt), g.at("next_debt", next, capital, debt))
				return (1 - rate + rate*recovery(next)*resale) / (1 + p["risk_free_rate"])
			}))
		}
		output := p["output_scale"] * math.Exp(x) * math.Pow(capital/p["capital_scale"], p["capital_share"])
		// best is the objective of equation 19, at the best of the given default rates.
		best := func(nextCapital, nextDebt float64, rates ...float64) float64 {
			future := p["beta"] * threePoints(p, x, func(next float64) float64 { return g.at("value", next, nextCapital, nextDebt) })
			left := output - nextCapital + (1-p["depreciation"])*capital - adjustment(p, capital, nextCapital)
			value, q := math.Inf(-1), g.at("price", x, nextCapital, nextDebt)
			for _, rate := range rates {
				issued := nextDebt - recovery(x)*rate*debt
				if c := left - (1-rate)*debt + q*issued; c > 0 && issued > -1e-9 {
					value = max(value, future-1/c-p["penalty"]*rate*debt)
				}
			}
			return value
		}
		// A value times output is a share of one year's output, at the margin.
		value := g.cell(row, "value")
		bellman.Add(output * (best(g.cell(row, "next_capital"), g.cell(row, "next_debt"), g.cell(row, "default")) - value))
		rival := math.Inf(-1)
		for _, nextCapital := range g.axes[1] {
			for _, nextDebt := range g.axes[2] {
				rival = max(rival, best(nextCapital, nextDebt, 0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1))
			}
		}
		regret.Add(output * max(0, rival-value))
	}
	pricing.Check(t, "bond price (20)", 1e-4, 2e-3)
	// This is mostly the gap between the solver's parabola in capital and the straight line used here.
	bellman.Check(t, "value of the policies (19)", 2e-3, 2e-2)
	regret.Check(t, "gain from the best other choice", 1e-5, 1e-3)
}

func TestProductionKeepsItsBudgetOffTheGrid(t *testing.T) {
	e := smallProduction(t, "grid.capital=17")
	path, p := e.Simulate(1001), e.Parameters
	var budget, accumulation presettest.Residuals
	for year := range 1000 {
		o, capital, next := observe(p, path, year), path.At("capital", year), path.At("capital", year+1)
		invested := next - (1-p["depreciation"])*capital
		budget.Add(o.y - (o.debt - o.defaulted) + o.q*o.issued - o.c - invested - adjustment(p, capital, next))
		if invested > 0 {
			accumulation.Add(math.Exp(path.At("investment", year)/100) - invested)
		}
	}
	budget.Check(t, "budget (18)", 1e-12, 1e-10)
	accumulation.Check(t, "investment", 1e-12, 1e-10)
}

// With no risk and no default, capital settles where its return is the rate of time preference (21).
func TestCapitalFindsItsSteadyState(t *testing.T) {
	smallProduction(t, "penalty=10", "innovation_sd=1e-6", "grid.income=3", "grid.debt=8", "grid.debt_max=0.5", "capital_scale=13.22",
		"grid.capital=161", "simulation.paths=1").Near("mean(capital)", 0.33*10/(1/0.855-1+0.08), 2e-3)
}

func TestProductionIsPureOnAnyNumberOfThreads(t *testing.T) {
	smallProduction(t, "simulation.paths=10", "solver.mixed_tolerance=3e-3").CheckPure("beta=0.8", "mean(debt)", "sd(investment)")
}

func TestProductionRefusesBadGrids(t *testing.T) {
	for override, key := range map[string]string{"grid.capital_max=8": "grid.capital_max", "grid.debt=5001": "grid.capital"} {
		if _, err := spec.Load(production, []string{override}); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s: got %v", override, err)
		}
	}
}

func BenchmarkProduction(b *testing.B) {
	presettest.Load(b, production).BenchmarkSolve(b, model.Host{Threads: runtime.GOMAXPROCS(0)})
}

// On a coarse grid a step of capital can cost nearly all of a poor year's output.
func TestConvergesBesideChoicesThatLeaveNothingToConsume(t *testing.T) {
	presettest.Load(t, production+"-estimated", "beta=0.9426", "penalty=0.008524", "recovery=0.2694", "recovery_elasticity=-1.003",
		"adjustment_cost=4.979", "grid.income=9", "grid.debt=27", "solver.max_iterations=400").Between("mean(capital)", 20, 50)
}
