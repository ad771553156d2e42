package moments

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
)

// A Calculator computes a list of moments. It is not safe for concurrent use.
//
// On one sample, use Of. Over a simulation: Reset, then Add each sample and AddOverall each path, then
// Results. Arithmetic is done within a sample as far as it can be, so sd(x)/sd(y) is the average of
// ratios. A sample in which a term is undefined is left out of that term's average.
type Calculator struct {
	series     []string
	quantities []string
	results    []func(Quantities) float64
	terms      []*average // one value for each sample
	overalls   []*average // one value for each period
	keep       func() bool

	columnNames               []string
	sample, defaults, periods frame
}

// Quantities gives the value of a name that describes the whole simulation.
type Quantities func(name string) float64

type average struct {
	value  func() float64
	column int
	sum    float64
	weight float64
}

func (a *average) add(v, weight float64) {
	if v-v == 0 { // finite
		a.sum += float64(weight * v)
		a.weight += weight
	}
}

func (a *average) result(Quantities) float64 { return a.sum / a.weight }

// NewCalculator prepares moments of the given series. A moment may also name one of the statistics.
func NewCalculator(texts, series, statistics []string) (*Calculator, error) {
	c := &Calculator{series: series, quantities: slices.Concat([]string{DefaultFrequency, KeptShare}, statistics)}
	for _, text := range texts {
		// A statistic may be named by an expression, when a model computes that moment itself.
		if name := Name(text); slices.Contains(statistics, name) {
			c.results = append(c.results, func(q Quantities) float64 { return q(name) })
			continue
		}
		m, err := Parse(text)
		if err != nil {
			return nil, err
		}
		result, err := expr.Compile(m.root, c.resolveResult)
		if err != nil {
			return nil, fmt.Errorf("in %q: %w", text, err)
		}
		c.results = append(c.results, result)
	}
	return c, nil
}

// NeedsSamples reports whether any moment reads Add's samples.
func (c *Calculator) NeedsSamples() bool { return len(c.terms) > 0 }

// NeedsOverall reports whether any moment reads AddOverall's periods.
func (c *Calculator) NeedsOverall() bool { return len(c.overalls) > 0 }

// Of writes the moments of one sample. One that is undefined is NaN.
func (c *Calculator) Of(s Sample, into []float64) {
	c.Reset()
	c.Add(s, false)
	c.Results(func(string) float64 { return math.NaN() }, into)
}

// Reset forgets all samples.
func (c *Calculator) Reset() {
	for _, a := range c.terms {
		a.sum, a.weight = 0, 0
	}
	for _, a := range c.overalls {
		a.sum, a.weight = 0, 0
	}
}

// Add counts a sample and returns true, unless filtered is set and the sample fails the Keep condition.
func (c *Calculator) Add(s Sample, filtered bool) bool { return c.AddWeighted(s, 1, filtered) }

// AddWeighted is Add for a sample that counts as weight samples.
func (c *Calculator) AddWeighted(s Sample, weight float64, filtered bool) bool {
	c.sample.reset(s)
	if filtered && c.keep != nil && !c.keep() {
		return false
	}
	for _, term := range c.terms {
		term.add(term.value(), weight)
	}
	return true
}

// AddOverall counts periods towards the overall means.
func (c *Calculator) AddOverall(periods Sample) {
	c.periods.reset(periods)
	for _, a := range c.overalls {
		for _, v := range c.periods.values(a.column) {
			a.add(v, 1)
		}
	}
}

// Results writes the moments. One that is undefined is NaN.
func (c *Calculator) Results(q Quantities, into []float64) {
	for i, result := range c.results {
		if into[i] = result(q); math.IsInf(into[i], 0) {
			into[i] = math.NaN()
		}
	}
}

// resolveResult splits a moment into what is averaged over samples and what is known only at the end.
func (c *Calculator) resolveResult(n *expr.Node) (func(Quantities) float64, error) {
	switch {
	case len(n.Names()) > 0 && allLeaves(n, ofSample), !n.IsArithmetic() && ofSample(n):
		value, err := c.compileTerm(n)
		c.terms = append(c.terms, &average{value: value})
		return c.terms[len(c.terms)-1].result, err
	case n.Kind == expr.Call && n.Name == overall:
		column, err := c.column(n.Args[0])
		c.overalls = append(c.overalls, &average{column: column})
		return c.overalls[len(c.overalls)-1].result, err
	case n.Kind != expr.Name:
		return nil, nil
	case slices.Contains(c.quantities, n.Name):
		return func(q Quantities) float64 { return q(n.Name) }, nil
	case slices.Contains(c.series, n.Name):
		return nil, fmt.Errorf("%s is a series, not a number: write for instance mean(%[1]s)", n.Name)
	}
	return nil, errors.New(suggest.Unknown("quantity", n.Name, c.quantities))
}

// compileTerm returns the value of an expression on the current sample.
func (c *Calculator) compileTerm(n *expr.Node) (func() float64, error) {
	term, err := expr.Compile(n, c.resolveFunction)
	return func() float64 { return term(&c.sample) }, err
}

func (c *Calculator) resolveFunction(n *expr.Node) (func(*frame) float64, error) {
	if n.IsArithmetic() {
		return nil, nil
	}
	x, err := c.column(n.Args[0])
	if err != nil {
		return nil, err
	}
	switch n.Name {
	case "mean":
		return func(f *frame) float64 { return f.summary(x).mean }, nil
	case "var":
		return func(f *frame) float64 { return f.variance(x) }, nil
	case "sd":
		return func(f *frame) float64 { return math.Sqrt(f.variance(x)) }, nil
	case "min":
		return func(f *frame) float64 { return extreme(f.values(x), slices.Min) }, nil
	case "max":
		return func(f *frame) float64 { return extreme(f.values(x), slices.Max) }, nil
	case "cov":
		y, err := c.column(n.Args[1])
		return func(f *frame) float64 { return f.covariance(x, y) }, err
	case "corr":
		y, err := c.column(n.Args[1])
		return func(f *frame) float64 { return f.correlation(x, y) }, err
	case autocorr:
		lag := 1
		if len(n.Args) == 2 {
			lag = int(n.Args[1].Value)
		}
		return func(f *frame) float64 { return f.autocorrelation(x, lag) }, nil
	}
	return func(f *frame) float64 { return c.meanAtDefault(f.sample, x) }, nil
}

func extreme(x []float64, pick func([]float64) float64) float64 {
	if len(x) == 0 {
		return math.NaN()
	}
	return pick(x)
}

func (c *Calculator) meanAtDefault(s Sample, column int) float64 {
	defaulted, ok := s.(Defaulted)
	if !ok {
		return math.NaN()
	}
	c.defaults.reset(defaulted.Defaults())
	return c.defaults.summary(column).mean
}
