// Package thresholds is the model of Chatterjee and Eyigungor (2012), whose equations are in package
// longterm. Transitory income m is normal, truncated at mbar on each side, and the levels of m at which
// the government's choice changes are found exactly.
package thresholds

import (
	"cmp"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// Family is the model of Chatterjee and Eyigungor.
var Family = model.Family{
	Name:    "long-term",
	Summary: "long-term debt with a transitory income shock (Chatterjee and Eyigungor 2012)",
	New:     func() model.Model { return newModel() },
}

// A Model is the family long-term.
type Model struct {
	longterm.Settings
	Transitory longterm.Transitory `toml:"transitory"`
}

func newModel() *Model {
	m := &Model{longterm.ChatterjeeEyigungor(), longterm.DefaultTransitory()}
	// Full steps leave waves in prices that take longer to fade than the damping costs.
	m.Solver.HeldSteps, m.Solver.Relaxation, m.Solver.Memory = 2, 0.25, 5
	return m
}

type parameters struct {
	longterm.Parameters
	longterm.TransitoryParameters
}

// Validate implements [model.Model].
func (m *Model) Validate() error {
	return cmp.Or(m.Settings.Validate(), m.Transitory.Validate())
}

// Describe implements [model.Model].
func (m *Model) Describe() model.Description {
	return longterm.Describe[parameters](&m.Settings)
}

// NewSolver implements [model.Model].
func (m *Model) NewSolver(host model.Host) (model.Solver, error) {
	return longterm.NewSolver(m, host, new(equilibrium)), nil
}

// Refinements implements [model.Refiner].
func (m *Model) Refinements() []model.Refinement {
	return m.Settings.Refinements(func(s longterm.Settings) model.Model { return &Model{s, m.Transitory} })
}

type equilibrium struct {
	longterm.Equilibrium
	held   []heldPolicy
	coarse *equilibrium
}

// Build lays out the economy at one vector of parameters.
func (e *equilibrium) Build(m *Model, p parameters, threads int) error {
	c, err := longterm.NewCountry(&m.Settings, p.Parameters)
	if err != nil {
		return err
	}
	shock := longterm.NewTransitoryShock(m.Transitory, p.TransitorySD, c.Utility)
	e.LayOut(c, threads)
	e.Remedy = longterm.Remedy("transitory_sd", p.TransitorySD)
	e.Shock, e.InDefault, e.held = shock, shock.InDefault, reuse.Resized(e.held, len(c.Income))
	governments := make([]*government, e.Threads)
	for i := range governments {
		governments[i] = newGovernment(c, shock, e.held)
	}
	e.Decide = func(r solver.Row) { governments[r.Thread].decide(r) }
	e.Hold = func(r solver.Row) { governments[r.Thread].hold(r) }
	coarser := *m
	coarser.Grid = m.Grid.Coarser(p.Parameters)
	if err := c.CheckExclusion(-shock.Bound); err != nil || coarser.Grid == m.Grid {
		return err
	}
	e.coarse = cmp.Or(e.coarse, new(equilibrium))
	if e.coarse.Build(&coarser, p, threads) == nil {
		e.StartFromOneDebt(&e.coarse.Equilibrium)
	}
	return nil
}
