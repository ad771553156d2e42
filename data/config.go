package data

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/data/internal/table"
	"github.com/sovsmm/sovsmm/data/internal/timeline"
	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/internal/input/textfile"
)

// Config is the [data] table of a spec.
type Config struct {
	// Source serves every series that names no file of its own.
	Source
	// From and To are the first and last dates of the sample. Without them it is all that the series share.
	From   string                  `toml:"from,omitempty"`
	To     string                  `toml:"to,omitempty"`
	Series map[string]SeriesConfig `toml:"series,omitempty"`
}

// A Source is a file, the rows of it that count, and what its content leaves open.
type Source struct {
	// File is relative to the spec's directory.
	File  string `toml:"file,omitempty"`
	Sheet string `toml:"sheet,omitempty"`
	// Where keeps the rows that have these values in these columns. The value "*" joins the rows of every label.
	Where map[string]string `toml:"where,omitempty"`
	// DateColumns names the column of dates, or those of years, of quarters or months, and of days.
	DateColumns []string `toml:"date_columns,omitempty"`
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string `toml:"date_order,omitempty"`
	// DateFormat says what dates mean that are written as numbers, such as "year-quarter" or "stata-days".
	DateFormat string `toml:"date_format,omitempty"`
	// Decimal is "." or ",".
	Decimal  string `toml:"decimal,omitempty"`
	Encoding string `toml:"encoding,omitempty"`
	// Missing adds to the usual marks for a missing value.
	Missing []string `toml:"missing,omitempty"`
}

func (s Source) options() table.Options {
	return table.Options{
		Where: s.Where, DateColumns: s.DateColumns, Decimal: s.Decimal, Missing: s.Missing,
		Dates: timeline.Settings{Order: s.DateOrder, Format: s.DateFormat},
	}
}

// SeriesConfig says where one series comes from and how it is prepared.
type SeriesConfig struct {
	Source
	// Column is the series' header, or its label in a file with a row for each series. It defaults to its name.
	Column string `toml:"column,omitempty"`
	// Formula is arithmetic on other series, before their logs and filters, and on columns of the source.
	Formula string `toml:"formula,omitempty"`
	// Frequency is that at which the series is computed, before it is aligned to the sample's.
	Frequency string    `toml:"frequency,omitempty"`
	Align     Alignment `toml:"align,omitempty"`
	// Seasonal removes fixed factors, estimated between SeasonalFrom and SeasonalTo or on the whole series.
	Seasonal     Seasonality `toml:"seasonal,omitempty"`
	SeasonalFrom string      `toml:"seasonal_from,omitempty"`
	SeasonalTo   string      `toml:"seasonal_to,omitempty"`
	// Log takes 100 times the natural logarithm.
	Log     bool           `toml:"log,omitempty"`
	Detrend detrend.Filter `toml:"detrend"`
	// DetrendFrom and DetrendTo widen the filter's window beyond the sample.
	DetrendFrom string `toml:"detrend_from,omitempty"`
	DetrendTo   string `toml:"detrend_to,omitempty"`
}

// maxSeries bounds the work of a spec, and the depth to which formulas can refer to each other.
const maxSeries = 200

func seriesKey(name string) string { return "data.series." + name }

// Validate reports the first setting that cannot be used.
func (c Config) Validate() error {
	if len(c.Series) > maxSeries {
		return setting.Bad("data.series", "has %d series, and the limit is %d", len(c.Series), maxSeries)
	}
	err := cmp.Or(c.validate("data"), validSpan("data.from", c.From, "data.to", c.To))
	for _, name := range c.Names() {
		err = cmp.Or(err, c.Series[name].validate(name))
	}
	return err
}

func optional[S ~string](key string, choice S, valid ...S) error {
	if choice == "" {
		return nil
	}
	return setting.OneOf(key, choice, valid...)
}

func (s Source) validate(key string) error {
	if s.Encoding != "" && !textfile.Known(s.Encoding) {
		return setting.Bad(key+".encoding", `%q is not an encoding such as "windows-1253" or "shift_jis"`, s.Encoding)
	}
	if len(s.DateColumns) > 3 {
		return setting.Bad(key+".date_columns", "takes one column, or the year, the quarter or month, and perhaps the day")
	}
	return cmp.Or(
		optional(key+".date_order", s.DateOrder, timeline.Orders...),
		optional(key+".date_format", s.DateFormat, timeline.Formats()...),
		optional(key+".decimal", s.Decimal, ".", ","),
	)
}

func (s SeriesConfig) validate(name string) error {
	key := seriesKey(name)
	switch {
	case !expr.IsName(name):
		return setting.Bad(key, "a series' name has only letters, digits and _: give its header as column = %q", name)
	case s.Formula != "" && s.Column != "":
		return setting.Bad(key+".formula", "a series has a column or a formula, not both")
	case s.Detrend.Method == detrend.None && s.DetrendFrom+s.DetrendTo != "":
		return setting.Bad(key+".detrend", "must name a filter, since the series gives a window for one")
	case s.Seasonal == "" && s.SeasonalFrom+s.SeasonalTo != "":
		return setting.Bad(key+".seasonal", "must name an adjustment, since the series gives a window for one")
	case s.Formula != "":
		if _, err := expr.Parse(s.Formula); err != nil {
			return setting.Bad(key+".formula", "%v", err)
		}
	}
	return cmp.Or(
		s.Source.validate(key),
		optional(key+".frequency", s.Frequency, "annual", "quarterly", "monthly"),
		optional(key+".align", s.Align, Mean, Sum, First, Last),
		optional(key+".seasonal", s.Seasonal, Multiplicative, Additive),
		validSpan(key+".seasonal_from", s.SeasonalFrom, key+".seasonal_to", s.SeasonalTo),
		validSpan(key+".detrend_from", s.DetrendFrom, key+".detrend_to", s.DetrendTo),
	)
}

func validSpan(fromKey, from, toKey, to string) error {
	first, errFrom := calendar.Parse(from)
	last, errTo := calendar.Parse(to)
	switch {
	case from != "" && errFrom != nil:
		return setting.Bad(fromKey, "%v", errFrom)
	case to != "" && errTo != nil:
		return setting.Bad(toKey, "%v", errTo)
	case from != "" && to != "" && last.Last(calendar.Daily).Index < first.First(calendar.Daily).Index:
		return setting.Bad(toKey, "%s is before the start, %s", to, from)
	}
	return nil
}

// CheckUse refuses a series that is neither among those that can be asked for nor part of a formula. It is
// most likely misspelt, and the series meant would go unprepared.
func (c Config) CheckUse(valid []string) error {
	used := slices.Clone(valid)
	for name, s := range c.Series {
		if root, err := expr.Parse(s.Formula); err == nil {
			used = append(used, slices.DeleteFunc(root.Names(), func(operand string) bool { return operand == name })...)
		}
	}
	for _, name := range c.Names() {
		if !slices.Contains(used, name) {
			return setting.Bad(seriesKey(name), "no formula uses it, and for the model it is an %s", suggest.Unknown("series", name, valid))
		}
	}
	return nil
}

// Names lists the series that the spec describes, sorted.
func (c Config) Names() []string { return slices.Sorted(maps.Keys(c.Series)) }

// HasFiles reports whether there are data to read.
func (c Config) HasFiles() bool { return len(c.Files()) > 0 }

// Files lists the paths that the config names, as it writes them, sorted.
func (c Config) Files() []string {
	var paths []string
	c.MapFiles(func(path string) string {
		paths = append(paths, path)
		return path
	})
	slices.Sort(paths)
	return slices.Compact(paths)
}

// MapFiles returns the config with each path replaced, for instance by that of a copy.
func (c Config) MapFiles(replace func(path string) string) Config {
	if c.File != "" {
		c.File = replace(c.File)
	}
	c.Series = maps.Clone(c.Series)
	for _, name := range c.Names() {
		if s := c.Series[name]; s.File != "" {
			s.File = replace(s.File)
			c.Series[name] = s
		}
	}
	return c
}

// choosesRows reports whether a series narrows its source, so that it may be the only series there.
func (s SeriesConfig) choosesRows() bool { return s.File != "" || s.Sheet != "" || len(s.Where) > 0 }

// source is the series' own if it names a file, and otherwise the shared one with the series' changes.
func (c Config) source(own Source) Source {
	if own.File != "" {
		return own
	}
	merged := Source{
		File: c.File, Sheet: cmp.Or(own.Sheet, c.Sheet), Where: map[string]string{}, DateColumns: own.DateColumns,
		DateOrder: cmp.Or(own.DateOrder, c.DateOrder), DateFormat: cmp.Or(own.DateFormat, c.DateFormat), Decimal: cmp.Or(own.Decimal, c.Decimal),
		Encoding: cmp.Or(own.Encoding, c.Encoding), Missing: slices.Concat(own.Missing, c.Missing),
	}
	if len(own.DateColumns) == 0 {
		merged.DateColumns = c.DateColumns
	}
	maps.Copy(merged.Where, c.Where)
	maps.Copy(merged.Where, own.Where)
	return merged
}
