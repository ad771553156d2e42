package longterm

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/longterm/fixedpoint"
	"github.com/sovsmm/sovsmm/model/internal/longterm/process"
)

// An extended is the solver, and the equilibrium, of long-term-taste with any of its extensions.
//
// An exogenous state is a price of risk and an income. A position is a level of capital and a debt, with
// debt varying faster: first those in good standing, and then those in exclusion, whose debt has been
// written down. Every position has a value and a price.
type extended struct {
	equilibrium
	Extensions
	Taste       Taste
	calibration calibration
	// cutoff is the logarithm of the odds against a choice at which it is left out.
	cutoff float64

	lenders    lenders
	technology technology
	// Exclusion needs only the first claimLevels of the debtLevels.
	debtLevels, claimLevels int
	// These are what is left of each debt after a default, and after a period with no sale.
	restructured, unmatured []process.Lottery

	outlooks []outlook
	stances  []stance
	planners []*planner
	// expectedReturn is that of holding the debt at each position for a period.
	expectedReturn []float64
	// shares is the long-run distribution, or nil until it is needed.
	shares []float64
}

func newExtended(m *tasteModel, host model.Host) *extended {
	e := &extended{Extensions: m.Extensions, Taste: m.Taste, calibration: newCalibration(m.Settings, m.Describe()), cutoff: -math.Log(m.Taste.Negligible)}
	states := m.Grid.Income * m.Kernel.states()
	e.crew = crew{min(max(host.Threads, 1), states*m.Capital.levels()), states}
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

func (e *extended) stancesAt(state, k int) []stance {
	return e.stances[state*e.good()+k*e.debtLevels:][:e.debtLevels]
}

// Solve implements [model.Solver].
func (e *extended) Solve(ctx context.Context, values []float64) (model.Solution, error) {
	if err := e.build(values); err != nil {
		return nil, err
	}
	config := e.calibration.settings.Solver
	e.begin(config.Start)
	e.iteration.Shortcut = e.step(ctx, false)
	var err error
	e.report, err = e.iteration.Solve(ctx, config.Config, e.Beta, e.step(ctx, true), nil, e.Point)
	if err = cmp.Or(ctx.Err(), err); err != nil { // a cancelled step is left unfinished
		return nil, err
	}
	if err := e.recordRules(); err != nil {
		return nil, err
	}
	return e, nil
}

// build lays out the economy at one vector of parameters.
func (e *extended) build(values []float64) error {
	c, err := e.calibration.country(values)
	if err != nil {
		return err
	}
	e.technology = newTechnology(c, e.Capital)
	e.lenders, err = newLenders(c, e.Kernel.states())
	if err = cmp.Or(err, c.checkExclusion(0), e.technology.checkUpkeep(c)); err != nil {
		return err
	}
	e.lenders.join(c)
	e.restructured, e.unmatured = c.shrunk(c.RecoveryRate), c.shrunk(c.bond.remaining)
	e.debtLevels = len(c.debt.Points)
	e.claimLevels = int(e.restructured[e.debtLevels-1].High) + 1
	var debts []float64
	for _, levels := range []int{e.debtLevels, e.claimLevels} {
		for range e.technology.levels() {
			debts = append(debts, c.debt.Points[:levels]...)
		}
	}
	e.allocate(system{country: c, positions: len(debts), prices: len(debts), debts: debts})
	e.discount = e.lenders.statePrices(c)
	e.stances, e.outlooks, e.shares = reuse.Resized(e.stances, e.states*e.good()), reuse.Resized(e.outlooks, e.states), nil
	for state := range e.outlooks {
		e.outlooks[state].allocate(e)
	}
	e.planners = e.planners[:0]
	for range e.threads {
		e.planners = append(e.planners, newPlanner(e))
	}
	return nil
}

// step returns the map whose fixed point is the equilibrium or, if it is not thorough, a shortcut for it.
func (e *extended) step(ctx context.Context, thorough bool) fixedpoint.Map {
	return func(from, to fixedpoint.Point) {
		e.lookAhead(from)
		levels := e.technology.levels()
		e.share(e.states*levels, func(thread, task int) {
			if ctx.Err() == nil {
				t := e.plan(task/levels, task%levels, to.Values)
				t.thorough = thorough
				e.planners[thread].decide(t)
			}
		})
		e.expect(to.Prices, e.discount, e.payoff)
	}
}

func (e *extended) lookAhead(from fixedpoint.Point) {
	e.expect(e.future, e.patience, from.Values)
	e.share(e.states, func(_, state int) {
		e.outlooks[state].load(e, rowOf(from.Prices, state, e.positions), rowOf(e.future, state, e.positions))
	})
}

func (e *extended) plan(state, k int, values []float64) plan {
	return plan{state: state, capital: k, value: rowOf(values, state, e.positions), payoff: rowOf(e.payoff, state, e.positions)}
}

// maxMoves bounds the memory of the rules.
const maxMoves = 30_000_000

// recordRules keeps the choices of the last iteration as a process.
func (e *extended) recordRules() error {
	p := &e.process
	p.Exogenous, p.Reentry, p.Good, p.Start = e.chain, e.Reentry, e.good(), e.technology.steady*e.debtLevels
	p.Rules, p.Returns, p.Series = reuse.Resized(p.Rules, e.states), p.Returns[:0], e.series()
	for k := range e.technology.levels() {
		for claim := range e.claimLevels {
			p.Returns = append(p.Returns, k*e.debtLevels+claim)
		}
	}
	e.lookAhead(e.Point)
	var moves atomic.Int64
	e.share(e.states, func(thread, state int) {
		p.Rules[state].Reset(e.positions)
		for k, g := 0, e.planners[thread]; k < e.technology.levels() && moves.Load() <= maxMoves; k++ {
			t := e.plan(state, k, e.lastValue)
			t.rule, g.moves.posted = &p.Rules[state], 0
			g.decide(t)
			moves.Add(int64(g.moves.posted))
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
	prices := e.lastValue
	e.expectedReturn = reuse.Resized(e.expectedReturn, len(e.payoff))
	e.expect(e.expectedReturn, e.chain.Transition, e.payoff)
	e.expect(prices, e.discount, e.payoff)
	for i, price := range prices {
		if e.expectedReturn[i] = e.expectedReturn[i]/price - 1; price == 0 {
			e.expectedReturn[i] = e.RiskFreeRate
		}
	}
}
