package maturities

import (
	"slices"

	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// An equilibrium has a position for each portfolio and one for exclusion, and two prices for each portfolio.
type equilibrium struct {
	longterm.Equilibrium
	market *market
	// governments has one for each thread, and held has one for each income in each layer.
	governments []*government
	held        []heldPolicy
}

// Build lays out the economy at one vector of parameters.
func (e *equilibrium) Build(m *Model, p parameters, threads int) error {
	c, err := longterm.NewCountry(m.settings(), p.Parameters)
	if err != nil {
		return err
	}
	shock := longterm.NewTransitoryShock(m.Transitory, p.TransitorySD, c.Utility)
	if err := c.CheckExclusion(-shock.Bound); err != nil {
		return err
	}
	e.LayOut(c, threads)
	e.Remedy = longterm.Remedy("transitory_sd", p.TransitorySD)
	e.market, e.Shock, e.InDefault = newMarket(c, p.LongMaturing, m.Grid, m.Economy.Trade), shock, shock.InDefault
	e.Good, e.Lotteries, e.Series = len(e.market.portfolios), e.market.lotteries, e.series()
	e.FirstPrices = slices.Concat(c.StartingPrices(e.market.short, e.Good), c.StartingPrices(e.market.long, e.Good))
	e.governments, e.held = e.governments[:0], make([]heldPolicy, len(c.Income)*len(e.market.layers))
	for range e.Threads {
		e.governments = append(e.governments, newGovernment(c, e.market, shock, e.held))
	}
	e.Decide = func(r solver.Row) { e.governments[r.Thread].decide(r) }
	e.Hold = func(r solver.Row) { e.governments[r.Thread].hold(r) }
	if e.Parts, e.Guesses, e.Extend = len(e.market.layers), false, nil; p.LongMaturing < p.Maturing {
		e.Guesses, e.Extend = true, e.market.extend // the longer bond is the dearer, and so is seldom sold
	}
	return nil
}
