package taste

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/model/internal/longterm/fixedpoint"
	"github.com/sovsmm/sovsmm/solver"
)

// An extended is the solver, and the equilibrium, of long-term-taste with any of its extensions.
//
// An exogenous state is a price of risk and an income. A position is a level of capital and a debt, with
// debt varying faster: first those in good standing, and then those in exclusion, whose debt has been
// written down. Every position has a value and a price.
type extended struct {
	longterm.Equilibrium
	Extensions
	ownParameters
	Taste    Taste
	settings longterm.Settings
	// cutoff is the logarithm of the odds against a choice at which it is left out.
	cutoff float64

	lenders    lenders
	technology technology
	// Exclusion needs only the first claimLevels of the debtLevels.
	debtLevels, claimLevels int
	// These are what is left of each debt after a default, and after a period with no sale.
	restructured, unmatured []solver.Lottery

	continuations []continuation
	decisions     []decision
	governments   []*extendedGovernment
	// expectedReturn is that of holding the debt at each position for a period.
	expectedReturn []float64
	// shares is the long-run distribution, or nil until it is needed.
	shares []float64
}

func newExtended(m *Model, host model.Host) *extended {
	e := &extended{Extensions: m.Extensions, Taste: m.Taste, settings: m.Settings, cutoff: -math.Log(m.Taste.Negligible)}
	states := m.Grid.Income * m.Kernel.states()
	e.Pool = longterm.Pool{Threads: min(max(host.Threads, 1), states*m.Capital.levels()), States: states}
	return e
}

func (e *extended) good() int { return e.technology.levels() * e.debtLevels }

func (e *extended) excluded(k, claim int) int { return e.good() + k*e.claimLevels + claim }

// capitalAt returns the level of capital at a position.
func (e *extended) capitalAt(position int) int {
	if position >= e.good() {
		return (position - e.good()) / e.claimLevels
	}
	return position / e.debtLevels
}

func (e *extended) decisionsAt(state, k int) []decision {
	return e.decisions[state*e.good()+k*e.debtLevels:][:e.debtLevels]
}

func (e *extended) solve(ctx context.Context, p parameters) (model.Solution, error) {
	if err := e.build(p); err != nil {
		return nil, err
	}
	config := e.settings.Solver
	e.Begin(config.Start)
	e.Iteration.Shortcut = e.step(ctx, false)
	var err error
	e.Report, err = e.Iteration.Solve(ctx, config.Config, e.Beta, e.step(ctx, true), nil, e.Point)
	if err = cmp.Or(ctx.Err(), err); err != nil { // a cancelled step is left unfinished
		return nil, err
	}
	if err := e.recordRules(); err != nil {
		return nil, err
	}
	return e, nil
}

// build lays out the economy at one vector of parameters.
func (e *extended) build(p parameters) error {
	c, err := longterm.NewCountry(&e.settings, p.Parameters)
	if err != nil {
		return err
	}
	e.ownParameters, e.technology = p.ownParameters, newTechnology(p, e.Capital)
	e.lenders, err = newLenders(c, p.extensionParameters, e.Kernel.states())
	if err = cmp.Or(err, c.CheckExclusion(0), e.technology.checkUpkeep(c)); err != nil {
		return err
	}
	e.lenders.join(c)
	e.restructured, e.unmatured = shrunk(len(c.Debt.Points), p.RecoveryRate), shrunk(len(c.Debt.Points), c.Bond.Remaining)
	e.debtLevels = len(c.Debt.Points)
	e.claimLevels = int(e.restructured[e.debtLevels-1].High) + 1
	var debts []float64
	for _, levels := range []int{e.debtLevels, e.claimLevels} {
		for range e.technology.levels() {
			debts = append(debts, c.Debt.Points[:levels]...)
		}
	}
	e.Allocate(longterm.System{Country: c, Positions: len(debts), PriceColumns: len(debts), Debts: debts})
	e.StatePrices = e.lenders.statePrices(c)
	e.decisions, e.continuations, e.shares = reuse.Resized(e.decisions, e.States*e.good()), reuse.Resized(e.continuations, e.States), nil
	for state := range e.continuations {
		e.continuations[state].allocate(e)
	}
	e.governments = e.governments[:0]
	for range e.Threads {
		e.governments = append(e.governments, newExtendedGovernment(e))
	}
	return nil
}

// step returns the map whose fixed point is the equilibrium or, if it is not exhaustive, a shortcut for it.
func (e *extended) step(ctx context.Context, exhaustive bool) fixedpoint.Map {
	return func(from, to fixedpoint.Point) {
		e.takeExpectations(from)
		levels := e.technology.levels()
		e.Each(e.States*levels, func(thread, task int) {
			if ctx.Err() == nil {
				t := e.newTask(task/levels, task%levels, to.Values)
				t.exhaustive = exhaustive
				e.governments[thread].decide(t)
			}
		})
		e.Expect(to.Prices, e.StatePrices, e.Payoff)
	}
}

func (e *extended) takeExpectations(from fixedpoint.Point) {
	e.Expect(e.Future, e.Discounted, from.Values)
	e.Each(e.States, func(_, state int) {
		e.continuations[state].load(e, longterm.RowOf(from.Prices, state, e.Positions), longterm.RowOf(e.Future, state, e.Positions))
	})
}

func (e *extended) newTask(state, k int, values []float64) task {
	return task{state: state, capital: k, value: longterm.RowOf(values, state, e.Positions), payoff: longterm.RowOf(e.Payoff, state, e.Positions)}
}

// maxMoves bounds the memory of the rules.
const maxMoves = 30_000_000

// recordRules keeps the choices of the last iteration as a process.
func (e *extended) recordRules() error {
	p := &e.Process
	p.Exogenous, p.Reentry, p.Good, p.Start = e.Chain, e.Reentry, e.good(), e.technology.steady*e.debtLevels
	p.Rules, p.Returns, p.Series = reuse.Resized(p.Rules, e.States), p.Returns[:0], e.series()
	for k := range e.technology.levels() {
		for claim := range e.claimLevels {
			p.Returns = append(p.Returns, k*e.debtLevels+claim)
		}
	}
	e.takeExpectations(e.Point)
	var moves atomic.Int64
	e.Each(e.States, func(thread, state int) {
		p.Rules[state].Reset(e.Positions)
		for k, g := 0, e.governments[thread]; k < e.technology.levels() && moves.Load() <= maxMoves; k++ {
			t := e.newTask(state, k, e.Scratch)
			t.rule, g.moves.flushed = &p.Rules[state], 0
			g.decide(t)
			moves.Add(int64(g.moves.flushed))
		}
	})
	if moves.Load() > maxMoves {
		return fmt.Errorf("%w: the taste shocks leave more than %d choices that are not negligible; lower their scales, raise taste.negligible or use fewer points",
			model.ErrInvalidParameters, maxMoves)
	}
	if e.Kernel.Enabled {
		e.findExpectedReturns()
	}
	return nil
}

// findExpectedReturns prices the last payoffs afresh, so that the solver's error does not look like a premium.
func (e *extended) findExpectedReturns() {
	prices := e.Scratch
	e.expectedReturn = reuse.Resized(e.expectedReturn, len(e.Payoff))
	e.Expect(e.expectedReturn, e.Chain.Transition, e.Payoff)
	e.Expect(prices, e.StatePrices, e.Payoff)
	for i, price := range prices {
		if e.expectedReturn[i] = e.expectedReturn[i]/price - 1; price == 0 {
			e.expectedReturn[i] = e.RiskFreeRate
		}
	}
}
