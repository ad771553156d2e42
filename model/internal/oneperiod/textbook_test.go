package oneperiod

import (
	"context"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// SolveByTheBook is the algorithm as Wang (2015, appendix A.3) gives it: take expectations once, try every debt in
// every state, and stop when no value moves. It is the oracle and the baseline of the tuned solver.
func SolveByTheBook(ctx context.Context, tuned model.Solver, values []float64) (model.Solution, error) {
	s := tuned.(*gridSolver)
	s.primitives = s.bind(values)
	if err := s.prepare(s.debtGrid()); err != nil {
		return nil, err
	}
	s.solution.forget()
	return &s.solution, s.iterateByTheBook(ctx)
}

func (e *equilibrium) iterateByTheBook(ctx context.Context) error {
	e.begin()
	e.limit = len(e.debts.Points)
	var inMarket, inDefault grid
	inMarket.resize(len(e.incomes), len(e.debts.Points))
	inDefault.resize(len(e.incomes), len(e.debts.Points))
	for range e.Solver.MaxIterations {
		if err := ctx.Err(); err != nil {
			return err
		}
		oldRepay, oldRefuse := slices.Clone(e.repay.cells), slices.Clone(e.refuse.cells)
		e.expect(inMarket, inDefault)
		for i, s := range e.incomes {
			for b := range e.repay.row(i) {
				debt := min(b, len(e.debts.Points)-1)
				e.refuse.row(i)[b] = e.payoffInDefault(s) + float64(e.Beta*inDefault.at(i, debt))
				e.repay.row(i)[b], e.next.row(i)[b] = e.bestDebt(i, e.debts.Points[debt], inMarket.row(i))
			}
			e.settleInsolvency(i)
		}
		if max(largestChange(oldRepay, e.repay.cells), largestChange(oldRefuse, e.refuse.cells)) <= e.Solver.Tolerance {
			return nil
		}
	}
	return model.ErrNotConverged
}

// expect sets the price of each debt, and next period's expected value in the market and in default.
func (e *equilibrium) expect(inMarket, inDefault grid) {
	risks, values, excluded := make([]float64, len(e.incomes)), make([]float64, len(e.incomes)), make([]float64, len(e.incomes))
	for b, debt := range e.debts.Points {
		lower, weight := e.debts.Locate((1 - e.Haircut) * max(debt, 0))
		for j := range e.incomes {
			reentered := float64((1-weight)*e.repay.at(j, lower)) + float64(weight*e.repay.at(j, lower+1))
			risks[j], values[j], excluded[j] = e.defaultRisk(j, b), e.value(j, b), float64(e.Reentry*reentered)+float64((1-e.Reentry)*e.refuse.at(j, b))
		}
		for i := range e.incomes {
			var risk, value, valueExcluded float64
			for j, p := range e.chain.Row(i) {
				risk, value, valueExcluded = risk+float64(p*risks[j]), value+float64(p*values[j]), valueExcluded+float64(p*excluded[j])
			}
			e.price.row(i)[b], inMarket.row(i)[b], inDefault.row(i)[b] = e.bondPrice(risk), value, valueExcluded
		}
	}
}

// bestDebt returns the value of repaying and the choice that gives it.
func (e *equilibrium) bestDebt(income int, owed float64, expected []float64) (best, choice float64) {
	s, debts := e.incomes[income], e.debts.Points
	prices, expected := e.price.row(income)[:len(debts)], expected[:len(debts)]
	cash, beta, private, weight, utility := float64(s.receipts())-owed, e.Beta, e.private, e.weight, solver.CRRA(e.RiskAversion)
	best, chosen := math.Inf(-1), -1
	for j, debt := range debts {
		if spending := cash + float64(prices[j]*debt); spending > 0 {
			if value := float64(weight*utility.Of(spending)) - float64(private*spending) + float64(beta*expected[j]); value > best {
				best, chosen = value, j
			}
		}
	}
	if chosen < 0 { // borrow all that can be raised
		chosen = 0
		for j, debt := range debts {
			if prices[j]*debt > prices[chosen]*debts[chosen] {
				chosen = j
			}
		}
	}
	return float64(private*s.income) + best, float64(chosen)
}

// largestChange is absolute for ordinary values, and relative for those that a chance of ruin dominates.
func largestChange(before, after []float64) float64 {
	var largest float64
	for i, v := range after {
		largest = max(largest, math.Abs(v-before[i])/max(1, math.Abs(v)/1e3))
	}
	return largest
}
