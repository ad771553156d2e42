package longterm

import (
	"context"
	"slices"

	"github.com/sovsmm/sovsmm/model"
)

// Describe lists the parameters of P, but for those that are unused under the settings.
func Describe[P any](s *Settings, unused ...string) model.Description {
	if s.Economy.Service == atPar {
		unused = append(unused, "coupon")
	}
	return model.Description{
		Parameters:     slices.DeleteFunc(model.Declare[P](), func(p model.Parameter) bool { return slices.Contains(unused, p.Name) }),
		Series:         commonSeries,
		Statistics:     Statistics[:],
		PeriodsPerYear: s.Economy.PeriodsPerYear,
	}
}

// An Economy is a model M laid out at parameters P, which is its own solution once it is solved.
type Economy[M model.Model, P any] interface {
	model.Solution
	Build(m M, p P, threads int) error
	Solve(context.Context) error
}

// NewSolver returns the solver of a model whose parameters are some of those of P. The rest stay zero.
func NewSolver[M model.Model, P any](m M, host model.Host, e Economy[M, P]) model.Solver {
	s, declared := &economySolver[M, P]{model: m, threads: host.Threads, economy: e}, model.Declare[P]()
	s.all = make([]float64, len(declared))
	for _, used := range m.Describe().Parameters {
		s.slots = append(s.slots, slices.IndexFunc(declared, func(p model.Parameter) bool { return p.Name == used.Name }))
	}
	return s
}

type economySolver[M model.Model, P any] struct {
	model   M
	threads int
	economy Economy[M, P]
	// The model's parameter i goes to all[slots[i]].
	slots []int
	all   []float64
}

func (s *economySolver[M, P]) Solve(ctx context.Context, values []float64) (model.Solution, error) {
	for i, slot := range s.slots {
		s.all[slot] = values[i]
	}
	if err := s.economy.Build(s.model, model.Bind[P](s.all), s.threads); err != nil {
		return nil, err
	}
	if err := s.economy.Solve(ctx); err != nil {
		return nil, err
	}
	return s.economy, nil
}
