package kernel

import "math"

const (
	// ln2High has trailing zeros, so that its product with an exponent is exact.
	ln2High = 0x1.62e42fee00000p-1
	ln2Low  = math.Ln2 - ln2High
	// Adding rounder leaves the nearest integer in the low bits.
	rounder      = 0x1.8p52
	oneBits      = 0x3ff0000000000000
	rootHalfBits = 0x3fe6a09e667f3bcd
)

// The Taylor coefficients of exp(r), and of 2 atanh(s)/s in s squared.
var (
	expSeries = [...]float64{1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880,
		1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800}
	logSeries = [...]float64{2, 2. / 3, 2. / 5, 2. / 7, 2. / 9, 2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19, 2. / 21}
)

type vectorFunc func(dst, x *float64, n int)

var (
	vectorExp, vectorLog [3]vectorFunc
	vectorPow            [3]func(dst, x *float64, n int, p float64)
)

// vectorised is how many of n elements the active path takes. The twin does the rest.
func vectorised(n int) int {
	if active == Go {
		return 0
	}
	return n - n%active.lanes()
}

// Exp sets dst[i] to ExpOf(x[i]). The two may be the same slice.
func Exp(dst, x []float64) { apply(dst[:len(x)], x, vectorExp[active], ExpOf) }

// Log sets dst[i] to LogOf(x[i]). The two may be the same slice.
func Log(dst, x []float64) { apply(dst[:len(x)], x, vectorLog[active], LogOf) }

// Pow sets dst[i] to PowOf(x[i], p). The two may be the same slice.
func Pow(dst, x []float64, p float64) {
	apply(dst[:len(x)], x,
		func(dst, x *float64, n int) { vectorPow[active](dst, x, n, p) },
		func(x float64) float64 { return PowOf(x, p) })
}

func apply(dst, x []float64, vector vectorFunc, twin func(float64) float64) {
	done := vectorised(len(x))
	if done > 0 {
		vector(&dst[0], &x[0], done)
	}
	for i := done; i < len(x); i++ {
		dst[i] = twin(x[i])
	}
}

// ExpOf is e^x to two units in the last place, for x up to 709. It is zero below about -709.
func ExpOf(x float64) float64 {
	r := min(max(x, -709.2), 709.4)
	shifted := math.FMA(r, math.Log2E, rounder)
	k := shifted - rounder
	r = math.FMA(k, -ln2Low, math.FMA(k, -ln2High, r))
	return float64(horner(r, expSeries[:]) * math.Float64frombits(math.Float64bits(shifted)<<52+oneBits))
}

// LogOf is the logarithm of a positive, normal, finite x, to three units in the last place.
func LogOf(x float64) float64 {
	// x is m 2^e, with m between the roots of a half and of two.
	shifted := math.Float64bits(x) + (oneBits - rootHalfBits)
	e := float64(int64(shifted>>52) - 1023)
	m := math.Float64frombits(shifted&(1<<52-1) + rootHalfBits)
	s := (m - 1) / (m + 1)
	return math.FMA(e, ln2High, math.FMA(e, ln2Low, s*horner(s*s, logSeries[:])))
}

// PowOf is x^p, within the domains of LogOf and ExpOf.
func PowOf(x, p float64) float64 { return ExpOf(p * LogOf(x)) }

func horner(x float64, coefficients []float64) float64 {
	sum := coefficients[len(coefficients)-1]
	for i := len(coefficients) - 2; i >= 0; i-- {
		sum = math.FMA(sum, x, coefficients[i])
	}
	return sum
}
