package oneperiod

import (
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
)

// A period is what happens in one period, from which every series follows.
type period struct {
	income, output, debt float64
	// surplus is the government's income less its spending.
	spending, surplus float64
	spread            float64
	prefersDefault    bool
	cannotRepay       bool
	atDebtMax         bool
}

type series struct {
	model.Quantity
	of func(*period) float64
}

func commonSeries() []series {
	return []series{
		{economy.Output, func(p *period) float64 { return 100 * portable.Log(p.output) }},
		{economy.Spread, func(p *period) float64 { return p.spread }},
		{economy.Debt, func(p *period) float64 { return 100 * p.debt / p.output }},
		{economy.DebtLevel, func(p *period) float64 { return p.debt }},
		{
			model.Quantity{Name: "income", Meaning: "output before any cost of default", Unit: "100 x log"},
			func(p *period) float64 { return 100 * portable.Log(p.income) },
		},
		{
			model.Quantity{Name: "default_region", Meaning: "in the market, and would default if it could", Unit: "100 if so, else 0"},
			func(p *period) float64 { return economy.Percent(p.prefersDefault) },
		},
		{
			model.Quantity{Name: "cannot_repay", Meaning: "bound to repay, and no choice leaves positive spending", Unit: "100 if so, else 0"},
			func(p *period) float64 { return economy.Percent(p.cannotRepay) },
		},
		{
			model.Quantity{Name: "at_debt_max", Meaning: "borrows up to grid.debt_max", Unit: "100 if so, else 0"},
			func(p *period) float64 { return economy.Percent(p.atDebtMax) },
		},
	}
}

func describe(parameters []model.Parameter, all []series, terms Terms) model.Description {
	described := model.Description{Parameters: parameters, Statistics: statistics[:], PeriodsPerYear: terms.PeriodsPerYear}
	for _, s := range all {
		described.Series = append(described.Series, s.Quantity)
	}
	return described
}
