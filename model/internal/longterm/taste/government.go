package taste

import (
	"math"

	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// A government is that of the model with no extension. Each thread has its own.
type government struct {
	*longterm.Country
	defaultTaste float64
	borrowing    solver.Choice
}

func (g *government) decide(r solver.Row) {
	excluded := len(g.Debt.Points)
	defaultValue := g.Utility.Of(g.ExcludedIncome[r.State]) + g.AfterExclusion(r.Future[0], r.Future[excluded])
	budget := solver.Budget{Utility: solver.CRRA(g.Utility), Bond: g.Bond, Income: g.Income[r.State], Debt: g.Debt.Points, Price: r.Price, Future: r.Future}
	g.borrowing.Borrow(budget, defaultValue+math.Log(g.borrowing.Negligible)*g.defaultTaste)
	for owed, repay := range g.borrowing.Values {
		value, repaying := solver.Logit(repay, defaultValue, g.defaultTaste)
		r.Value[owed], r.Payoff[owed] = value, repaying*g.Bond.Payoff(g.borrowing.Prices[owed])
		if r.Rule != nil {
			r.Rule.Add(owed, excluded, 1-repaying)
			g.borrowing.Each(owed, func(next int, probability float64) { r.Rule.Add(owed, next, repaying*probability) })
		}
	}
	if r.Value[excluded] = defaultValue; r.Rule != nil {
		r.Rule.Add(excluded, excluded, 1)
	}
}
