package longterm

import (
	"context"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/solver"
)

// An Equilibrium is the economy of a country, and the solution that it last found.
type Equilibrium struct {
	solver.Economy
	*Country
	// Debts is what is owed at each position. Any further positions owe nothing.
	Debts []float64
	// InDefault is transitory income in the period of default.
	InDefault float64
}

// LayOut gives the economy risk-neutral lenders, a position for each level of debt, and one for exclusion.
func (e *Equilibrium) LayOut(c *Country, threads int) {
	e.Country, e.Debts, e.Threads = c, c.Debt.Points, min(max(threads, 1), len(c.Income))
	e.Coarse = nil
	p := &e.Process
	p.Exogenous, p.Debt, p.Good, p.Reentry, p.Returns = c.Chain, c.Debt, len(e.Debts), c.Reentry, []int{0}
	p.Series = e.Accounts(e.Output, func(solver.Period) float64 { return 0 })
	e.Borrower, e.Lenders = c.Chain.Discount(c.Beta), c.Chain.Discount(1/(1+c.RiskFreeRate))
	e.FirstPrices = c.StartingPrices(c.Bond, len(e.Debts))
}

// StartingPrices returns the first guess at a bond's price, at each of some positions.
func (c *Country) StartingPrices(b solver.Bond, positions int) []float64 {
	if c.settings.Solver.Start == lastPeriod {
		return make([]float64, positions)
	}
	return slices.Repeat([]float64{b.RiskFreePrice(c.RiskFreeRate)}, positions)
}

// Solve finds the equilibrium under the country's settings.
func (e *Equilibrium) Solve(ctx context.Context) error {
	iteration := e.settings.Solver.Iteration
	if e.Bond.Remaining == 0 && len(e.FirstPrices) == len(e.Debts) {
		// A grid can have several equilibria. Plain iteration selects the one that the one-period models do.
		iteration.HeldSteps, iteration.Relaxation, iteration.Memory = 0, 0, 0
	}
	return e.Economy.Solve(ctx, iteration)
}

// RowOf returns row i of a matrix.
func RowOf(matrix []float64, i, width int) []float64 { return matrix[i*width:][:width:width] }

// Remedy says what to change if the iteration cycles, given the shock that smooths the choice of debt.
func Remedy(shock string, scale float64) string {
	return fmt.Sprintf("choices are too sensitive to prices on this grid, so smooth them with --set %s=%g or more, or raise grid.income", shock, 2*scale)
}
