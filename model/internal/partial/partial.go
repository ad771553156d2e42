// Package partial is the partial-default economy of Atolia and Feng (2023). A government may default on
// any part D of its one-year debt A. It keeps its access to the market, loses utility in proportion to
// D, and still owes the share R of D next year.
//
// A period is a year, log theta is AR(1), and output is Y = theta Ybar. Numbers are the paper's.
//
//	V(A,theta) = max u(C) - kappa D + beta E V(A',theta')                    (7)
//	C = Y - (A - D) + q(A',theta) B'                                         (6)
//	B' = A' - R D                                                            (2)
//	0 <= D <= A,  A' <= Abar                                                 (1), (3)
//	q(A',theta) = E[1 - D'/A' + q(A'',theta') R' D'/A'] / (1 + r)            (8)
//	kappa = kappa1 theta^gamma,  R = Rbar theta^gamma2                       (26), (27)
//
// New issuance B' cannot be negative. The paper does not state this, and its impulse responses need it.
//
// Given A', the amount defaulted has a closed form. It brings consumption up to the level at which
//
//	u'(C) (1 - q R) = kappa                                                  (15)
//
// as far as 0 <= D <= min(A, A'/R) allows. That leaves one continuous choice, with
//
//	u'(C) (q + B' dq/dA') = -beta dE V/dA'                                   (14)
//
// wherever it is interior and B' > 0.
//
// With production the government also chooses capital, on which the price and the value then depend:
//
//	Y = theta Ybar (K/Kbar)^alpha                                            (16)
//	C = Y - (A - D) + q(K',A',theta) B' - I - phi/2 (K'/K - 1)^2 K           (18)
//	I = K' - (1 - delta) K
package partial

import (
	"cmp"
	"fmt"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/continuous"
	"github.com/sovsmm/sovsmm/model/internal/grids"
)

// Family is the endowment economy's entry in the registry.
var Family = model.Family{
	Name:    "partial-default",
	Summary: "Default on part of a one-year debt, with recovery and no exclusion (Atolia and Feng 2023)",
	New:     func() model.Model { return New() },
}

// Model is the settings of the endowment economy.
type Model struct {
	Grid   Grid   `toml:"grid"`
	Income Income `toml:"income"`
	Solver Solver `toml:"solver"`
}

// Grid is the [grid] table.
type Grid struct {
	Income  int     `toml:"income"`
	Debt    int     `toml:"debt"`
	DebtMax float64 `toml:"debt_max"`
}

// Income is the [income] table.
type Income struct {
	// Width is the reach of the grid on each side, in unconditional standard deviations.
	Width float64 `toml:"width"`
	// Quadrature is the number of Gauss-Hermite nodes.
	Quadrature int `toml:"quadrature"`
}

// Solver is the [solver] table.
type Solver struct {
	continuous.Settings
	// Start is the first guess at the price. The equilibrium can depend on it.
	Start  start  `toml:"start"`
	Search search `toml:"search"`
}

type (
	start  string
	search string
)

const (
	fromZero     start = "zero"
	fromRiskFree start = "risk_free"

	monotone   search = "monotone"
	exhaustive search = "exhaustive"
)

// New returns the paper's settings.
func New() *Model {
	return &Model{
		Grid:   Grid{Income: 17, Debt: 272, DebtMax: 8.1},
		Income: Income{Width: 4, Quadrature: 11},
		Solver: Solver{
			Settings: continuous.Settings{Tolerance: 1e-6, MixedTolerance: 2e-6, MaxIterations: 1000},
			Start:    fromZero, Search: monotone,
		},
	}
}

// maxStates keeps a solver within about two gigabytes.
const maxStates = 8_000_000

// Validate implements model.Model.
func (m *Model) Validate() error {
	return cmp.Or(
		setting.Between("grid.income", m.Grid.Income, 3, 1001),
		setting.Between("grid.debt", m.Grid.Debt, 5, 5001),
		setting.Between("grid.debt_max", m.Grid.DebtMax, 1e-6, 1e6),
		setting.Between("income.width", m.Income.Width, 0.1, 20),
		setting.Between("income.quadrature", m.Income.Quadrature, 2, 199),
		setting.OneOf("solver.start", m.Solver.Start, fromZero, fromRiskFree),
		setting.OneOf("solver.search", m.Solver.Search, monotone, exhaustive),
		m.Solver.Validate(),
	)
}

// Describe implements model.Model.
func (m *Model) Describe() model.Description {
	return describe(model.Declare[common](), endowmentSeries)
}

// NewSolver implements model.Model.
func (m *Model) NewSolver(host model.Host) (model.Solver, error) {
	// An endowment is the output of one unit of capital that lasts for ever.
	return newSolver(*m, economy.Axis{Low: 1, Points: 1}, host, func(values []float64) parameters {
		return parameters{common: model.Bind[common](values)}
	}), nil
}

// Refinements implements model.Refiner.
func (m *Model) Refinements() []model.Refinement {
	income, debt, quadrature, other := *m, *m, *m, *m
	income.Grid.Income = 2*m.Grid.Income - 1
	debt.Grid.Debt = 2*m.Grid.Debt - 2
	quadrature.Income.Quadrature = 2*m.Income.Quadrature - 1
	if other.Solver.Start = fromZero; m.Solver.Start == fromZero {
		other.Solver.Start = fromRiskFree
	}
	return grids.Valid([]model.Refinement{
		{Change: fmt.Sprint("grid.income=", income.Grid.Income), Model: &income},
		{Change: fmt.Sprint("grid.debt=", debt.Grid.Debt), Model: &debt},
		{Change: fmt.Sprint("income.quadrature=", quadrature.Income.Quadrature), Model: &quadrature},
		{Change: fmt.Sprint("solver.start=", other.Solver.Start), Model: &other},
		m.widerDebt(),
		m.widerIncome(),
	}...)
}
