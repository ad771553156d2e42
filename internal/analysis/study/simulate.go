package study

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// Simulate computes the spec's moments, and any extra ones, at its parameters and in this process. If the
// model fails, the error wraps the [evaluation.Failure] and there is a result too, which says so.
func Simulate(ctx context.Context, s *spec.Spec, host model.Host, extra ...string) (*results.Simulation, error) {
	return SimulateAndUse(ctx, s, host, extra, nil)
}

// SimulateAndUse is Simulate, and passes the solution to use unless that is nil.
func SimulateAndUse(ctx context.Context, s *spec.Spec, host model.Host, extra []string, use func(model.Solution) error) (*results.Simulation, error) {
	names := MomentNames(s, extra)
	if len(names) == 0 && use == nil {
		return nil, &spec.Error{Reason: "the spec names no moment: give one with --moment, such as 'mean(spread)'"}
	}
	problem, err := s.DiagnosedProblem(nil, names)
	if err != nil {
		return nil, err
	}
	evaluator := evaluation.NewEvaluator(host)
	outcome, err := evaluator.Evaluate(ctx, evaluation.Request{Problem: problem, Parameters: s.Values(), Seed: s.Simulation.Seed})
	if err == nil && outcome.Failure == nil && use != nil {
		var solution model.Solution
		if solution, err = evaluator.Solve(ctx, problem, s.Values()); err == nil { // the evaluator has kept it
			err = use(solution)
		}
	}
	if err := errors.Join(err, evaluator.Close()); err != nil {
		return nil, err
	}
	r := &results.Simulation{
		Converged: outcome.Failure == nil, Failure: outcome.Failure, Moments: outcome.Named(names), Order: append([]string{}, names...),
		Samples: outcome.Samples, Fallback: outcome.Fallback, Warnings: append([]results.Warning{}, diagnose.Outcome(outcome)...),
	}
	sample, err := TargetSeries(s)
	if err != nil {
		r.Warnings = append(r.Warnings, diagnose.Notes(diagnose.DataNote, "The targets are the spec's own values, as its data cannot be used: "+err.Error())...)
	}
	r.Targets = targetValues(s, sample)
	r.Warnings = append(r.Warnings, slices.Concat(diagnose.Targets(s, sample), diagnose.Settings(s, extra...))...)
	if outcome.Failure != nil {
		return r, s.Locate(outcome.Failure)
	}
	if outcome.Samples == 0 && use == nil && !strings.Contains(strings.Join(MomentNames(s, extra), " "), "overall(") {
		r.Warnings = append(r.Warnings, diagnose.ExactSimulation(s)...)
	}
	return r, nil
}

// MomentNames returns the spec's targets and other moments, then the extra ones, each once.
func MomentNames(s *spec.Spec, extra []string) []string {
	names := slices.Concat(s.TargetNames(), s.Moments)
	for _, text := range extra {
		if name := moments.Name(text); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// TargetSeries reads the series that the targets need. It returns nil if they need none, or the spec has no data.
func TargetSeries(s *spec.Spec) (*data.Sample, error) {
	if !s.Data.HasFiles() || !slices.ContainsFunc(s.TargetNames(), ofSeries) {
		return nil, nil
	}
	needed, err := bootstrap.Needs(s.TargetNames())
	if err != nil {
		return nil, err
	}
	return s.LoadData(needed...)
}

// targetValues returns the values that an estimate would match.
func targetValues(s *spec.Spec, sample *data.Sample) map[string]float64 {
	values := map[string]float64{}
	for _, target := range s.Targets {
		value := target.Value
		if sample != nil && ofSeries(target.Moment) {
			value = DataMoment(sample.Columns(), moments.Substitute(target.Moment, s.Bootstrap.Constants))
		}
		if value != nil {
			values[target.Moment] = *value
		}
	}
	return values
}
