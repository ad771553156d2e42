package longterm

import (
	"context"
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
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
)

var Statistics = [...]model.Quantity{
	welfareStatistic:     {Name: "welfare", Meaning: "constant consumption that is as good as starting with no debt at middle income (the upper of two)", Unit: "model units"},
	meanWelfareStatistic: {Name: "mean_welfare", Meaning: "the same, with income drawn from its long-run distribution", Unit: "model units"},
	iterationsStatistic:  {Name: "iterations", Meaning: "steps that the solver took", Unit: "count"},
}

func (e *Equilibrium) series() []func(solver.Period) float64 {
	return e.Accounts(e.Output, func(solver.Period) float64 { return 0 })
}

// Accounts follows commonSeries.
func (e *Equilibrium) Accounts(output, investment func(solver.Period) float64) []func(solver.Period) float64 {
	return []func(solver.Period) float64{
		func(p solver.Period) float64 { return 100 * math.Log(output(p)) },
		func(p solver.Period) float64 { return 100 * math.Log(output(p)+e.inflow(p)-investment(p)) },
		func(p solver.Period) float64 { return e.Spread(e.Bond, e.Price(p)) },
		func(p solver.Period) float64 {
			return 100 * e.DebtOf(e.debtAt(p.Position), e.debtAt(p.Next)) / output(p)
		},
		func(p solver.Period) float64 { return -100 * e.inflow(p) / output(p) },
		func(p solver.Period) float64 { return e.debtAt(p.Position) },
		func(p solver.Period) float64 { return 100 * e.service(p) / output(p) },
		e.Price,
	}
}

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
	return e.Bond.Proceeds(e.debtAt(p.Position), e.debtAt(p.Next), e.Price(p))
}

func (e *Equilibrium) service(p solver.Period) float64 {
	if p.Standing != model.Repaying {
		return 0
	}
	return e.Bond.Service * e.debtAt(p.Position)
}

func (e *Equilibrium) Price(p solver.Period) float64 {
	if p.Standing != model.Repaying {
		return math.NaN()
	}
	return e.Prices[p.State*e.PriceColumns+p.Next]
}

func (e *Equilibrium) debtAt(position int) float64 {
	if position >= len(e.Debts) {
		return 0
	}
	return e.Debts[position]
}

// Simulate implements [model.Solution].
func (e *Equilibrium) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	return e.Process.Simulate(ctx, sim, visit)
}

// Stationary implements [model.Ergodic].
func (e *Equilibrium) Stationary(ctx context.Context, settle int) (model.Distribution, error) {
	return e.Process.Stationary(ctx, settle)
}

// Statistic implements [model.Summarizer].
func (e *Equilibrium) Statistic(_ context.Context, index int, _ model.Simulation) (float64, error) {
	if index == iterationsStatistic {
		return float64(e.Report.Iterations), nil
	}
	debtFree := func(state int) float64 { return e.Values[state*e.Positions+e.Process.Start] }
	value := debtFree(len(e.Income) / 2)
	if index == meanWelfareStatistic {
		value = 0
		for state, share := range e.Chain.Stationary() {
			value += share * debtFree(state)
		}
	}
	return solver.CRRA(e.Utility).CertaintyEquivalent(value, e.Beta), nil
}

// Follow implements [model.Follower]. Income and debt are taken at the nearest points of their grids.
func (e *Equilibrium) Follow(scenario model.Scenario) (model.Path, error) {
	states, err := e.NearestStates(scenario, e.Chain)
	if err != nil {
		return nil, err
	}
	return e.Process.Follow(states, e.Debt.Nearest(scenario.Debt)), nil
}

// NearestStates checks a scenario, and puts its incomes on a chain.
func (e *Equilibrium) NearestStates(scenario model.Scenario, income solver.Chain) ([]uint16, error) {
	if top := e.Debt.Points[len(e.Debt.Points)-1]; !(scenario.Debt >= 0 && scenario.Debt <= top) {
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
func (e *Equilibrium) Table() model.Table {
	table := model.Table{Columns: []string{"income", "debt", "price", "value", "default", "next_debt", "spread"}}
	level := e.ValueLevel()
	for state, income := range e.Income {
		for position, debt := range e.Debts[:e.Process.Good] {
			price := e.Prices[state*e.PriceColumns+position]
			spread := Finite(e.Spread(e.Bond, price))
			table.Rows = append(table.Rows, []float64{
				income, debt, price, e.Values[state*e.Positions+position] - level,
				e.Process.DefaultProbability(state, position), e.Process.GivenRepayment(state, position, e.debtAt), spread,
			})
		}
	}
	return table
}

// ValueLevel is what a table takes from every value.
func (c *Country) ValueLevel() float64 {
	if c.conventions.Utility == zeroAtOne {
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
