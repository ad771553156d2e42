package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/table"
	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/setting"
)

// A builder makes the levels of series: read or computed, aligned and seasonally adjusted.
type builder struct {
	config   Config
	files    *fileSet
	warnings []string
	built    map[levelKey]series
	// open are the series being built, outermost first.
	open []string
}

type levelKey struct {
	name      string
	frequency calendar.Frequency
}

func (b *builder) warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(b.warnings, warning) {
			b.warnings = append(b.warnings, warning)
		}
	}
}

// level returns a series at a frequency, unless its source is undated.
func (b *builder) level(name string, frequency calendar.Frequency) (series, error) {
	if s, known := b.built[levelKey{name, frequency}]; known {
		return s, nil
	}
	if at := slices.Index(b.open, name); at >= 0 {
		return series{}, setting.Bad(seriesKey(name)+".formula", "refers to itself, through %s", strings.Join(b.open[at+1:], " and "))
	}
	b.open = append(b.open, name)
	defer func() { b.open = b.open[:len(b.open)-1] }()

	c := b.config.Series[name]
	own := cmp.Or(calendar.Named(c.Frequency), frequency)
	var s series
	var err error
	if c.Formula != "" {
		s, err = b.formula(name, own)
	} else {
		s, err = b.column(c, cmp.Or(c.Column, name), c.Column == "" && c.choosesRows(), own)
	}
	if err != nil {
		return s, err
	}
	if c.Seasonal != "" {
		if s.frequency() <= calendar.Annual {
			return s, setting.Bad(seriesKey(name)+".seasonal", "needs quarters or months, and the series is %s", s.frequency())
		}
		if s, err = s.adjusted(c.Seasonal, s.between(c.SeasonalFrom, c.SeasonalTo)); err != nil {
			return s, err
		}
	}
	if s.frequency() != calendar.Undated {
		s = s.aligned(frequency, cmp.Or(c.Align, Mean))
	}
	b.built[levelKey{name, frequency}] = s
	return s, nil
}

func (b *builder) column(c SeriesConfig, name string, anyName bool, frequency calendar.Frequency) (series, error) {
	source := b.config.source(c.Source)
	if source.File == "" {
		return series{}, fmt.Errorf("no file to read %q from: pass --data FILE, or set data.file", name)
	}
	s, warnings, err := b.files.read(source, table.Query{Options: source.options(), Name: name, AnyName: anyName}, frequency)
	b.warn(warnings...)
	if err != nil || s.frequency() == calendar.Undated {
		return s, err
	}
	if s.frequency() < frequency {
		b.warn(fmt.Sprintf("%s is %s, and is spread over %s periods: it has no movement within each of its own",
			b.open[len(b.open)-1], s.frequency(), frequency))
	}
	return s.aligned(frequency, cmp.Or(c.Align, Mean)), nil
}

// formula computes a series. A name is another series of the spec or, failing that, a column of this one's
// source; so a series' own name is its column, and "100*spread" changes a unit.
func (b *builder) formula(name string, frequency calendar.Frequency) (series, error) {
	c, key := b.config.Series[name], seriesKey(name)+".formula"
	root, err := expr.Parse(c.Formula)
	if err != nil {
		return series{}, setting.Bad(key, "%v", err)
	}
	names := root.Names()
	if len(names) == 0 {
		return series{}, setting.Bad(key, "names no series")
	}
	compute, err := expr.Compile(root, func(n *expr.Node) (func([]float64) float64, error) {
		if n.Kind != expr.Name {
			return nil, nil
		}
		at := slices.Index(names, n.Name)
		return func(values []float64) float64 { return values[at] }, nil
	})
	if err != nil {
		return series{}, setting.Bad(key, "%v", err)
	}
	operands := make([]series, len(names))
	s := series{}.then("%s", c.Formula)
	for i, operand := range names {
		if _, described := b.config.Series[operand]; described && operand != name {
			operands[i], err = b.level(operand, frequency)
		} else {
			operands[i], err = b.column(c, operand, operand == name && c.choosesRows(), frequency)
		}
		if err != nil {
			return s, err
		}
		if operands[i].frequency() != operands[0].frequency() {
			return s, setting.Bad(key, "%v", errMixedDating)
		}
		if i == 0 {
			s.span = operands[0].span
		}
		s.span = s.intersect(operands[i].span)
		// An operand's own operands are left to its own account, which keeps this one short.
		steps := operands[i].steps
		if operand != name && b.config.Series[operand].Formula != "" {
			steps = steps[:1]
		}
		s = s.then("%s: %s", operand, strings.Join(steps, "; "))
	}
	s.origin = func(p calendar.Period) string { return fmt.Sprintf("%s, through %q", operands[0].origin(p), c.Formula) }
	known := map[calendar.Period]float64{} // without it, formulas that share operands would take exponential time
	s.at = func(p calendar.Period) (float64, error) {
		if value, ok := known[p]; ok {
			return value, nil
		}
		values := make([]float64, len(operands))
		for i, operand := range operands {
			var err error
			if values[i], err = operand.at(p); err != nil {
				return 0, err
			}
		}
		value := compute(values)
		if math.IsNaN(value) || math.IsInf(value, 0) {
			var inputs []string
			for i, operand := range operands {
				inputs = append(inputs, fmt.Sprintf("%s is %g (%s)", names[i], values[i], operand.origin(p)))
			}
			return 0, fmt.Errorf("%q has no value in %s, where %s", c.Formula, p, strings.Join(inputs, " and "))
		}
		known[p] = value
		return value, nil
	}
	return s, nil
}

var errMixedDating = errors.New("a series without dates cannot be aligned with one that has them")
