package oneperiod

import (
	"cmp"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

type (
	costForm   string
	insolvency string
	method     string
	start      string
)

const (
	capped       costForm = "capped"
	proportional costForm = "proportional"

	// prohibitive gives a state in which no choice leaves positive spending a payoff that is shunned.
	prohibitive insolvency = "prohibitive"
	// forcedDefault makes that state a default, whatever the commitment, which lenders foresee.
	forcedDefault insolvency = "default"
	// naturalLimit is the prohibitive payoff made infinite: no debt is chosen that some income cannot repay.
	naturalLimit insolvency = "natural_limit"

	monotone       method = "monotone"
	textbook       method = "textbook"
	endogenousGrid method = "egm"
	quadratic      method = "quadratic"

	lastPeriod start = "last_period"
	zeroValues start = "zero"
)

// onGrid reports whether every debt that the method chooses is a grid point.
func (m method) onGrid() bool { return m == monotone || m == textbook }

// Terms is the [economy] table.
type Terms struct {
	PeriodsPerYear int        `toml:"periods_per_year"`
	DefaultCost    costForm   `toml:"default_cost"`
	CannotRepay    insolvency `toml:"cannot_repay"`
	// WelfareDebt is the debt at which welfare is measured.
	WelfareDebt float64 `toml:"welfare_debt"`
}

// Numerics is the tables that say how the model is solved.
type Numerics struct {
	Income solver.AR1 `toml:"income"`
	Grid   struct {
		Income  int     `toml:"income"`
		Debt    int     `toml:"debt"`
		DebtMin float64 `toml:"debt_min"`
		DebtMax float64 `toml:"debt_max"`
		// DebtScale, if positive, is the debt beyond which the points' spacing grows in proportion.
		DebtScale float64 `toml:"debt_scale,omitempty"`
		// IncomeSplit, if positive, is the parts into which solver.smooth cuts each interval of income.
		IncomeSplit int `toml:"income_split,omitempty"`
	} `toml:"grid"`
	Solver struct {
		Method        method  `toml:"method"`
		Start         start   `toml:"start"`
		Smooth        bool    `toml:"smooth"`
		Tolerance     float64 `toml:"tolerance"`
		MaxIterations int     `toml:"max_iterations"`
		// Memory is the number of rounds that Anderson's method combines. Zero is plain iteration.
		Memory int `toml:"memory,omitempty"`
	} `toml:"solver"`
}

func defaultTerms(periodsPerYear int) Terms {
	return Terms{PeriodsPerYear: periodsPerYear, DefaultCost: capped, CannotRepay: prohibitive}
}

func defaultNumerics() Numerics {
	n := Numerics{Income: solver.DefaultAR1()}
	n.Grid.Income, n.Grid.Debt, n.Grid.DebtMax = 21, 201, 3
	n.Solver.Method, n.Solver.Start, n.Solver.Tolerance, n.Solver.MaxIterations = monotone, lastPeriod, 1e-8, 3000
	return n
}

const (
	maxDebtPoints = 50_001
	maxStates     = 5_000_000
)

func validate(t Terms, n Numerics) error {
	err := cmp.Or(
		setting.Between("economy.periods_per_year", t.PeriodsPerYear, 1, 365),
		setting.OneOf("economy.default_cost", t.DefaultCost, capped, proportional),
		setting.OneOf("economy.cannot_repay", t.CannotRepay, prohibitive, forcedDefault, naturalLimit),
		n.Income.Validate(n.Grid.Income),
		setting.Between("grid.debt", n.Grid.Debt, 3, maxDebtPoints),
		economy.CheckDebtRange(n.Grid.DebtMin, n.Grid.DebtMax),
		setting.Between("economy.welfare_debt", t.WelfareDebt, n.Grid.DebtMin, n.Grid.DebtMax),
		setting.OneOf("solver.method", n.Solver.Method, monotone, textbook, endogenousGrid, quadratic),
		setting.OneOf("solver.start", n.Solver.Start, lastPeriod, zeroValues),
		setting.Between("solver.tolerance", n.Solver.Tolerance, 1e-13, 1e-2),
		setting.Between("solver.max_iterations", n.Solver.MaxIterations, 1, 1_000_000),
		setting.Between("solver.memory", n.Solver.Memory, 0, 20),
		setting.Between("grid.income_split", n.Grid.IncomeSplit, 0, 100),
	)
	incomes := n.finalIncomes()
	switch {
	case err != nil:
		return err
	case n.Grid.DebtScale != 0 && !(n.Grid.DebtScale >= 1e-6 && n.Grid.DebtScale <= 1e6):
		return model.BadSetting("grid.debt_scale", "must be between 1e-6 and 1e6, or 0 for even points, not %v", n.Grid.DebtScale)
	case incomes > solver.MaxStates:
		return model.BadSetting("grid.income_split", "makes %d incomes, and the limit is %d", incomes, solver.MaxStates)
	case incomes*n.Grid.Debt > maxStates:
		return model.BadSetting("grid.debt", "%d by %d points are more than the limit of %d states", incomes, n.Grid.Debt, maxStates)
	case n.Solver.Smooth && (n.Income.Method != solver.Tauchen || n.Income.Tails != solver.Lumped):
		return model.BadSetting("solver.smooth", `needs income.method = "tauchen" and income.tails = "lumped"`)
	case t.CannotRepay == forcedDefault && (n.Solver.Smooth || !n.Solver.Method.onGrid()):
		return model.BadSetting("economy.cannot_repay", `"default" is not available with solver.smooth, or the egm or quadratic solver`)
	}
	return nil
}

// debtGrid is even in asinh(debt/DebtScale): nearly even below that scale, and geometric above it.
func (n Numerics) debtGrid() solver.Grid {
	low, high, scale := n.Grid.DebtMin, n.Grid.DebtMax, n.Grid.DebtScale
	if scale == 0 {
		return solver.NewGrid(n.Grid.Debt, low, high)
	}
	debts := solver.NewGrid(n.Grid.Debt, portable.Asinh(low/scale), portable.Asinh(high/scale))
	for b, x := range debts.Points {
		debts.Points[b] = scale * portable.Sinh(x)
	}
	debts.Points[0], debts.Points[n.Grid.Debt-1] = low, high
	return debts
}

// finalIncomes is the number of incomes at which the solution is given.
func (n Numerics) finalIncomes() int {
	switch {
	case !n.Solver.Smooth:
		return n.Grid.Income
	case n.Grid.IncomeSplit > 0:
		return (n.Grid.Income-1)*n.Grid.IncomeSplit + 1
	}
	return max(n.Grid.Income, fineStates)
}
