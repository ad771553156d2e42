// Package sweep computes a spec's moments and loss over values of one or two parameters or settings.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// MaxPoints is the most points in a sweep.
const MaxPoints = 40_000

// mostEvaluations bounds those behind its bands.
const mostEvaluations = 1_000_000

// A Result has a point for each combination of values, the last axis varying fastest.
type Result struct {
	Version int    `json:"version"`
	Axes    []Axis `json:"axes"`
	// Order lists the moments.
	Order  []string `json:"order"`
	Points []Point  `json:"points"`
	// Bands is nil if the parameters came with no uncertainty.
	Bands *results.Bands `json:"bands,omitempty"`
	// Warnings are those of the spec, and one for each code among the points'.
	Warnings []model.Warning `json:"warnings"`
}

// A Point has null for a moment or a loss that is undefined.
type Point struct {
	// Values has one for each axis.
	Values  []string            `json:"values"`
	Failure *evaluation.Failure `json:"failure,omitempty"`
	Moments map[string]*float64 `json:"moments"`
	// Intervals has the moments' bands.
	Intervals map[string]*bands.Band `json:"intervals,omitempty"`
	Loss      *float64               `json:"loss"`
	Fallback  bool                   `json:"fallback"`
	Warnings  []model.Warning        `json:"warnings,omitempty"`
}

// A Sweep is ready to run.
type Sweep struct {
	base      *spec.Spec
	result    Result
	requests  []evaluation.Request
	uncertain []uncertainPoint
}

// New checks every point of a sweep. If the moments begin with the spec's targets, it gives the loss too.
func New(s *spec.Spec, axes []Axis, moments []string) (*Sweep, error) {
	points := [][]string{nil}
	for i, axis := range axes {
		switch {
		case len(points)*len(axis.Values) > MaxPoints:
			return nil, fmt.Errorf("a sweep can have %d points", MaxPoints)
		case slices.ContainsFunc(axes[:i], func(a Axis) bool { return a.bareKey() == axis.bareKey() }):
			return nil, fmt.Errorf("%s is swept twice", axis.Key)
		case !MovesMoments(axis.Key):
			return nil, fmt.Errorf("%s does not change the model's moments, so it cannot be swept", axis.Key)
		}
		var longer [][]string
		for _, point := range points {
			for _, value := range axis.Values {
				longer = append(longer, append(slices.Clip(point), value))
			}
		}
		points = longer
	}
	if n := s.Uncertainty.Len(); len(points)*n > mostEvaluations {
		return nil, fmt.Errorf("bands of %d values at %d points are more than the limit of %d evaluations: lower --points", n, len(points), mostEvaluations)
	}
	sweep := &Sweep{base: s, result: Result{Version: 1, Axes: axes, Order: moments, Warnings: []model.Warning{}}}
	for i, values := range points {
		changed, err := sweep.add(values)
		if err != nil {
			return nil, err
		}
		// One of the ends differs from a setting's default, so a swept setting that has no effect is named.
		if i == 0 || i == len(points)-1 {
			sweep.warn(diagnose.Settings(changed, moments...))
		}
	}
	return sweep, nil
}

// MovesMoments reports whether a key of the spec can change the model's moments.
func MovesMoments(key string) bool {
	table, _, _ := strings.Cut(key, ".")
	return !slices.Contains([]string{
		"title", "moments", "data", "bootstrap", "weighting", "search", "inference", "montecarlo", "estimate", "target", "uncertainty",
		"labels", "symbols",
	}, table)
}

func (s *Sweep) warn(warnings []model.Warning) {
	for _, w := range warnings {
		if !slices.Contains(s.result.Warnings, w) {
			s.result.Warnings = append(s.result.Warnings, w)
		}
	}
}

func (s *Sweep) overrides(values []string) []string {
	overrides := make([]string, len(values))
	for i, value := range values {
		overrides[i] = s.result.Axes[i].Key + "=" + value
	}
	return overrides
}

// add appends a point, and returns its spec.
func (s *Sweep) add(values []string) (*spec.Spec, error) {
	overrides := s.overrides(values)
	changed, err := s.base.With(overrides...)
	if bad := new(spec.Error); errors.As(err, &bad) {
		return nil, &spec.Error{Place: "at " + strings.Join(overrides, ", "), Reason: bad.Reason}
	} else if err != nil {
		return nil, err
	}
	problem, err := changed.DiagnosedProblem(nil, s.result.Order)
	if err != nil {
		return nil, err
	}
	s.requests = append(s.requests, evaluation.Request{Problem: problem, Parameters: changed.Values(), Seed: changed.Simulation.Seed})
	if changed.Uncertainty.Len() > 0 {
		if problem, err = changed.Problem(nil, s.result.Order); err != nil {
			return nil, err
		}
		s.uncertain = append(s.uncertain, uncertainPoint{problem, bands.Values(changed, overrides...), changed.Simulation.Seed})
	}
	s.result.Points = append(s.result.Points, Point{Values: values})
	return changed, nil
}

// HasLoss reports whether the points have a loss.
func (s *Sweep) HasLoss() bool {
	targets := s.base.TargetNames()
	return len(targets) > 0 && len(targets) <= len(s.result.Order) && slices.Equal(targets, s.result.Order[:len(targets)])
}

// Run evaluates the points, and reports each to progress.
func (s *Sweep) Run(ctx context.Context, pool evaluation.Pool, progress func(done, total int)) (*Result, error) {
	var objective estimation.Objective
	if s.HasLoss() {
		var err error
		if objective, err = study.Loss(ctx, s.base, pool); err != nil {
			return nil, err
		}
		sample, _ := study.TargetSeries(s.base) // Loss has read them
		s.warn(diagnose.Targets(s.base, sample))
	}
	outcomes, err := evaluation.Counted(ctx, pool, slices.Concat(s.requests, s.bandRequests()), progress)
	if err != nil {
		return nil, err
	}
	outcomes, uncertain := outcomes[:len(s.requests)], outcomes[len(s.requests):]
	if !slices.ContainsFunc(outcomes, func(o evaluation.Outcome) bool { return o.Failure == nil }) {
		return nil, fmt.Errorf("every point failed, and the first with: %w", outcomes[0].Failure)
	}
	cases := make([]diagnose.Case, len(outcomes))
	for i, outcome := range outcomes {
		point, targets := &s.result.Points[i], len(s.base.Targets)
		point.Failure, point.Fallback, point.Moments = outcome.Failure, outcome.Fallback, outcome.Named(s.result.Order)
		point.Warnings = diagnose.Outcome(outcome)
		cases[i] = diagnose.Case{Label: strings.Join(s.overrides(point.Values), ", "), Warnings: point.Warnings}
		if s.HasLoss() && outcome.Failure == nil && !slices.ContainsFunc(outcome.Undefined, func(m int) bool { return m < targets }) {
			point.Loss = new(objective.Loss(outcome.Moments[:targets]))
		}
	}
	s.warn(diagnose.Summarise("points", cases))
	s.addBands(uncertain)
	return &s.result, nil
}
