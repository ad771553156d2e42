package oneperiod

import (
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/solver"
)

// A grid is a function of income and debt, by rows of income. Rows are padded for the kernels.
type grid struct {
	cells  []float64
	stride int
}

func (g *grid) resize(incomes, debts int) {
	g.stride = kernel.Padded(debts)
	g.cells = reuse.Zeroed(g.cells, incomes*g.stride)
}

func (g grid) row(income int) []float64 { return g.cells[income*g.stride : (income+1)*g.stride] }

func (g grid) at(income, debt int) float64 { return g.cells[income*g.stride+debt] }

// An equilibrium is values, prices and choices on the grids.
type equilibrium struct {
	primitives
	Numerics
	chain   solver.Chain
	incomes []incomeState
	debts   solver.Grid

	repay, refuse grid // Vc and Vd
	price         grid
	// next is the debt chosen, as a position on the grid. The endogenous grid makes it fractional.
	next grid
	// solvent[i] is the number of debts, from the lowest, that can be repaid at income i.
	solvent []int
	// limit is the number of debts, from the lowest, that may be chosen.
	limit  int
	result solver.Result
}

func (e *equilibrium) reset(chain solver.Chain, debts solver.Grid) (err error) {
	e.chain, e.debts = chain, debts
	for _, g := range []*grid{&e.repay, &e.refuse, &e.price, &e.next} {
		g.resize(len(chain.States), len(debts.Points))
	}
	e.solvent = reuse.Zeroed(e.solvent, len(chain.States))
	e.incomes, err = e.incomeStates(chain.States)
	return err
}

// forced reports whether a state is a default because repaying is impossible.
func (e *equilibrium) forced(income, debt int) bool {
	return debt >= e.solvent[income] && e.CannotRepay == forcedDefault
}

// defaultRisk is the probability of a default in a state, before the option is drawn.
func (e *equilibrium) defaultRisk(income, debt int) float64 {
	switch {
	case e.forced(income, debt):
		return 1
	case debt > e.debts.Zero && e.refuse.at(income, debt) > e.repay.at(income, debt):
		return 1 - e.Commitment
	}
	return 0
}

// value is V. Under forced default, Vc holds Vd wherever repaying is impossible.
func (e *equilibrium) value(income, debt int) float64 {
	risk := e.defaultRisk(income, debt)
	return float64((1-risk)*e.repay.at(income, debt)) + float64(risk*e.refuse.at(income, debt))
}

// settleInsolvency gives the states at the end of a row that cannot repay their value.
func (e *equilibrium) settleInsolvency(income int) {
	repay, refuse := e.repay.row(income), e.refuse.row(income)
	solvent := len(repay)
	for ; solvent > 0 && !(repay[solvent-1] > ruin); solvent-- {
		if repay[solvent-1] = ruin; e.CannotRepay == forcedDefault {
			repay[solvent-1] = refuse[solvent-1]
		}
	}
	e.solvent[income] = solvent
}

// begin sets the values from which the iteration runs backwards.
func (e *equilibrium) begin() {
	// Under the natural limit the last period rolls its debt over at the worst price. A limit that rose
	// from one period's income would stall where its steps became shorter than the grid's.
	due, from := 1.0, e.Solver.Start
	if e.CannotRepay == naturalLimit {
		due = e.worstInterest()
	}
	for i, s := range e.incomes {
		repay, refuse := e.repay.row(i), e.refuse.row(i)
		for b := range repay {
			spending := float64(s.receipts()) - float64(due*e.debts.Points[min(b, len(e.debts.Points)-1)])
			if from == lastPeriod {
				repay[b], refuse[b] = e.payoff(s.income, spending), e.payoffInDefault(s)
			}
			if spending <= 0 && (from == lastPeriod || e.CannotRepay == naturalLimit) {
				repay[b] = ruin
			}
		}
		e.settleInsolvency(i)
	}
}
