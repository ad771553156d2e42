package country

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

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
	if a.spec.Family == "equations" && a.given("economy.periods_per_year") {
		return errors.New("equations cannot be converted to another period: copy the preset without --data, and edit them")
	}
	if !a.hasAnyPeriod() || a.given("economy.periods_per_year") {
		a.frequency, reason = calendar.Frequency(a.asked.Model.Describe().PeriodsPerYear), "as the model is"
	} else if a.frequency != a.presetFrequency {
		a.settings = append(a.settings, fmt.Sprint("economy.periods_per_year=", int(a.frequency)))
		a.note("economy.periods_per_year", reason)
	}
	if periodName(a.frequency) == "" {
		return fmt.Errorf("data can be annual, quarterly or monthly, and the model has %d periods a year", a.frequency)
	}
	if own := found["output"].Frequency; own != calendar.Undated && own < a.frequency {
		return fmt.Errorf("output is %s, and the model of preset %s is %s: choose another preset, or give %[3]s output", own, a.Preset, a.frequency)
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
		if !a.given("data.series."+name+".detrend") && (name != "consumption" || !a.given("data.series.output.detrend")) {
			filter = convertFilter(filter, a.stretch)
		}
		if p.config.Log && filter.Method == detrend.None && !a.given("data.series.output.detrend") {
			filter.Method = detrend.Linear // a level must lose its trend, whatever the preset does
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
	// The user's dates limit the sample, which may be shorter.
	if a.dated {
		a.Overrides = slices.DeleteFunc(slices.Clone(a.Overrides), func(text string) bool { return keyOf(text) == "data.from" || keyOf(text) == "data.to" })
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
