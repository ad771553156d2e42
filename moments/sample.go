package moments

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

// A Sample is the periods over which a moment is computed. Its series are read only if a moment
// needs them, and once.
type Sample interface {
	Len() int
	// Read fills into, which has Len entries.
	Read(series int, into []float64)
}

// A Broken Sample is made of several runs of consecutive periods. No lag reaches across a break.
type Broken interface {
	// Breaks returns the positions at which a new run starts, in order.
	Breaks() []int
}

// A Weighted Sample is a distribution, whose variance has no correction for degrees of freedom.
type Weighted interface {
	// Weights are not negative, and sum to one.
	Weights() []float64
}

// A Defaulted Sample knows the defaults that belong to it.
type Defaulted interface {
	Defaults() Sample
}

// Columns is a Sample held in full: Columns[s][t] is series s in period t.
type Columns [][]float64

// Len implements Sample.
func (c Columns) Len() int {
	if len(c) == 0 {
		return 0
	}
	return len(c[0])
}

// Read implements Sample.
func (c Columns) Read(series int, into []float64) { copy(into, c[series]) }

// A column is one argument of the moment functions, on the current sample.
type column struct {
	fill    func(*frame, []float64)
	values  []float64
	centred []float64
	mean    float64
	squares float64
	// filled and summed are the frame's stamps at which values, and the rest, were last computed.
	filled, summed uint64
}

// A frame evaluates columns on one sample after another, without allocating.
type frame struct {
	sample  Sample
	weights []float64
	length  int
	stamp   uint64
	columns []column
}

func (f *frame) reset(s Sample) {
	f.sample, f.length, f.weights = s, s.Len(), nil
	if w, ok := s.(Weighted); ok {
		f.weights = w.Weights()
	}
	f.stamp++
}

func (f *frame) values(index int) []float64 {
	c := &f.columns[index]
	if c.filled != f.stamp {
		c.values = reuse.Resized(c.values, f.length)
		c.fill(f, c.values)
		c.filled = f.stamp
	}
	return c.values
}

// summary returns the column with its mean, deviations and their sum of squares.
func (f *frame) summary(index int) *column {
	c := &f.columns[index]
	if c.summed == f.stamp {
		return c
	}
	c.summed = f.stamp
	x := f.values(index)
	c.centred = reuse.Resized(c.centred, len(x))
	switch {
	case len(x) == 0:
		c.mean, c.squares = math.NaN(), math.NaN()
	case f.weights != nil:
		c.mean, c.squares = centreWeighted(c.centred, x, f.weights)
	default:
		c.mean, c.squares = centre(c.centred, x)
	}
	return c
}

func (f *frame) freedom() float64 {
	if f.weights != nil {
		return 1
	}
	return float64(f.length - 1)
}

func (f *frame) variance(x int) float64 { return f.summary(x).squares / f.freedom() }

func (f *frame) covariance(x, y int) float64 {
	return dot(f.summary(x).centred, f.summary(y).centred) / f.freedom()
}

func (f *frame) correlation(x, y int) float64 {
	a, b := f.summary(x), f.summary(y)
	if f.constant(a) || f.constant(b) {
		return math.NaN()
	}
	return dot(a.centred, b.centred) / math.Sqrt(a.squares*b.squares)
}

// constant reports whether a column varies by no more than the rounding of its level.
func (f *frame) constant(c *column) bool {
	const rounding = 1e-14
	return c.squares <= f.freedom()*(rounding*c.mean)*(rounding*c.mean)
}

// autocorrelation is the correlation over all pairs of periods that are lag apart in one run.
func (f *frame) autocorrelation(index, lag int) float64 {
	c := f.summary(index)
	if f.constant(c) {
		return math.NaN()
	}
	var breaks []int
	if b, ok := f.sample.(Broken); ok {
		breaks = b.Breaks()
	}
	var n, early, late, earlySquares, lateSquares, products float64
	start := 0
	for t, now := range c.centred {
		for len(breaks) > 0 && breaks[0] <= t {
			start, breaks = breaks[0], breaks[1:]
		}
		if t-lag >= start {
			then := c.centred[t-lag]
			n, early, late = n+1, early+then, late+now
			earlySquares, lateSquares, products = earlySquares+then*then, lateSquares+now*now, products+then*now
		}
	}
	if n < 2 {
		return math.NaN()
	}
	return (products - early*late/n) / math.Sqrt((earlySquares-early*early/n)*(lateSquares-late*late/n))
}
