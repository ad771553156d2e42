package partial

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
)

// A year is all that a series depends on.
type year struct{ output, consumption, capital, nextCapital, debt, nextDebt, price, defaulted, issued float64 }

// defaults leaves out a default on less than a millionth of the debt.
func (y *year) defaults() bool { return y.defaulted > 1e-6*y.debt }

// The last three series exist only with production.
var series = [...]struct {
	model.Quantity
	of func(*gridSolver, *year) float64
}{
	{model.Quantity{Name: "output", Meaning: "output", Unit: economy.Output.Unit}, func(_ *gridSolver, y *year) float64 { return percentLog(y.output) }},
	{economy.Consumption, func(_ *gridSolver, y *year) float64 { return percentLog(y.consumption) }},
	{model.Quantity{Name: "spread", Meaning: "yield over the risk-free rate, in years of default too", Unit: economy.Spread.Unit},
		func(s *gridSolver, y *year) float64 { return 100 * s.p.spread(y.price) }},
	{model.Quantity{Name: "debt", Meaning: "debt owed at the start of the year", Unit: economy.Debt.Unit},
		func(_ *gridSolver, y *year) float64 { return 100 * y.debt / y.output }},
	{model.Quantity{Name: "trade_balance", Meaning: "debt service less the proceeds of new bonds", Unit: economy.TradeBalance.Unit},
		func(_ *gridSolver, y *year) float64 {
			return 100 * (y.debt - y.defaulted - float64(y.price*y.issued)) / y.output
		}},
	{model.Quantity{Name: "debt_service", Meaning: "debt that is paid", Unit: "% of output"},
		func(_ *gridSolver, y *year) float64 { return 100 * (y.debt - y.defaulted) / y.output }},
	{model.Quantity{Name: "default_rate", Meaning: "part of the debt that is not paid", Unit: "share"},
		func(_ *gridSolver, y *year) float64 {
			if !y.defaults() {
				return 0
			}
			return y.defaulted / y.debt
		}},
	{model.Quantity{Name: "in_default", Meaning: "1 if any debt is not paid, else 0", Unit: "indicator"},
		func(_ *gridSolver, y *year) float64 { return economy.Percent(y.defaults()) / 100 }},
	{model.Quantity{Name: "price", Meaning: "price of a bond", Unit: "per unit of face value"}, func(_ *gridSolver, y *year) float64 { return y.price }},
	{model.Quantity{Name: "issuance", Meaning: "face value of new bonds", Unit: "model units"}, func(_ *gridSolver, y *year) float64 { return y.issued }},
	{economy.DebtLevel, func(_ *gridSolver, y *year) float64 { return y.debt }},
	{economy.AtDebtMax, func(s *gridSolver, y *year) float64 { return economy.Percent(y.nextDebt > s.debts[len(s.debts)-2]) }},

	{model.Quantity{Name: "investment", Meaning: "gross investment; exists where it is positive", Unit: "100 x log"},
		func(s *gridSolver, y *year) float64 { return percentLog(s.p.investment(y.capital, y.nextCapital)) }},
	{model.Quantity{Name: "capital", Meaning: "capital at the start of the year", Unit: "model units"}, func(_ *gridSolver, y *year) float64 { return y.capital }},
	{model.Quantity{Name: "at_capital_edge", Meaning: "100 if the capital chosen is in an end cell of the grid, else 0", Unit: "%"},
		func(s *gridSolver, y *year) float64 {
			return economy.Percent(y.nextCapital < s.capital.At(1) || y.nextCapital > s.capital.At(s.capital.Points-2))
		}},
}

const endowmentSeries = len(series) - 3

func describe(parameters []model.Parameter, count int) model.Description {
	d := model.Description{Parameters: parameters, Statistics: statistics[:], PeriodsPerYear: 1}
	for _, s := range series[:count] {
		d.Series = append(d.Series, s.Quantity)
	}
	return d
}

// percentLog is NaN where x is not positive.
func percentLog(x float64) float64 {
	if x <= 0 {
		return math.NaN()
	}
	return 100 * portable.Log(x)
}
