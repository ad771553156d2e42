// Gomodel is sovsmm with one more model: debt under a fiscal rule, with a risk of default.
//
// Income y is log AR(1). The primary surplus rises with debt b and with income. The chance of
// a default next quarter grows as b/y nears a limit, and lenders price it fairly:
//
//	surplus = response (b - anchor) + 0.3 (y - 1)
//	risk    = min(0.5, exp(5 (b/y - limit)))
//	price   = (1 - haircut risk) / (1 + rate)
//	b'      = (b - surplus) / price, less the haircut if the government defaults
package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sovsmm/sovsmm"
	"github.com/sovsmm/sovsmm/model"
)

func main() {
	sovsmm.Main(model.Family{
		Name:    "fiscal-limit",
		Summary: "debt under a fiscal rule, with a risk of default",
		New:     func() model.Model { return &fiscalLimit{Rule: rule{Anchor: 0.8}} },
	})
}

// fiscalLimit holds the settings: each field is a table of the spec.
type fiscalLimit struct {
	Rule rule `toml:"rule"`
}

type rule struct {
	Anchor float64 `toml:"anchor"`
}

type parameters struct {
	Response     float64 `name:"response" range:"(0,1)" meaning:"rise in the primary surplus for each unit of debt"`
	Limit        float64 `name:"limit" range:"(0,inf)" meaning:"debt over output at which the risk would reach one"`
	Haircut      float64 `name:"haircut" range:"[0,1]" meaning:"share of the debt that a default cancels"`
	Rate         float64 `name:"rate" range:"[0,1)" meaning:"risk-free rate"`
	Rho          float64 `name:"rho" range:"(-1,1)" meaning:"persistence of log income"`
	InnovationSD float64 `name:"innovation_sd" range:"(0,1)" meaning:"standard deviation of its innovation"`
}

func (m *fiscalLimit) Validate() error {
	if m.Rule.Anchor < 0 {
		return model.BadSetting("rule.anchor", "cannot be negative, as %v is", m.Rule.Anchor)
	}
	return nil
}

func (m *fiscalLimit) Describe() model.Description {
	return model.Description{
		Parameters: model.Declare[parameters](),
		Series: []model.Quantity{
			{Name: "output", Unit: "100 times the logarithm"},
			{Name: "debt", Unit: "percent of quarterly output"},
			{Name: "spread", Unit: "percent a year"},
		},
		PeriodsPerYear: 4,
	}
}

// NewSolver is where a larger model would allocate its grids. This one needs no memory, and is its own solver.
func (m *fiscalLimit) NewSolver(model.Host) (model.Solver, error) { return m, nil }

func (m *fiscalLimit) Solve(_ context.Context, values []float64) (model.Solution, error) {
	p := model.Bind[parameters](values)
	if p.Response <= p.Rate {
		return nil, fmt.Errorf("%w: debt explodes unless response exceeds rate", model.ErrInvalidParameters)
	}
	return economy{p, m.Rule}, nil
}

type economy struct {
	parameters
	rule
}

func (e economy) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	for path := range sim.Paths {
		if !visit(e.path(rand.New(rand.NewPCG(sim.Seed, uint64(path))), sim.Periods)) {
			break
		}
	}
	return ctx.Err()
}

func (e economy) path(draws *rand.Rand, periods int) model.Path {
	path := model.Columns{Standing: make([]model.Standing, periods), Series: make([][]float64, 3)}
	logIncome, debt, risk := 0.0, 1.0, 0.0
	for t := range periods {
		// Take the same draws in every period, whatever happens, so that nearby parameters meet the same shocks.
		shock, luck := draws.NormFloat64(), draws.Float64()
		logIncome = e.Rho*logIncome + e.InnovationSD*shock
		income := math.Exp(logIncome)
		if luck < risk {
			path.Standing[t], debt = model.Defaulting, debt*(1-e.Haircut)
		}
		risk = min(0.5, math.Exp(5*(debt/income-e.Limit)))
		price := (1 - e.Haircut*risk) / (1 + e.Rate)
		spread := math.Pow(price, -4) - math.Pow(1+e.Rate, 4)
		for series, value := range []float64{logIncome, debt / income, spread} {
			path.Series[series] = append(path.Series[series], 100*value)
		}
		debt = (debt - e.Response*(debt-e.Anchor) - 0.3*(income-1)) / price
	}
	return path
}
