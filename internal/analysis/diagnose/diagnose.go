// Package diagnose says what a command's numbers rest on, as warnings with codes. docs/warnings.md lists them.
//
// The checks here need only the spec and its data, so they run before any search. Those that need a
// solution are in package solved, and an evaluation runs them if its Definition says Diagnose.
package diagnose

import (
	"slices"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/internal/analysis/diagnose/solved"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

// The codes of the warnings, with those of package solved.
const (
	GridBinds       = solved.GridBinds
	CoarseChain     = solved.CoarseChain
	SelectedSamples = solved.SelectedSamples
	UnusedSetting   = solved.UnusedSetting
	FilterMismatch  = "filter_mismatch"
	UnitMismatch    = "unit_mismatch"
	ConstantTarget  = "constant_target"
	TooFewTargets   = "too_few_targets"
	StartMoved      = "start_moved"
	Fallback        = "fallback"
	// Omitted is a figure or table that could not be made.
	Omitted = "omitted"
	// DataNote is any other remark on the data or their resampling.
	DataNote = "data"
)

var warn = solved.Warn

// Estimation checks a spec as the input of estimate or stderr. The sample has the targets' series, and is nil
// if the spec gives their values. The sample's own warnings are among those returned.
func Estimation(s *spec.Spec, sample *data.Sample) []model.Warning {
	return slices.Concat(tooFewTargets(s), startMoved(s), Targets(s, sample), unused(s, append(unusedKeys(s, nil), unusedWithoutData(s)...)))
}

// MonteCarlo checks a spec as the input of montecarlo, whose data sets come from the model itself.
func MonteCarlo(s *spec.Spec) []model.Warning {
	return slices.Concat(tooFewTargets(s), constantTargets(s), Settings(s))
}

// Targets checks that the targets mean the same in the data and in the model. The sample is as for [Estimation].
func Targets(s *spec.Spec, sample *data.Sample) []model.Warning {
	return slices.Concat(Data(s, sample), unitsOfValues(s, sample), filterMismatch(s, sample), lengthMismatch(s, sample), constantTargets(s))
}

// Settings names the keys that have no effect. A command passes any moments that it adds to the spec's.
func Settings(s *spec.Spec, moments ...string) []model.Warning {
	return unused(s, unusedKeys(s, moments))
}

// Data gives codes to a sample's own warnings, and checks its units against the model's. The sample may be nil.
func Data(s *spec.Spec, sample *data.Sample) []model.Warning {
	if sample == nil {
		return nil
	}
	var warnings []model.Warning
	for _, message := range sample.Warnings {
		code := DataNote
		if slices.ContainsFunc(sample.Series, func(series data.Series) bool { return series.UnitWarning == message }) {
			code = UnitMismatch
		}
		warnings = append(warnings, model.Warning{Code: code, Message: message})
	}
	for _, series := range sample.Series {
		if series.UnitWarning == "" {
			warnings = append(warnings, unitOfSeries(s, series)...)
		}
	}
	return warnings
}

// Outcome returns the warnings of an evaluation whose Definition says Diagnose.
func Outcome(o evaluation.Outcome) []model.Warning {
	if !o.Fallback {
		return o.Warnings
	}
	return slices.Concat(warn(Fallback, "No window before a default was kept, so the moments are those of whole paths and may not be "+
		"comparable with the data. Raise simulation.paths, or choose parameters at which the country defaults."), o.Warnings)
}

// Notes gives one code to messages that have none.
func Notes(code string, messages ...string) []model.Warning {
	warnings := make([]model.Warning, len(messages))
	for i, message := range messages {
		warnings[i] = model.Warning{Code: code, Message: message}
	}
	return warnings
}

// Flags turns settings with spaces between, as in a [model.Refinement], into the flags that set them.
func Flags(settings string) string { return solved.Flags(settings) }
