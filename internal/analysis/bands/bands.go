// Package bands carries an estimate's uncertainty to whatever is computed from its parameters.
package bands

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// DefaultPoints is enough draws for the ends of a 95% band to be the second smallest and largest.
const DefaultPoints = 79

// AtEstimate returns the spec with the estimates for its values and, if n is positive and the estimate has
// any uncertainty, up to n points of that.
func AtEstimate(s *spec.Spec, r *results.Estimate, n int) (*spec.Spec, error) {
	estimated := *s
	estimated.Parameters, estimated.Uncertainty = maps.Clone(s.Parameters), spec.Uncertainty{}
	for name, p := range r.Parameters {
		estimated.Parameters[name] = p.Estimate
	}
	if method, points := pointsOf(r, n); len(points) > 0 {
		estimated.Uncertainty = spec.Uncertainty{Method: method, Level: r.Inference.Level, Points: map[string][]float64{}}
		for i, name := range r.Order.Parameters {
			estimated.Uncertainty.Points[name] = mat.Col(nil, i, matrix.FromRows(points))
		}
	}
	return estimated.With()
}

func pointsOf(r *results.Estimate, n int) (spec.BandMethod, [][]float64) {
	switch in := r.Inference; {
	case in == nil || n <= 0:
		return "", nil
	case in.Set != nil && !in.Set.Empty:
		return spec.ConfidenceSet, spreadOut(in.Set.Points, n)
	case in.Covariance == nil:
		return "", nil
	}
	draws := random.New(1)
	points := matrix.Normals(covariance(r), n, func(k, i int) float64 { return draws.Split(k).Normal(i) })
	for _, point := range points {
		for i, name := range r.Order.Parameters {
			p := r.Parameters[name]
			point[i] = min(max(p.Estimate+point[i], p.Bounds.Low), p.Bounds.High)
		}
	}
	return spec.Draws, points
}

// covariance is the estimate's, scaled up to the worst-case standard errors where those are the ones to cite.
func covariance(r *results.Estimate) *mat.Dense {
	scale := func(i int) float64 {
		if p := r.Parameters[r.Order.Parameters[i]]; p.WorstCaseStdError != nil && p.StdError != nil {
			return *p.WorstCaseStdError / *p.StdError
		}
		return 1
	}
	c := matrix.FromRows(r.Inference.Covariance)
	c.Apply(func(i, j int, x float64) float64 { return x * scale(i) * scale(j) }, c)
	return c
}

// spreadOut picks up to n points, each the furthest from those before. Distance is in the points' own
// covariance, so the edges of a thin set are picked as well as its ends.
func spreadOut(points [][]float64, n int) [][]float64 {
	if len(points) <= n {
		return points
	}
	_, spread := matrix.MeanAndCovariance(points)
	scales, correlation := matrix.Correlation(spread)
	root := matrix.Map(correlation, func(value float64) float64 { return 1 / math.Sqrt(max(value, matrix.Singular)) })
	root.Apply(func(_, j int, x float64) float64 { return x / cmp.Or(scales[j], 1) }, root)
	whitened := make([][]float64, len(points))
	for k, point := range points {
		whitened[k] = matrix.Apply(root, matrix.Difference(point, points[0]))
	}
	var picked [][]float64
	nearest := slices.Repeat([]float64{math.Inf(1)}, len(points))
	for range n {
		next := slices.Index(nearest, slices.Max(nearest))
		picked = append(picked, points[next])
		for k := range nearest {
			nearest[k] = min(nearest[k], matrix.SquaredDistance(whitened[k], whitened[next]))
		}
	}
	return picked
}

// Values returns every parameter of the spec at each point of its uncertainty. A parameter that one of the
// overrides sets, as KEY=VALUE, keeps the spec's value: a policy is not uncertain.
func Values(s *spec.Spec, overrides ...string) [][]float64 {
	u := Without(s.Uncertainty, overrides)
	names := slices.Sorted(maps.Keys(u.Points))
	all := make([][]float64, s.Uncertainty.Len())
	for k := range all {
		var point []float64
		for _, name := range names {
			point = append(point, u.Points[name][k])
		}
		all[k] = s.ValuesWith(names, point)
	}
	return all
}

// Without returns the uncertainty less the parameters that the overrides set.
func Without(u spec.Uncertainty, overrides []string) spec.Uncertainty {
	u.Points = maps.Clone(u.Points)
	for _, override := range overrides {
		key, _, _ := strings.Cut(override, "=")
		delete(u.Points, strings.TrimPrefix(strings.TrimSpace(key), "parameters."))
	}
	return u
}

// A Band is a lower and an upper end.
type Band = [2]float64

// Of returns the band of a quantity from its values at the points, of which NaN is a missing one. It is nil
// if most are missing.
func Of(u spec.Uncertainty, values []float64) *Band {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(values)
	switch {
	case len(values) == 0 || 2*len(values) < u.Len():
		return nil
	case u.Method == spec.ConfidenceSet || len(values) < estimation.FewestDraws(u.Level):
		return &Band{values[0], values[len(values)-1]}
	}
	central := estimation.Percentiles(values, u.Level)
	return &Band{central.Low, central.High}
}

// Sentence says what the bands are.
func Sentence(u spec.Uncertainty) string {
	switch {
	case u.Len() == 0:
		return "There are no bands, as the parameters came with no uncertainty."
	case u.Method == spec.ConfidenceSet:
		return fmt.Sprintf("A band is the range over %d points that span the estimate's %.3g%% confidence set.", u.Len(), 100*u.Level)
	}
	return fmt.Sprintf("A band holds the central %.3g%% of %d draws from the estimate's sampling distribution.", 100*u.Level, u.Len())
}
