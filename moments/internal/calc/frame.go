package calc

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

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
	scratch []float64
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

func (f *frame) breaks() []int {
	if b, ok := f.sample.(Broken); ok {
		return b.Breaks()
	}
	return nil
}

// shift writes x as it was lag periods earlier in the same run, and NaN where the run does not reach.
func (f *frame) shift(into, x []float64, lag int) {
	breaks := f.breaks()
	for from := 0; from < len(x); {
		for len(breaks) > 0 && breaks[0] <= from {
			breaks = breaks[1:]
		}
		to := len(x)
		if len(breaks) > 0 {
			to = breaks[0]
		}
		for t := from; t < to; t++ {
			into[t] = math.NaN()
			if from <= t-lag && t-lag < to {
				into[t] = x[t-lag]
			}
		}
		from = to
	}
}
