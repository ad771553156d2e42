package calc

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/input/expr"
)

const (
	// relativeError is what a few roundings leave in a number.
	relativeError = 1e-15
	// percent is the least level that a series is rounded at. A spread that should be zero is 100 times
	// the difference of two gross rates, and so varies by the rounding of 100.
	percent = 100
	// tolerated is the share of a quotient that may be rounding error.
	tolerated = 1e-3
)

// A rounded value carries an estimate of its rounding error. One window in which a series hardly moves can
// make a quotient of 1e10 from that error alone, and would swamp the average over all the others.
type rounded struct{ value, error float64 }

func justRounded(v float64) rounded { return rounded{v, relativeError * math.Abs(v)} }

// mean is rounded at the size of the values, so that of a detrended series is all error.
func (f *frame) mean(x int) rounded {
	mean := f.summary(x).mean
	return rounded{mean, relativeError * (math.Abs(mean) + math.Sqrt(f.summary(x).squares/max(1, f.freedom())))}
}

// deviation is a column's standard deviation.
func (f *frame) deviation(x int) rounded {
	sd := math.Sqrt(f.variance(x))
	return rounded{sd, relativeError * max(math.Abs(f.summary(x).mean)+sd, percent)}
}

// productError is the error of a covariance of two columns with these deviations.
func productError(a, b rounded) float64 { return float64(a.value*b.error) + float64(b.value*a.error) }

// nearlyConstant reports whether a column varies too little to divide by its variation.
func (f *frame) nearlyConstant(x int) bool {
	sd := f.deviation(x)
	return !(sd.error <= tolerated*sd.value)
}

// withRounding extends the arithmetic of a call to rounded values. A quotient by a statistic is undefined
// if its error is more than is tolerated, both of itself and of one.
func withRounding(n *expr.Node) (func(a, b rounded) rounded, error) {
	op, err := n.Operation()
	if err != nil || n.IsLogical() {
		return func(a, b rounded) rounded { return rounded{value: op(a.value, b.value)} }, err
	}
	hasStatistic := func(n *expr.Node) bool { return !allLeaves(n, func(leaf *expr.Node) bool { return !ofSample(leaf) }) }
	quotient, power := n.Name == "/" && hasStatistic(n.Args[1]), n.Name == "^" && hasStatistic(n.Args[0])
	return func(a, b rounded) rounded {
		v := op(a.value, b.value)
		e := math.Abs(op(a.value+a.error, b.value)-v) + math.Abs(op(a.value, b.value+b.error)-v) + float64(relativeError*math.Abs(v))
		if (quotient || power && b.value < 0) && e > tolerated*max(1, math.Abs(v)) {
			v = math.NaN()
		}
		return rounded{v, e}
	}, nil
}
