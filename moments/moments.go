package moments

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/moments/internal/calc"
)

// DefaultFrequency is the name of the number of defaults in a hundred years.
const DefaultFrequency = calc.DefaultFrequency

// ErrUndefined is wrapped by the error for a moment that has no value on a sample.
var ErrUndefined = errors.New("undefined moment")

// A Moment is a parsed expression.
type Moment struct {
	// Name is the text without spaces.
	Name   string
	parsed calc.Moment
}

// Name returns the name under which results list the moment with the given text.
func Name(text string) string { return calc.Name(text) }

// Substitute returns a moment's text with numbers in place of the given names.
func Substitute(text string, values map[string]float64) string { return expr.Substitute(text, values) }

// Parse reads a moment. It does not know which series exist.
func Parse(text string) (Moment, error) {
	parsed, err := calc.Parse(text)
	return Moment{parsed.Name, parsed}, err
}

// Series returns the series that the moment reads, in order of appearance. A parameter inside a function
// cannot be told from one.
func (m Moment) Series() []string { return m.parsed.Series() }

// OfSeries reports whether the moment is a function of a sample's series alone, so that data can give it.
func (m Moment) OfSeries() bool { return m.parsed.OfSeries() }

// Of returns one moment of named series. Those that it reads must have the same length.
func Of(text string, series map[string][]float64) (float64, error) {
	m, err := Parse(text)
	if err != nil {
		return 0, err
	}
	if _, err := NewCalculator([]string{text}, slices.Sorted(maps.Keys(series))); err != nil {
		return 0, err
	}
	if !m.OfSeries() {
		return 0, fmt.Errorf("%w: %s needs a simulation", ErrUndefined, m.Name)
	}
	names := m.Series()
	columns := make(Columns, len(names))
	for i, name := range names {
		if columns[i] = series[name]; len(columns[i]) != columns.Len() {
			return 0, fmt.Errorf("%s has %d periods and %s has %d", names[0], columns.Len(), name, len(columns[i]))
		}
	}
	c, err := NewCalculator([]string{text}, names)
	if err != nil {
		return 0, err
	}
	var value [1]float64
	if c.Of(columns, value[:]); math.IsNaN(value[0]) {
		return 0, fmt.Errorf("%w: %s has no value on these series", ErrUndefined, m.Name)
	}
	return value[0], nil
}

// A Calculator computes a list of moments on one sample after another, sharing their work and allocating
// nothing. It is not safe for concurrent use.
type Calculator struct{ inner *calc.Calculator }

// NewCalculator prepares moments of samples that number their series in the given order.
func NewCalculator(texts, series []string) (*Calculator, error) {
	inner, err := calc.New(texts, calc.Names{Series: series})
	if err != nil {
		return nil, err
	}
	return &Calculator{inner}, nil
}

// Of fills into, which has an entry for each moment. A moment that is undefined is NaN.
func (c *Calculator) Of(s Sample, into []float64) { c.inner.Of(s, into) }
