package longterm

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model/internal/longterm/fixedpoint"
	"github.com/sovsmm/sovsmm/solver"
)

// A Government makes the choices of one exogenous state. Each thread has its own.
type Government interface{ Decide(Row) }

// A Row is one exogenous state's part of an iteration. Its slices are indexed by position: the levels of
// debt in good standing, and then exclusion.
type Row struct {
	State int
	// Future is the discounted expected value of ending the period at a position, and Price is that of
	// the debt then owed.
	Future, Price []float64
	// The government writes the Value of starting the period at a position, and what a unit of its
	// debt is then worth to lenders. Both are means over the period's own shocks.
	Value, Payoff []float64
	// Held is the state's own, for a government that can hold its choices.
	Held *HeldPolicy
	// Rule receives the choices in the last iteration, and is nil before.
	Rule *solver.Rule
}

// Record adds a move, unless it has no probability.
func (r *Row) Record(position int, upTo float64, next int) {
	if r.Rule != nil && upTo > 0 {
		r.Rule.Add(position, solver.Move{UpTo: upTo, Next: next})
	}
}

// A System is the equilibrium conditions of a model at one vector of parameters.
type System struct {
	*Country
	// Positions and PriceColumns are the widths of a row of values and of prices.
	Positions, PriceColumns int
	NewGovernment           func() Government
	// Debts is what is owed at each position. Any further positions owe nothing.
	Debts []float64
	// Shock is nil if there is no transitory income, and inDefault is its level in the period of default.
	Shock     solver.Shock
	InDefault float64
}

// OneDebt lays out a position for each level of debt, and one for exclusion.
func (c *Country) OneDebt() System {
	return System{Country: c, Positions: len(c.Debt.Points) + 1, PriceColumns: len(c.Debt.Points), Debts: c.Debt.Points}
}

// An Equilibrium is the fixed point of a system. It keeps its memory from one solve to the next.
type Equilibrium struct {
	System
	Pool
	fixedpoint.Point
	Report  fixedpoint.Report
	Process solver.Process

	Iteration               fixedpoint.Solver
	Governments             []Government
	held                    []HeldPolicy
	Discounted, StatePrices []float64 // transition matrices, discounted by the government and by lenders
	Future, Payoff, Scratch []float64
}

func (e *Equilibrium) Solve(ctx context.Context, s System, config Solver, threads int) (err error) {
	e.Prepare(s, threads)
	e.Begin(config.Start)
	if s.Bond.Remaining == 0 {
		// A grid can have several equilibria. Plain iteration selects the one that the one-period models do.
		config.HeldSteps = 0
	}
	if e.Report, err = e.Iteration.Solve(ctx, config.Config, s.Beta, e.Iterate, e.hold, e.Point); err != nil {
		return err
	}
	e.Conclude(e.series())
	return nil
}

// Conclude makes the process of the fixed point, whose last position is exclusion.
func (e *Equilibrium) Conclude(series []func(solver.Period) float64) {
	e.Process.Exogenous, e.Process.Reentry, e.Process.Shock = e.Chain, e.Reentry, e.Shock
	e.Process.Good, e.Process.Returns, e.Process.Series = e.Positions-1, []int{0}, series
	e.Process.Rules = reuse.Resized(e.Process.Rules, len(e.Income))
	e.EachRow(e.Point, e.Scratch, func(g Government, r Row) {
		r.Rule = &e.Process.Rules[r.State]
		r.Rule.Reset(e.Positions)
		g.Decide(r)
	})
}

func (e *Equilibrium) Prepare(s System, threads int) {
	e.Allocate(s)
	states := len(s.Income)
	e.Pool, e.held, e.Governments = Pool{min(max(threads, 1), states), states}, reuse.Resized(e.held, states), e.Governments[:0]
	for range e.Threads {
		e.Governments = append(e.Governments, s.NewGovernment())
	}
}

// Allocate takes a system, whose lenders are risk neutral.
func (e *Equilibrium) Allocate(s System) {
	states := len(s.Income)
	e.System = s
	for _, matrix := range []*[]float64{&e.Values, &e.Future, &e.Scratch} {
		*matrix = reuse.Resized(*matrix, states*s.Positions)
	}
	e.Prices, e.Payoff = reuse.Resized(e.Prices, states*s.PriceColumns), reuse.Resized(e.Payoff, states*s.PriceColumns)
	e.Discounted, e.StatePrices = e.Discounted[:0], e.StatePrices[:0]
	for _, probability := range s.Chain.Transition {
		e.Discounted = append(e.Discounted, s.Beta*probability)
		e.StatePrices = append(e.StatePrices, probability/(1+s.RiskFreeRate))
	}
}

// Begin sets the first guess.
func (e *Equilibrium) Begin(start Convention) {
	clear(e.Values)
	clear(e.Prices)
	if start == RiskFree {
		for i := range e.Prices {
			e.Prices[i] = e.Bond.RiskFreePrice(e.RiskFreeRate)
		}
	}
}

// Iterate is the map whose fixed point is the equilibrium.
func (e *Equilibrium) Iterate(from, to fixedpoint.Point) {
	e.EachRow(from, to.Values, func(g Government, r Row) { g.Decide(r) })
	e.Expect(to.Prices, e.StatePrices, e.Payoff)
}

// hold is iterate with the choices that it last made.
func (e *Equilibrium) hold(from, to fixedpoint.Point) {
	e.EachRow(from, to.Values, func(_ Government, r Row) { r.Held.Evaluate(e.Country, r) })
	e.Expect(to.Prices, e.StatePrices, e.Payoff)
}

func (e *Equilibrium) EachRow(from fixedpoint.Point, values []float64, visit func(Government, Row)) {
	e.Expect(e.Future, e.Discounted, from.Values)
	e.Each(len(e.Income), func(thread, state int) {
		visit(e.Governments[thread], Row{
			State: state, Future: RowOf(e.Future, state, e.Positions), Price: RowOf(from.Prices, state, e.PriceColumns),
			Value: RowOf(values, state, e.Positions), Payoff: RowOf(e.Payoff, state, e.PriceColumns), Held: &e.held[state],
		})
	})
}

func RowOf(matrix []float64, i, width int) []float64 { return matrix[i*width:][:width:width] }
