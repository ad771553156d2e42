package partial

import (
	"cmp"
	"fmt"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
)

// ProductionFamily is the production economy's entry in the registry.
var ProductionFamily = model.Family{
	Name:    "partial-default-production",
	Summary: "Partial default with capital and investment (Atolia and Feng 2023)",
	New:     func() model.Model { return NewProduction() },
}

// Production is the settings of the economy with capital.
type Production struct {
	Grid struct {
		Grid
		Capital    int     `toml:"capital"`
		CapitalMin float64 `toml:"capital_min"`
		CapitalMax float64 `toml:"capital_max"`
	} `toml:"grid"`
	Income Income `toml:"income"`
	Solver Solver `toml:"solver"`
}

// productionMixedTolerance is loose, because among so many states some government always randomises.
const productionMixedTolerance = 1e-4

// NewProduction returns the paper's settings.
func NewProduction() *Production {
	base := New()
	m := &Production{Income: base.Income, Solver: base.Solver}
	m.Grid.Grid, m.Grid.Capital, m.Grid.CapitalMin, m.Grid.CapitalMax = base.Grid, 161, 8, 24
	m.Solver.MixedTolerance = productionMixedTolerance
	return m
}

func (m *Production) endowment() *Model {
	return &Model{Grid: m.Grid.Grid, Income: m.Income, Solver: m.Solver}
}

// Validate implements model.Model.
func (m *Production) Validate() error {
	err := cmp.Or(
		m.endowment().Validate(),
		setting.Between("grid.capital", m.Grid.Capital, 3, 2001),
		setting.Between("grid.capital_min", m.Grid.CapitalMin, 1e-6, 1e6),
		setting.Between("grid.capital_max", m.Grid.CapitalMax, 1e-6, 1e6),
	)
	switch states := int64(m.Grid.Income) * int64(m.Grid.Capital) * int64(m.Grid.Debt); {
	case err != nil:
		return err
	case m.Grid.CapitalMax <= m.Grid.CapitalMin:
		return model.BadSetting("grid.capital_max", "must be above grid.capital_min, which is %v", m.Grid.CapitalMin)
	case states > maxStates:
		return model.BadSetting("grid.capital", "the grids make %d states together, and the limit is %d", states, maxStates)
	}
	return nil
}

// Describe implements model.Model.
func (m *Production) Describe() model.Description {
	return describe(model.Declare[parameters](), len(series))
}

// NewSolver implements model.Model. A fine grid of capital starts from the solution on a coarser one.
func (m *Production) NewSolver(host model.Host) (model.Solver, error) {
	return m.newSolver(m.Grid.Capital, *m.endowment(), host), nil
}

// A start has half the cells of capital, and of debt too, while it keeps enough of each to be of use. A grid that is
// not fine has none: it is cheap, and has equilibria far apart, among which solver.start should choose.
const fewestCapitals, fewestDebts, fineCapitals = 11, 30, 41

func (m *Production) newSolver(points int, settings Model, host model.Host) *gridSolver {
	s := newSolver(settings, economy.NewAxis(points, m.Grid.CapitalMin, m.Grid.CapitalMax), host, model.Bind[parameters])
	if fewer := (points + 1) / 2; fewer >= fewestCapitals && m.Grid.Capital >= fineCapitals {
		if fewer := settings.Grid.Debt/2 + 1; fewer >= fewestDebts {
			settings.Grid.Debt = fewer
		}
		s.coarse = m.newSolver(fewer, settings, host)
	}
	return s
}

// Refinements implements model.Refiner.
func (m *Production) Refinements() []model.Refinement {
	refinements := m.endowment().Refinements()
	for i, r := range refinements {
		base, refined := r.Model.(*Model), *m
		refined.Grid.Grid, refined.Income, refined.Solver = base.Grid, base.Income, base.Solver
		refinements[i].Model = &refined
	}
	capital := *m
	capital.Grid.Capital = 2*m.Grid.Capital - 1
	finer := model.Refinement{Change: fmt.Sprint("grid.capital=", capital.Grid.Capital), Model: &capital}
	return grids.Valid(append(refinements, finer, m.widerCapital())...)
}
