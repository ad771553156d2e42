package maturities

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// ownSeries follow the common ones, in which debt is the sum of both bonds, and the spread and the
// price are their means, weighted by the debts at the end of the period.
var ownSeries = []model.Quantity{
	{Name: "short_share", Meaning: "short bond's share of the debt at the end of the period", Unit: "%"},
	{Name: "short_spread", Meaning: "short bond's yield over the risk-free rate", Unit: economy.Spread.Unit},
	{Name: "long_spread", Meaning: "long bond's yield over the risk-free rate, whether or not any is owed", Unit: economy.Spread.Unit},
	{Name: "term_spread", Meaning: "long_spread less short_spread", Unit: economy.Spread.Unit},
}

// flows are a period's debts and prices. Without access to the market nothing is paid, no debt is
// left, and there are no prices.
type flows struct {
	opening, closing, price pair
	service, inflow         float64
}

func (e *equilibrium) flows(p solver.Period) flows {
	m, s := e.market, flows{price: pair{math.NaN(), math.NaN()}}
	if p.Standing != model.Excluded {
		s.opening = m.portfolios[p.Position]
	}
	if p.Standing == model.Repaying {
		choice := solver.LotteryOf(p.Next)
		s.closing, s.price = m.choices[choice], m.price(longterm.RowOf(e.Prices, p.State, len(e.FirstPrices)), choice)
		s.service = s.opening.dot(pair{m.short.Service, m.long.Service})
		s.inflow = m.short.Proceeds(s.opening.short, s.closing.short, s.price.short) + m.long.Proceeds(s.opening.long, s.closing.long, s.price.long)
	}
	return s
}

// shortShare counts no debt as all short.
func (s flows) shortShare() float64 {
	if s.closing.long == 0 {
		return 1
	}
	return s.closing.short / s.closing.total()
}

// mean weights a quantity by the closing debts.
func (s flows) mean(x pair) float64 { return x.long + float64(s.shortShare()*(x.short-x.long)) }

func (e *equilibrium) spreads(price pair) pair {
	return pair{e.Spread(e.market.short, price.short), e.Spread(e.market.long, price.long)}
}

// series follows the common series and ownSeries.
func (e *equilibrium) series() []func(solver.Period) float64 {
	var series []func(solver.Period) float64
	for _, observe := range []func(s flows, output float64) float64{
		func(_ flows, output float64) float64 { return 100 * portable.Log(output) },
		func(s flows, output float64) float64 { return 100 * portable.Log(output+s.inflow) },
		func(s flows, _ float64) float64 { return s.mean(e.spreads(s.price)) },
		func(s flows, output float64) float64 {
			return 100 * e.DebtOf(s.opening.total(), s.closing.total()) / output
		},
		func(s flows, output float64) float64 { return -100 * s.inflow / output },
		func(s flows, _ float64) float64 { return s.opening.total() },
		func(s flows, output float64) float64 { return 100 * s.service / output },
		func(s flows, _ float64) float64 { return s.mean(s.price) },
		func(s flows, _ float64) float64 { return s.percentShort() },
		func(s flows, _ float64) float64 { return e.spreads(s.price).short },
		func(s flows, _ float64) float64 { return e.spreads(s.price).long },
		func(s flows, _ float64) float64 { return e.spreads(s.price).dot(pair{-1, 1}) },
	} {
		series = append(series, func(p solver.Period) float64 { return observe(e.flows(p), e.Output(p)) })
	}
	return series
}

// Follow implements [model.Follower]. It divides the debt between the bonds as a government does that has long been at middle income.
func (e *equilibrium) Follow(scenario model.Scenario) (model.Path, error) {
	const settling = 200
	calm, err := e.Process.Follow(model.Scenario{LogIncome: make([]float64, settling)})
	if err != nil {
		return nil, err
	}
	shares, share := make([]float64, settling), 100.0
	calm.Read(len(e.Series)-len(ownSeries), 0, shares)
	for _, x := range shares {
		if !math.IsNaN(x) {
			share = x
		}
	}
	const rounding = 1e-9
	longs, mostShort := e.market.longDebts.Points, slices.Max(e.market.shortDebts.Points)
	process, long := e.Process, e.market.longDebts.Nearest(float64(scenario.Debt*(1-share/100)))
	for long+1 < len(longs) && scenario.Debt-longs[long] > mostShort+rounding {
		long++
	}
	if short := scenario.Debt - longs[long]; short >= 0 && short <= mostShort+rounding {
		process.Start, scenario.Debt = e.market.position(0, long), min(short, mostShort)
	}
	return process.Follow(scenario)
}

// percentShort does not exist without access to the market.
func (s flows) percentShort() float64 {
	if math.IsNaN(s.price.short) {
		return math.NaN()
	}
	return 100 * s.shortShare()
}

// Table implements [model.Tabulator]. The columns that do not say long are the short bond's, and the
// next debts are means if the government repays.
func (e *equilibrium) Table() model.Table {
	table := model.Table{Columns: []string{
		"income", "long_debt", "debt", "price", "long_price", "value", "default", "next_debt", "next_long_debt", "spread", "long_spread",
	}}
	m, level := e.market, e.ValueLevel()
	nextShort := func(next int) float64 { return m.choices[solver.LotteryOf(next)].short }
	nextLong := func(next int) float64 { return m.choices[solver.LotteryOf(next)].long }
	for state, income := range e.Income {
		prices := longterm.RowOf(e.Prices, state, len(e.FirstPrices))
		for position, owed := range m.portfolios {
			price := pair{prices[position], prices[len(m.portfolios)+position]}
			spread := e.spreads(price)
			table.Rows = append(table.Rows, []float64{
				income, owed.long, owed.short, price.short, price.long, e.Value(state, position) - level,
				e.DefaultProbability(state, position),
				e.GivenRepayment(state, position, nextShort), e.GivenRepayment(state, position, nextLong),
				longterm.Finite(spread.short), longterm.Finite(spread.long),
			})
		}
	}
	return table
}
