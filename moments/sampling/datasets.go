package sampling

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/internal/calc"
)

// UsesStatistics reports whether a moment is, or names, a statistic that the model computes itself. Such a
// moment has no value on one data set.
func UsesStatistics(described model.Description, text string) bool {
	statistics := Names(described.Statistics)
	m, err := calc.Parse(text)
	return slices.Contains(statistics, calc.Name(text)) || err == nil && m.Mentions(statistics...)
}

// EachSample returns the moments of up to n samples, each on its own. It passes over a sample that the rule
// does not keep, or on which a moment is undefined. The moments must be functions of the series.
func (s *Sampler) EachSample(ctx context.Context, solution model.Solution, seed uint64, n int) ([][]float64, error) {
	var all [][]float64
	err := s.eachSample(ctx, solution, seed, func(sample *pathSample) bool {
		if s.calculator.Reset(); s.calculator.Add(sample, true) {
			values := make([]float64, s.moments)
			s.calculator.Results(func(string) float64 { return math.NaN() }, values)
			all = appendDefined(all, values)
		}
		return len(all) < n
	})
	return all, err
}

// EachPath is EachSample for moments of a whole history, such as the frequency of default.
func (s *Sampler) EachPath(ctx context.Context, solution model.Solution, seed uint64, n int) ([][]float64, error) {
	var all [][]float64
	var failure error
	err := eachPath(ctx, solution, s.rule.Simulation(seed), func(path model.Path) bool {
		var result Result
		if result, failure = s.Moments(ctx, onePath{path}, seed); failure == nil {
			all = appendDefined(all, result.Moments)
		}
		return failure == nil && len(all) < n
	})
	return all, cmp.Or(failure, err)
}

func appendDefined(all [][]float64, values []float64) [][]float64 {
	if slices.ContainsFunc(values, math.IsNaN) {
		return all
	}
	return append(all, values)
}

// onePath is a solution whose every simulation is the same path.
type onePath struct{ path model.Path }

func (o onePath) Simulate(_ context.Context, _ model.Simulation, visit func(model.Path) bool) error {
	visit(o.path)
	return nil
}
