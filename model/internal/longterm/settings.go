package longterm

import (
	"cmp"
	"fmt"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
	"github.com/sovsmm/sovsmm/solver"
)

// Settings are the tables that all three models have.
type Settings struct {
	Grid    Grid        `toml:"grid"`
	Income  Income      `toml:"income"`
	Economy Conventions `toml:"economy"`
	Solver  Solver      `toml:"solver"`
}

// Grid is the [grid] table. Debt is evenly spaced from zero.
type Grid struct {
	Income  int     `toml:"income"`
	Debt    int     `toml:"debt"`
	DebtMax float64 `toml:"debt_max"`
}

// Income is the [income] table.
type Income struct {
	solver.AR1
	// UnitMean lowers log income by half its variance, so that income has mean one.
	UnitMean bool `toml:"unit_mean"`
}

// Conventions is the [economy] table: the definitions on which the papers differ.
type Conventions struct {
	PeriodsPerYear int        `toml:"periods_per_year"`
	Service        convention `toml:"debt_service"`
	Spread         convention `toml:"spread"`
	Debt           convention `toml:"debt"`
	Utility        convention `toml:"utility"`
}

type convention string

const (
	// The service on a unit of debt is what matures plus a coupon on the rest, or what makes a safe unit worth one.
	withCoupon convention = "coupon"
	atPar      convention = "par"
	// The spread is the difference of two annual rates, or the difference per period compounded over a year.
	difference convention = "difference"
	compounded convention = "compounded"
	// The series debt is that at the end of the period, or at its start.
	closing convention = "closing"
	opening convention = "opening"
	// Values are reported for u(c), or for u(c) - u(1).
	plain     convention = "crra"
	zeroAtOne convention = "zero_at_one"
	// The iteration starts from risk-free prices, or from the last period of a finite horizon.
	riskFree   convention = "risk_free"
	lastPeriod convention = "last_period"
	// Transitory income in the period of default is at its lower bound, or zero.
	lowest convention = "lowest"
	zero   convention = "zero"
)

// Solver is the [solver] table.
type Solver struct {
	solver.Iteration
	Start convention `toml:"start"`
}

// looseTolerance is half a percent of a safe price, which is about the fall in price over one step of a fine grid.
const looseTolerance = 5e-3

// ChatterjeeEyigungor returns the settings of their working paper.
func ChatterjeeEyigungor() Settings {
	return Settings{
		Grid:    Grid{Income: 50, Debt: 350, DebtMax: 1.5},
		Income:  Income{AR1: solver.AR1{Method: solver.Tauchen, Width: 3, Tails: solver.Renormalised}},
		Economy: Conventions{PeriodsPerYear: 4, Service: withCoupon, Spread: difference, Debt: closing, Utility: plain},
		Solver:  Solver{Iteration: solver.Iteration{Tolerance: 1e-5, LooseTolerance: looseTolerance, HeldSteps: 3, Memory: 8}, Start: riskFree},
	}
}

// Mihalache returns the settings of his program.
func Mihalache() Settings {
	return Settings{
		Grid:    Grid{Income: 31, Debt: 600, DebtMax: 0.75},
		Income:  Income{AR1: solver.DefaultAR1(), UnitMean: true},
		Economy: Conventions{PeriodsPerYear: 4, Service: atPar, Spread: compounded, Debt: opening, Utility: zeroAtOne},
		Solver:  Solver{Iteration: solver.Iteration{Tolerance: 1e-8, LooseTolerance: looseTolerance, Memory: 8}, Start: riskFree},
	}
}

// MaxStates bounds the memory of a solve.
const MaxStates = 4_000_000

// Validate reports the first setting that cannot be used.
func (s *Settings) Validate() error {
	err := cmp.Or(
		setting.Between("economy.periods_per_year", s.Economy.PeriodsPerYear, 1, 52),
		s.Income.Validate(s.Grid.Income),
		setting.Between("grid.debt", s.Grid.Debt, 3, 20_000),
		setting.Positive("grid.debt_max", s.Grid.DebtMax),
		setting.OneOf("economy.debt_service", s.Economy.Service, withCoupon, atPar),
		setting.OneOf("economy.spread", s.Economy.Spread, difference, compounded),
		setting.OneOf("economy.debt", s.Economy.Debt, closing, opening),
		setting.OneOf("economy.utility", s.Economy.Utility, plain, zeroAtOne),
		s.Solver.Validate(),
		setting.OneOf("solver.start", s.Solver.Start, riskFree, lastPeriod),
	)
	if err == nil && s.Grid.Income*s.Grid.Debt > MaxStates {
		return model.BadSetting("grid.debt", "%d by %d states are more than the limit of %d", s.Grid.Income, s.Grid.Debt, MaxStates)
	}
	return err
}

// Refinements applies each change of the common settings to a copy of a model.
func (s *Settings) Refinements(with func(Settings) model.Model) []model.Refinement {
	income, debt, start := *s, *s, *s
	income.Grid.Income, debt.Grid.Debt = 2*s.Grid.Income-1, 2*s.Grid.Debt-1
	start.Solver.Start = riskFree
	if s.Solver.Start == riskFree {
		start.Solver.Start = lastPeriod
	}
	return grids.Valid(append([]model.Refinement{
		{Change: fmt.Sprintf("grid.income=%d", income.Grid.Income), Model: with(income)},
		{Change: fmt.Sprintf("grid.debt=%d", debt.Grid.Debt), Model: with(debt)},
		{Change: fmt.Sprintf("solver.start=%s", start.Solver.Start), Model: with(start)},
	}, s.widenings(with)...)...)
}
