package maturities

import (
	"context"

	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/model/internal/longterm/fixedpoint"
)

// An equilibrium has a position for each portfolio and one for exclusion, and two prices for
// each portfolio.
type equilibrium struct {
	longterm.Equilibrium
	market *market
	damped fixedpoint.Damped
}

func (e *equilibrium) solve(ctx context.Context, m *Model, p parameters, threads int) (err error) {
	if err := e.prepare(m, p, threads); err != nil {
		return err
	}
	e.begin(m.Solver.Start)
	e.damped.Memory, e.damped.Share = m.Solver.Memory, e.Each
	conditions := fixedpoint.Conditions{Discount: p.Beta, Apply: e.Iterate, Hold: e.hold, Revalue: e.revalue}
	if e.Report, err = e.damped.Solve(ctx, m.Solver.Config, conditions, e.Point); err != nil {
		return err
	}
	e.Process.Lotteries = e.market.lotteries
	e.Conclude(e.series())
	return nil
}

func (e *equilibrium) prepare(m *Model, p parameters, threads int) error {
	c, err := longterm.NewCountry(m.settings(), p.Parameters)
	if err != nil {
		return err
	}
	shock := longterm.NewTransitoryShock(m.Transitory, p.TransitorySD, c.Utility)
	if err := c.CheckExclusion(-shock.Bound); err != nil {
		return err
	}
	e.market = newMarket(c, p.LongMaturing, m.Grid, m.Economy.Trade)
	portfolios, inDefault := len(e.market.portfolios), m.Transitory.AtDefault(shock)
	e.Equilibrium.Prepare(longterm.System{
		Country: c, Positions: portfolios + 1, PriceColumns: 2 * portfolios, Shock: shock, InDefault: inDefault,
		NewGovernment: func() longterm.Government { return newGovernment(c, e.market, shock, inDefault) },
	}, threads)
	return nil
}

// begin sets the first guess.
func (e *equilibrium) begin(start longterm.Convention) {
	e.Equilibrium.Begin(start)
	if start == longterm.RiskFree {
		portfolios := len(e.market.portfolios)
		for state := range e.Income {
			long := longterm.RowOf(e.Prices, state, e.PriceColumns)[portfolios:]
			for i := range long {
				long[i] = e.market.long.RiskFreePrice(e.RiskFreeRate)
			}
		}
	}
}

// hold is iterate with the choices that it last made.
func (e *equilibrium) hold(from, to fixedpoint.Point) {
	e.EachRow(from, to.Values, holdRow)
	e.Expect(to.Prices, e.StatePrices, e.Payoff)
}

// revalue is hold on the values alone.
func (e *equilibrium) revalue(x fixedpoint.Point) { e.EachRow(x, x.Values, holdRow) }

func holdRow(g longterm.Government, r longterm.Row) { g.(*government).hold(r) }
