package data

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A Request says which series to load.
type Request struct {
	// Dir is where relative paths start.
	Dir string
	// PeriodsPerYear is the model's.
	PeriodsPerYear int
	// Names need not be in Config.Series: any other is the column of that name in the shared file.
	Names []string
}

// A Sample is series over the same consecutive periods, with every value finite.
type Sample struct {
	Dates []calendar.Period `json:"dates"`
	// Series follows Request.Names.
	Series   []Series `json:"series"`
	Warnings []string `json:"warnings"`
	Files    []File   `json:"files"`
}

// A Series is one variable of a Sample.
type Series struct {
	Name string `json:"name"`
	// Values are what moments are computed from.
	Values []float64 `json:"values"`
	// Raw is the series before its log and filter.
	Raw []float64 `json:"raw"`
	// Trend is in the units of Raw. It is nil if there is no filter.
	Trend []float64 `json:"trend,omitempty"`
	// Steps say where the series came from and what was done to it.
	Steps []string `json:"steps"`
	// UnitWarning is the one of the sample's warnings, if any, that says this series seems to be in the wrong unit.
	UnitWarning string `json:"-"`
}

// Columns returns the prepared values by name.
func (s *Sample) Columns() map[string][]float64 {
	columns := make(map[string][]float64, len(s.Series))
	for _, series := range s.Series {
		columns[series.Name] = series.Values
	}
	return columns
}

// minPeriods is the shortest sample that has a variance and a correlation worth the name.
const minPeriods = 3

// Load reads and prepares series. Every error is one of the spec or the files.
func Load(c Config, r Request) (*Sample, error) { return load(c, r, newFileSet(r.Dir)) }

func load(c Config, r Request, files *fileSet) (*Sample, error) {
	frequency := calendar.Frequency(r.PeriodsPerYear)
	switch err := c.Validate(); {
	case err != nil:
		return nil, err
	case frequency != calendar.Annual && frequency != calendar.Quarterly && frequency != calendar.Monthly:
		return nil, fmt.Errorf("data can be annual, quarterly or monthly, and the model has %d periods a year", frequency)
	case len(r.Names) == 0:
		return nil, errors.New("there is no series to read: no target is a moment of one")
	}
	b := &builder{config: c, files: files, built: map[levelKey]series{}}
	levels := make([]series, len(r.Names))
	for i, name := range r.Names {
		var err error
		if levels[i], err = b.level(name, frequency); err != nil {
			return nil, ofSeries(name, err)
		}
	}
	periods, err := b.sampleSpan(r.Names, levels)
	if err != nil {
		return nil, err
	}
	sample := &Sample{Files: files.files}
	for i, name := range r.Names {
		prepared, err := prepare(name, c.Series[name], levels[i], periods)
		if err != nil {
			return nil, ofSeries(name, err)
		}
		if warning := wrongUnit(prepared, c.Series[name]); warning != "" {
			prepared.UnitWarning = name + " " + warning
			b.warn(prepared.UnitWarning)
		}
		b.warn(implausible(prepared, c.Series[name], func(t int) string { return levels[i].origin(periods.first.Add(t)) })...)
		sample.Series = append(sample.Series, prepared)
	}
	for t := range periods.length() {
		sample.Dates = append(sample.Dates, periods.first.Add(t))
	}
	if c.File != "" && !slices.ContainsFunc(sample.Files, func(f File) bool { return f.Path == c.File }) {
		b.warn(fmt.Sprintf("%s was not read, since every series names a file of its own", c.File))
	}
	sample.Warnings = append([]string{}, b.warnings...)
	return sample, nil
}

func ofSeries(name string, err error) error {
	if _, named := errors.AsType[*setting.Error](err); named {
		return err
	}
	return fmt.Errorf("series %s: %w", name, err)
}

// sampleSpan is what the spec asks for. An end that it leaves open is as far as every series reaches.
func (b *builder) sampleSpan(names []string, levels []series) (span, error) {
	c := b.config
	shared, widest := levels[0].span, levels[0].span
	var spans []string
	for i, level := range levels {
		if level.frequency() != shared.frequency() {
			return shared, fmt.Errorf("series %s and %s: %w", names[0], names[i], errMixedDating)
		}
		own := c.Series[names[i]]
		if level.frequency() == calendar.Undated && c.From+c.To+own.DetrendFrom+own.DetrendTo != "" {
			return shared, fmt.Errorf("series %s: %s has no dates, so the spec cannot give from and to for it: add a column of dates",
				names[i], c.source(own.Source).File)
		}
		widest.first.Index, widest.last.Index = min(widest.first.Index, level.first.Index), max(widest.last.Index, level.last.Index)
		usable := level.between(own.DetrendFrom, own.DetrendTo)
		usable.first = usable.first.Add(own.Detrend.Lost())
		shared = shared.intersect(usable)
		spans = append(spans, fmt.Sprintf("%s %s", names[i], usable))
	}
	periods := shared.between(c.From, c.To)
	if periods.length() < minPeriods {
		return periods, fmt.Errorf("the sample would run from %s, and needs at least %d periods (%s)", periods, minPeriods, strings.Join(spans, ", "))
	}
	if periods != widest.between(c.From, c.To) {
		b.warn(fmt.Sprintf("the sample is cut to %s, which all series cover (%s)", periods, strings.Join(spans, ", ")))
	}
	return periods, nil
}

// prepare logs and filters a series over the filter's window, and cuts it to the sample.
func prepare(name string, c SeriesConfig, level series, periods span) (Series, error) {
	needed := span{periods.first.Add(-c.Detrend.Lost()), periods.last}
	window := needed.between(c.DetrendFrom, c.DetrendTo)
	if window.intersect(needed) != needed {
		key := seriesKey(name) + ".detrend_from"
		if window.contains(needed.first) {
			key = seriesKey(name) + ".detrend_to"
		}
		return Series{}, setting.Bad(key, "the filter's window, %s, must cover %s", window, needed)
	}
	raw, err := level.over(window)
	if err != nil {
		if c.Detrend.Lost() > 0 && !level.contains(window.first) {
			err = fmt.Errorf("%w (%s needs %d periods before the sample)", err, c.Detrend, c.Detrend.Lost())
		}
		return Series{}, err
	}
	values := slices.Clone(raw)
	if c.Log {
		for t, v := range raw {
			if p := window.first.Add(t); v <= 0 {
				return Series{}, fmt.Errorf("%s: the value for %s is %g, and a logarithm needs a positive one", level.origin(p), p, v)
			}
			values[t] = 100 * portable.Log(v)
		}
		level = level.then("100 times the logarithm")
	}
	if err := (&detrend.Detrender{Filter: c.Detrend}).Apply(values); err != nil {
		return Series{}, setting.Bad(seriesKey(name)+".detrend", "%v", err)
	}
	start := periods.first.Index - window.first.Index
	s := Series{Name: name, Values: values[start:][:periods.length()], Raw: raw[start:][:periods.length()]}
	if c.Detrend.Method != detrend.None {
		level = level.then("%s over %s", c.Detrend, window)
		for t, cycle := range s.Values {
			trend := s.Raw[t] - cycle
			if c.Log {
				trend = s.Raw[t] * portable.Exp(-cycle/100)
			}
			if math.IsNaN(trend) || math.IsInf(trend, 0) {
				return Series{}, fmt.Errorf("%s: the values are too large to filter", level.origin(periods.first.Add(t)))
			}
			s.Trend = append(s.Trend, trend)
		}
	}
	s.Steps = level.steps
	return s, nil
}
