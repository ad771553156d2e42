package calc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
)

// Names are what a moment may mention, besides the quantities of every simulation.
type Names struct {
	Series, Statistics, Parameters []string
}

// A Calculator computes a list of moments. It is not safe for concurrent use.
//
// On one sample, use Of. Over a simulation: Reset, then Add each sample and AddOverall each path, then
// Results. Arithmetic is done within a sample as far as it can be, so sd(x)/sd(y) is the average of
// ratios. A sample in which a term is undefined is left out of that term's average, and counted.
type Calculator struct {
	names      Names
	quantities []string
	parameters []float64

	results  []result
	terms    []*termAverage
	overalls []*periodAverage
	keep     term
	samples  int

	columns                   map[columnKey]int
	recipes                   []recipe
	sample, defaults, periods frame
	// defaultsOf is the stamp of the sample whose defaults are in their frame.
	defaultsOf uint64
}

// Quantities gives the value of a name that describes the whole simulation.
type Quantities func(name string) float64

type result struct {
	value func(Quantities) float64
	terms []*termAverage
}

type average struct {
	sum, weight float64
	count       int
}

func (a *average) add(v, weight float64) {
	if v-v == 0 { // finite
		a.sum += float64(weight * v)
		a.weight += weight
		a.count++
	}
}

func (a *average) mean(Quantities) float64 { return a.sum / a.weight }

type termAverage struct {
	average
	key  string
	term term
}

type periodAverage struct {
	average
	operands *operands
}

// New prepares moments. Parameters are undefined until SetParameters.
func New(texts []string, names Names) (*Calculator, error) {
	c := &Calculator{
		names: names, columns: map[columnKey]int{}, parameters: slices.Repeat([]float64{math.NaN()}, len(names.Parameters)),
		quantities: slices.Concat([]string{DefaultFrequency, KeptShare, ExclusionLength, ExcludedShare}, names.Statistics),
	}
	for _, text := range texts {
		// A statistic may be named by an expression, when a model computes that moment itself.
		if name := Name(text); slices.Contains(names.Statistics, name) {
			c.results = append(c.results, result{value: func(q Quantities) float64 { return q(name) }})
			continue
		}
		m, err := Parse(text)
		if err != nil {
			return nil, err
		}
		r, err := c.compileResult(m.root)
		if err != nil {
			return nil, fmt.Errorf("in %q: %w", text, err)
		}
		c.results = append(c.results, r)
	}
	return c, nil
}

// Keep sets the condition, such as "corr(trade_balance,output) < 0", that a filtered sample must meet.
func (c *Calculator) Keep(condition string) error {
	m, err := Parse(condition)
	switch {
	case err != nil:
		return err
	case !m.root.IsLogical():
		return fmt.Errorf("%q is not a comparison such as \"corr(trade_balance,output) < 0\"", condition)
	case !c.isTerm(m.root):
		return fmt.Errorf("%q has no value within one sample", m.Name)
	}
	keep, err := c.compileTerm(m.root)
	if err == nil {
		c.keep = keep
	}
	return err
}

// SetParameters gives the parameters their values, in the order of their names.
func (c *Calculator) SetParameters(values []float64) { copy(c.parameters, values) }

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
	c.samples = 0
	for _, a := range c.terms {
		a.average = average{}
	}
	for _, a := range c.overalls {
		a.average = average{}
	}
}

// Add counts a sample and returns true, unless filtered is set and the sample fails the Keep condition.
func (c *Calculator) Add(s Sample, filtered bool) bool { return c.AddWeighted(s, 1, filtered) }

// AddWeighted is Add for a sample that counts as weight samples.
func (c *Calculator) AddWeighted(s Sample, weight float64, filtered bool) bool {
	c.sample.reset(s)
	if filtered && c.keep != nil && c.keep().value != 1 {
		return false
	}
	c.samples++
	for _, a := range c.terms {
		a.add(a.term().value, weight)
	}
	return true
}

// AddOverall counts periods towards the overall means.
func (c *Calculator) AddOverall(periods Sample) {
	c.periods.reset(periods)
	for _, a := range c.overalls {
		for _, v := range a.operands.frame().values(a.operands.x) {
			a.add(v, 1)
		}
	}
}

// Results writes the moments. One that is undefined is NaN.
func (c *Calculator) Results(q Quantities, into []float64) {
	for i, r := range c.results {
		if into[i] = r.value(q); math.IsInf(into[i], 0) {
			into[i] = math.NaN()
		}
	}
}

// LeftOut returns the number of samples in which a moment was undefined. If it combines several averages,
// this is the most that any of them lost.
func (c *Calculator) LeftOut(moment int) int { return c.leftOut(c.results[moment]) }

func (c *Calculator) leftOut(r result) int {
	most := 0
	for _, a := range r.terms {
		most = max(most, c.samples-a.count)
	}
	return most
}

// compileResult splits a moment into what is averaged over samples and what is known only at the end.
func (c *Calculator) compileResult(root *expr.Node) (r result, err error) {
	r.value, err = expr.Compile(root, func(n *expr.Node) (func(Quantities) float64, error) {
		if !c.isTerm(n) || allLeaves(n, c.isParameter) {
			return c.resolveAtEnd(n)
		}
		a, err := c.averageOf(n)
		r.terms = append(r.terms, a)
		return a.mean, err
	})
	return r, err
}

func (c *Calculator) averageOf(n *expr.Node) (*termAverage, error) {
	a := &termAverage{key: key(n)}
	if at := slices.IndexFunc(c.terms, func(other *termAverage) bool { return other.key == a.key }); at >= 0 {
		return c.terms[at], nil
	}
	var err error
	a.term, err = c.compileTerm(n)
	c.terms = append(c.terms, a)
	return a, err
}

func (c *Calculator) resolveAtEnd(n *expr.Node) (func(Quantities) float64, error) {
	switch {
	case n.IsArithmetic():
		return nil, nil
	case n.Kind == expr.Call && n.Name == overall:
		o, err := c.compileOperands(n, &c.periods)
		a := &periodAverage{operands: o}
		c.overalls = append(c.overalls, a)
		return a.mean, err
	case n.Kind == expr.Call && n.Name == undefinedShare:
		r, err := c.compileResult(n.Args[0])
		return func(Quantities) float64 { return float64(c.leftOut(r)) / float64(c.samples) }, err
	case c.isParameter(n):
		index := slices.Index(c.names.Parameters, n.Name)
		return func(Quantities) float64 { return c.parameters[index] }, nil
	case slices.Contains(c.quantities, n.Name):
		return func(q Quantities) float64 { return q(n.Name) }, nil
	case slices.Contains(c.names.Series, n.Name):
		return nil, fmt.Errorf("%s is a series, not a number: write for instance mean(%[1]s)", n.Name)
	}
	return nil, errors.New(suggest.Unknown("quantity", n.Name, slices.Concat(c.quantities, c.names.Parameters)))
}
