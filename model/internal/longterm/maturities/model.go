// Package maturities is Chatterjee and Eyigungor's choice between a short bond S and a long bond L. With
// b = (bS, bL), it is long-term but for
//
//	consumption  c(b')     = y + m + sum over j of  qj(y,b') [bj' - (1-lambdaj) bj] - kj bj
//	price        qj(y,b')  = E[(1 - d') (kj + (1-lambdaj) qj(y',b''))] / (1+r)
//
// A default is on both bonds. In the paper only one is traded in a period, and the other runs down to
// (1-lambdaj) bj. If both are traded, many portfolios are nearly as good as the best. Taste shocks to long
// debt, which is then chosen before m is known, let the government mix them.
package maturities

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
)

// Family is the entry in the registry.
var Family = model.Family{
	Name:    "two-maturities",
	Summary: "a choice between a short and a long bond (Chatterjee and Eyigungor 2010)",
	New:     func() model.Model { return newModel() },
}

// A Model is the family two-maturities.
type Model struct {
	Grid       Grid                `toml:"grid"`
	Income     longterm.Income     `toml:"income"`
	Economy    Conventions         `toml:"economy"`
	Solver     longterm.Solver     `toml:"solver"`
	Transitory longterm.Transitory `toml:"transitory"`
}

// Grid is the [grid] table, in which debt is the short bond.
type Grid struct {
	longterm.Grid
	LongDebt    int     `toml:"long_debt"`
	LongDebtMax float64 `toml:"long_debt_max"`
	// LongDebtPower bends the grid, whose points are evenly spaced ones in [0,1] raised to it.
	LongDebtPower float64 `toml:"long_debt_power"`
}

// Conventions is the [economy] table.
type Conventions struct {
	longterm.Conventions
	Trade trading `toml:"trade"`
}

// A trading says whether the government trades one bond of its choice in a period, or both.
type trading string

const (
	oneBond   trading = "one"
	bothBonds trading = "both"
)

func newModel() *Model {
	base := longterm.ChatterjeeEyigungor()
	base.Solver.Relaxation, base.Solver.Memory = 0.3, 10
	return &Model{
		Grid:    Grid{Grid: base.Grid, LongDebt: 12, LongDebtMax: 1, LongDebtPower: 2},
		Economy: Conventions{Conventions: base.Economy, Trade: oneBond},
		Solver:  base.Solver,
		Income:  base.Income, Transitory: longterm.DefaultTransitory(),
	}
}

type parameters struct {
	longterm.Parameters
	LongMaturing float64 `name:"long_maturing" range:"(0,1]" meaning:"share of the long bond that matures, per period"`
	LongTaste    float64 `name:"long_taste" range:"[0,1]" meaning:"scale of the taste shocks to each level of long debt" default:"1e-4"`
	longterm.TransitoryParameters
}

func (m *Model) settings() *longterm.Settings {
	return &longterm.Settings{Grid: m.Grid.Grid, Income: m.Income, Economy: m.Economy.Conventions, Solver: m.Solver}
}

const (
	// maxPortfolioStates bounds the memory of a solve, which takes about a kilobyte for each.
	maxPortfolioStates = 2_000_000
	// maxPairs bounds the shortlists when both bonds trade, which grow faster than the portfolios.
	maxPairs = 20_000
	// maxMenus bounds the states times the long debts under taste shocks, where each pair keeps its choices.
	maxMenus = 10_000_000
)

// Validate implements [model.Model].
func (m *Model) Validate() error {
	g := m.Grid
	err := cmp.Or(
		m.settings().Validate(),
		m.Transitory.Validate(),
		setting.Between("grid.long_debt", g.LongDebt, 3, 2000),
		setting.Positive("grid.long_debt_max", g.LongDebtMax),
		setting.Between("grid.long_debt_power", g.LongDebtPower, 1, 4),
		setting.OneOf("economy.trade", m.Economy.Trade, oneBond, bothBonds),
	)
	switch {
	case err != nil:
	case m.Economy.Trade == bothBonds && g.Debt*g.LongDebt > maxPairs:
		return model.BadSetting("grid.long_debt", "%d by %d portfolios are more than the limit of %d when both bonds trade", g.Debt, g.LongDebt, maxPairs)
	case g.Income*g.Debt > maxPortfolioStates/g.LongDebt:
		return model.BadSetting("grid.long_debt", "%d by %d by %d states are more than the limit of %d", g.Income, g.Debt, g.LongDebt, maxPortfolioStates)
	}
	return err
}

// Describe implements [model.Model].
func (m *Model) Describe() model.Description {
	var unused []string
	if m.Economy.Trade == oneBond {
		unused = append(unused, "long_taste")
	}
	d := longterm.Describe[parameters](m.settings(), unused...)
	d.Series = slices.Concat(d.Series, ownSeries)
	return d
}

// NewSolver implements [model.Model].
func (m *Model) NewSolver(host model.Host) (model.Solver, error) {
	return longterm.NewSolver(m, host, new(equilibrium)), nil
}

// Refinements implements [model.Refiner].
func (m *Model) Refinements() []model.Refinement {
	long := *m
	long.Grid.LongDebt = 2*m.Grid.LongDebt - 1
	common := m.settings().Refinements(func(s longterm.Settings) model.Model {
		refined := *m
		refined.Grid.Grid, refined.Income, refined.Solver = s.Grid, s.Income, s.Solver
		return &refined
	})
	finer := model.Refinement{Change: fmt.Sprintf("grid.long_debt=%d", long.Grid.LongDebt), Model: &long}
	return grids.Valid(append(common, finer, m.widerLongDebt())...)
}
