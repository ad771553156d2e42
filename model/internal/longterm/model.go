package longterm

import (
	"cmp"
	"context"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/model"
)

// Thresholds is the model of Chatterjee and Eyigungor.
var Thresholds = model.Family{
	Name:    "long-term",
	Summary: "long-term debt with a transitory income shock (Chatterjee and Eyigungor 2012)",
	New:     func() model.Model { return newThresholdModel() },
}

// TasteShocks is the model of Mihalache.
var TasteShocks = model.Family{
	Name:    "long-term-taste",
	Summary: "long-term debt with taste shocks (Mihalache 2024)",
	New:     func() model.Model { return newTasteModel() },
}

// A thresholdModel is the family long-term.
type thresholdModel struct {
	Settings
	Transitory Transitory `toml:"transitory"`
}

// Transitory is the [transitory] table.
type Transitory struct {
	// Width is where the shock is truncated, in standard deviations.
	Width     float64    `toml:"width"`
	Cells     int        `toml:"cells"`
	InDefault convention `toml:"in_default"`
}

func newThresholdModel() *thresholdModel {
	return &thresholdModel{
		Settings: Settings{
			Grid:    Grid{Income: 50, Debt: 350, DebtMax: 1.5},
			Income:  Income{Config: markov.Config{Method: markov.Tauchen, Width: 3, Tails: markov.Renormalised}},
			Economy: Conventions{PeriodsPerYear: 4, Service: withCoupon, Spread: difference, Debt: closing, Utility: plain},
			Solver:  defaultSolver(1e-5, 3),
		},
		Transitory: Transitory{Width: 3, Cells: 50, InDefault: lowest},
	}
}

func (m *thresholdModel) Validate() error { return cmp.Or(m.validate(), m.Transitory.validate()) }

func (t Transitory) validate() error {
	return cmp.Or(
		setting.Between("transitory.width", t.Width, 0.1, 6),
		setting.Between("transitory.cells", t.Cells, 1, 1000),
		setting.OneOf("transitory.in_default", t.InDefault, lowest, zero),
	)
}

func (m *thresholdModel) Describe() model.Description { return m.describe("transitory_sd") }

func (m *thresholdModel) NewSolver(host model.Host) (model.Solver, error) {
	return newSolver(m.Settings, m.Describe(), host, m.system), nil
}

func (m *thresholdModel) system(c *country) (system, error) {
	shock := newTransitory(m.Transitory, c.TransitorySD, c.utility)
	s := c.oneDebt()
	s.shock, s.inDefault = shock, m.Transitory.inDefault(shock)
	s.newGovernment = func() government { return newThresholds(c, shock, s.inDefault) }
	return s, c.checkExclusion(-shock.bound)
}

func (m *thresholdModel) Refinements() []model.Refinement {
	return m.refinements(func(s Settings) model.Model { return &thresholdModel{s, m.Transitory} })
}

// A tasteModel is the family long-term-taste.
type tasteModel struct {
	Settings
	Taste Taste `toml:"taste"`
	Extensions
}

// Taste is the [taste] table.
type Taste struct {
	// Negligible is the odds, against the likeliest choice, below which a choice is left out.
	Negligible float64 `toml:"negligible"`
}

func newTasteModel() *tasteModel {
	return &tasteModel{
		Settings: Settings{
			Grid:    Grid{Income: 31, Debt: 600, DebtMax: 0.75},
			Income:  Income{Config: markov.DefaultConfig(), UnitMean: true},
			Economy: Conventions{PeriodsPerYear: 4, Service: atPar, Spread: compounded, Debt: opening, Utility: zeroAtOne},
			Solver:  defaultSolver(1e-8, 0),
		},
		Taste:      Taste{Negligible: 1e-12},
		Extensions: defaultExtensions(),
	}
}

func (m *tasteModel) Validate() error {
	if m.Solver.HeldSteps != 0 {
		return model.BadSetting("solver.held_steps", "must be 0 with taste shocks, where choosing again costs little more than holding")
	}
	return cmp.Or(m.Settings.validate(), setting.Between("taste.negligible", m.Taste.Negligible, 1e-300, 1e-4), m.Extensions.validate(m.Grid))
}

func (m *tasteModel) Describe() model.Description {
	d := m.describe(append(m.parameterNames(), "default_taste", "borrowing_taste")...)
	d.Series, d.Statistics = slices.Clone(d.Series), slices.Concat(d.Statistics, onlyIf(m.Sunspot.Enabled, selfFulfilling))
	for _, o := range m.observables() {
		d.Series = append(d.Series, o.Quantity)
	}
	return d
}

func (m *tasteModel) NewSolver(host model.Host) (model.Solver, error) {
	if m.extended() {
		return newExtended(m, host), nil
	}
	return newSolver(m.Settings, m.Describe(), host, m.system), nil
}

func (m *tasteModel) system(c *country) (system, error) {
	s := c.oneDebt()
	s.newGovernment = func() government { return newTaste(c, m.Taste.Negligible) }
	return s, c.checkExclusion(0)
}

func (m *tasteModel) Refinements() []model.Refinement {
	return slices.Concat(
		m.Settings.refinements(func(s Settings) model.Model { return &tasteModel{s, m.Taste, m.Extensions} }),
		m.Extensions.refinements(func(x Extensions) model.Model { return &tasteModel{m.Settings, m.Taste, x} }),
	)
}

// describe lists the common parameters, and those that a model adds.
func (s *Settings) describe(own ...string) model.Description {
	used := append([]string{"beta", "risk_aversion", "risk_free_rate", "reentry", "rho", "innovation_sd", "d0", "d1", "maturing"}, own...)
	if s.Economy.Service == withCoupon {
		used = append(used, "coupon")
	}
	return model.Description{
		Parameters:     slices.DeleteFunc(model.Declare[parameters](), func(p model.Parameter) bool { return !slices.Contains(used, p.Name) }),
		Series:         commonSeries,
		Statistics:     statistics[:],
		PeriodsPerYear: s.Economy.PeriodsPerYear,
	}
}

// A calibration turns the values of a model's parameters into a country.
type calibration struct {
	settings Settings
	// The model's parameter i goes to all[slots[i]]. Those that it does not use stay zero.
	slots []int
	all   []float64
}

func newCalibration(settings Settings, d model.Description) calibration {
	declared := model.Declare[parameters]()
	c := calibration{settings: settings, all: make([]float64, len(declared))}
	for _, used := range d.Parameters {
		c.slots = append(c.slots, slices.IndexFunc(declared, func(p model.Parameter) bool { return p.Name == used.Name }))
	}
	return c
}

func (c *calibration) country(values []float64) (*country, error) {
	for i, slot := range c.slots {
		c.all[slot] = values[i]
	}
	return newCountry(&c.settings, model.Bind[parameters](c.all))
}

// A solver serves any model that is a system.
type solver struct {
	calibration
	threads  int
	build    func(*country) (system, error)
	solution equilibrium
}

func newSolver(settings Settings, d model.Description, host model.Host, build func(*country) (system, error)) *solver {
	return &solver{calibration: newCalibration(settings, d), threads: host.Threads, build: build}
}

func (s *solver) Solve(ctx context.Context, values []float64) (model.Solution, error) {
	c, err := s.country(values)
	if err != nil {
		return nil, err
	}
	conditions, err := s.build(c)
	if err != nil {
		return nil, err
	}
	if err := s.solution.solve(ctx, conditions, s.settings.Solver, s.threads); err != nil {
		return nil, err
	}
	return &s.solution, nil
}
