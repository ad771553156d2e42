package longterm

import (
	"context"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

var commonSeries = []model.Quantity{
	economy.Output, economy.Consumption, economy.Spread, economy.Debt, economy.TradeBalance, economy.DebtLevel,
	{Name: "debt_service", Meaning: "principal and coupons paid", Unit: "% of output"},
	{Name: "price", Meaning: "price of a unit of debt", Unit: "model units"},
}

const (
	welfareStatistic = iota
	meanWelfareStatistic
	iterationsStatistic
	valueResidualStatistic
	priceResidualStatistic
)

// Statistics are those that all three models have.
var Statistics = [...]model.Quantity{
	welfareStatistic:       {Name: "welfare", Meaning: "constant consumption that is as good as starting with no debt at middle income (the upper of two)", Unit: "model units"},
	meanWelfareStatistic:   {Name: "mean_welfare", Meaning: "the same, with income drawn from its long-run distribution", Unit: "model units"},
	iterationsStatistic:    {Name: "iterations", Meaning: "steps that the solver took", Unit: "count"},
	valueResidualStatistic: {Name: "value_residual", Meaning: "largest error in the Bellman equation", Unit: "utility"},
	priceResidualStatistic: {Name: "price_residual", Meaning: "largest error in the lenders' pricing equation", Unit: "model units"},
}

// Accounts follows commonSeries.
func (e *Equilibrium) Accounts(output, investment func(solver.Period) float64) []func(solver.Period) float64 {
	return []func(solver.Period) float64{
		func(p solver.Period) float64 { return 100 * portable.Log(output(p)) },
		func(p solver.Period) float64 { return 100 * portable.Log(output(p)+e.inflow(p)-investment(p)) },
		func(p solver.Period) float64 { return e.Spread(e.Bond, e.SalePrice(p)) },
		func(p solver.Period) float64 {
			return 100 * e.DebtOf(e.debtAt(p.Position), e.debtAt(p.Next)) / output(p)
		},
		func(p solver.Period) float64 { return -100 * e.inflow(p) / output(p) },
		func(p solver.Period) float64 { return e.debtAt(p.Position) },
		func(p solver.Period) float64 { return 100 * e.service(p) / output(p) },
		e.SalePrice,
	}
}

// Output is after any cost of default.
func (e *Equilibrium) Output(p solver.Period) float64 {
	switch p.Standing {
	case model.Defaulting:
		return e.ExcludedIncome[p.State] + e.InDefault
	case model.Excluded:
		return e.ExcludedIncome[p.State] + p.Shock
	}
	return e.Income[p.State] + p.Shock
}

// inflow is what lenders pay the country, less what it pays them.
func (e *Equilibrium) inflow(p solver.Period) float64 {
	if p.Standing != model.Repaying {
		return 0
	}
	return e.Bond.Proceeds(e.debtAt(p.Position), e.debtAt(p.Next), e.SalePrice(p))
}

func (e *Equilibrium) service(p solver.Period) float64 {
	if p.Standing != model.Repaying {
		return 0
	}
	return e.Bond.Service * e.debtAt(p.Position)
}

// SalePrice is that of the debt with which a period ends.
func (e *Equilibrium) SalePrice(p solver.Period) float64 {
	if p.Standing != model.Repaying {
		return math.NaN()
	}
	return e.Price(p.State, p.Next)
}

func (e *Equilibrium) debtAt(position int) float64 {
	if position >= len(e.Debts) {
		return 0
	}
	return e.Debts[position]
}

// Statistic implements [model.Summarizer].
func (e *Equilibrium) Statistic(_ context.Context, index int, _ model.Simulation) (float64, error) {
	welfare, meanWelfare := e.Welfare(solver.CRRA(e.Utility), e.Beta)
	return [...]float64{
		welfareStatistic: welfare, meanWelfareStatistic: meanWelfare, iterationsStatistic: float64(e.Result.Iterations),
		valueResidualStatistic: e.Result.ValueResidual, priceResidualStatistic: e.Result.PriceResidual,
	}[index], nil
}

// Table implements [model.Tabulator]. Its next_debt is the mean if the government repays.
func (e *Equilibrium) Table() model.Table {
	table := model.Table{Columns: []string{"income", "debt", "price", "value", "default", "next_debt", "spread"}}
	level := e.ValueLevel()
	for state, income := range e.Income {
		for position, debt := range e.Debts[:e.Good] {
			price := e.Price(state, position)
			spread := Finite(e.Spread(e.Bond, price))
			table.Rows = append(table.Rows, []float64{
				income, debt, price, e.Value(state, position) - level,
				e.DefaultProbability(state, position), e.GivenRepayment(state, position, e.debtAt), spread,
			})
		}
	}
	return table
}

// ValueLevel is what a table takes from every value.
func (c *Country) ValueLevel() float64 {
	if c.settings.Economy.Utility == zeroAtOne {
		return c.Utility.Of(1) / (1 - c.Beta)
	}
	return 0
}

// Finite leaves a cell empty where a price of zero makes a spread infinite.
func Finite(x float64) float64 {
	if math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}
