package taste

import (
	"cmp"
	"context"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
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
	Taste  Taste
	coarse *extended
	// cutoff is the logarithm of the odds against a choice at which it is left out.
	cutoff float64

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
}

func (e *extended) excluded(k, claim int) int { return e.Good + k*e.claimLevels + claim }

// capitalAt returns the level of capital at a position.
func (e *extended) capitalAt(position int) int {
	if position >= e.Good {
		return (position - e.Good) / e.claimLevels
	}
	return position / e.debtLevels
}

func (e *extended) decisionsAt(state, k int) []decision {
	return e.decisions[state*e.Good+k*e.debtLevels:][:e.debtLevels]
}

// Build lays out the economy at one vector of parameters.
func (e *extended) Build(m *Model, p parameters, threads int) error {
	c, err := longterm.NewCountry(&m.Settings, p.Parameters)
	if err != nil {
		return err
	}
	e.Extensions, e.Taste, e.cutoff = m.Extensions, m.Taste, -portable.Log(m.Taste.Negligible)
	e.ownParameters, e.technology = p.ownParameters, newTechnology(p, e.Capital)
	if err := cmp.Or(c.CheckExclusion(0), e.technology.checkUpkeep(c), addRiskPrice(c, e.Kernel.states(), p.RiskPriceRho)); err != nil {
		return err
	}
	e.LayOut(c, threads)
	e.Remedy = longterm.Remedy("borrowing_taste", p.BorrowingTaste)
	e.layOutPositions()
	e.FirstPrices, e.Lenders = c.StartingPrices(c.Bond, e.Positions()), c.Chain.StatePrices(c.RiskFreeRate, e.logKernel)
	if e.Series, e.Crisis = e.series(), nil; e.SunspotProbability < 1 {
		e.Crisis = e.selfFulfilling
	}

	states := len(c.Income)
	e.decisions, e.continuations = reuse.Resized(e.decisions, states*e.Good), reuse.Resized(e.continuations, states)
	for state := range e.continuations {
		e.continuations[state].allocate(e)
	}
	e.Guesses, e.Parts = true, e.technology.levels()
	e.Threads, e.governments = min(max(threads, 1), states*e.Parts), e.governments[:0]
	for range e.Threads {
		e.governments = append(e.governments, newExtendedGovernment(e))
	}
	e.Prepare = func(r solver.Row) { e.continuations[r.State].load(e, r.Price, r.Future) }
	e.Decide = func(r solver.Row) { e.governments[r.Thread].decide(r) }
	e.buildCoarse(m, p, threads)
	return nil
}

// A coarse economy has at least fewestCapitals, which still place the steady state well. It is only a start, so it
// leaves out the pairs of capital and debt with odds under roughOdds.
const fewestCapitals, roughOdds = 15, 1e-4

func (e *extended) buildCoarse(m *Model, p parameters, threads int) {
	coarser := *m
	if coarser.Grid = m.Grid.Coarser(p.Parameters); m.Capital.Enabled {
		coarser.Capital.Points = longterm.Fewer(m.Capital.Points, fewestCapitals)
	}
	if coarser == *m {
		return
	}
	if e.coarse = cmp.Or(e.coarse, new(extended)); m.Capital.Enabled {
		coarser.Taste.Negligible = roughOdds
	}
	if c := e.coarse; c.Build(&coarser, p, threads) == nil {
		blocks := []longterm.Block{
			longterm.NewBlock(e.technology.relative, c.technology.relative, e.Debt.Points, c.Debt.Points),
			longterm.NewBlock(e.technology.relative, c.technology.relative, e.Debt.Points[:e.claimLevels], c.Debt.Points[:c.claimLevels]),
		}
		e.StartFrom(&c.Equilibrium, blocks, blocks)
	}
}

// Solve finds the equilibrium, and then what lenders expect to earn in it.
func (e *extended) Solve(ctx context.Context) error {
	err := e.Equilibrium.Solve(ctx)
	if err == nil && e.Kernel.Enabled {
		e.findExpectedReturns()
	}
	return err
}

func (e *extended) layOutPositions() {
	e.restructured, e.unmatured = shrunk(e.Debt, e.RecoveryRate), shrunk(e.Debt, e.Bond.Remaining)
	e.debtLevels = len(e.Debt.Points)
	e.claimLevels = int(e.restructured[e.debtLevels-1].High) + 1
	levels := e.technology.levels()
	e.Debts = slices.Concat(slices.Repeat(e.Debt.Points, levels), slices.Repeat(e.Debt.Points[:e.claimLevels], levels))
	e.Good, e.Start, e.Returns = levels*e.debtLevels, e.technology.steady*e.debtLevels, nil
	for k := range levels {
		for claim := range e.claimLevels {
			e.Returns = append(e.Returns, k*e.debtLevels+claim)
		}
	}
}

// findExpectedReturns prices the last payoffs afresh, so that the solver's error does not look like a premium.
func (e *extended) findExpectedReturns() {
	prices := make([]float64, len(e.Payoffs))
	e.expectedReturn = reuse.Resized(e.expectedReturn, len(e.Payoffs))
	e.Chain.Discount(1).Of(e.expectedReturn, e.Payoffs)
	e.Lenders.Of(prices, e.Payoffs)
	for i, price := range prices {
		if e.expectedReturn[i] = e.expectedReturn[i]/price - 1; price == 0 {
			e.expectedReturn[i] = e.RiskFreeRate
		}
	}
}
