package model

import "context"

// A Tabulator is a Solution that can be written out.
type Tabulator interface {
	// Table has a row for each state. With one debt its columns include income, debt, price (of that
	// debt if issued at that income), value (the option to default included), default (its probability
	// given the option) and next_debt, all in the model's units.
	Table() Table
}

// A Table is numbers under column names. NaN marks a cell that has no value.
type Table struct {
	Columns []string
	Rows    [][]float64
}

// A Summarizer is a Solution that computes the statistics of its model's Description.
type Summarizer interface {
	// Statistic returns NaN for one that is undefined.
	Statistic(ctx context.Context, index int, sim Simulation) (float64, error)
}

// An Ergodic Solution knows its stationary distribution, which gives moments with no simulation noise.
type Ergodic interface {
	// Stationary returns the distribution over periods of repayment that have no default or exclusion
	// in the settle periods before them.
	Stationary(ctx context.Context, settle int) (Distribution, error)
}

// A Distribution is a finite set of weighted outcomes.
type Distribution struct {
	// Weights are the outcomes' long-run shares of all periods, so they sum to at most one.
	Weights []float64
	// Series[s][i] is series s in outcome i.
	Series [][]float64
	// Defaults is the long-run share of all periods in which a default is declared.
	Defaults float64
	// SettledDefaults counts only defaults with no default or exclusion in the settle periods before.
	SettledDefaults float64
}

// A Follower is a Solution that can be led along a given history of income.
type Follower interface {
	// Follow starts in good standing. Shocks other than income are at their neutral values, the option
	// to default is open, and a default lasts to the end of the scenario.
	Follow(Scenario) (Path, error)
}

// A Scenario is a history of income, and the debt owed at its start.
type Scenario struct {
	// LogIncome is the exogenous AR(1) state, whose mean is zero, in each period.
	LogIncome []float64
	// Debt is in the model's units, as in the series debt_level.
	Debt float64
	// Committed closes the option to default, in a model with a parameter named commitment.
	Committed bool
}

// A Refiner is a Model whose numerical error can be checked.
type Refiner interface {
	// Refinements returns the model with each grid refined in turn, and from another start.
	Refinements() []Refinement
}

// A Refinement is the same economy under other numerical settings.
type Refinement struct {
	// Change is the setting that differs, as in "grid.income=41".
	Change string
	Model  Model
}
