package oneperiod

import (
	"cmp"
	"context"
	"slices"
)

// The natural limit is the most debt that every income can repay: the lowest receipts, plus the most that
// borrowing within the limit can raise. Usually that is raised by the limit itself, at the worst price, and
// then the limit is known before the model is solved. Otherwise a smaller and safer debt raises more.
const (
	// leftToSpend is the share of the lowest receipts that remains at the known limit, so that its utility is finite.
	leftToSpend = 1e-3
	// If the solution leaves more than mostLeft of them there, the true limit is higher.
	mostLeft = 1e-2
)

// solveWithinLimit first spreads all the points but the last up to the known limit. None is then wasted,
// and a government that borrows up to the limit does not meet one that jumps with the grid.
func (s *gridSolver) solveWithinLimit(ctx context.Context) error {
	if err := s.prepare(s.debtGrid()); err != nil {
		return err
	}
	within := s.Numerics
	within.Grid.Debt, within.Grid.DebtMax = s.Grid.Debt-1, (1-leftToSpend)*s.incomes[s.poorest()].receipts()/s.worstInterest()
	if within.Grid.DebtMax < s.Grid.DebtMax && within.Grid.Debt >= 3 {
		debts := within.debtGrid()
		debts.Points = append(debts.Points, s.Grid.DebtMax)
		if err := s.solveOn(ctx, debts); err != nil {
			return err
		}
		if i := s.poorest(); float64(s.incomes[i].receipts()*(1-mostLeft))+slices.Max(s.revenue.row(i)[:s.limit]) <= within.Grid.DebtMax {
			return nil
		}
	}
	return s.solveOn(ctx, s.debtGrid())
}

// poorest is the income with the lowest receipts.
func (e *equilibrium) poorest() int {
	return slices.Index(e.incomes, slices.MinFunc(e.incomes, func(a, b incomeState) int { return cmp.Compare(a.receipts(), b.receipts()) }))
}

// worstInterest is what it costs each period to keep owing a unit of debt on which default is always preferred.
func (p *primitives) worstInterest() float64 { return 1 - p.bondPrice(1-p.Commitment) }

// choices is the number of debts, from the lowest, that may be chosen if these are next period's values.
func (e *equilibrium) choices() int {
	if e.CannotRepay != naturalLimit {
		return len(e.debts.Points)
	}
	return min(len(e.debts.Points), slices.Min(e.solvent))
}
