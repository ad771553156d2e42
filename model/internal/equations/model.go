// Package equations is the family whose model a spec writes itself. With shocks s, debt b, at most one other
// state a, and softmax for a maximum under any taste shocks,
//
//	repay     R(s,a,b) = softmax over a', b' within the limit of  utility + E[discount V(s',a',b')]
//	default   D(s,a,b) = softmax over a' of  utility + E[discount (reentry V + (1 - reentry) X)(s',a',b')]
//	option    V(s,a,b) = softmax(R, D)
//
// where default has its own equations and leaves b' = (1 - haircut) b, and X is D with no further haircut. Each
// E[...] of the equations, such as that in the price, is an unknown function of (s,a',b') beside V.
//
// Package language compiles the equations. Here a frame evaluates them on vectors, a search makes the choices,
// and an economy iterates to the fixed point.
package equations

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	shared "github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
	"github.com/sovsmm/sovsmm/model/internal/equations/language"
	"github.com/sovsmm/sovsmm/solver"
)

// Family is the model "equations".
var Family = model.Family{
	Name:    "equations",
	Summary: "your own model, written as equations in the spec",
	New: func() model.Model {
		return &Model{
			Source:  language.Source{Taste: language.Taste{Negligible: 1e-12}},
			Economy: Calendar{PeriodsPerYear: 4},
			Income:  Income{AR1: solver.DefaultAR1(), Even: inLogs},
			Grid:    Grid{Income: 51, Debt: 251, DebtMax: 1},
			Solver:  Solver{Iteration: solver.Iteration{Tolerance: 1e-8, Memory: 8}, Start: riskFree},
		}
	},
}

// A Model is the equations and their numerical settings.
type Model struct {
	language.Source
	Economy Calendar `toml:"economy"`
	Income  Income   `toml:"income"`
	Grid    Grid     `toml:"grid"`
	Solver  Solver   `toml:"solver"`

	// implied has the parameters whose only declaration is their value, and that no derived one needs.
	implied []string
}

// Calendar is the [economy] table.
type Calendar struct {
	PeriodsPerYear int `toml:"periods_per_year"`
}

// Income is the [income] table, which discretises the shock z.
type Income struct {
	solver.AR1
	Even choice `toml:"even"`
}

// Grid is the [grid] table.
type Grid struct {
	Income  int     `toml:"income"`
	Debt    int     `toml:"debt"`
	DebtMin float64 `toml:"debt_min"`
	DebtMax float64 `toml:"debt_max"`
}

// Solver is the [solver] table.
type Solver struct {
	solver.Iteration
	Start choice `toml:"start"`
}

type choice string

const (
	// Tauchen's states are even in z, or in exp(z).
	inLogs   choice = "logs"
	inLevels choice = "levels"
	// Expectations start as if there were no default, or at zero as in the last period of a finite horizon.
	riskFree   choice = "risk_free"
	lastPeriod choice = "last_period"
)

// The parameters of z, which every model has.
const (
	persistence = "rho"
	volatility  = "innovation_sd"
)

var incomeParameters = map[string]struct{ meaning, within string }{
	persistence: {"persistence of the shock z", "(-1,1)"},
	volatility:  {"standard deviation of innovations to z", "(0,inf)"},
}

// DeclareParameters gives a range to each parameter of a spec that [ranges] leaves out. The ranges then carry
// the names to workers.
func (m *Model) DeclareParameters(values map[string]float64, derived map[string]string) {
	if m.Ranges == nil {
		m.Ranges = map[string]string{}
	}
	for name, p := range incomeParameters {
		m.Ranges[name] = cmp.Or(m.Ranges[name], p.within)
	}
	var needed []string
	for formula := range maps.Values(derived) {
		if tree, err := expr.Parse(formula); err == nil {
			needed = append(needed, tree.Names()...)
		}
	}
	for _, name := range slices.Concat(language.Keys(values), language.Keys(derived)) {
		if _, declared := m.Ranges[name]; !declared {
			if m.Ranges[name] = "(-inf,inf)"; !slices.Contains(needed, name) {
				m.implied = append(m.implied, name)
			}
		}
	}
}

// Limits on a model's size.
const (
	maxPositions = 20_000
	// maxCells bounds the numbers that a solve keeps, at 2 GB.
	maxCells = 250_000_000
	// maxPairs bounds the pairs of a state and a choice that one iteration may have to try.
	maxPairs = 20_000_000_000
)

// Validate implements [model.Model].
func (m *Model) Validate() error {
	_, err := m.compile()
	return err
}

func (m *Model) compile() (*language.Program, error) {
	if err := cmp.Or(m.checkSettings(), m.checkRanges(), m.checkStates()); err != nil {
		return nil, err
	}
	program, err := language.Compile(&m.Source)
	if err != nil {
		return nil, err
	}
	if idle := slices.DeleteFunc(slices.Clone(m.implied), func(name string) bool { return program.Used[name] }); len(idle) > 0 {
		return nil, model.BadSetting("parameters."+idle[0], "no equation uses %s (remove a parameter, as --set %s= does, or keep it by a range in [ranges])%s",
			strings.Join(idle, " or "), idle[0], suggest.Question(idle[0], language.Keys(program.Used)))
	}
	return program, m.checkSize(program)
}

func (m *Model) checkSettings() error {
	if m.Income.Even == inLevels && m.Income.Method != solver.Tauchen {
		return model.BadSetting("income.even", "%q needs income.method = %q", inLevels, solver.Tauchen)
	}
	if m.Solver.HeldSteps != 0 {
		return model.BadSetting("solver.held_steps", "must be 0: every step of this model chooses again")
	}
	return cmp.Or(
		setting.Between("economy.periods_per_year", m.Economy.PeriodsPerYear, 1, 52),
		m.Income.Validate(m.Grid.Income),
		setting.OneOf("income.even", m.Income.Even, inLogs, inLevels),
		setting.Between("grid.debt", m.Grid.Debt, 3, maxPositions),
		shared.CheckDebtRange(m.Grid.DebtMin, m.Grid.DebtMax),
		m.Solver.Validate(),
		setting.OneOf("solver.start", m.Solver.Start, riskFree, lastPeriod),
		setting.Between("taste.negligible", m.Taste.Negligible, 1e-300, 1e-4),
	)
}

func (m *Model) checkRanges() error {
	for _, name := range slices.Concat(language.Keys(incomeParameters), language.Keys(m.Ranges)) {
		if _, err := model.ParseRange(m.Ranges[name]); err != nil {
			return model.BadSetting("ranges."+name, "%v", err)
		}
	}
	return nil
}

func (m *Model) checkStates() error {
	if len(m.States) > 1 {
		return model.BadSetting("states", "can have one state beside debt, and has %d", len(m.States))
	}
	for name, s := range m.States {
		key := "states." + name
		if s.Start != 0 && (s.Start < s.Min || s.Start > s.Max) {
			return setting.Between(key+".start", s.Start, s.Min, s.Max)
		}
		if !(s.Max > max(s.Min, 0)) {
			return model.BadSetting(key+".max", "must be positive and above min, not %v", s.Max)
		}
		return setting.Between(key+".points", s.Points, 3, maxPositions)
	}
	return nil
}

// second returns the state beside debt. Without one, it has no name and a single point.
func (m *Model) second() (string, language.State) {
	for name, state := range m.States {
		return name, state
	}
	return "", language.State{Points: 1}
}

func (m *Model) checkSize(p *language.Program) error {
	states := m.Grid.Income
	for _, name := range language.Keys(m.Shocks) {
		if states *= m.Shocks[name].Size(); states > solver.MaxStates {
			return model.BadSetting("shocks."+name, "with grid.income and the other shocks, it makes more than the limit of %d exogenous states", solver.MaxStates)
		}
	}
	_, second := m.second()
	positions := m.Grid.Debt * second.Points
	// The iteration keeps about 50 copies of the values and of each claim, once it accelerates.
	matrices := 50 * (1 + len(p.Claims))
	if m.Exclusion.Haircut != "" || m.Exclusion.None {
		matrices *= 2
	}
	for _, period := range p.Periods {
		for _, n := range algebra.Order(roots(&period)...) {
			if isKept(n) {
				matrices++
			}
		}
	}
	switch cells := int64(states) * int64(positions); {
	case positions > maxPositions:
		return model.BadSetting("grid.debt", "%d by %d endogenous states are more than the limit of %d", m.Grid.Debt, second.Points, maxPositions)
	case cells*int64(matrices) > maxCells:
		return model.BadSetting("grid.debt", "%d exogenous by %d endogenous states would take about %d MB, and the limit is %d",
			states, positions, cells*int64(matrices)*8/1e6, maxCells*8/1_000_000)
	case cells*int64(positions) > maxPairs:
		return model.BadSetting("grid.debt", "%d states with %d choices each are more than the limit of %.0g pairs", cells, positions, float64(maxPairs))
	}
	return nil
}

// HasStochasticTrend reports whether output sums up a shock, which is then one to its growth.
func (m *Model) HasStochasticTrend() bool {
	program, err := m.compile()
	return err == nil && program.SumsShocks("output")
}

// Describe implements [model.Model]. Parameters and series are in order of name.
func (m *Model) Describe() model.Description {
	d := model.Description{PeriodsPerYear: m.Economy.PeriodsPerYear}
	program, err := language.Compile(&m.Source)
	if err != nil {
		return d // Validate reports it
	}
	for _, name := range program.Parameters {
		within, _ := model.ParseRange(m.Ranges[name])
		d.Parameters = append(d.Parameters, model.Parameter{Name: name, Range: within, Meaning: incomeParameters[name].meaning})
	}
	for _, report := range program.Reports {
		d.Series = append(d.Series, report.Quantity)
	}
	if d.Statistics = statistics[:]; program.Felicity == nil {
		d.Statistics = statistics[:welfareStatistic]
	}
	return d
}

// NewSolver implements [model.Model].
func (m *Model) NewSolver(host model.Host) (model.Solver, error) {
	program, err := m.compile()
	if err != nil {
		return nil, err
	}
	return newEconomy(m, program, max(host.Threads, 1)), nil
}
