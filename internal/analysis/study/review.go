package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/estimation"
)

// review warns of whatever the checks found.
func (in *inference) review() {
	in.reviewMinimum()
	in.reviewPrecision()
	in.reviewNoise()
	in.reviewWidths()
	in.reviewSampling()
	in.reviewRefinements()
	in.reviewCoverage()
}

func (in *inference) reviewCoverage() {
	r := in.result.Inference
	r.Coverage = in.config.Coverage
	if share, ok := r.Coverage[r.Interval]; ok && share < r.Level-shortfall {
		in.warn("low_coverage", "In a Monte Carlo study of this spec, the %s interval covered the truth as little as %.0f%% of the time, "+
			"not %.3g%%. Run montecarlo at your estimate to measure it for your case.", r.Interval, 100*share, 100*r.Level)
	}
}

// lossUnit returns a rise in the loss that is worth one unit of a chi-square, or infinity if none is known.
func (in *inference) lossUnit() float64 {
	unit := math.Inf(1)
	for i, scale := range in.linear.LossScale {
		if in.linear.Identified[i] {
			unit = min(unit, scale)
		}
	}
	return unit
}

func (in *inference) reviewMinimum() {
	const far = 10 // units of a chi-square
	left := in.linear.Unexplained(estimation.Difference(in.objective.Targets, in.estimate.Moments))
	floor := estimation.Objective{Targets: left, Weights: in.objective.Weights}.Loss(make([]float64, len(left)))
	if unit := slices.Max(in.linear.LossScale); unit > 0 && in.result.Loss-floor > far*unit {
		in.result.Inference.ShortOfMinimum = true
		in.warn("short_of_minimum", "The slopes say that the loss could fall from %.4g to %.4g, so the J test and the t statistics do not "+
			"judge these parameters. Widen any bound that they are on, or search for longer.", in.result.Loss, floor)
	}
	best, ok := in.atlas.Best(in.objective)
	if loss := in.objective.Loss(best.Moments); ok && in.result.Loss-loss > max(in.lossUnit()/2, in.result.Loss/50) {
		remedy := "Raise search.evaluations."
		if in.result.Search == nil {
			remedy = "Standard errors describe a minimum of the loss: run estimate."
		}
		in.warn("not_minimum", "The checks met a lower loss, %.4g against %.4g, at %s. %s", loss, in.result.Loss, in.pointText(best.At), remedy)
	}
}

func (in *inference) reviewPrecision() {
	var vague []string
	for i, name := range in.names {
		if se := in.result.Parameters[name].StdError; se != nil && *se > in.box.Span(i) {
			vague = append(vague, name)
		}
	}
	if len(vague) > 0 {
		in.warn("weakly_identified", "The standard error of %s is larger than the distance between its bounds, so the targets say almost "+
			"nothing about it. Fix a parameter, or add a target.", strings.Join(vague, " and of "))
	}
}

func (in *inference) reviewNoise() {
	fresh := in.result.Inference.Fresh
	if in.result.Search != nil && fresh.Losses.Low > in.result.Loss && fresh.Loss-in.result.Loss > in.lossUnit() {
		in.warn("fitted_noise", "The search fitted some of its own simulation noise: the loss is %.4g under its seed, and %.4g under %d new ones. "+
			"Raise simulation.paths.", in.result.Loss, fresh.Loss, fresh.Seeds)
	}
	var noisy []string
	for j, name := range in.targets.Names {
		if in.noise[j][j] > in.targets.Covariance[j][j]/2 {
			noisy = append(noisy, name)
		}
	}
	if len(noisy) > 0 {
		in.warn("simulation_noise", "Simulation noise adds over half to the variance of %s. The standard errors allow for it, "+
			"and would be smaller with more simulation.paths.", strings.Join(noisy, ", "))
	}
}

func (in *inference) reviewWidths() {
	var unstable []string
	for _, name := range in.names {
		se, worst := in.result.Parameters[name].StdError, 0.0
		for _, width := range in.result.Inference.Jacobian.Widths {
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
		in.warn("unstable_std_errors", "Halving or doubling the Jacobian's width changes these standard errors by over 25%%: %s. "+
			"The moments are rough at this scale. Prefer a bootstrap interval, which needs no derivative, or refine the grids. "+
			"A one-period model is steadier with solver.smooth=true.", strings.Join(unstable, ", "))
	}
}

func (in *inference) reviewSampling() {
	var understated, cut []string
	for _, name := range in.names {
		p := in.result.Parameters[name]
		if p.StdError != nil && p.ModelStdError != nil && *p.ModelStdError > 1.5**p.StdError {
			understated = append(understated, fmt.Sprintf("%s (%.1f times)", name, *p.ModelStdError / *p.StdError))
		}
		for _, kind := range estimation.IntervalKinds() {
			if interval, ok := p.Intervals[kind]; ok && interval.Low == interval.High {
				in.warn("point_interval", "The %s interval for %s is a single point, as no other point fitted well enough. "+
					"Do not report it: raise inference.rounds.", kind, name)
			}
		}
		interval, ok := p.Intervals[in.config.Interval]
		if ok && p.OnBound == "" && (interval.Low == p.Bounds.Low || interval.High == p.Bounds.High) {
			cut = append(cut, name)
		} else if !ok && !p.NotIdentified {
			in.result.Inference.Interval = estimation.SandwichInterval
		}
	}
	if len(understated) > 0 {
		in.warn("understated_std_errors", "Over data sets drawn from the model, estimates vary more than their standard errors say: %s. "+
			"A short sample of persistent series does this. Report the model's standard errors or intervals as well.", strings.Join(understated, ", "))
	}
	if len(cut) > 0 {
		in.warn("interval_on_bound", "The interval for %s ends at a bound of the search, not where the data end it. Widen the bounds in [estimate].",
			strings.Join(cut, ", "))
	}
}

func (in *inference) reviewRefinements() {
	for _, r := range in.result.Inference.Refinements {
		if r.Failure != nil {
			in.warn("numerical_error", "With %s the model fails at the estimate: %s", r.Change, r.Failure.Message)
			continue
		}
		if moment, move := Largest(in.targets.Names, r.Moves); math.Abs(move) > 0.5 {
			in.warn("numerical_error", "With %s, %s moves by %.1f standard errors of the data, so the estimate depends on the numerical settings. "+
				"Estimate again with --set %s.", r.Change, moment, move, r.Change)
		}
	}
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
