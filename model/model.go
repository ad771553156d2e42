// Package model is what a sovereign-default model implements for sovsmm to estimate it.
//
// A [Model] holds the settings of a spec and makes a [Solver]. A Solver turns parameter values into a
// [Solution], and a Solution simulates named series. Sampling, moments, search, inference, the cluster
// and reports are the same for every model.
//
// The other interfaces are optional. A Model that is a [Refiner], [EdgeLister], [ChainLister] or [UnusedLister]
// gets the numerical checks and the warnings that the built-in families have.
//
// Solving and simulating must be pure: the same settings, parameters and seed give the same bits,
// whatever was solved before and however many threads are used.
//
// Series that several models have share a name and a unit:
//
//	output, consumption             100 times the natural logarithm
//	spread                          percent a year
//	debt                            percent of one period's output; positive is owed
//	trade_balance, primary_balance  percent of output
package model

import "context"

// A Model is a pointer to a struct of settings. Its fields, by their toml tags, are the tables of a
// spec that sovsmm does not read itself, such as [grid] and [solver].
type Model interface {
	// Validate reports the first setting that cannot be used, as a [SettingError].
	Validate() error
	// Describe lists what the model takes and gives under its settings.
	Describe() Description
	// NewSolver is called on valid settings, once for each evaluation that may run at a time.
	NewSolver(Host) (Solver, error)
}

// Description is what a model takes and gives.
type Description struct {
	// Parameters are in the order in which Solve receives their values.
	Parameters []Parameter
	// Series are in the order in which a Path numbers them.
	Series []Quantity
	// Statistics are numbers that the model computes itself, such as welfare, in the order in which a
	// [Summarizer] numbers them. A moment can name one.
	Statistics []Quantity
	// PeriodsPerYear is 4 for a quarterly model and 1 for an annual one.
	PeriodsPerYear int
}

// A Quantity is a series or a statistic.
type Quantity struct {
	Name    string
	Meaning string
	Unit    string
}

// Host is what the process that runs a solver allows it. It never comes from a spec or the network.
type Host struct {
	// Threads is the most that one solve may use. Zero means one.
	Threads int
	// Programs are the executables that a model may start.
	Programs []string
}

// A Solver solves one economy at a time, and may reuse its memory: a Solution is valid until the next
// Solve. If it is an [io.Closer], it is closed when no longer needed.
type Solver interface {
	// Solve receives values within each parameter's range. It wraps [ErrInvalidParameters] or
	// [ErrNotConverged] for those failures, and returns the context's error soon after it is cancelled.
	Solve(ctx context.Context, values []float64) (Solution, error)
}

// A Solution is an equilibrium. It may also be a [Tabulator], [Summarizer], [Ergodic] or [Follower].
type Solution interface {
	// Simulate passes the paths to visit in order, until visit returns false. A Path is valid during
	// that call only.
	Simulate(ctx context.Context, sim Simulation, visit func(Path) bool) error
}

// Simulation says what to simulate. Draws must depend on the seed, the path and the period alone, and
// not on what the economy does, so that nearby parameters meet the same shocks.
type Simulation struct {
	Seed  uint64
	Paths int
	// Periods is the length of each path, its burn-in included.
	Periods int
}
