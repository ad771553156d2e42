package study

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
)

// The evaluations of each check.
const (
	refinementSeeds = 8
	fixedPoints     = 12
	slicePoints     = 24
	profileParts    = 30
)

// checks say what the estimate and its standard errors depend on.
type checks struct {
	widths      []results.Width
	refinements []results.Refinement
	// fixed has the Effect and Over of each fixed parameter that could be varied.
	fixed map[string]results.Fixed
	// slices and profiles have a curve for each estimated parameter.
	slices, profiles []estimation.Curve
}

func (st *study) check(f fit, s *slopes, evaluated *estimation.Evaluations, estimates map[string]*results.Parameter) (c checks, err error) {
	if c.widths, err = st.otherWidths(f, s); err != nil {
		return c, err
	}
	if c.refinements, err = st.refine(f, s); err != nil {
		return c, err
	}
	if c.fixed, err = st.varyFixed(f, s); err != nil {
		return c, err
	}
	if c.slices, err = st.slice(f, s, evaluated); err != nil {
		return c, err
	}
	for i, name := range st.parameters.names {
		over := st.parameters.bounds(i)
		if interval, ok := estimates[name].Intervals[estimation.ProfileInterval]; ok && interval.High > interval.Low {
			margin := (interval.High - interval.Low) / 3
			over = estimation.Interval{Low: max(over.Low, interval.Low-margin), High: min(over.High, interval.High+margin)}
		}
		c.profiles = append(c.profiles, evaluated.Envelope(f.objective, i, over, profileParts))
	}
	return c, nil
}

func (c checks) record(r *results.Estimate) {
	r.Inference.Jacobian.Widths, r.Inference.Refinements = c.widths, c.refinements
	for name, varied := range c.fixed {
		r.Fixed[name].Effect, r.Fixed[name].Over = varied.Effect, varied.Over
	}
	for i, name := range r.Order.Parameters {
		r.Parameters[name].Slice, r.Parameters[name].Profile = &c.slices[i], &c.profiles[i]
	}
}

// otherWidths repeats the standard errors with the Jacobian's cloud halved and doubled.
func (st *study) otherWidths(f fit, s *slopes) ([]results.Width, error) {
	st.ev.stage = stageJacobian
	var widths []results.Width
	for _, width := range []float64{s.width / 2, s.width * 2} {
		_, linear, err := sandwich(s.design, width, st.jacobianPoints(), f.objective.Weights, s.gap)
		if err != nil && !errors.As(err, new(unavailable)) {
			return nil, err
		}
		at := results.Width{Width: width, StdErrors: map[string]*float64{}}
		for i, name := range st.parameters.names {
			at.StdErrors[name] = stdError(linear, i)
		}
		widths = append(widths, at)
	}
	return widths, nil
}

func (st *study) refinements() []model.Refinement {
	if refiner, ok := st.problem.Model.(model.Refiner); ok {
		return refiner.Refinements()
	}
	return nil
}

// refine compares the moments under each finer grid and other start with the model's own, over the
// same few seeds, as one seed's noise could pass for numerical error.
func (st *study) refine(f fit, s *slopes) ([]results.Refinement, error) {
	st.ev.stage = stageRefine
	refinements := st.refinements()
	if len(refinements) == 0 {
		return nil, nil
	}
	seeds := refinementSeeds
	if slices.Max(matrix.StdErrors(s.noise.covariance)) == 0 {
		seeds = 1
	}
	requests := st.freshRequests(st.problem, f.At, seeds)
	for _, refinement := range refinements {
		definition := st.problem.Definition
		definition.Model = refinement.Model
		problem, err := evaluation.NewProblem(definition)
		if err != nil {
			return nil, err
		}
		requests = append(requests, st.freshRequests(problem, f.At, seeds)...)
	}
	outcomes, err := st.ev.all(requests)
	if err != nil {
		return nil, err
	}
	compared := make([]results.Refinement, len(refinements))
	for k, refinement := range refinements {
		compared[k] = s.compare(outcomes[:seeds], outcomes[(k+1)*seeds:][:seeds])
		compared[k].Change = refinement.Change
	}
	return compared, nil
}

func (s *slopes) compare(before, after []evaluation.Outcome) results.Refinement {
	var r results.Refinement
	change, pairs := make([]float64, len(s.data.Names)), 0.0
	for k := range before {
		if before[k].Failure == nil && after[k].Failure == nil {
			floats.Add(change, matrix.Difference(after[k].Moments, before[k].Moments))
			pairs++
		} else {
			r.Failure = cmp.Or(after[k].Failure, before[k].Failure)
		}
	}
	if pairs == 0 {
		return r
	}
	floats.Scale(1/pairs, change)
	shifts := s.shifts(change)
	floats.Div(change, matrix.StdErrors(s.data.Covariance))
	return results.Refinement{Moves: byName(s.data.Names, change), Shifts: shifts}
}

// neighbourhood returns a twentieth of a value to each side, held to a fifth of the way to the edge of
// its range. A value of zero, or one on the edge, is moved by 0.01.
func neighbourhood(value float64, valid model.Range) estimation.Interval {
	step := min(math.Abs(value)/20, (value-valid.Low)/5, (valid.High-value)/5)
	if step == 0 {
		step = 0.01
	}
	return estimation.Interval{Low: value - min(step, (value-valid.Low)/5), High: value + min(step, (valid.High-value)/5)}
}

// varyFixed measures how the estimates depend on each fixed parameter (Jorgensen 2023).
func (st *study) varyFixed(f fit, s *slopes) (map[string]results.Fixed, error) {
	st.ev.stage = stageFixed
	p := st.parameters
	var names []string
	var grids [][]float64
	var requests []evaluation.Request
	for k, value := range p.valuesWith(p.names, f.At) {
		name := p.declared[k].Name
		if slices.Contains(p.names, name) || p.derived[name] != "" {
			continue
		}
		over := neighbourhood(value, p.declared[k].Range)
		grid := evenlySpaced(over, fixedPoints)
		names, grids = append(names, name), append(grids, grid)
		for _, moved := range grid {
			values := p.valuesWith(append(slices.Clip(p.names), name), append(slices.Clip(f.At), moved))
			requests = append(requests, evaluation.Request{Problem: st.problem, Parameters: values, Seed: st.seed})
		}
	}
	moments, err := st.ev.moments(requests)
	if err != nil {
		return nil, err
	}
	varied := map[string]results.Fixed{}
	for k, name := range names {
		if change, ok := estimation.Slopes(grids[k], moments[k*fixedPoints:][:fixedPoints]); ok {
			varied[name] = results.Fixed{Effect: s.shifts(change), Over: &estimation.Interval{Low: grids[k][0], High: grids[k][fixedPoints-1]}}
		}
	}
	return varied, nil
}

func evenlySpaced(over estimation.Interval, n int) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = min(over.Low+(over.High-over.Low)*float64(k)/float64(n-1), over.High)
	}
	return values
}

// slice moves each parameter alone, as far as would raise a quadratic loss by sixteen times its scale.
func (st *study) slice(f fit, s *slopes, evaluated *estimation.Evaluations) ([]estimation.Curve, error) {
	st.ev.stage = stageSlices
	var points [][]float64
	for i, x := range f.At {
		over := st.parameters.bounds(i)
		if s.linear.Identified[i] {
			column := mat.Col(nil, i, s.jacobian.Slopes)
			curvature := estimation.Objective{Targets: make([]float64, len(column)), Weights: f.objective.Weights}.Loss(column)
			half := float64(4 * math.Sqrt(s.linear.LossScale[i]/curvature))
			over = estimation.Interval{Low: max(over.Low, x-half), High: min(over.High, x+half)}
		}
		for _, value := range slices.Sorted(slices.Values(append(evenlySpaced(over, slicePoints-1), x))) {
			points = append(points, slices.Replace(slices.Clone(f.At), i, i+1, value))
		}
	}
	moments, err := evaluated.Recording(st.ev.candidates)(points)
	if err != nil {
		return nil, err
	}
	curves := make([]estimation.Curve, len(f.At))
	for k, at := range points {
		if i, loss := k/slicePoints, f.objective.Loss(moments[k]); !math.IsInf(loss, 0) {
			curves[i].Values, curves[i].Losses = append(curves[i].Values, at[i]), append(curves[i].Losses, loss)
		}
	}
	return curves, nil
}
