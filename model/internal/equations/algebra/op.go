package algebra

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// An Op is what a node does.
type Op uint8

// The operations. A comparison is 1 or 0.
const (
	Constant Op = iota
	Input
	Add
	Sub
	Mul
	Div
	Pow
	Exp
	Log
	Sqrt
	Abs
	NormalCDF
	Min
	Max
	Less
	AtMost
	Equal
	And
	Or
	If
	// CRRA is the utility of its first argument, which is minus infinity unless that is positive.
	CRRA
	// Lag and Sum act on a whole series, so only their caller can compute them.
	Lag
	Sum
)

// ordinary numbers are those on which the kernels' logarithm, and any small power, are accurate.
func ordinary(x float64) bool { return x > 1e-9 && x < 1e9 }

const smallPower = 30

// Of computes the operation, and ignores any arguments that it does not take. NaN is passed on, unless the
// result does not rest on it.
func (op Op) Of(a, b, c float64) float64 {
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Pow:
		return power(a, b)
	case Exp:
		return portable.Exp(a)
	case Log:
		return logarithm(a)
	case Sqrt:
		return math.Sqrt(a)
	case Abs:
		return math.Abs(a)
	case NormalCDF:
		return portable.NormalCDF(a)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case CRRA:
		return crra(a, b)
	}
	return op.logic(a, b, c)
}

func (op Op) logic(a, b, c float64) float64 {
	switch {
	case op == If && a == 0:
		return c
	case op == And && (a == 0 || b == 0):
		return 0
	case op == Or && (math.Abs(a) > 0 || math.Abs(b) > 0):
		return 1
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case op == If:
		return b
	case op == And, op == Less && a < b, op == AtMost && a <= b, op == Equal && a == b:
		return 1
	}
	return 0
}

func logarithm(x float64) float64 {
	if ordinary(x) {
		return kernel.LogOf(x)
	}
	return portable.Log(x)
}

func power(x, p float64) float64 {
	switch {
	case ordinary(x) && math.Abs(p) < smallPower:
		return kernel.PowOf(x, p)
	case math.IsNaN(x) || math.IsNaN(p):
		return math.NaN()
	}
	return portable.Pow(x, p)
}

func crra(c, aversion float64) float64 {
	switch {
	case c <= 0:
		return math.Inf(-1)
	case aversion == 1:
		return logarithm(c)
	case aversion == 2:
		return -1 / c
	}
	return power(c, 1-aversion) / (1 - aversion)
}

// Each is Of for every element of into, which must not overlap an argument. An argument of length one stands
// for all.
func (op Op) Each(into, a, b, c []float64) {
	switch {
	case len(into) == 1:
		into[0] = op.Of(a[0], b[0], c[0])
	case op >= Add && op <= Div && len(a) > 1 && len(b) > 1:
		op.vectors(into, a, b)
	case op >= Add && op <= Div && len(a) > 1:
		op.vectorAndNumber(into, a, b[0])
	case (op == Add || op == Mul) && len(b) > 1:
		op.vectorAndNumber(into, b, a[0])
	case op == Log && len(a) > 1:
		kernel.Log(into, a)
		op.mend(into, a, 0, 1)
	case op == Pow && len(a) > 1 && len(b) == 1 && math.Abs(b[0]) < smallPower:
		kernel.Pow(into, a, b[0])
		op.mend(into, a, b[0], 1)
	case op == CRRA && len(a) > 1 && len(b) == 1 && math.Abs(1-b[0]) < smallPower && b[0] != 1 && b[0] != 2:
		kernel.Pow(into, a, 1-b[0])
		op.mend(into, a, b[0], 1-b[0])
	default:
		da, db, dc := Stride(a), Stride(b), Stride(c)
		for i := range into {
			into[i] = op.Of(a[i*da], b[i*db], c[i*dc])
		}
	}
}

// Stride is the step between a vector's elements, which is zero if one stands for all.
func Stride(x []float64) int { return min(len(x)-1, 1) }

// mend divides a kernel's results, and replaces those for which it is not meant.
func (op Op) mend(into, a []float64, b, divisor float64) {
	for i, x := range a[:len(into)] {
		if ordinary(x) {
			into[i] /= divisor
		} else {
			into[i] = op.Of(x, b, 0)
		}
	}
}

func (op Op) vectors(into, a, b []float64) {
	a, b = a[:len(into)], b[:len(into)]
	switch op {
	case Add:
		for i := range into {
			into[i] = a[i] + b[i]
		}
	case Sub:
		for i := range into {
			into[i] = a[i] - b[i]
		}
	case Mul:
		for i := range into {
			into[i] = a[i] * b[i]
		}
	default:
		for i := range into {
			into[i] = a[i] / b[i]
		}
	}
}

func (op Op) vectorAndNumber(into, a []float64, b float64) {
	a = a[:len(into)]
	switch op {
	case Sub:
		Add.vectorAndNumber(into, a, -b)
	case Add:
		for i := range into {
			into[i] = a[i] + b
		}
	case Mul:
		for i := range into {
			into[i] = a[i] * b
		}
	default:
		for i := range into {
			into[i] = a[i] / b
		}
	}
}
