package portable

import "math"

// A rational is a ratio of polynomials, each with its constant first.
type rational struct{ above, below []float64 }

func (r *rational) at(x float64) float64 {
	return polynomial(x, r.above...) / polynomial(x, r.below...)
}

// The approximations of Ng (1993) to the error function, on four ranges of x.
var (
	erfNearZero = rational{
		[]float64{1.28379167095512558561e-01, -3.25042107247001499370e-01, -2.84817495755985104766e-02, -5.77027029648944159157e-03,
			-2.37630166566501626084e-05},
		[]float64{1, 3.97917223959155352819e-01, 6.50222499887672944485e-02, 5.08130628187576562776e-03, 1.32494738004321644526e-04,
			-3.96022827877536812320e-06},
	}
	erfNearOne = rational{
		[]float64{-2.36211856075265944077e-03, 4.14856118683748331666e-01, -3.72207876035701323847e-01, 3.18346619901161753674e-01,
			-1.10894694282396677476e-01, 3.54783043256182359371e-02, -2.16637559486879084300e-03},
		[]float64{1, 1.06420880400844228286e-01, 5.40397917702171048937e-01, 7.18286544141962662868e-02, 1.26171219808761642112e-01,
			1.36370839120290507362e-02, 1.19844998467991074170e-02},
	}
	erfcTail = rational{
		[]float64{-9.86494403484714822705e-03, -6.93858572707181764372e-01, -1.05586262253232909814e+01, -6.23753324503260060396e+01,
			-1.62396669462573470355e+02, -1.84605092906711035994e+02, -8.12874355063065934246e+01, -9.81432934416914548592e+00},
		[]float64{1, 1.96512716674392571292e+01, 1.37657754143519042600e+02, 4.34565877475229228821e+02, 6.45387271733267880336e+02,
			4.29008140027567833386e+02, 1.08635005541779435134e+02, 6.57024977031928170135e+00, -6.04244152148580987438e-02},
	}
	erfcFarTail = rational{
		[]float64{-9.86494292470009928597e-03, -7.99283237680523006574e-01, -1.77579549177547519889e+01, -1.60636384855821916062e+02,
			-6.37566443368389627722e+02, -1.02509513161107724954e+03, -4.83519191608651397019e+02},
		[]float64{1, 3.03380607434824582924e+01, 3.25792512996573918826e+02, 1.53672958608443695994e+03, 3.19985821950859553908e+03,
			2.55305040643316442583e+03, 4.74528541206955367215e+02, -2.24409524465858183362e+01},
	}
)

// Erfc returns the complementary error function.
func Erfc(x float64) float64 {
	const erfOfOne = 8.45062911510467529297e-01 // roughly: erfNearOne is the rest
	size, sign := math.Abs(x), math.Copysign(1, x)
	switch {
	case size < 0.25:
		return 1 - (x + float64(x*erfNearZero.at(x*x)))
	case size < 0.84375:
		return 1 - math.Copysign(0.5+(float64(size*erfNearZero.at(x*x))+(size-0.5)), x)
	case size < 1.25:
		return 1 - float64(sign*erfOfOne) - float64(sign*erfNearOne.at(size-1))
	case x < 0:
		return 2 - Erfc(size)
	case x >= 28:
		return 0
	}
	tail := &erfcTail
	if x >= 1/0.35 {
		tail = &erfcFarTail
	}
	// The square of z, the first half of x, is exact.
	z := math.Float64frombits(math.Float64bits(x) &^ (1<<32 - 1))
	return Exp(-float64(z*z)-0.5625) * Exp(float64((z-x)*(z+x))+tail.at(1/(x*x))) / x
}

// NormalCDF returns the chance that a standard normal variable is below z.
func NormalCDF(z float64) float64 { return float64(Erfc(-z/math.Sqrt2) / 2) }

// NormalDensity returns the standard normal density.
func NormalDensity(z float64) float64 { return Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

// The approximations of Wichura (1988), algorithm AS 241.
var (
	quantileCentre = rational{
		[]float64{3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
			45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727},
		[]float64{1, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077,
			21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852854561},
	}
	quantileTail = rational{
		[]float64{1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055, 3.64784832476320460504,
			1.27045825245236838258, 0.24178072517745061177, 0.0227238449892691845833, 7.7454501427834140764e-4},
		[]float64{1, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455,
			0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4, 1.05075007164441684324e-9},
	}
	quantileFarTail = rational{
		[]float64{6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358, 0.29656057182850489123,
			0.026532189526576123093, 0.0012426609473880784386, 2.71155556874348757815e-5, 2.01033439929228813265e-7},
		[]float64{1, 0.59983220655588793769, 0.13692988092273580531, 0.0148753612908506148525,
			7.868691311456132591e-4, 1.8463183175100546818e-5, 1.4215117583164458887e-7, 2.04426310338993978564e-15},
	}
)

// terms returns the two polynomials of one of Wichura's ratios. It is written out because every simulated shock comes through it.
func (r *rational) terms(x float64) (above, below float64) {
	a, b := (*[8]float64)(r.above), (*[8]float64)(r.below)
	above, below = a[7], b[7]
	for i := 6; i >= 0; i-- {
		above, below = a[i]+float64(x*above), b[i]+float64(x*below)
	}
	return above, below
}

// NormalQuantile returns the z at which NormalCDF is p. It is NaN unless p is between 0 and 1.
func NormalQuantile(p float64) float64 {
	q := p - 0.5
	if math.Abs(q) <= 0.425 {
		above, below := quantileCentre.terms(0.180625 - float64(q*q))
		return q * above / below
	}
	var above, below float64
	switch r := math.Sqrt(-Log(min(p, 1-p))); {
	case r <= 5:
		above, below = quantileTail.terms(r - 1.6)
	case math.IsInf(r, 1):
		above, below = r, 1
	default:
		above, below = quantileFarTail.terms(r - 5)
	}
	return math.Copysign(above/below, q)
}
