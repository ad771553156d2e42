// Package thresholds is the model of Chatterjee and Eyigungor (2012), whose equations are in package
// longterm. Transitory income m is normal, truncated at mbar on each side, and the levels of m at which
// the government's choice changes are found exactly.
package thresholds

import (
	"cmp"
	"context"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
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
	e := new(longterm.Equilibrium)
	return longterm.NewSolver(m, func(ctx context.Context, p parameters) (model.Solution, error) {
		c, err := longterm.NewCountry(&m.Settings, p.Parameters)
		if err != nil {
			return nil, err
		}
		shock := longterm.NewTransitoryShock(m.Transitory, p.TransitorySD, c.Utility)
		if err := c.CheckExclusion(-shock.Bound); err != nil {
			return nil, err
		}
		s := c.OneDebt()
		s.Shock, s.InDefault = shock, m.Transitory.AtDefault(shock)
		s.NewGovernment = func() longterm.Government { return newGovernment(c, shock, s.InDefault) }
		return e, e.Solve(ctx, s, m.Solver, host.Threads)
	}), nil
}
