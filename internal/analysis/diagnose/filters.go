package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// sampledSeries returns the series of the targets that are computed here on both sides: from the data, and
// from simulated samples. Nothing is known of how a model computes a moment of its own.
func sampledSeries(s *spec.Spec) []string {
	own := sampling.Names(s.Model.Describe().Statistics)
	var series []string
	for _, name := range s.TargetNames() {
		if m, err := moments.Parse(name); err == nil && m.OfSeries() && !slices.Contains(own, name) {
			series = append(series, m.Series()...)
		}
	}
	slices.Sort(series)
	return slices.Compact(series)
}

// filterMismatch compares each series' filters. Without data, [data] still says how the targets' values were computed.
func filterMismatch(s *spec.Spec, sample *data.Sample) []model.Warning {
	var differences, settings []string
	for _, name := range sampledSeries(s) {
		config, described := s.Data.Series[name]
		inData, inModel := config.Detrend, s.Simulation.Detrend[name]
		switch {
		case inData == inModel, sample == nil && !described:
		case sample != nil && inData.Method == detrend.None && inModel.Method != detrend.None && isCycle(sample.Columns()[name]):
		default:
			differences = append(differences, fmt.Sprintf("%s has %s in the data and %s in the model", name, filterText(inData), filterText(inModel)))
			settings = append(settings, fmt.Sprintf("--set 'simulation.detrend.%s=%s'", name, inData))
		}
	}
	if len(differences) == 0 {
		return nil
	}
	return warn(FilterMismatch, "The targets do not measure the same thing on both sides: %s. Treat them alike: %s.",
		strings.Join(differences, "; "), strings.Join(settings, " "))
}

func filterText(f detrend.Filter) string {
	if f.Method == detrend.None {
		return "no filter"
	}
	return "the filter " + f.String()
}

// isCycle reports whether a series has the zero mean that a filter leaves, and so came already detrended.
func isCycle(x []float64) bool {
	mean, sd := portable.MeanStdDev(x)
	return math.Abs(mean) < sd/100
}

// lengthMismatch compares the data's length with that of a simulated sample. A longer one gives the
// population's moments, as the method intends, except before a default or around a fitted line.
func lengthMismatch(s *spec.Spec, sample *data.Sample) []model.Warning {
	const tolerated = 1.25
	series, inData, rule := sampledSeries(s), dataLength(s, sample), s.Simulation
	if len(series) == 0 || inData == 0 || rule.Exact {
		return nil
	}
	key, inModel, lost, linear := "simulation.periods", rule.Periods, 0, false
	if rule.Sample == sampling.BeforeDefault {
		key, inModel = "simulation.window", rule.Window
	}
	for _, filter := range rule.Detrend {
		lost = max(lost, filter.Lost())
	}
	for _, name := range series {
		linear = linear || rule.Detrend[name].Method == detrend.Linear
	}
	ratio := float64(inModel-lost) / float64(inData)
	if ratio >= 1/tolerated && (ratio <= tolerated || rule.Sample != sampling.BeforeDefault && !linear) {
		return nil
	}
	return warn(FilterMismatch, "The data have %d periods and each of the model's samples has %d, and moments of persistent series depend on the length. "+
		"Make them alike: --set %s=%d, with more simulation.paths if the samples become few.", inData, inModel-lost, key, inData+lost)
}

// dataLength returns the number of periods behind the targets, or zero if the spec does not say.
func dataLength(s *spec.Spec, sample *data.Sample) int {
	if sample != nil {
		return len(sample.Dates)
	}
	from, errFrom := calendar.Parse(s.Data.From)
	to, errTo := calendar.Parse(s.Data.To)
	frequency := calendar.Frequency(s.Model.Describe().PeriodsPerYear)
	if errFrom != nil || errTo != nil || !slices.Contains([]calendar.Frequency{calendar.Annual, calendar.Quarterly, calendar.Monthly}, frequency) {
		return s.Inference.SamplePeriods
	}
	return to.Last(frequency).Index - from.First(frequency).Index + 1
}
