package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/results"
)

// warnings are those of one stage.
type warnings []results.Warning

func (w *warnings) add(code, format string, args ...any) {
	*w = append(*w, results.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// warn adds the warnings that the result does not have yet.
func warn(r *results.Estimate, more ...results.Warning) {
	for _, warning := range more {
		if !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
}

// unavailable is a failure of the model or the data, as opposed to one of the pool. It costs a part of
// the inference, or one replication of a Monte Carlo study, and leaves the rest standing.
type unavailable struct{ error }

func (u unavailable) Unwrap() error { return u.error }

func asUnavailable(err error) error {
	if err == nil {
		return nil
	}
	return unavailable{err}
}

// excuse turns an error that is unavailable into a warning, and passes on any other.
func excuse(r *results.Estimate, err error, code, consequence string) error {
	if errors.As(err, new(unavailable)) {
		warn(r, results.Warning{Code: code, Message: fmt.Sprintf("%s: %v.", consequence, err)})
		return nil
	}
	return err
}

// byEffect lists codes by how much their cause can change the answer: a wrong comparison of model and data,
// then numerical error, then a wrong optimum, and last a doubt about one kind of interval. Any other code
// stands at the empty one.
var byEffect = []string{
	diagnose.UnitMismatch, diagnose.TooFewTargets, diagnose.ConstantTarget, diagnose.Fallback, diagnose.FilterMismatch,
	diagnose.GridBinds, "numerical_error", diagnose.CoarseChain, diagnose.SelectedSamples, "empty_set",
	targetMissed, "not_identified", distantMinimum, "short_of_minimum", "not_minimum", bestReachedOnce, searchUnsettled, "on_bound", "",
	"no_std_errors", "low_coverage", "assumed_length", "understated_std_errors", "weakly_identified", "unstable_std_errors", "estimate_rejected",
	"interval_on_bound", "set_in_pieces", "simulation_noise", "cloud_failures", "point_interval", "no_j_test",
}

func rank(all []results.Warning) {
	place := func(w results.Warning) int {
		if at := slices.Index(byEffect, w.Code); at >= 0 {
			return at
		}
		return slices.Index(byEffect, "")
	}
	slices.SortStableFunc(all, func(a, b results.Warning) int { return cmp.Compare(place(a), place(b)) })
}

func (st *study) minimumWarnings(f fit, s *slopes, evaluated *estimation.Evaluations, r *results.Estimate) (w warnings) {
	best, ok := evaluated.Best(f.objective)
	if loss := f.objective.Loss(best.Moments); ok && f.loss-loss > max(s.lossUnit()/2, f.loss/50) {
		remedy := "Raise search.evaluations."
		if r.Search == nil {
			remedy = "Standard errors describe a minimum of the loss: run estimate."
		}
		w.add("not_minimum", "The checks met a lower loss, %.4g against %.4g, at %s. %s", loss, f.loss, st.parameters.text(best.At), remedy)
	}
	return w
}

func precisionWarnings(r *results.Estimate) (w warnings) {
	vague := slices.DeleteFunc(slices.Clone(r.Order.Parameters), func(name string) bool {
		p := r.Parameters[name]
		return p.StdError == nil || *p.StdError <= p.Bounds.High-p.Bounds.Low
	})
	if len(vague) > 0 {
		w.add("weakly_identified", "The standard error of %s is larger than the distance between its bounds, so the targets say almost "+
			"nothing about it. Fix a parameter, or add a target.", strings.Join(vague, " and of "))
	}
	return w
}

func noiseWarnings(s *slopes, r *results.Estimate) (w warnings) {
	fresh := r.Inference.Fresh
	if r.Search != nil && fresh.Losses.Low > r.Loss && fresh.Loss-r.Loss > s.lossUnit() {
		w.add("fitted_noise", "The search fitted some of its own simulation noise: the loss is %.4g under its seed, and %.4g under %d new ones. "+
			"Raise simulation.paths, or simulation.windows if it is set.", r.Loss, fresh.Loss, fresh.Seeds)
	}
	var noisy []string
	for j, name := range s.data.Names {
		if s.noise.covariance.At(j, j) > s.data.Covariance.At(j, j)/2 {
			noisy = append(noisy, name)
		}
	}
	if len(noisy) > 0 {
		w.add("simulation_noise", "Simulation noise adds over half to the variance of %s. The standard errors allow for it, "+
			"and would be smaller with more simulation.paths, or simulation.windows if it is set.", strings.Join(noisy, ", "))
	}
	return w
}

func widthWarnings(r *results.Estimate) (w warnings) {
	var unstable []string
	for _, name := range r.Order.Parameters {
		se, worst := r.Parameters[name].StdError, 0.0
		for _, width := range r.Inference.Jacobian.Widths {
			if other := width.StdErrors[name]; se != nil && other == nil {
				worst = math.Inf(1)
			} else if se != nil {
				worst = max(worst, math.Abs(*other / *se - 1))
			}
		}
		if math.IsInf(worst, 0) {
			unstable = append(unstable, name+" (lost)")
		} else if worst > 0.25 {
			unstable = append(unstable, fmt.Sprintf("%s (%.0f%%)", name, 100*worst))
		}
	}
	if len(unstable) > 0 {
		w.add("unstable_std_errors", "Halving or doubling the Jacobian's width changes these standard errors by over 25%%: %s. "+
			"The moments are rough at this scale. Prefer a confidence set, which needs no derivative, or refine the grids. "+
			"A one-period model is steadier with solver.smooth=true.", strings.Join(unstable, ", "))
	}
	return w
}

func (st *study) intervalWarnings(r *results.Estimate) (w warnings) {
	var understated, cut []string
	for i, name := range r.Order.Parameters {
		p := r.Parameters[name]
		if p.StdError != nil && p.ModelStdError != nil && *p.ModelStdError > 1.5**p.StdError {
			understated = append(understated, fmt.Sprintf("%s (%.1f times)", name, *p.ModelStdError / *p.StdError))
		}
		for _, kind := range estimation.IntervalKinds() {
			if interval, ok := p.Intervals[kind]; ok && interval.Low == interval.High {
				w.add("point_interval", "The %s interval for %s is a single point, as no other point fitted well enough. "+
					"Do not report it: raise inference.rounds.", kind, name)
			}
		}
		interval, ok := p.Intervals[r.Inference.Interval]
		low, high := interval.Low == p.Bounds.Low, interval.High == p.Bounds.High
		if ok && p.OnBound == "" && (low && st.parameters.canWiden(i, "lower") || high && st.parameters.canWiden(i, "upper")) {
			cut = append(cut, name)
		} else if !ok && !p.NotIdentified && r.Inference.Set == nil && r.Inference.Interval != estimation.SandwichInterval {
			w.add(diagnose.UnusedSetting, "inference.interval asks for %s, which these settings of [inference] and these targets do not give, "+
				"so the sandwich is shown.", r.Inference.Interval)
			r.Inference.Interval = estimation.SandwichInterval
		}
	}
	if len(understated) > 0 {
		w.add("understated_std_errors", "Over data sets drawn from the model, estimates vary more than their standard errors say: %s. "+
			"A short sample of persistent series does this. Cite a confidence set, or the model's standard errors.", strings.Join(understated, ", "))
	}
	if len(cut) > 0 {
		w.add("interval_on_bound", "The interval for %s ends at a bound of the search, not where the data end it. Widen the bounds in [estimate].",
			strings.Join(cut, ", "))
	}
	return w
}

func refinementWarnings(r *results.Estimate) (w warnings) {
	size := func(refinement results.Refinement) float64 {
		_, move := Largest(r.Order.Moments, refinement.Moves)
		return math.Abs(move)
	}
	largestFirst := func(a, b results.Refinement) int { return cmp.Compare(size(b), size(a)) }
	for _, refinement := range slices.SortedStableFunc(slices.Values(r.Inference.Refinements), largestFirst) {
		if refinement.Failure != nil {
			w.add("numerical_error", "With %s the model fails at the estimate: %s", refinement.Change, refinement.Failure.Message)
			continue
		}
		if moment, move := Largest(r.Order.Moments, refinement.Moves); math.Abs(move) > 0.5 {
			w.add("numerical_error", "With %s, %s moves by %.1f standard errors of the data, so the estimate depends on the numerical settings. "+
				"Estimate again with %s.", refinement.Change, moment, move, diagnose.Flags(refinement.Change))
		}
	}
	return w
}

// Largest returns the first of the names whose value is furthest from zero.
func Largest(names []string, values map[string]float64) (name string, value float64) {
	for _, candidate := range names {
		if x, ok := values[candidate]; ok && (name == "" || math.Abs(x) > math.Abs(value)) {
			name, value = candidate, x
		}
	}
	return name, value
}
