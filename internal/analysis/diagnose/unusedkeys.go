package diagnose

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// unusedKeys lists what can have no effect in a spec, whether or not the spec sets it.
func unusedKeys(s *spec.Spec, extraMoments []string) []model.Unused {
	names := slices.Concat(s.TargetNames(), s.Moments, extraMoments)
	return slices.Concat(unusedByModel(s, names), unusedInSimulation(s, names), unusedInWeighting(s), unusedInTargets(s), unusedInInference(s))
}

// when returns the keys as unused if the condition holds.
func when(condition bool, because string, keys ...string) []model.Unused {
	if !condition {
		return nil
	}
	return []model.Unused{{Keys: keys, Because: because}}
}

func unusedByModel(s *spec.Spec, names []string) []model.Unused {
	lister, ok := s.Model.(model.UnusedLister)
	if !ok {
		return nil
	}
	fixed := maps.Clone(s.Parameters)
	maps.DeleteFunc(fixed, func(name string, _ float64) bool { _, free := s.Estimate[name]; return free })
	list := slices.DeleteFunc(slices.Clone(lister.Unused(fixed)), func(u model.Unused) bool {
		return slices.ContainsFunc(u.Unless, func(statistic string) bool { return strings.Contains(strings.Join(names, " "), statistic) })
	})
	// Bounds and formulas are as idle as their parameter.
	for i, entry := range list {
		for _, key := range entry.Keys {
			if name, ok := strings.CutPrefix(key, "parameters."); ok {
				list[i].Keys = append(slices.Clip(list[i].Keys), "estimate."+name, "derived."+name)
			}
		}
	}
	return list
}

func unusedInSimulation(s *spec.Spec, names []string) []model.Unused {
	rule := s.Simulation
	text := strings.Join(names, " ")
	frequency := strings.Contains(text, moments.DefaultFrequency)
	list := slices.Concat(
		when(len(s.Model.Describe().Series) == 0, "the model computes its own moments, and gives no series",
			"simulation.sample", "simulation.window", "simulation.settle", "simulation.default_frequency", "simulation.exact", "search.min_window_share"),
		when(rule.Sample != sampling.BeforeDefault, fmt.Sprintf("simulation.sample is %q and not %q", rule.Sample, sampling.BeforeDefault),
			"simulation.window", "search.min_window_share"),
		when(rule.Windows > 0, "simulation.windows draws as many windows however rare they are", "search.min_window_share"),
		when(rule.Sample == sampling.AllPeriods && (!frequency || rule.DefaultFrequency != sampling.AtRisk),
			fmt.Sprintf("simulation.sample is %q", rule.Sample), "simulation.settle"),
		when(!frequency, "no moment is default_frequency", "simulation.default_frequency"),
	)
	read := seriesRead(append(strings.FieldsFunc(rule.Keep, func(r rune) bool { return strings.ContainsRune("<=>", r) }), names...))
	for _, name := range slices.Sorted(maps.Keys(rule.Detrend)) {
		// A filter that uses up periods shortens every series' sample.
		list = append(list, when(!slices.Contains(read, name) && rule.Detrend[name].Lost() == 0, "no moment reads "+name, "simulation.detrend."+name)...)
	}
	return list
}

func seriesRead(texts []string) []string {
	var series []string
	for _, text := range texts {
		if m, err := moments.Parse(text); err == nil {
			series = append(series, m.Series()...)
		}
	}
	return series
}

func ofSeries(name string) bool {
	m, err := moments.Parse(name)
	return err == nil && m.OfSeries()
}

func unusedInWeighting(s *spec.Spec) []model.Unused {
	w := s.Weighting
	allFromData := s.Data.HasFiles() && !slices.ContainsFunc(s.TargetNames(), func(name string) bool { return !ofSeries(name) })
	return slices.Concat(
		when(s.Calibration.Enabled, "a calibration weights each miss by its target, and does no inference", "weighting", "inference"),
		when(!s.Calibration.Enabled, "this is not a calibration", "calibration.tolerance"),
		when(w.Method != estimation.Matrix, fmt.Sprintf("weighting.method is %q and not %q", w.Method, estimation.Matrix), "weighting.matrix"),
		when(len(w.Covariance) == 0, "there is no weighting.covariance whose rows it would name", "weighting.moments"),
		when(w.Source == estimation.FromModel, `weighting.source is "model"`, "weighting.covariance", "weighting.moments"),
		when(allFromData, "the data give the covariance of every target", "weighting.covariance", "weighting.moments"),
		when(len(s.Targets) == 1, "one target has no correlations", "weighting.shrinkage"),
		when(!s.Inference.Enabled && w.Method != estimation.Optimal,
			fmt.Sprintf("inference.enabled is false and %q weights use no correlations", w.Method), "weighting.shrinkage"),
		when(!s.Inference.Enabled && !w.Method.NeedsCovariance(),
			fmt.Sprintf("inference.enabled is false and %q weights use no covariance", w.Method), "weighting.covariance", "weighting.moments", "weighting.source"),
	)
}

func unusedInTargets(s *spec.Spec) []model.Unused {
	var values, errors, allErrors, periods []string
	for i, target := range s.Targets {
		key := fmt.Sprintf("target[%d].", i+1)
		allErrors = append(allErrors, key+"std_error")
		if ofSeries(target.Moment) {
			values, errors, periods = append(values, key+"value"), append(errors, key+"std_error"), append(periods, key+"periods")
		}
	}
	return slices.Concat(
		when(s.Data.HasFiles(), "the data give a moment of series and its standard error", slices.Concat(values, errors)...),
		when(s.Weighting.Source == estimation.FromModel, `weighting.source is "model"`, allErrors...),
		when(true, "a moment of series has the length of the data, or inference.sample_periods", periods...),
	)
}

func unusedInInference(s *spec.Spec) []model.Unused {
	// The rest of [inference] draws the data sets that a weighting may need.
	drawn := []string{"enabled", "seed", "samples", "sample_periods"}
	var idle []string
	for key := range settingsOf(s) {
		if name, ok := strings.CutPrefix(key, "inference."); ok && !slices.Contains(drawn, name) {
			idle = append(idle, key)
		}
	}
	return slices.Concat(
		when(!s.Inference.Enabled, "inference.enabled is false", idle...),
		when(s.Inference.Points == 0, "inference.points is 0, so there are no slopes", "inference.width", "inference.seeds", "inference.resamples", "inference.checks"),
		when(!s.MonteCarlo.Share, "montecarlo.share is false", "montecarlo.rounds"),
	)
}

// unusedWithoutData is for estimate and stderr alone. Other commands may be given no --data because they need none,
// and montecarlo resamples data of its own. Dates and filters still describe the targets' values.
func unusedWithoutData(s *spec.Spec) []model.Unused {
	keys := []string{"bootstrap"}
	for key := range settingsOf(s) {
		describes := key == "data.from" || key == "data.to" || strings.HasSuffix(key, ".detrend") || strings.HasSuffix(key, ".log")
		if strings.HasPrefix(key, "data.") && !describes {
			keys = append(keys, key)
		}
	}
	return when(!s.Data.HasFiles(), "there are no data: the spec names no file, and --data gives none", keys...)
}

// ExactSimulation names the settings of a simulation that was not run, as the stationary distribution gave every moment.
func ExactSimulation(s *spec.Spec) []model.Warning {
	return unused(s, when(s.Simulation.Exact, "simulation.exact is true and nothing is simulated",
		"simulation.seed", "simulation.paths", "simulation.periods", "simulation.burn_in"))
}
