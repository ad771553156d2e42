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

// NewSolver returns the solver of a model whose parameters are some of those of P. The rest stay zero.
func NewSolver[P any](m model.Model, solve func(context.Context, P) (model.Solution, error)) model.Solver {
	s, declared := &boundSolver[P]{solve: solve}, model.Declare[P]()
	s.all = make([]float64, len(declared))
	for _, used := range m.Describe().Parameters {
		s.slots = append(s.slots, slices.IndexFunc(declared, func(p model.Parameter) bool { return p.Name == used.Name }))
	}
	return s
}

type boundSolver[P any] struct {
	solve func(context.Context, P) (model.Solution, error)
	// The model's parameter i goes to all[slots[i]].
	slots []int
	all   []float64
}

func (s *boundSolver[P]) Solve(ctx context.Context, values []float64) (model.Solution, error) {
	for i, slot := range s.slots {
		s.all[slot] = values[i]
	}
	return s.solve(ctx, model.Bind[P](s.all))
}
