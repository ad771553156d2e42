package portable

import "math"

// The minimax coefficients of Ng (1993): 2 atanh(s) is 2s + s (l1 s^2 + l2 s^4 + ...).
const (
	l1 = 6.666666666666735130e-01
	l2 = 3.999999999940941908e-01
	l3 = 2.857142874366239149e-01
	l4 = 2.222219843214978396e-01
	l5 = 1.818357216161805012e-01
	l6 = 1.531383769920937332e-01
	l7 = 1.479819860511658591e-01
)

// Log returns the natural logarithm.
func Log(x float64) float64 {
	const (
		ln2High = 0x1.62e42fee00000p-1
		ln2Low  = 1.90821492927058770002e-10
	)
	if !(x > 0 && x <= math.MaxFloat64) {
		return math.Log(x) // infinite or NaN
	}
	// x is 2^k (1 + f), and 1 + f is (1 + s) / (1 - s).
	mantissa, exponent := math.Frexp(x)
	if mantissa <= math.Sqrt2/2 {
		mantissa, exponent = mantissa+mantissa, exponent-1
	}
	f, k := mantissa-1, float64(exponent)
	s := f / (2 + f)
	s2 := s * s
	s4 := s2 * s2
	odd := l1 + float64(s4*(l3+float64(s4*(l5+float64(s4*l7)))))
	even := l2 + float64(s4*(l4+float64(s4*l6)))
	h := float64(f / 2 * f)
	series := float64(s * (h + (float64(s2*odd) + float64(s4*even))))
	return float64(k*ln2High) - (h - (series + float64(k*ln2Low)) - f)
}

// Log1p returns the logarithm of 1 + x, accurately for small x too.
func Log1p(x float64) float64 {
	switch {
	case math.Abs(x) < 0x1p-54:
		return x
	case x > math.Sqrt2/2-1 && x < math.Sqrt2-1:
		s, h := x/(2+x), float64(x/2*x)
		series := float64(s * s * polynomial(s*s, l1, l2, l3, l4, l5, l6, l7))
		return x - (h - float64(s*(h+series)))
	case x <= -1 || x > 1<<53:
		return Log(1 + x)
	}
	sum := 1 + x
	return Log(sum) + (x-(sum-1))/sum
}

// Log10 returns the decimal logarithm.
func Log10(x float64) float64 { return float64(Log(x) * (1 / math.Ln10)) }

// Log2 returns the binary logarithm, which is exact for a power of two.
func Log2(x float64) float64 {
	mantissa, exponent := math.Frexp(x)
	if mantissa < math.Sqrt2/2 {
		mantissa, exponent = mantissa+mantissa, exponent-1
	}
	return float64(Log(mantissa)*(1/math.Ln2)) + float64(exponent)
}

// Asinh returns the inverse hyperbolic sine.
func Asinh(x float64) float64 {
	size := math.Abs(x)
	if size > 1<<28 {
		return math.Copysign(Log(size)+math.Ln2, x)
	}
	square := float64(x * x)
	return math.Copysign(Log1p(size+square/(1+math.Sqrt(1+square))), x)
}

// Atanh returns the inverse hyperbolic tangent.
func Atanh(x float64) float64 {
	size := math.Abs(x)
	return math.Copysign(Log1p(2*size/(1-size))/2, x)
}
