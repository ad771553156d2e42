package longterm

import (
	"context"
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/longterm/process"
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
)

var statistics = [...]model.Quantity{
	welfareStatistic:     {Name: "welfare", Meaning: "constant consumption that is as good as starting with no debt at middle income (the upper of two)", Unit: "model units"},
	meanWelfareStatistic: {Name: "mean_welfare", Meaning: "the same, with income drawn from its long-run distribution", Unit: "model units"},
	iterationsStatistic:  {Name: "iterations", Meaning: "steps that the solver took", Unit: "count"},
}

func (e *equilibrium) series() []func(process.Period) float64 {
	return e.accounts(e.output, func(process.Period) float64 { return 0 })
}

// accounts follows commonSeries.
func (e *equilibrium) accounts(output, investment func(process.Period) float64) []func(process.Period) float64 {
	return []func(process.Period) float64{
		func(p process.Period) float64 { return 100 * math.Log(output(p)) },
		func(p process.Period) float64 { return 100 * math.Log(output(p)+e.inflow(p)-investment(p)) },
		func(p process.Period) float64 { return e.spread(e.bond, e.price(p)) },
		func(p process.Period) float64 { return 100 * e.reportedDebt(p) / output(p) },
		func(p process.Period) float64 { return -100 * e.inflow(p) / output(p) },
		func(p process.Period) float64 { return e.debtAt(p.Position) },
		func(p process.Period) float64 { return 100 * e.service(p) / output(p) },
		e.price,
	}
}

func (e *equilibrium) output(p process.Period) float64 {
	switch p.Standing {
	case model.Defaulting:
		return e.excludedIncome[p.State] + e.inDefault
	case model.Excluded:
		return e.excludedIncome[p.State] + p.Shock
	}
	return e.income[p.State] + p.Shock
}

// inflow is what lenders pay the country, less what it pays them.
func (e *equilibrium) inflow(p process.Period) float64 {
	if p.Standing != model.Repaying {
		return 0
	}
	return e.bond.proceeds(e.debtAt(p.Position), e.debtAt(p.Next), e.price(p))
}

func (e *equilibrium) service(p process.Period) float64 {
	if p.Standing != model.Repaying {
		return 0
	}
	return e.bond.service * e.debtAt(p.Position)
}

func (e *equilibrium) price(p process.Period) float64 {
	if p.Standing != model.Repaying {
		return math.NaN()
	}
	return e.Prices[p.State*e.prices+p.Next]
}

func (e *equilibrium) debtAt(position int) float64 {
	if position >= len(e.debts) {
		return 0
	}
	return e.debts[position]
}

func (e *equilibrium) reportedDebt(p process.Period) float64 {
	if e.conventions.Debt == closing {
		return e.debtAt(p.Next)
	}
	return e.debtAt(p.Position)
}

// Simulate implements [model.Solution].
func (e *equilibrium) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	return e.process.Simulate(ctx, sim, visit)
}

// Stationary implements [model.Ergodic].
func (e *equilibrium) Stationary(ctx context.Context, settle int) (model.Distribution, error) {
	return e.process.Stationary(ctx, settle)
}

// Statistic implements [model.Summarizer].
func (e *equilibrium) Statistic(_ context.Context, index int, _ model.Simulation) (float64, error) {
	if index == iterationsStatistic {
		return float64(e.report.Iterations), nil
	}
	debtFree := func(state int) float64 { return e.Values[state*e.positions+e.process.Start] }
	value := debtFree(len(e.income) / 2)
	if index == meanWelfareStatistic {
		value = 0
		for state, share := range e.chain.Stationary() {
			value += share * debtFree(state)
		}
	}
	return economy.CRRA(e.utility).CertaintyEquivalent(value, e.Beta), nil
}

// Follow implements [model.Follower]. Income and debt are taken at the nearest points of their grids.
func (e *equilibrium) Follow(scenario model.Scenario) (model.Path, error) {
	states, err := e.nearestStates(scenario, e.chain)
	if err != nil {
		return nil, err
	}
	return e.process.Follow(states, e.debt.Nearest(scenario.Debt)), nil
}

// nearestStates checks a scenario, and puts its incomes on a chain.
func (e *equilibrium) nearestStates(scenario model.Scenario, income markov.Chain) ([]uint16, error) {
	if top := e.debt.Points[len(e.debt.Points)-1]; !(scenario.Debt >= 0 && scenario.Debt <= top) {
		return nil, fmt.Errorf("the starting debt %g is outside the grid, which runs from 0 to %g", scenario.Debt, top)
	}
	states := make([]uint16, len(scenario.LogIncome))
	for t, logIncome := range scenario.LogIncome {
		if math.IsNaN(logIncome) {
			return nil, fmt.Errorf("income is missing in period %d of the scenario", t+1)
		}
		states[t] = uint16(income.Nearest(logIncome))
	}
	return states, nil
}

// Table implements [model.Tabulator]. Its next_debt is the mean if the government repays.
func (e *equilibrium) Table() model.Table {
	table := model.Table{Columns: []string{"income", "debt", "price", "value", "default", "next_debt", "spread"}}
	level := e.valueLevel()
	for state, income := range e.income {
		for position, debt := range e.debts[:e.process.Good] {
			price := e.Prices[state*e.prices+position]
			spread := finite(e.spread(e.bond, price))
			table.Rows = append(table.Rows, []float64{
				income, debt, price, e.Values[state*e.positions+position] - level,
				e.process.DefaultProbability(state, position), e.process.GivenRepayment(state, position, e.debtAt), spread,
			})
		}
	}
	return table
}

// valueLevel is what a table takes from every value.
func (c *country) valueLevel() float64 {
	if c.conventions.Utility == zeroAtOne {
		return c.utility.of(1) / (1 - c.Beta)
	}
	return 0
}

// finite leaves a cell empty where a price of zero makes a spread infinite.
func finite(x float64) float64 {
	if math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}
