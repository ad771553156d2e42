package study

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// The evaluations of each check.
const (
	refinementSeeds = 8
	fixedPoints     = 12
	slicePoints     = 24
	profileParts    = 30
)

// otherWidths repeats the standard errors with the cloud halved and doubled.
func (in *inference) otherWidths() error {
	in.stage = "Jacobian"
	for _, width := range []float64{in.config.Width / 2, in.config.Width * 2} {
		_, linear, err := in.sandwich(width)
		if err != nil && !errors.As(err, new(unavailable)) {
			return err
		}
		at := Width{width, map[string]*float64{}}
		for i, name := range in.names {
			at.StdErrors[name] = stdError(linear, i)
		}
		in.result.Inference.Jacobian.Widths = append(in.result.Inference.Jacobian.Widths, at)
	}
	return nil
}

func (st *study) refinements() []model.Refinement {
	if refiner, ok := st.spec.Model.(model.Refiner); ok {
		return refiner.Refinements()
	}
	return nil
}

// refine compares the moments under each finer grid and other start with the model's own, over the
// same few seeds, as one seed's noise could pass for numerical error.
func (in *inference) refine() error {
	in.stage = "numerical check"
	refinements := in.refinements()
	if len(refinements) == 0 {
		return nil
	}
	seeds := refinementSeeds
	if slices.Max(estimation.StdErrors(in.noise)) == 0 {
		seeds = 1
	}
	requests := in.freshRequests(in.problem, seeds)
	for _, refinement := range refinements {
		definition := in.problem.Definition
		definition.Model = refinement.Model
		problem, err := evaluation.NewProblem(definition)
		if err != nil {
			return err
		}
		requests = append(requests, in.freshRequests(problem, seeds)...)
	}
	outcomes, err := in.all(requests)
	if err != nil {
		return err
	}
	for k, refinement := range refinements {
		r := in.compare(outcomes[:seeds], outcomes[(k+1)*seeds:][:seeds])
		r.Change = refinement.Change
		in.result.Inference.Refinements = append(in.result.Inference.Refinements, r)
	}
	return nil
}

func (in *inference) compare(before, after []evaluation.Outcome) Refinement {
	var r Refinement
	change, pairs := make([]float64, len(in.targets.Names)), 0.0
	for k := range before {
		if before[k].Failure == nil && after[k].Failure == nil {
			floats.Add(change, estimation.Difference(after[k].Moments, before[k].Moments))
			pairs++
		} else if r.Failure = after[k].Failure; r.Failure == nil {
			r.Failure = before[k].Failure
		}
	}
	if pairs == 0 {
		return r
	}
	floats.Scale(1/pairs, change)
	r = Refinement{Moves: map[string]float64{}, Shifts: in.shifts(change)}
	for j, se := range estimation.StdErrors(in.targets.Covariance) {
		r.Moves[in.targets.Names[j]] = change[j] / se
	}
	return r
}

// shifts returns how far a change in the model's moments moves each identified estimate.
func (in *inference) shifts(change []float64) map[string]float64 {
	shifts := in.byName(in.linear.Shift(change))
	for i, name := range in.names {
		if !in.linear.Identified[i] {
			delete(shifts, name)
		}
	}
	return shifts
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
func (in *inference) varyFixed() error {
	in.stage = "fixed parameters"
	names := slices.DeleteFunc(slices.Clone(in.result.Order.Fixed), func(name string) bool { return in.result.Fixed[name].Formula != "" })
	var requests []evaluation.Request
	grids := make([][]float64, len(names))
	for k, name := range names {
		over := neighbourhood(in.result.Fixed[name].Value, declared(in.spec, name).Range)
		grids[k] = floats.Span(make([]float64, fixedPoints), over.Low, over.High)
		for _, value := range grids[k] {
			values := in.spec.ValuesWith(append(slices.Clip(in.names), name), append(slices.Clip(in.estimate.At), value))
			requests = append(requests, evaluation.Request{Problem: in.problem, Parameters: values, Seed: in.spec.Simulation.Seed})
		}
	}
	moments, err := in.moments(requests)
	if err != nil {
		return err
	}
	for k, name := range names {
		if slopes, ok := estimation.Slopes(grids[k], moments[k*fixedPoints:][:fixedPoints]); ok {
			fixed := in.result.Fixed[name]
			fixed.Effect, fixed.Over = in.shifts(slopes), &estimation.Interval{Low: grids[k][0], High: grids[k][fixedPoints-1]}
		}
	}
	return nil
}

// slice moves each parameter alone, as far as would raise a quadratic loss by sixteen times its scale.
func (in *inference) slice() error {
	in.stage = "loss slices"
	var points [][]float64
	for i, x := range in.estimate.At {
		over := estimation.Interval{Low: in.box.Low[i], High: in.box.High[i]}
		if in.linear.Identified[i] {
			var column []float64
			for _, row := range in.result.Inference.Jacobian.Slopes {
				column = append(column, row[i])
			}
			curvature := estimation.Objective{Targets: make([]float64, len(column)), Weights: in.objective.Weights}.Loss(column)
			half := 4 * math.Sqrt(in.linear.LossScale[i]/curvature)
			over = estimation.Interval{Low: in.box.Clamp(i, x-half), High: in.box.Clamp(i, x+half)}
		}
		values := append(floats.Span(make([]float64, slicePoints-1), over.Low, over.High), x)
		for _, value := range slices.Sorted(slices.Values(values)) {
			points = append(points, slices.Replace(slices.Clone(in.estimate.At), i, i+1, in.box.Clamp(i, value)))
		}
	}
	moments, err := in.atlas.Recording(in.evaluate)(points)
	if err != nil {
		return err
	}
	for i, name := range in.names {
		p := in.result.Parameters[name]
		p.Slice = &estimation.Curve{}
		for k := i * slicePoints; k < (i+1)*slicePoints; k++ {
			if loss := in.objective.Loss(moments[k]); !math.IsInf(loss, 0) {
				p.Slice.Values, p.Slice.Losses = append(p.Slice.Values, points[k][i]), append(p.Slice.Losses, loss)
			}
		}
		over := p.Bounds
		if interval, ok := p.Intervals[estimation.ProfileInterval]; ok && interval.High > interval.Low {
			margin := (interval.High - interval.Low) / 3
			over = estimation.Interval{Low: in.box.Clamp(i, interval.Low-margin), High: in.box.Clamp(i, interval.High+margin)}
		}
		p.Profile = new(in.atlas.Envelope(in.objective, i, over, profileParts))
	}
	return nil
}
