package longterm

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/model"
)

// TwoMaturities is Chatterjee and Eyigungor's choice between a short bond S and a long bond L. With
// b = (bS, bL), it is long-term but for
//
//	consumption  c(b')     = y + m + sum over j of  qj(y,b') [bj' - (1-lambdaj) bj] - kj bj
//	price        qj(y,b')  = E[(1 - d') (kj + (1-lambdaj) qj(y',b''))] / (1+r)
//
// A default is on both bonds. In the paper only one is traded in a period, and the other runs down to
// (1-lambdaj) bj.
var TwoMaturities = model.Family{
	Name:    "two-maturities",
	Summary: "a choice between a short and a long bond (Chatterjee and Eyigungor 2010)",
	New:     func() model.Model { return newMaturityModel() },
}

// A maturityModel is the family two-maturities.
type maturityModel struct {
	Grid       MaturityGrid        `toml:"grid"`
	Income     Income              `toml:"income"`
	Economy    MaturityConventions `toml:"economy"`
	Solver     MaturitySolver      `toml:"solver"`
	Transitory Transitory          `toml:"transitory"`
}

// MaturityGrid is the [grid] table, in which debt is the short bond.
type MaturityGrid struct {
	Grid
	LongDebt    int     `toml:"long_debt"`
	LongDebtMax float64 `toml:"long_debt_max"`
	// LongDebtPower bends the grid, whose points are evenly spaced ones in [0,1] raised to it.
	LongDebtPower float64 `toml:"long_debt_power"`
}

// MaturityConventions is the [economy] table.
type MaturityConventions struct {
	Conventions
	Trade convention `toml:"trade"`
}

// MaturitySolver is the [solver] table.
type MaturitySolver struct {
	Solver
	// Memory is the number of steps that Anderson's method combines. Zero is no acceleration.
	Memory int `toml:"memory"`
}

// In a period the government trades one bond of its choice, or both.
const (
	oneBond   convention = "one"
	bothBonds convention = "both"
)

func newMaturityModel() *maturityModel {
	base := newThresholdModel()
	base.Solver.MaxIterations, base.Solver.Relaxation = 500, 0.7
	return &maturityModel{
		Grid:    MaturityGrid{Grid: base.Grid, LongDebt: 12, LongDebtMax: 1, LongDebtPower: 2},
		Economy: MaturityConventions{Conventions: base.Economy, Trade: oneBond},
		Solver:  MaturitySolver{Solver: base.Solver, Memory: 10},
		Income:  base.Income, Transitory: base.Transitory,
	}
}

func (m *maturityModel) settings() *Settings {
	return &Settings{Grid: m.Grid.Grid, Income: m.Income, Economy: m.Economy.Conventions, Solver: m.Solver.Solver}
}

const (
	// maxPortfolioStates bounds the memory of a solve, which takes about a kilobyte for each.
	maxPortfolioStates = 2_000_000
	// maxPairs bounds the shortlists when both bonds trade, which grow faster than the portfolios.
	maxPairs = 20_000
)

func (m *maturityModel) Validate() error {
	g := m.Grid
	err := cmp.Or(
		m.settings().validate(),
		m.Transitory.validate(),
		setting.Between("grid.long_debt", g.LongDebt, 3, 2000),
		setting.Positive("grid.long_debt_max", g.LongDebtMax),
		setting.Between("grid.long_debt_power", g.LongDebtPower, 1, 4),
		setting.Between("solver.memory", m.Solver.Memory, 0, 20),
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

func (m *maturityModel) Describe() model.Description {
	d := m.settings().describe("long_maturing", "transitory_sd")
	d.Series = slices.Concat(d.Series, maturitySeries)
	return d
}

func (m *maturityModel) Refinements() []model.Refinement {
	long := *m
	long.Grid.LongDebt = 2*m.Grid.LongDebt - 1
	common := m.settings().refinements(func(s Settings) model.Model {
		refined := *m
		refined.Grid.Grid, refined.Solver.Solver = s.Grid, s.Solver
		return &refined
	})
	return append(common, model.Refinement{Change: fmt.Sprintf("grid.long_debt=%d", long.Grid.LongDebt), Model: &long})
}

func (m *maturityModel) NewSolver(host model.Host) (model.Solver, error) {
	return &portfolioSolver{calibration: newCalibration(*m.settings(), m.Describe()), model: *m, threads: host.Threads}, nil
}

type portfolioSolver struct {
	calibration
	model    maturityModel
	threads  int
	solution maturityEquilibrium
}

func (s *portfolioSolver) Solve(ctx context.Context, values []float64) (model.Solution, error) {
	c, err := s.country(values)
	if err != nil {
		return nil, err
	}
	if err := s.solution.solve(ctx, &s.model, c, s.threads); err != nil {
		return nil, err
	}
	return &s.solution, nil
}
