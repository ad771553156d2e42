package taste

import (
	"cmp"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// An equilibrium is that of the model with no extension.
type equilibrium struct {
	longterm.Equilibrium
	coarse *equilibrium
}

// Build lays out the economy at one vector of parameters.
func (e *equilibrium) Build(m *Model, p parameters, threads int) error {
	c, err := longterm.NewCountry(&m.Settings, p.Parameters)
	if err != nil {
		return err
	}
	e.LayOut(c, threads)
	e.Remedy = longterm.Remedy("borrowing_taste", p.BorrowingTaste)
	governments := slices.Repeat([]government{{c, p.DefaultTaste, solver.Choice{Scale: p.BorrowingTaste, Negligible: m.Taste.Negligible}}}, e.Threads)
	e.Decide = func(r solver.Row) { governments[r.Thread].decide(r) }
	coarser := *m
	coarser.Grid = m.Grid.Coarser(p.Parameters)
	if err := c.CheckExclusion(0); err != nil || coarser.Grid == m.Grid {
		return err
	}
	if e.coarse = cmp.Or(e.coarse, new(equilibrium)); e.coarse.Build(&coarser, p, threads) == nil {
		e.StartFromOneDebt(&e.coarse.Equilibrium)
	}
	return nil
}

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
	g.borrowing.Borrow(budget, defaultValue+float64(portable.Log(g.borrowing.Negligible)*g.defaultTaste))
	for owed, repay := range g.borrowing.Values {
		value, repaying := solver.Logit(repay, defaultValue, g.defaultTaste)
		r.Value[owed], r.Payoff[owed] = value, repaying*g.Bond.Payoff(g.borrowing.Prices[owed])
		if r.Rule != nil {
			r.Rule.Add(owed, excluded, 1-repaying)
			g.borrowing.Each(owed, func(next int, probability float64) { r.Rule.Add(owed, next, float64(repaying*probability)) })
		}
	}
	if r.Value[excluded] = defaultValue; r.Rule != nil {
		r.Rule.Add(excluded, excluded, 1)
	}
}
