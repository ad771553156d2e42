package portable

import "math"

const smallestNormal = 0x1p-1022

// Exp returns e^x, by the method of Shibata (2010).
func Exp(x float64) float64 {
	const (
		// The first part of ln 2 has trailing zeros, so that its product with an exponent is exact.
		ln2High = 0.69314718055966295651160180568695068359375
		ln2Low  = 0.28235290563031577122588448175013436025525412068e-12
		// Adding rounder leaves the nearest integer in the low bits.
		rounder = 0x1.8p52
	)
	switch {
	case x > 710:
		return math.Inf(1)
	case x < -746:
		return 0
	case math.IsNaN(x):
		return x
	}
	// e^x is 2^k (e^r)^16.
	k := float64(x*math.Log2E) + rounder - rounder
	r := math.FMA(k, -ln2Low, math.FMA(k, -ln2High, x)) / 16
	series := math.FMA(math.FMA(math.FMA(1./40320, r, 1./5040), r, 1./720), r, 1./120)
	series = math.FMA(math.FMA(math.FMA(math.FMA(series, r, 1./24), r, 1./6), r, 1./2), r, 1)

	// If m is e^r - 1, then m (m + 2) is e^2r - 1.
	m := float64(r * series)
	m = float64(m * (m + 2))
	m = float64(m * (m + 2))
	m = float64(m * (m + 2))
	m = math.FMA(m, m+2, 1)
	if k < -1022 || k > 1023 {
		return math.Ldexp(m, int(k))
	}
	return float64(m * math.Float64frombits(uint64(int(k)+1023)<<52))
}

// Expm1 returns e^x - 1, accurately for small x too. Those take the rational approximation of Ng (1993).
func Expm1(x float64) float64 {
	switch size := math.Abs(x); {
	case size < 0x1p-54:
		return x
	case size > 2*math.Ln2 || math.IsNaN(x):
		return Exp(x) - 1
	case size > math.Ln2/2:
		half := Expm1(x / 2)
		return float64(half * (half + 2))
	}
	h := float64(x * (x / 2))
	r := polynomial(h, 1, -3.33333333333331316428e-02, 1.58730158725481460165e-03, -7.93650757867487942473e-05,
		4.00821782732936239552e-06, -2.01099218183624371326e-07)
	t := 3 - float64(r*(x/2))
	correction := h * ((r - t) / (6 - float64(x*t)))
	return x - (float64(x*correction) - h)
}

// Sinh returns the hyperbolic sine. Small x take approximation 2029 of Hart and others (1968).
func Sinh(x float64) float64 {
	if size := math.Abs(x); size > 0.5 {
		e := Exp(size)
		return math.Copysign((e-1/e)/2, x)
	}
	above := polynomial(x*x, -0.6307673640497716991184787251e+6, -0.8991272022039509355398013511e+5,
		-0.2894211355989563807284660366e+4, -0.2630563213397497062819489e+2)
	below := polynomial(x*x, -0.6307673640497716991212077277e+6, 0.1521517378790019070696485176e+5, -0.173678953558233699533450911e+3, 1)
	return above * x / below
}

// Tanh returns the hyperbolic tangent.
func Tanh(x float64) float64 {
	m := Expm1(-2 * math.Abs(x))
	return math.Copysign(m/(m+2), x)
}

// Pow returns x^y. The whole part of y is taken by squaring, so its error grows with y, as that of math.Pow does.
func Pow(x, y float64) float64 {
	size := math.Abs(y)
	if !(size < 1<<63) || size == 0 || size == 0.5 || x == 0 || !(math.Abs(x) <= math.MaxFloat64) {
		return math.Pow(x, y) // a special case, or a square root
	}
	whole := int64(size)
	power := 1.0
	if fraction := size - float64(whole); fraction > 0.5 {
		power, whole = Exp((fraction-1)*Log(x)), whole+1
	} else if fraction > 0 {
		power = Exp(fraction * Log(x))
	}
	for square := x; whole > 0; square, whole = square*square, whole>>1 {
		if whole&1 == 1 {
			power *= square
		}
	}
	switch magnitude := math.Abs(power); {
	case magnitude < smallestNormal || magnitude > math.MaxFloat64:
		return math.Copysign(Exp(y*Log(math.Abs(x))), power)
	case y < 0:
		return 1 / power
	}
	return float64(power)
}

// Cbrt returns the cube root.
func Cbrt(x float64) float64 {
	if x == 0 || math.IsInf(x, 0) {
		return x
	}
	root := math.Copysign(Exp(Log(math.Abs(x))/3), x)
	return root + (x/(root*root)-root)/3 // Newton's step
}
