// Package predict leads a solved model along the output that a country had.
package predict

import (
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// Shown is the series that a prediction sets beside the data.
var Shown = []string{"output", "spread", "debt"}

// A History is what was observed.
type History struct {
	// Sample has output alone.
	Sample *data.Sample
	Dates  []calendar.Period
	// Series has output, and each other of Shown that the data have.
	Series   map[string][]float64
	Warnings []model.Warning
}

// Output reads the spec's output series, which must be the cycle of a logarithm.
func Output(s *spec.Spec) (*History, error) {
	h := &History{Series: map[string][]float64{}}
	sample, err := s.LoadData("output")
	if err != nil {
		return nil, err
	}
	h.Sample, h.Dates, h.Series["output"], h.Warnings = sample, sample.Dates, sample.Columns()["output"], diagnose.Data(s, sample)
	for t, x := range h.Series["output"] {
		if math.Abs(x) > 100 {
			return nil, s.Locate(model.BadSetting("data.series.output",
				`is %g in %v, and must be a deviation from trend: set log = true and a filter, as in detrend = "hp(1600)"`, x, h.Dates[t]))
		}
	}
	return h, nil
}

// Observe is Output, with the spread and the debt where the data have them for the same dates.
func Observe(s *spec.Spec) (*History, error) {
	h, err := Output(s)
	if err != nil {
		return nil, err
	}
	for _, name := range Shown[1:] {
		switch sample, err := s.LoadData("output", name); {
		case err != nil:
			h.Warnings = append(h.Warnings, model.Warning{Code: diagnose.DataNote, Message: fmt.Sprintf("the observed %s is left out: %v", name, err)})
		case !slices.Equal(sample.Dates, h.Dates):
			h.Warnings = append(h.Warnings, model.Warning{Code: diagnose.DataNote, Message: fmt.Sprintf("the observed %s is left out: it covers only %v to %v", name, sample.Dates[0], sample.Dates[len(sample.Dates)-1])})
		default:
			h.Series[name] = sample.Columns()[name]
		}
	}
	return h, nil
}

// LogIncome returns output in the models' unit.
func (h *History) LogIncome() []float64 {
	x := slices.Clone(h.Series["output"])
	for t := range x {
		x[t] /= 100
	}
	return x
}

// A Result is the model's history beside the data's. A value that does not exist is null.
type Result struct {
	Version int               `json:"version"`
	Dates   []calendar.Period `json:"dates"`
	// StartingDebt is in percent of the first period's output.
	StartingDebt float64               `json:"starting_debt"`
	Data         map[string][]float64  `json:"data"`
	Model        map[string][]*float64 `json:"model"`
	// Committed is whether the option to default was closed, so that the history runs past Defaults.
	Committed bool `json:"committed"`
	// Defaults are the dates at which the government defaults if it has the option.
	Defaults []calendar.Period `json:"defaults"`
}

// CanCommit reports whether the model's option to default is ever closed. A spec's own equations have no such option.
func CanCommit(s *spec.Spec) bool {
	at := slices.Index(s.ParameterNames(), "commitment")
	return at >= 0 && s.Values()[at] > 0 && s.Family != "equations"
}

// HasStochasticTrend reports whether the model's shock is to the growth of output, and not to its level.
func HasStochasticTrend(s *spec.Spec) bool {
	m, ok := s.Model.(interface{ HasStochasticTrend() bool })
	return ok && m.HasStochasticTrend()
}

// Follow starts from the given debt, in percent of the first period's output. A government with some
// commitment is never given the option to default, so that every period has a spread and a debt.
func Follow(s *spec.Spec, solution model.Solution, h *History, debt float64) (*Result, error) {
	follower, ok := solution.(model.Follower)
	if !ok {
		return nil, fmt.Errorf("the model %s cannot follow a given history of income", s.Family)
	}
	tr, err := newTranslator(follower, s.Model.Describe().Series, HasStochasticTrend(s))
	if err != nil {
		return nil, err
	}
	committed := CanCommit(s)
	var path model.Path
	scenario, err := tr.scenario(h.LogIncome(), debt, committed)
	if err == nil {
		path, err = follower.Follow(scenario)
	}
	if err != nil {
		return nil, fmt.Errorf("from a debt of %g%% of output: %w", debt, err)
	}
	result := &Result{
		Version: 1, Dates: h.Dates, StartingDebt: debt, Data: h.Series, Model: map[string][]*float64{},
		Committed: committed, Defaults: []calendar.Period{},
	}
	values := make([]float64, len(h.Dates))
	for series, name := range sampling.Names(s.Model.Describe().Series) {
		if path.Read(series, 0, values); name == "output" {
			for t := range values {
				values[t] -= tr.trend + float64(float64(t)*tr.drift)
			}
		}
		result.Model[name] = make([]*float64, len(values))
		for t, v := range values {
			if !math.IsNaN(v) && !math.IsInf(v, 0) {
				result.Model[name][t] = &v
			}
		}
	}
	region := result.Model["default_region"]
	for t, standing := range path.Standings() {
		if standing == model.Defaulting || region != nil && region[t] != nil && *region[t] > 0 {
			result.Defaults = append(result.Defaults, h.Dates[t])
		}
	}
	return result, nil
}
