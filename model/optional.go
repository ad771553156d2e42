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
	// Refinements returns the model with each grid refined in turn, with each widened, and from another start.
	Refinements() []Refinement
}

// A Refinement is the same economy under other numerical settings.
type Refinement struct {
	// Change is the settings that differ, with spaces between, as in "grid.income=41".
	Change string
	Model  Model
}

// An EdgeLister is a Model whose states lie on bounded grids. Commands warn with the code grid_binds
// if the simulated economy reaches an edge.
//
// A model that is not one can mark its edges with series named like at_debt_max or at_capital_min,
// which are zero away from the edge.
type EdgeLister interface {
	// Edges receives every parameter's value. It leaves out a limit that is part of the economy.
	Edges(parameters map[string]float64) []Edge
}

// An Edge is one end of a grid.
type Edge struct {
	// Setting is what places it, as in "grid.debt_max=3".
	Setting string
	// Wider is the settings that move it outwards, with spaces between, as in "grid.debt_max=6 grid.debt=401".
	Wider string
	// Reached is true of the periods at the edge. It is a condition on the series, as in "debt_level >= 3".
	Reached string
	// Share stands in for Reached if the share of such periods is known, as for an exogenous state.
	Share float64
	// Harmless is the share of periods that may be at the edge without a warning. Zero means one in a thousand.
	Harmless float64
}

// A ChainLister is a Model that puts an AR(1) process on a Markov chain. Commands warn with the code
// coarse_chain if the two differ.
//
// A model that is not one is checked by simulation, if it has the parameters rho and innovation_sd and
// a series named income that is 100 times that process.
type ChainLister interface {
	// Chains receives every parameter's value.
	Chains(parameters map[string]float64) []Chain
}

// A Chain is a Markov chain beside the process that it stands for.
type Chain struct {
	// Name is the variable, as in "log income".
	Name string
	// SD and Rho are its long-run standard deviation and first autocorrelation on the chain.
	SD, Rho float64
	// ProcessSD and ProcessRho are what they should be.
	ProcessSD, ProcessRho float64
	// Finer is the settings that bring the two closer, with spaces between, as in "grid.income=41".
	Finer string
}

// An UnusedLister is a Model in which some settings make others irrelevant. Commands warn with the
// code unused_setting if a spec changes one of those from its default.
type UnusedLister interface {
	// Unused receives the values of the parameters that are neither estimated nor derived.
	Unused(fixed map[string]float64) []Unused
}

// An Unused is settings that have no effect, whatever their values.
type Unused struct {
	// Keys are dotted paths, as in "income.width" or "parameters.psi0". A table stands for all that it holds.
	Keys []string
	// Because ends the sentence "It has no effect, because".
	Because string
	// Unless lists statistics, such as "welfare", that give them an effect when a moment names one.
	Unless []string
}
