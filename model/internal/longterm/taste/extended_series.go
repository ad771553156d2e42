package taste

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// An observable is a series that an extension adds.
type observable struct {
	model.Quantity
	of func(*extended, solver.Period) float64
}

func observing(name, meaning, unit string, of func(*extended, solver.Period) float64) observable {
	return observable{model.Quantity{Name: name, Meaning: meaning, Unit: unit}, of}
}

// observables come after the common series.
func (x Extensions) observables() []observable {
	return slices.Concat(
		onlyIf(x.extended(), observable{economy.AtDebtMax, (*extended).atDebtMax}),
		onlyIf(x.Recovery.Enabled,
			observing("defaulted_price", "worth of a unit of the debt owed at the start of a period of default or exclusion", "model units", (*extended).defaultedPrice),
			observing("at_price_floor", "100 if new debt is sold within recovery.floor_band of the floor, else 0", "%", (*extended).atPriceFloor)),
		onlyIf(x.Kernel.Enabled,
			observing("risk_premium", "lenders' expected return on the debt, over the risk-free rate", "% a year", (*extended).riskPremium),
			observing("risk_price", "lenders' price of risk", "per standard deviation", (*extended).riskPrice)),
		onlyIf(x.Sunspot.Enabled,
			observing("crisis_zone", "probability that a sunspot would cause a default that would not happen without it", "%", (*extended).crisisZone)),
		onlyIf(x.Capital.Enabled,
			observing("productivity", "productivity, before any cost of default", economy.Output.Unit, (*extended).productivity),
			observing("capital", "capital at the start of the period, over its steady state", economy.Output.Unit, (*extended).capital),
			observing("investment", "gross investment, with the cost of adjustment", "% of output", (*extended).investmentShare),
			observing("at_capital_limit", "100 if the capital chosen is at an end of its grid, else 0", "%", (*extended).atCapitalLimit)),
	)
}

func (e *extended) series() []func(solver.Period) float64 {
	series := e.Accounts(e.production, e.invested)
	for _, o := range e.observables() {
		series = append(series, func(p solver.Period) float64 { return o.of(e, p) })
	}
	return series
}

func (e *extended) production(p solver.Period) float64 {
	return e.Output(p) * e.technology.capacity[e.capitalAt(p.Position)]
}

func (e *extended) invested(p solver.Period) float64 {
	return e.technology.outlay(e.capitalAt(p.Position))[e.capitalAt(p.Next)]
}

func (e *extended) decision(state, position int) *decision {
	return &e.decisions[state*e.Good+position]
}

func (e *extended) atDebtMax(p solver.Period) float64 {
	return economy.Percent(p.Standing == model.Repaying && p.Next%e.debtLevels == e.debtLevels-1)
}

func (e *extended) defaultedPrice(p solver.Period) float64 {
	switch p.Standing {
	case model.Defaulting:
		return e.decision(p.State, p.Position).recovery
	case model.Excluded:
		return e.Payoffs[p.State*e.Positions()+p.Position]
	}
	return math.NaN()
}

func (e *extended) atPriceFloor(p solver.Period) float64 {
	sells := p.Standing == model.Repaying && p.Next%e.debtLevels > int(e.unmatured[p.Position%e.debtLevels].Low)
	return economy.Percent(sells && e.barrier(e.SalePrice(p), e.Recovery.FloorBand) > 0)
}

func (e *extended) riskPremium(p solver.Period) float64 {
	if p.Standing != model.Repaying {
		return math.NaN()
	}
	return e.OverRiskFree(e.expectedReturn[p.State*e.Positions()+p.Next])
}

func (e *extended) riskPrice(p solver.Period) float64 {
	return e.riskPriceAt(p.State)
}

func (e *extended) crisisZone(p solver.Period) float64 {
	if p.Standing == model.Excluded {
		return 0
	}
	return 100 * e.decision(p.State, p.Position).crisis
}

func (e *extended) productivity(p solver.Period) float64 {
	return 100 * portable.Log(e.Income[p.State])
}

func (e *extended) capital(p solver.Period) float64 {
	return 100 * portable.Log(e.technology.relative[e.capitalAt(p.Position)])
}

func (e *extended) investmentShare(p solver.Period) float64 {
	return 100 * e.invested(p) / e.production(p)
}

func (e *extended) atCapitalLimit(p solver.Period) float64 {
	k := e.capitalAt(p.Next)
	return economy.Percent(k == 0 || k == e.technology.levels()-1)
}
