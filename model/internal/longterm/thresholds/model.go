// Package thresholds is the model of Chatterjee and Eyigungor (2012), whose equations are in package
// longterm. Transitory income m is normal, truncated at mbar on each side, and the levels of m at which
// the government's choice changes are found exactly.
package thresholds

import (
	"cmp"
	"context"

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
	return &Model{longterm.ChatterjeeEyigungor(), longterm.DefaultTransitory()}
}

type parameters struct {
	longterm.Parameters
	longterm.TransitoryParameters
}

func (m *Model) Validate() error {
	return cmp.Or(m.Settings.Validate(), m.Transitory.Validate())
}

func (m *Model) Describe() model.Description {
	return longterm.Describe[parameters](&m.Settings)
}

func (m *Model) Refinements() []model.Refinement {
	return m.Settings.Refinements(func(s longterm.Settings) model.Model { return &Model{s, m.Transitory} })
}

func (m *Model) NewSolver(host model.Host) (model.Solver, error) {
	e := new(equilibrium)
	return longterm.NewSolver(m, func(ctx context.Context, p parameters) (model.Solution, error) {
		if err := e.build(m, p, host.Threads); err != nil {
			return nil, err
		}
		return e, e.Solve(ctx)
	}), nil
}

type equilibrium struct {
	longterm.Equilibrium
	held []longterm.HeldPolicy
}

// build lays out the economy at one vector of parameters.
func (e *equilibrium) build(m *Model, p parameters, threads int) error {
	c, err := longterm.NewCountry(&m.Settings, p.Parameters)
	if err != nil {
		return err
	}
	shock := longterm.NewTransitoryShock(m.Transitory, p.TransitorySD, c.Utility)
	e.LayOut(c, threads)
	e.Shock, e.InDefault, e.held = shock, shock.InDefault, reuse.Resized(e.held, len(c.Income))
	governments := make([]*government, e.Threads)
	for i := range governments {
		governments[i] = newGovernment(c, shock, e.held)
	}
	e.Decide = func(r solver.Row) { governments[r.Thread].decide(r) }
	e.Hold = func(r solver.Row) { e.held[r.State].Evaluate(c, r) }
	return c.CheckExclusion(-shock.Bound)
}
