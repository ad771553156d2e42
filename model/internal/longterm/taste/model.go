package taste

import (
	"cmp"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
)

// Family is the model of Mihalache.
var Family = model.Family{
	Name:    "long-term-taste",
	Summary: "long-term debt with taste shocks (Mihalache 2024)",
	New:     func() model.Model { return newModel() },
}

// A Model is the family long-term-taste.
type Model struct {
	longterm.Settings
	Taste Taste `toml:"taste"`
	Extensions
}

// Taste is the [taste] table.
type Taste struct {
	// Negligible is the odds, against the likeliest choice, below which a choice is left out.
	Negligible float64 `toml:"negligible"`
}

func newModel() *Model {
	return &Model{longterm.Mihalache(), Taste{Negligible: 1e-12}, defaultExtensions()}
}

type parameters struct {
	longterm.Parameters
	ownParameters
}

type ownParameters struct {
	DefaultTaste   float64 `name:"default_taste" range:"[0,1]" meaning:"scale of the taste shocks to default and repayment"`
	BorrowingTaste float64 `name:"borrowing_taste" range:"(0,1]" meaning:"scale of the taste shocks to each level of debt"`
	extensionParameters
}

// Validate implements [model.Model].
func (m *Model) Validate() error {
	if m.Solver.HeldSteps != 0 {
		return model.BadSetting("solver.held_steps", "must be 0 with taste shocks, where choosing again costs little more than holding")
	}
	return cmp.Or(m.Settings.Validate(), setting.Between("taste.negligible", m.Taste.Negligible, 1e-300, 1e-4), m.validate(m.Grid))
}

// Describe implements [model.Model].
func (m *Model) Describe() model.Description {
	d := longterm.Describe[parameters](&m.Settings, m.unusedParameters()...)
	d.Series, d.Statistics = slices.Clone(d.Series), slices.Concat(d.Statistics, onlyIf(m.Sunspot.Enabled, selfFulfillingShare))
	for _, o := range m.observables() {
		d.Series = append(d.Series, o.Quantity)
	}
	return d
}

// Refinements implements [model.Refiner].
func (m *Model) Refinements() []model.Refinement {
	return slices.Concat(
		m.Settings.Refinements(func(s longterm.Settings) model.Model { return &Model{s, m.Taste, m.Extensions} }),
		m.refinements(func(x Extensions) model.Model { return &Model{m.Settings, m.Taste, x} }),
	)
}

// NewSolver implements [model.Model].
func (m *Model) NewSolver(host model.Host) (model.Solver, error) {
	if m.extended() {
		return longterm.NewSolver(m, host, new(extended)), nil
	}
	return longterm.NewSolver(m, host, new(equilibrium)), nil
}
