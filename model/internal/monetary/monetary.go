// Package monetary is the cash-credit economy of Roettger (2018): a government that cannot commit
// chooses a labour tax, spending, money growth, long nominal debt, and whether to default on it.
//
// A period is a year. Debt B is in units of the money stock, the cash good is c1 = 1/p, and u1, u2 and
// ul are the marginal utilities of the cash good, the credit good and leisure. Log productivity is
// AR(1), and the taste theta for the public good follows a Markov chain. Numbers are the paper's.
//
//	U = gamma1 v(c1) + gamma2 v(c2) + gammal v(1-n) + theta gammag v(g),  v(x) = (x^(1-sigma) - 1)/(1-sigma)
//	a n = c1 + c2 + g                                                                (9)
//
// The past needs three functions of each state, in repayment (r) and in default (d): the value V, the
// worth of money m = u1 c1, and the worth of a bond, h_r = u2 c1 (delta + (1-delta) q) or h_d = u2 c1 q.
// The government defaults where V_d > V_r. With next year's regime so chosen,
//
//	W(B') = beta E V,  M(B') = beta E m,  N(B') = beta E h,  q = N/M                 (11)
//	V_r(B) = max U + W(B')
//	ul n = M + N B' + u2 c2 - u2 c1 (delta + (1-delta) q) B                          (7)
//
// In autarky an offer comes with probability vartheta. It cuts the debt to omega B, and is accepted if
// the government would repay that debt.
//
//	W_d(B') = vartheta W(omega B') + (1-vartheta) beta E V_d(B'),  and M_d likewise
//	N_d(B') = vartheta omega N(omega B') + (1-vartheta) beta E h_d(B'),  q = N_d/M_d  (12)
//	V_d(B) = max U - max(0, psi0 + psi1 log a) + W_d(B')
//	ul n = M_d + u2 c2                                                               (8)
//	B' = B/(1+mu)                                                                    (13)
//
// The policies that implement an allocation are
//
//	tau = 1 - ul/(a u2)                                                              (1)
//	1 + mu = M/(u2 c1),  with M_d in autarky                                         (5)
//
// The paper also requires u1 >= u2 (10). It is relaxed here, because its kink makes the equilibrium
// depend on the approximation. The series constraint_violated shows how often that matters.
package monetary

import (
	"cmp"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/continuous"
)

// Family is the model's entry in the registry.
var Family = model.Family{
	Name:    "monetary",
	Summary: "Fiscal and monetary policy with long nominal debt and default (Roettger 2018)",
	New:     func() model.Model { return New() },
}

// Model is the settings of the economy.
type Model struct {
	Economy struct {
		// Default is whether the government has the option to default.
		Default bool `toml:"default"`
	} `toml:"economy"`
	Grid struct {
		Income   int `toml:"income"`
		Spending int `toml:"spending"`
		// Debt is the number of Chebyshev nodes, and Terms the polynomials that are fitted to them.
		Debt    int     `toml:"debt"`
		Terms   int     `toml:"terms"`
		DebtMax float64 `toml:"debt_max"`
		// Schedule is the number of debts at which expectations and policies are tabulated.
		Schedule int `toml:"schedule"`
	} `toml:"grid"`
	Income struct {
		Width float64 `toml:"width"`
	} `toml:"income"`
	Solver continuous.Settings `toml:"solver"`
}

// New returns the default settings.
func New() *Model {
	m := &Model{}
	m.Economy.Default = true
	m.Grid.Income, m.Grid.Spending, m.Income.Width = 37, 2, 4
	m.Grid.Debt, m.Grid.Terms, m.Grid.DebtMax, m.Grid.Schedule = 20, 8, 3, 101
	m.Solver = continuous.Settings{Tolerance: 1e-7, MixedTolerance: 1e-7, MaxIterations: 500, Memory: 5}
	return m
}

// maxCells keeps a solver within about a gigabyte.
const maxCells = 2_000_000

// Validate implements model.Model.
func (m *Model) Validate() error {
	err := cmp.Or(
		setting.Between("grid.income", m.Grid.Income, 3, 1001),
		setting.Between("grid.spending", m.Grid.Spending, 2, 25),
		setting.Between("grid.debt", m.Grid.Debt, 4, 200),
		setting.Between("grid.terms", m.Grid.Terms, 3, 200),
		setting.Between("grid.debt_max", m.Grid.DebtMax, 0.01, 100),
		setting.Between("grid.schedule", m.Grid.Schedule, 11, 5001),
		setting.Between("income.width", m.Income.Width, 0.1, 20),
		m.Solver.Validate(),
	)
	switch cells := m.Grid.Income * m.Grid.Spending * max(m.Grid.Schedule, m.Grid.Debt); {
	case err != nil:
		return err
	case m.Grid.Terms > m.Grid.Debt:
		return model.BadSetting("grid.terms", "%d polynomials cannot be fitted to the %d nodes of grid.debt", m.Grid.Terms, m.Grid.Debt)
	case cells > maxCells:
		return model.BadSetting("grid.income", "the grids make %d states together, and the limit is %d", cells, maxCells)
	}
	return nil
}

// Describe implements model.Model.
func (m *Model) Describe() model.Description {
	return model.Description{
		Parameters: model.Declare[parameters](), Series: series[:], Statistics: statistics[:], PeriodsPerYear: 1,
	}
}

// NewSolver implements model.Model.
func (m *Model) NewSolver(model.Host) (model.Solver, error) { return newSolver(*m), nil }
