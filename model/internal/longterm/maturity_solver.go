package longterm

import (
	"context"

	"github.com/sovsmm/sovsmm/model/internal/longterm/fixedpoint"
)

// A maturityEquilibrium has a position for each portfolio and one for exclusion, and two prices for
// each portfolio.
type maturityEquilibrium struct {
	equilibrium
	market *market
	damped fixedpoint.Damped
}

func (e *maturityEquilibrium) solve(ctx context.Context, m *maturityModel, c *country, threads int) (err error) {
	if err := e.prepare(m, c, threads); err != nil {
		return err
	}
	e.begin(m.Solver.Start)
	e.damped.Memory, e.damped.Share = m.Solver.Memory, e.share
	conditions := fixedpoint.Conditions{Discount: c.Beta, Apply: e.iterate, Hold: e.hold, Revalue: e.revalue}
	if e.report, err = e.damped.Solve(ctx, m.Solver.Config, conditions, e.Point); err != nil {
		return err
	}
	e.process.Lotteries = e.market.lotteries
	e.conclude(e.series())
	return nil
}

func (e *maturityEquilibrium) prepare(m *maturityModel, c *country, threads int) error {
	shock := newTransitory(m.Transitory, c.TransitorySD, c.utility)
	if err := c.checkExclusion(-shock.bound); err != nil {
		return err
	}
	e.market = newMarket(c, m.Grid, m.Economy.Trade)
	portfolios, inDefault := len(e.market.portfolios), m.Transitory.inDefault(shock)
	e.equilibrium.prepare(system{
		country: c, positions: portfolios + 1, prices: 2 * portfolios, shock: shock, inDefault: inDefault,
		newGovernment: func() government { return newTreasury(c, e.market, shock, inDefault) },
	}, threads)
	return nil
}

// begin sets the first guess.
func (e *maturityEquilibrium) begin(start convention) {
	e.equilibrium.begin(start)
	if start == riskFree {
		portfolios := len(e.market.portfolios)
		for state := range e.income {
			long := rowOf(e.Prices, state, e.prices)[portfolios:]
			for i := range long {
				long[i] = e.market.long.riskFreePrice(e.RiskFreeRate)
			}
		}
	}
}

// hold is iterate with the choices that it last made.
func (e *maturityEquilibrium) hold(from, to fixedpoint.Point) {
	e.eachRow(from, to.Values, holdRow)
	e.expect(to.Prices, e.discount, e.payoff)
}

// revalue is hold on the values alone.
func (e *maturityEquilibrium) revalue(x fixedpoint.Point) { e.eachRow(x, x.Values, holdRow) }

func holdRow(g government, r row) { g.(*treasury).hold(r) }
