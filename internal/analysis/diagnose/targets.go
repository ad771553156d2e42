package diagnose

import (
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/spec"
)

func tooFewTargets(s *spec.Spec) []model.Warning {
	parameters, targets := len(s.Estimate), len(s.Targets)
	if parameters <= targets {
		return nil
	}
	return warn(TooFewTargets, "More parameters are estimated (%d) than there are targets (%d), so many values fit equally well and the search "+
		"returns an arbitrary one. Add targets, or fix parameters by taking them out of [estimate].", parameters, targets)
}

func startMoved(s *spec.Spec) (warnings []model.Warning) {
	for _, p := range s.Free() {
		if start := min(max(p.Value, p.Low), p.High); start != p.Value {
			warnings = append(warnings, warn(StartMoved, "%s = %v is outside its bounds, so the search starts from %v and never tries that value. "+
				"If it should, widen them: --set 'estimate.%[1]s=[%[4]v,%v]'.", p.Name, p.Value, start, min(p.Low, p.Value), max(p.High, p.Value))...)
		}
	}
	return warnings
}

func constantTargets(s *spec.Spec) []model.Warning {
	return ConstantMoments(s, s.TargetNames())
}

// ConstantMoments names the moments that have one value whatever the series are, alone or after a filter.
func ConstantMoments(s *spec.Spec, names []string) []model.Warning {
	// A filter that sees more periods than the sample leaves the sample's mean free.
	inData := map[string]detrend.Filter{}
	for name, series := range s.Data.Series {
		if series.DetrendFrom+series.DetrendTo == "" {
			inData[name] = series.Detrend
		}
	}
	const remedy = "It says nothing about the parameters, and any standard error that it gets is spurious. Drop it"
	var warnings []model.Warning
	for _, name := range names {
		if name == "kept_share" && s.Simulation.Keep == "" {
			warnings = append(warnings, warn(ConstantTarget, "%s is 1 by construction, as there is no simulation.keep. %s.", name, remedy)...)
		}
		m, err := moments.Parse(name)
		// A comparison may have a threshold that no trial series happens to cross.
		if err != nil || !m.OfSeries() || len(m.Series()) == 0 || strings.ContainsAny(name, "<=>") {
			continue
		}
		if value, ok := constant(m, nil); ok {
			warnings = append(warnings, warn(ConstantTarget, "%s is %.4g by construction. %s.", name, value, remedy)...)
		} else if value, ok := constant(m, inData); ok {
			warnings = append(warnings, warn(ConstantTarget, "%s is %.4g by construction, once the data are detrended. %s, or its series' filter.",
				name, value, remedy)...)
		} else if value, ok := constant(m, s.Simulation.Detrend); ok {
			warnings = append(warnings, warn(ConstantTarget, "%s is %.4g by construction in the model, after simulation.detrend. %s, or its series' filter.",
				name, value, remedy)...)
		}
	}
	return warnings
}

// constant computes a moment on unrelated series of several levels and sizes, and reports whether it is always the same.
func constant(m moments.Moment, filters map[string]detrend.Filter) (float64, bool) {
	const trials, periods, rounding = 6, 400, 1e-6
	names := m.Series()
	calculator, err := moments.NewCalculator([]string{m.Name}, names)
	if err != nil {
		return 0, false
	}
	lost := 0
	for _, name := range names {
		lost = max(lost, filters[name].Lost())
	}
	var values []float64
	for trial := range trials {
		columns := make(moments.Columns, len(names))
		for k, name := range names {
			x := arbitrarySeries(random.New(1).Split(trial).Split(k), trial, periods)
			if (&detrend.Detrender{Filter: filters[name]}).Apply(x) != nil {
				return 0, false
			}
			columns[k] = x[lost:]
		}
		var value [1]float64
		if calculator.Of(columns, value[:]); !math.IsNaN(value[0]) {
			values = append(values, value[0])
		}
	}
	if len(values) < 2 {
		return 0, false
	}
	low, high := slices.Min(values), slices.Max(values)
	if max(-low, high) < 1e-9 {
		return 0, true
	}
	return low, high-low < rounding*math.Abs(low)
}

// arbitrarySeries is noise around a level that is, by turns, positive, zero and negative.
func arbitrarySeries(draws random.Stream, trial, periods int) []float64 {
	x := make([]float64, periods)
	for t := range x {
		x[t] = (draws.Normal(t) + float64(10*(1-trial%3))) * float64(1+trial)
	}
	return x
}
