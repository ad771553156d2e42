// Package country writes a spec for one country's data, from a preset that was made for another's.
package country

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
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

// findSeries matches the files' columns to the model's series, and sets the model's frequency by output's.
func (a *adapter) findSeries() error {
	described := a.spec.Model.Describe()
	wanted := sampling.Names(described.Series)
	for _, name := range slices.Sorted(maps.Keys(a.Series)) {
		if !slices.Contains(wanted, name) {
			return errors.New("--series: " + suggest.Unknown("series", name, wanted))
		}
	}
	files, err := readFiles(a.Files, a.asked.Data.Source)
	if err != nil {
		return err
	}
	columns, country, err := ofCountry(files, a.Country)
	if err != nil {
		return err
	}
	a.spec.Title = fmt.Sprintf("%s, %s model", cmp.Or(country, filepath.Base(a.Files[0])), a.spec.Family)
	found := map[string]column{}
	finest := calendar.Undated
	for _, name := range wanted {
		c, ok, err := find(columns, name, a.Series[name])
		if err != nil {
			return err
		} else if ok {
			found[name], finest = c, max(finest, c.Frequency)
		}
	}
	if len(found) == 0 {
		return fmt.Errorf("no series was recognised among %d, such as %s: name each, as in --series output=HEADER", len(columns), columns[0])
	}
	a.presetFrequency, a.dated = calendar.Frequency(described.PeriodsPerYear), finest != calendar.Undated
	a.frequency = min(cmp.Or(found["output"].Frequency, finest, a.presetFrequency), calendar.Quarterly)
	reason := "as the data are"
	// Equations may have the length of a period anywhere in their text.
	written := a.spec.Family == "equations"
	if written && a.given("economy.periods_per_year") {
		return errors.New("equations cannot be converted to another period: copy the preset without --data, and edit them")
	}
	if _, err := a.spec.With("economy.periods_per_year=4"); err != nil || written || a.given("economy.periods_per_year") {
		a.frequency, reason = calendar.Frequency(a.asked.Model.Describe().PeriodsPerYear), "as the model is"
	} else if a.frequency != a.presetFrequency {
		a.settings = append(a.settings, fmt.Sprint("economy.periods_per_year=", int(a.frequency)))
		a.note("economy.periods_per_year", reason)
	}
	if periodName(a.frequency) == "" {
		return fmt.Errorf("data can be annual, quarterly or monthly, and the model has %d periods a year", a.frequency)
	}
	a.stretch = float64(a.presetFrequency) / float64(a.frequency)
	a.say("frequency", a.frequency.String(), reason)
	for _, name := range wanted {
		if c, ok := found[name]; ok {
			p, refusal := prepare(name, c, columns, a.frequency)
			if refusal != "" {
				a.warn("%s was left out: %s", name, refusal)
				continue
			}
			a.series[name] = p
			a.say(name, c.String(), p.account)
			if p.config.Log && nominal.MatchString(c.own) && !inRealTerms.MatchString(c.own) {
				a.warn("%s seems to be at current prices, and the model's is real: give a real series with --data", c)
			}
		}
	}
	for _, path := range a.Files {
		if !slices.ContainsFunc(slices.Collect(maps.Values(a.series)), func(p prepared) bool {
			return slices.ContainsFunc(p.from, func(c column) bool { return c.source.File == path })
		}) {
			a.warn("nothing in %s was used: name its series, as in --series debt=%s", path, filepath.Base(path))
		}
	}
	if len(a.series) == 0 {
		return errors.New(a.Warnings[0])
	}
	return nil
}

// describeSeries writes [data], with the preset's filters and none of its formulas.
func (a *adapter) describeSeries() (data.Config, error) {
	c := data.Config{Series: map[string]data.SeriesConfig{}}
	for name, p := range a.series {
		filter := a.asked.Data.Series[name].Detrend
		if name == "consumption" && !a.given("data.series.consumption.detrend") {
			filter = a.asked.Data.Series["output"].Detrend
		}
		if !a.given("data.series."+name+".detrend") && !(name == "consumption" && a.given("data.series.output.detrend")) {
			filter = convertFilter(filter, a.stretch)
		}
		config := p.config
		config.Detrend = filter
		for i, from := range p.from {
			file, err := relativeTo(a.Dir, from.source.File)
			if err != nil {
				return c, err
			}
			source := data.SeriesConfig{Source: from.source, Column: from.Column}
			if source.File = file; config.Formula == "" {
				config.Source, config.Column = source.Source, source.Column
			} else {
				c.Series[inFile(name, i)] = source
			}
		}
		c.Series[name] = config
		a.note("data.series."+name, p.account)
	}
	// One file serves every series, so that --data can put another in its place.
	if files := c.Files(); len(files) == 1 {
		c.File = files[0]
		for name, s := range c.Series {
			if s.Column != "" || len(s.Where) > 0 {
				s.File = ""
			}
			c.Series[name] = s
		}
	}
	return c, nil
}

func relativeTo(dir, path string) (string, error) {
	if filepath.IsAbs(path) {
		return filepath.ToSlash(path), nil
	}
	dir, errDir := filepath.Abs(dir)
	path, errPath := filepath.Abs(path)
	if relative, err := filepath.Rel(dir, path); err == nil {
		path = relative
	}
	return filepath.ToSlash(path), errors.Join(errDir, errPath)
}

// chooseSample takes the longest run of periods in which the targets' series all have values.
func (a *adapter) chooseSample() error {
	s := a.spec
	needed, err := bootstrap.Needs(s.TargetNames())
	if err != nil {
		return err
	}
	if len(needed) == 0 {
		needed = a.names()
	}
	if s.Data, err = a.describeSeries(); err != nil {
		return err
	}
	if a.dated {
		first, last := a.longestRun(needed)
		if first.Index += s.Data.Series["output"].Detrend.Lost(); last.Index < first.Index {
			return fmt.Errorf("the series %s have no periods in common", strings.Join(needed, ", "))
		}
		s.Data.From, s.Data.To = first.String(), last.String()
	}
	if a.sample, err = data.Load(s.Data, data.Request{Dir: a.Dir, PeriodsPerYear: int(a.frequency), Names: needed}); err != nil {
		return err
	}
	a.Warnings = append(a.Warnings, a.sample.Warnings...)
	dates := a.sample.Dates
	a.say("sample", fmt.Sprintf("%s to %s", dates[0], dates[len(dates)-1]), fmt.Sprintf("the longest run, of %d periods, with %s", len(dates), strings.Join(needed, ", ")))
	if output, has := s.Data.Series["output"]; has {
		a.say("filter", output.Detrend.String(), "for the data and the model alike")
	}
	return nil
}

func (a *adapter) longestRun(names []string) (first, last calendar.Period) {
	from, _ := calendar.Parse(a.asked.Data.From) // the spec has validated both
	to, _ := calendar.Parse(a.asked.Data.To)
	var covered []map[int]bool
	for _, name := range names {
		for _, c := range a.series[name].from {
			covered = append(covered, c.covered(a.frequency))
		}
	}
	first, last = calendar.Period{Frequency: a.frequency, Index: 1}, calendar.Period{Frequency: a.frequency}
	for index, run, end := from.First(a.frequency).Index, 0, to.Last(a.frequency).Index; index <= end; index++ {
		if run++; slices.ContainsFunc(covered, func(has map[int]bool) bool { return !has[index] }) {
			run = 0
		} else if run > last.Index-first.Index {
			first.Index, last.Index = index-run+1, index
		}
	}
	return first, last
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
	if _, err := a.spec.With("economy.periods_per_year=4"); err != nil { // debt is then in other units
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
