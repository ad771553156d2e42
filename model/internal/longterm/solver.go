package longterm

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model/internal/longterm/fixedpoint"
	"github.com/sovsmm/sovsmm/model/internal/longterm/process"
)

// A government makes the choices of one exogenous state. Each thread has its own.
type government interface{ decide(row) }

// A row is one exogenous state's part of an iteration. Its slices are indexed by position: the levels of
// debt in good standing, and then exclusion.
type row struct {
	state int
	// future is the discounted expected value of ending the period at a position, and price is that of
	// the debt then owed.
	future, price []float64
	// The government writes the value of starting the period at a position, and what a unit of its
	// debt is then worth to lenders. Both are means over the period's own shocks.
	value, payoff []float64
	// tangent is the state's own, for a government that can hold its choices.
	tangent *tangent
	// rule receives the choices in the last iteration, and is nil before.
	rule *process.Rule
}

// record adds a move, unless it has no probability.
func (r *row) record(position int, upTo float64, next int) {
	if r.rule != nil && upTo > 0 {
		r.rule.Add(position, process.Move{UpTo: upTo, Next: next})
	}
}

// A system is the equilibrium conditions of a model at one vector of parameters.
type system struct {
	*country
	// positions and prices are the widths of a row of values and of prices.
	positions, prices int
	newGovernment     func() government
	// debts is what is owed at each position. Any further positions owe nothing.
	debts []float64
	// shock is nil if there is no transitory income, and inDefault is its level in the period of default.
	shock     process.Shock
	inDefault float64
}

// oneDebt lays out a position for each level of debt, and one for exclusion.
func (c *country) oneDebt() system {
	return system{country: c, positions: len(c.debt.Points) + 1, prices: len(c.debt.Points), debts: c.debt.Points}
}

// An equilibrium is the fixed point of a system. It keeps its memory from one solve to the next.
type equilibrium struct {
	system
	crew
	fixedpoint.Point
	report  fixedpoint.Report
	process process.Process

	iteration                 fixedpoint.Solver
	governments               []government
	tangents                  []tangent
	patience, discount        []float64 // transition matrices, discounted by the government and by lenders
	future, payoff, lastValue []float64
}

func (e *equilibrium) solve(ctx context.Context, s system, config Solver, threads int) (err error) {
	e.prepare(s, threads)
	e.begin(config.Start)
	if s.bond.remaining == 0 {
		// A grid can have several equilibria. Plain iteration selects the one that the one-period models do.
		config.HeldSteps = 0
	}
	if e.report, err = e.iteration.Solve(ctx, config.Config, s.Beta, e.iterate, e.hold, e.Point); err != nil {
		return err
	}
	e.conclude(e.series())
	return nil
}

// conclude makes the process of the fixed point, whose last position is exclusion.
func (e *equilibrium) conclude(series []func(process.Period) float64) {
	e.process.Exogenous, e.process.Reentry, e.process.Shock = e.chain, e.Reentry, e.shock
	e.process.Good, e.process.Returns, e.process.Series = e.positions-1, []int{0}, series
	e.process.Rules = reuse.Resized(e.process.Rules, len(e.income))
	e.eachRow(e.Point, e.lastValue, func(g government, r row) {
		r.rule = &e.process.Rules[r.state]
		r.rule.Reset(e.positions)
		g.decide(r)
	})
}

func (e *equilibrium) prepare(s system, threads int) {
	e.allocate(s)
	states := len(s.income)
	e.crew, e.tangents, e.governments = crew{min(max(threads, 1), states), states}, reuse.Resized(e.tangents, states), e.governments[:0]
	for range e.threads {
		e.governments = append(e.governments, s.newGovernment())
	}
}

// allocate takes a system, whose lenders are risk neutral.
func (e *equilibrium) allocate(s system) {
	states := len(s.income)
	e.system = s
	for _, matrix := range []*[]float64{&e.Values, &e.future, &e.lastValue} {
		*matrix = reuse.Resized(*matrix, states*s.positions)
	}
	e.Prices, e.payoff = reuse.Resized(e.Prices, states*s.prices), reuse.Resized(e.payoff, states*s.prices)
	e.patience, e.discount = e.patience[:0], e.discount[:0]
	for _, probability := range s.chain.Transition {
		e.patience = append(e.patience, s.Beta*probability)
		e.discount = append(e.discount, probability/(1+s.RiskFreeRate))
	}
}

// begin sets the first guess.
func (e *equilibrium) begin(start convention) {
	clear(e.Values)
	clear(e.Prices)
	if start == riskFree {
		for i := range e.Prices {
			e.Prices[i] = e.bond.riskFreePrice(e.RiskFreeRate)
		}
	}
}

// iterate is the map whose fixed point is the equilibrium.
func (e *equilibrium) iterate(from, to fixedpoint.Point) {
	e.eachRow(from, to.Values, func(g government, r row) { g.decide(r) })
	e.expect(to.Prices, e.discount, e.payoff)
}

// hold is iterate with the choices that it last made.
func (e *equilibrium) hold(from, to fixedpoint.Point) {
	e.eachRow(from, to.Values, func(_ government, r row) { r.tangent.evaluate(e.country, r) })
	e.expect(to.Prices, e.discount, e.payoff)
}

func (e *equilibrium) eachRow(from fixedpoint.Point, values []float64, visit func(government, row)) {
	e.expect(e.future, e.patience, from.Values)
	e.share(len(e.income), func(thread, state int) {
		visit(e.governments[thread], row{
			state: state, future: rowOf(e.future, state, e.positions), price: rowOf(from.Prices, state, e.prices),
			value: rowOf(values, state, e.positions), payoff: rowOf(e.payoff, state, e.prices), tangent: &e.tangents[state],
		})
	})
}

func rowOf(matrix []float64, i, width int) []float64 { return matrix[i*width:][:width:width] }
