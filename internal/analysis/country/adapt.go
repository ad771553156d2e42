// Package country writes a spec for one country's data, from a preset that was made for another's.
package country

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// A Request names a preset, and the data to adapt it to.
type Request struct {
	Preset string
	Files  []string
	// Dir is where the spec will be, which its paths are relative to.
	Dir string
	// Country chooses among a file's, by name or code.
	Country string
	// Series gives the header, label or file of each of the model's series that is not to be guessed.
	Series map[string]string
	// Overrides, each KEY=VALUE, have the last word.
	Overrides []string
}

// A Choice is one thing that was decided.
type Choice struct {
	Key    string `json:"key"`
	Value  string `json:"value"`
	Reason string `json:"reason"`
	// FromPreset is true of a figure that still describes the preset's country.
	FromPreset bool `json:"from_preset"`
}

// A Result is a spec with comments, and an account of it.
type Result struct {
	Text     []byte
	Choices  []Choice
	Warnings []string
}

type adapter struct {
	Request
	Result
	// spec starts as the preset, and written is the preset's own text.
	spec    *spec.Spec
	written tree
	// asked has the user's overrides of what the other choices follow from.
	asked                      *spec.Spec
	series                     map[string]prepared
	frequency, presetFrequency calendar.Frequency
	// stretch is how many of the preset's periods make one of the data's.
	stretch float64
	dated   bool
	sample  *data.Sample
	// settings are overrides of the model's own tables.
	settings []string
	// notes are the comments on keys, kept says which of them are still the preset's, and converted what a parameter was.
	notes, converted map[string]string
	kept             map[string]bool
}

func (a *adapter) note(key, reason string) { a.notes[key] = reason }
func (a *adapter) keep(key, advice string) { a.notes[key], a.kept[key] = advice, true }

func (a *adapter) say(key, value, reason string) {
	a.Choices = append(a.Choices, Choice{Key: key, Value: value, Reason: reason})
}

func (a *adapter) warn(format string, args ...any) {
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

func (a *adapter) names() []string { return slices.Sorted(maps.Keys(a.series)) }

// given reports whether the user set a key.
func (a *adapter) given(key string) bool {
	return slices.ContainsFunc(a.Overrides, func(text string) bool { return keyOf(text) == key })
}

func keyOf(override string) string {
	key, _, _ := strings.Cut(override, "=")
	if key = strings.TrimSpace(key); !strings.Contains(key, ".") && !slices.Contains([]string{"title", "moments", "target", "estimate"}, key) {
		return "parameters." + key
	}
	return key
}

// Adapt writes the spec. Every error is one of the request or of the files.
func Adapt(r Request) (Result, error) {
	text, ok := spec.Preset(r.Preset)
	if !ok {
		return Result{}, errors.New(suggest.Unknown("preset", r.Preset, spec.Presets()))
	}
	a := &adapter{Request: r, series: map[string]prepared{}, notes: map[string]string{}, converted: map[string]string{}, kept: map[string]bool{}}
	var err error
	if a.spec, err = spec.Load(r.Preset, nil); err != nil {
		return Result{}, err
	}
	early := slices.DeleteFunc(slices.Clone(r.Overrides), func(text string) bool {
		key := keyOf(text)
		return key != "economy.periods_per_year" && key != "simulation.sample" && (!strings.HasPrefix(key, "data.") || strings.HasSuffix(key, ".formula"))
	})
	if a.asked, err = spec.Load(r.Preset, slices.Concat([]string{"data.from=1000", "data.to=9999", "simulation.exact=false", "simulation.windows=0", "simulation.window=20"}, early)); err != nil {
		return Result{}, err
	}
	if a.written, err = parseTree(text); err != nil {
		return Result{}, err
	}
	for _, step := range []func() error{a.findSeries, a.chooseTargets, a.chooseSample, a.chooseParameters, a.chooseSimulation, a.write} {
		if err := step(); err != nil {
			return Result{}, err
		}
	}
	return a.Result, nil
}

// hasAnyPeriod reports whether the model's period is a setting. A spec's own equations have theirs written in.
func (a *adapter) hasAnyPeriod() bool {
	_, err := a.spec.With("economy.periods_per_year=4")
	return err == nil && a.spec.Family != "equations"
}

func (a *adapter) chooseParameters() error {
	s := a.spec
	a.convertParameters()
	before := len(s.Estimate)
	if err := a.estimateIncome(); err != nil {
		return err
	}
	if s.Search.Evaluations != nil && before > 0 {
		*s.Search.Evaluations = *s.Search.Evaluations * len(s.Estimate) / before
	}
	for _, p := range s.Model.Describe().Parameters {
		key, was := "parameters."+p.Name, ""
		if old, has := a.converted[p.Name]; has {
			was = ", from " + old
		}
		switch _, estimated := s.Estimate[p.Name]; {
		case a.notes[key] != "":
		case estimated:
			a.note(key, "only a start"+was)
			a.keep("estimate."+p.Name, "bounds")
		case a.written.has(key) || was != "":
			a.keep(key, p.Meaning+was)
		}
	}
	for name := range s.Derived {
		a.keep("derived."+name, "")
	}
	a.convertGrid()
	return nil
}

// convertGrid measures debt against the new period's output, and makes room for the country's own.
func (a *adapter) convertGrid() {
	const room = 1.5
	if !a.hasAnyPeriod() { // debt is then in other units
		a.keep("grid.debt_max", "")
		return
	}
	for _, key := range []string{"grid.debt_min", "grid.debt_max", "grid.debt_scale", "economy.welfare_debt"} {
		old, has := a.written.number(key)
		value, reason := old/a.stretch, fmt.Sprintf("in units of a %s's output", periodName(a.frequency))
		if debt := a.sample.Columns()["debt"]; key == "grid.debt_max" && debt != nil && room*slices.Max(debt)/100 > value {
			value, reason = room*slices.Max(debt)/100, "half as much again as the most debt in the data"
		}
		if has && value != old {
			a.settings = append(a.settings, fmt.Sprintf("%s=%g", key, rounded(value)))
			a.note(key, reason)
		}
	}
}

// chooseSimulation makes each of the model's samples like the data, and drops what was measured on the preset's.
func (a *adapter) chooseSimulation() error {
	s := a.spec
	rule := &s.Simulation
	rule.Keep, rule.Detrend = "", map[string]detrend.Filter{}
	lost := 0
	for name := range a.series {
		if filter := s.Data.Series[name].Detrend; filter.Method != detrend.None {
			rule.Detrend[name], lost = filter, max(lost, filter.Lost())
		}
	}
	if len(rule.Detrend) == 0 {
		rule.Detrend = nil
	}
	periods := len(a.sample.Dates) + lost
	rule.Settle = int(math.Ceil(float64(rule.Settle) / a.stretch))
	wasSmooth := rule.Windows > 0
	if a.given("simulation.sample") {
		rule.Sample = a.asked.Simulation.Sample
	} else if rule.Sample == sampling.BeforeDefault {
		rule.Sample = sampling.GoodStanding
		a.note("simulation.sample", "if your sample ends with a default, run init with --set simulation.sample=before_default")
	}
	if rule.Sample == sampling.BeforeDefault {
		rule.Window, rule.Periods, rule.Exact = periods, max(rule.Periods, periods), rule.Exact && wasSmooth
		a.note("simulation.window", "as long as the data")
	} else {
		// With so many samples, the simulation adds under 1% to the variance that the data's length gives.
		const paths, burnInYears = 200, 50
		rule.Window, rule.Windows, rule.Exact, rule.Periods, rule.Paths, rule.BurnIn = 0, 0, false, periods, paths, burnInYears*int(a.frequency)
		a.note("simulation.periods", "as long as the data")
		a.written.remove("simulation.window", "simulation.windows", "simulation.exact")
		if wasSmooth {
			s.Inference.Points = estimation.DefaultConfig().Inference.Points
			a.written.remove("inference.points")
		}
	}
	s.Weighting = estimation.WeightingConfig{Method: estimation.Optimal, Source: estimation.FromModel}
	a.note("weighting.source", "a bootstrap of a short, persistent series understates the targets' variance")
	s.Bootstrap, s.Search.MinWindowShare = bootstrap.DefaultConfig(), 0
	s.Inference.Coverage, s.Inference.CoverageOf, s.Inference.SamplePeriods = nil, "", 0
	a.written.remove("simulation.keep", "weighting", "bootstrap", "search.min_window_share", "inference.coverage", "inference.coverage_of",
		"inference.sample_periods", "data", "target", "simulation.detrend", "estimate")
	return nil
}
