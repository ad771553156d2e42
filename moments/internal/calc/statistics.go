package calc

import (
	"cmp"
	"math"
	"slices"
)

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
	breaks := f.breaks()
	var n, early, late, earlySquares, lateSquares, products float64
	start := 0
	for t, now := range c.centred {
		for len(breaks) > 0 && breaks[0] <= t {
			start, breaks = breaks[0], breaks[1:]
		}
		if t-lag >= start {
			then := c.centred[t-lag]
			n, early, late = n+1, early+then, late+now
			earlySquares, lateSquares, products = earlySquares+float64(then*then), lateSquares+float64(now*now), products+float64(then*now)
		}
	}
	if n < 2 {
		return math.NaN()
	}
	return (products - early*late/n) / math.Sqrt((earlySquares-early*early/n)*(lateSquares-late*late/n))
}

func (f *frame) extreme(x int, pick func([]float64) float64) float64 {
	if f.length == 0 {
		return math.NaN()
	}
	return pick(f.values(x))
}

// skewness is the third central moment over the second to the power 3/2, with no correction for the
// sample's size.
func (f *frame) skewness(index int) float64 {
	if f.nearlyConstant(index) {
		return math.NaN()
	}
	c, total := f.summary(index), float64(f.length)
	if f.weights != nil {
		total = 1
	}
	var cubes float64
	for t, v := range c.values {
		cubes += float64(c.centred[t] * c.centred[t] * (v - c.mean))
	}
	return cubes / c.squares / math.Sqrt(c.squares/total)
}

// slope is that of the least-squares line of y on x and a constant.
func (f *frame) slope(y, x int) float64 {
	if f.nearlyConstant(x) {
		return math.NaN()
	}
	return dot(f.summary(y).centred, f.summary(x).centred) / f.summary(x).squares
}

// quantile interpolates between order statistics, as definition 7 of Hyndman and Fan (1996) does.
func (f *frame) quantile(index int, p float64) float64 {
	x := f.values(index)
	switch {
	case len(x) == 0 || slices.ContainsFunc(x, math.IsNaN):
		return math.NaN()
	case f.weights != nil:
		return weightedQuantile(x, f.weights, p)
	}
	f.scratch = append(f.scratch[:0], x...)
	slices.Sort(f.scratch)
	whole, part := math.Modf(float64(p * float64(len(x)-1)))
	below := f.scratch[int(whole)]
	if part == 0 {
		return below
	}
	return below + float64(part*(f.scratch[int(whole)+1]-below))
}

// weightedQuantile is the least value at which a distribution reaches p.
func weightedQuantile(x, weights []float64, p float64) float64 {
	order := make([]int, len(x))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(x[a], x[b]) })
	var reached float64
	for _, i := range order {
		if reached += weights[i]; reached >= p {
			return x[i]
		}
	}
	return x[order[len(x)-1]]
}
