package portable

import "math"

// ChiSquareSurvival returns the chance that a chi-square variable exceeds x. With whole degrees of
// freedom that is a finite sum (Abramowitz and Stegun 1964, 26.4.4 and 26.4.5).
func ChiSquareSurvival(x float64, freedom int) float64 {
	switch {
	case freedom < 1:
		return math.NaN()
	case x <= 0:
		return 1
	case math.IsInf(x, 1):
		return 0
	}
	// The terms are h^a e^-h / Gamma(a+1), kept as logarithms since the first may underflow.
	h := float64(x / 2)
	sum, a, logTerm := 0.0, 0.0, -h
	if freedom%2 == 1 {
		sum, a, logTerm = Erfc(math.Sqrt(h)), 0.5, Log(2*math.Sqrt(h)/math.SqrtPi)-h
	}
	for range freedom / 2 {
		sum += Exp(logTerm)
		a++
		logTerm += Log(h / a)
	}
	return min(sum, 1)
}

// ChiSquareQuantile returns the x below which a chi-square variable falls with chance p.
func ChiSquareQuantile(p float64, freedom int) float64 {
	switch {
	case freedom < 1 || !(p >= 0 && p <= 1):
		return math.NaN()
	case p == 0:
		return 0
	case p == 1:
		return math.Inf(1)
	}
	// Positive numbers are ordered as their bits are, so 63 halvings leave two neighbours.
	low, high := uint64(0), math.Float64bits(math.MaxFloat64)
	for high-low > 1 {
		if middle := low + (high-low)/2; ChiSquareSurvival(math.Float64frombits(middle), freedom) > 1-p {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Float64frombits(high)
}
