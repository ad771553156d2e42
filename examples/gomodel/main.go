// Gomodel is sovsmm with one more model: long-term debt, where default costs utility and not output.
// A period is a year, log income is an AR(1), and smax is a maximum under taste shocks.
//
//	repay     V(y,b)  = smax over b' of  u(y - (r+m) b + q(y,b') [b' - (1-m) b]) + beta E W(y',b')
//	excluded  X(y)    = u(y) - max(0, cost + slope log y) + beta E[reentry W(y',0) + (1-reentry) X(y')]
//	option    W(y,b)  = smax(V(y,b), X(y))
//	price     q(y,b') = E[(1 - d') (r + m + (1-m) q(y',b_next))] / (1+r)
package main

import (
	"context"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

func main() {
	sovsmm.Main(model.Family{
		Name:    "utility-cost",
		Summary: "long-term debt with a utility cost of default",
		New:     func() model.Model { return &settings{Grid: grid{Income: 21, Debt: 120, DebtMax: 0.8}} },
	})
}

// Each field of settings is a table of the spec.
type settings struct {
	Grid grid `toml:"grid"`
}

type grid struct {
	Income  int     `toml:"income"`
	Debt    int     `toml:"debt"`
	DebtMax float64 `toml:"debt_max"`
}

type parameters struct {
	Beta         float64 `name:"beta" range:"(0,1)" meaning:"discount factor"`
	Cost         float64 `name:"cost" range:"[0,inf)" meaning:"utility lost in a year of default, at an income of one"`
	Slope        float64 `name:"slope" range:"[0,inf)" meaning:"its rise with log income"`
	Maturing     float64 `name:"maturing" range:"(0,1]" meaning:"share of the debt that matures in a year"`
	Reentry      float64 `name:"reentry" range:"[0,1]" meaning:"chance of regaining the market"`
	Rate         float64 `name:"rate" range:"[0,1)" meaning:"risk-free rate"`
	Rho          float64 `name:"rho" range:"(-1,1)" meaning:"persistence of log income"`
	InnovationSD float64 `name:"innovation_sd" range:"(0,1)" meaning:"standard deviation of its innovation"`
	Taste        float64 `name:"taste" range:"[0,1]" meaning:"scale of the taste shocks"`
}

func (s *settings) Validate() error {
	if g := s.Grid; g.Debt < 3 || !(g.DebtMax > 0) {
		return model.BadSetting("grid.debt", "needs at least 3 points up to a positive debt, not %d up to %v", g.Debt, g.DebtMax)
	}
	return solver.DefaultAR1().Validate(s.Grid.Income)
}

func (s *settings) Describe() model.Description {
	return model.Description{
		Parameters: model.Declare[parameters](),
		Series: []model.Quantity{
			{Name: "output", Unit: "100 times the logarithm"},
			{Name: "debt", Unit: "percent of output"},
			{Name: "spread", Unit: "percent a year"},
			{Name: "debt_level", Unit: "model units"},
		},
		PeriodsPerYear: 1,
	}
}

func (s *settings) NewSolver(model.Host) (model.Solver, error) { return &country{grid: s.Grid}, nil }

// A country has a position for each level of debt, and then one for exclusion.
type country struct {
	solver.Economy
	grid      grid
	p         parameters
	bond      solver.Bond
	borrowing solver.Choice
}

func (c *country) Solve(ctx context.Context, values []float64) (_ model.Solution, err error) {
	p := model.Bind[parameters](values)
	c.p, c.bond, c.borrowing.Scale = p, solver.Bond{Service: p.Rate + p.Maturing, Remaining: 1 - p.Maturing}, p.Taste
	if c.Exogenous, err = solver.DefaultAR1().Chain(c.grid.Income, p.Rho, p.InnovationSD); err != nil {
		return nil, err
	}
	c.Debt, c.Good = solver.NewGrid(c.grid.Debt, 0, c.grid.DebtMax), c.grid.Debt
	c.Reentry, c.Returns = p.Reentry, []int{c.Debt.Zero}
	c.Borrower, c.Lenders = c.Exogenous.Discount(p.Beta), c.Exogenous.Discount(1/(1+p.Rate))
	c.FirstPrices = slices.Repeat([]float64{c.bond.RiskFreePrice(p.Rate)}, c.Good)
	c.Decide, c.Series = c.decide, []func(solver.Period) float64{c.output, c.debt, c.spread, c.debtLevel}
	return &c.Economy, c.Economy.Solve(ctx, solver.Iteration{Tolerance: 1e-6})
}

// decide is the government and its lenders at one income.
func (c *country) decide(r solver.Row) {
	const u = solver.CRRA(2)
	p, logIncome, excluded := c.p, c.Exogenous.States[r.State], c.Good
	income := math.Exp(logIncome)
	refuse := u.Of(income) - max(0, p.Cost+p.Slope*logIncome) + p.Reentry*r.Future[0] + (1-p.Reentry)*r.Future[excluded]
	c.borrowing.Borrow(solver.Budget{Utility: u, Bond: c.bond, Income: income, Debt: c.Debt.Points, Price: r.Price, Future: r.Future}, math.Inf(-1))
	for owed, repay := range c.borrowing.Values {
		value, repaying := solver.Logit(repay, refuse, p.Taste)
		r.Value[owed], r.Payoff[owed] = value, repaying*c.bond.Payoff(c.borrowing.Prices[owed])
		if r.Rule != nil {
			r.Rule.Add(owed, excluded, 1-repaying)
			c.borrowing.Each(owed, func(next int, chance float64) { r.Rule.Add(owed, next, repaying*chance) })
		}
	}
	if r.Value[excluded] = refuse; r.Rule != nil {
		r.Rule.Add(excluded, excluded, 1)
	}
}

func (c *country) output(t solver.Period) float64 { return 100 * c.Exogenous.States[t.State] }

func (c *country) debtLevel(t solver.Period) float64 {
	if t.Standing == model.Excluded {
		return 0
	}
	return c.Debt.Points[t.Position]
}

func (c *country) debt(t solver.Period) float64 {
	return 100 * c.debtLevel(t) / math.Exp(c.output(t)/100)
}

func (c *country) spread(t solver.Period) float64 {
	if t.Standing != model.Repaying {
		return math.NaN()
	}
	return 100 * (c.bond.Yield(c.Price(t.State, t.Next)) - c.p.Rate)
}
