package maturities

import (
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/model"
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

// usualTaste is the default of long_taste.
const usualTaste = 1e-4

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
	if g := m.Grid; p.LongTaste > 0 && g.Income*g.Debt*g.LongDebt > maxMenus/g.LongDebt {
		return fmt.Errorf("%w: with long_taste, %d states times %d long debts are more than the limit of %d; lower grid.long_debt or grid.debt",
			model.ErrInvalidParameters, g.Income*g.Debt*g.LongDebt, g.LongDebt, maxMenus)
	}
	e.LayOut(c, threads)
	if e.Remedy = longterm.Remedy("transitory_sd", p.TransitorySD); m.Economy.Trade == bothBonds {
		e.Remedy = fmt.Sprintf("many portfolios are nearly as good as the best, so this grid may have no pure equilibrium;"+
			" let the government mix them with --set long_taste=%g or more", max(2*p.LongTaste, usualTaste))
	}
	e.market, e.Shock, e.InDefault = newMarket(c, p, m.Grid, m.Economy.Trade), shock, shock.InDefault
	e.Good, e.Lotteries, e.Series = len(e.market.portfolios), e.market.lotteries, e.series()
	e.FirstPrices = slices.Concat(c.StartingPrices(e.market.short, e.Good), c.StartingPrices(e.market.long, e.Good))
	e.governments, e.held = e.governments[:0], make([]heldPolicy, len(c.Income)*len(e.market.layers))
	for range e.Threads {
		e.governments = append(e.governments, newGovernment(c, e.market, shock, e.held))
	}
	e.Decide = func(r solver.Row) { e.governments[r.Thread].decide(r) }
	e.Hold = func(r solver.Row) { e.governments[r.Thread].hold(r) }
	e.Parts, e.Guesses, e.Extend = len(e.market.layers), false, nil
	if m.Economy.Trade == oneBond && p.LongMaturing < p.Maturing {
		e.Guesses, e.Extend = true, e.market.extend // the longer bond is the dearer, and so is seldom sold
	}
	return nil
}
