// Package counterfactual computes what a change of parameters or settings does to an economy's moments and
// welfare, with bands from the uncertainty of the other parameters.
package counterfactual

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/internal/analysis/sweep"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// A Counterfactual is ready to run.
type Counterfactual struct {
	baseline, changed *spec.Spec
	changes, moments  []string
	welfare           welfare
	// requests come in pairs, before and after: at the spec's values, and then at each uncertain point.
	requests []evaluation.Request
}

// New checks the changes, each KEY=VALUE, and the moments.
func New(s *spec.Spec, changes, moments []string) (*Counterfactual, error) {
	for _, change := range changes {
		if key, _, _ := strings.Cut(change, "="); !sweep.MovesMoments(strings.TrimSpace(key)) {
			return nil, &spec.Error{Place: "--change " + change, Reason: "this does not change the economy"}
		}
	}
	changed, err := s.With(changes...)
	if bad, ok := errors.AsType[*spec.Error](err); ok {
		return nil, &spec.Error{Place: strings.Replace(bad.Place, "--set", "--change", 1), Reason: bad.Reason}
	} else if err != nil {
		return nil, err
	}
	c := &Counterfactual{baseline: s, changed: changed, changes: changes, moments: moments, welfare: welfareOf(s, changed)}
	before, err := c.requestsOf(s, bands.Values(s))
	if err != nil {
		return nil, err
	}
	after, err := c.requestsOf(changed, bands.Values(changed, changes...))
	for k := range after {
		c.requests = append(c.requests, before[k], after[k])
	}
	return c, err
}

func (c *Counterfactual) requestsOf(s *spec.Spec, uncertain [][]float64) ([]evaluation.Request, error) {
	names := slices.Concat(c.moments, c.welfare.moments(s))
	diagnosed, err := s.DiagnosedProblem(nil, names)
	if err != nil {
		return nil, err
	}
	problem, err := s.Problem(nil, names)
	requests := []evaluation.Request{{Problem: diagnosed, Parameters: s.Values(), Seed: s.Simulation.Seed}}
	for _, values := range uncertain {
		requests = append(requests, evaluation.Request{Problem: problem, Parameters: values, Seed: s.Simulation.Seed})
	}
	return requests, err
}

// A pair is the outcomes before and after, at one point.
type pair struct{ before, after evaluation.Outcome }

// difference is NaN if moment i is missing in either.
func (p pair) difference(i int) float64 {
	before, hasBefore := p.before.Moment(i)
	after, hasAfter := p.after.Moment(i)
	if !hasBefore || !hasAfter {
		return math.NaN()
	}
	return after - before
}

// Run evaluates both economies, and reports each evaluation to progress.
func (c *Counterfactual) Run(ctx context.Context, pool evaluation.Pool, progress func(done, total int)) (*results.Counterfactual, error) {
	outcomes, err := evaluation.Counted(ctx, pool, c.requests, progress)
	switch {
	case err != nil:
		return nil, err
	case outcomes[0].Failure != nil:
		return nil, fmt.Errorf("the model fails before the change: %w", outcomes[0].Failure)
	case outcomes[1].Failure != nil:
		return nil, fmt.Errorf("the model fails after the change: %w", outcomes[1].Failure)
	}
	var pairs []pair
	for two := range slices.Chunk(outcomes, 2) {
		pairs = append(pairs, pair{two[0], two[1]})
	}
	measure := func(i int, formula func(pair, int) float64) (*float64, *bands.Band) {
		var values []float64
		for _, p := range pairs {
			values = append(values, formula(p, i))
		}
		if math.IsNaN(values[0]) {
			return nil, nil
		}
		return &values[0], bands.Of(c.baseline.Uncertainty, values[1:])
	}
	r := &results.Counterfactual{
		Version: results.Version, Title: c.baseline.Title, Model: c.baseline.Family, Changes: c.changes,
		Order: append([]string{}, c.moments...), Moments: map[string]*results.Effect{},
	}
	before, after := outcomes[0].Named(c.moments), outcomes[1].Named(c.moments)
	for i, name := range c.moments {
		effect := &results.Effect{Baseline: before[name], Changed: after[name]}
		r.Moments[name] = effect
		effect.Difference, effect.Interval = measure(i, pair.difference)
	}
	next := len(c.moments)
	if c.welfare.onImpact {
		r.WelfareGain, r.WelfareGainInterval = measure(next, c.welfare.gain)
		next++
	}
	if c.welfare.longRun {
		r.LongRunWelfareGain, r.LongRunWelfareGainInterval = measure(next, c.welfare.gain)
	}
	c.annotate(r, pairs)
	return r, nil
}

// annotate says where the bands came from, and what the result rests on.
func (c *Counterfactual) annotate(r *results.Counterfactual, pairs []pair) {
	r.Warnings = diagnose.Summarise("economies", []diagnose.Case{
		{Label: "the baseline", Warnings: diagnose.Outcome(pairs[0].before)}, {Label: "the changed one", Warnings: diagnose.Outcome(pairs[0].after)},
	})
	warn := func(code, format string, args ...any) {
		r.Warnings = append(r.Warnings, results.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
	}
	names := slices.Concat(c.moments, c.welfare.moments(c.baseline))
	known := diagnose.Settings(c.baseline, names...)
	for _, w := range diagnose.Settings(c.changed, names...) {
		if !slices.Contains(known, w) { // so it is about a change
			r.Warnings = append(r.Warnings, w)
		}
	}
	if r.WelfareGain == nil || r.LongRunWelfareGain == nil {
		warn("no_welfare", "A welfare gain is missing. That on impact needs a positive statistic named welfare, in units of consumption. "+
			"That in the long run needs the series consumption and the parameter risk_aversion.")
	}
	u := c.baseline.Uncertainty
	if u.Len() == 0 {
		return
	}
	var failures []error
	for _, p := range pairs[1:] {
		if failure := cmp.Or(p.before.Failure, p.after.Failure); failure != nil {
			failures = append(failures, failure)
		}
	}
	summary, warnings := bands.Summary(u, u.Len(), failures)
	r.Bands, r.Warnings = summary, append(r.Warnings, warnings...)
}
