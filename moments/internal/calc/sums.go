package calc

import "math"

// These sums keep four partial totals so that additions overlap. Their order is fixed, and the
// conversions forbid fused multiply-adds, so every machine gives the same bits.

// centre writes x less its mean, and returns the mean and the sum of squared deviations. Measuring from
// the first value leaves a constant series exactly zero.
func centre(into, x []float64) (mean, squares float64) {
	origin := x[0]
	var s0, s1, s2, s3 float64
	rest := x
	for ; len(rest) >= 4; rest = rest[4:] {
		s0, s1, s2, s3 = s0+(rest[0]-origin), s1+(rest[1]-origin), s2+(rest[2]-origin), s3+(rest[3]-origin)
	}
	for _, v := range rest {
		s0 += v - origin
	}
	mean = origin + ((s0+s1)+(s2+s3))/float64(len(x))
	into = into[:len(x)]
	for i, v := range x {
		into[i] = v - mean
	}
	return mean, dot(into, into)
}

// centreWeighted scales each deviation by the root of its weight, so that dot gives covariances.
func centreWeighted(into, x, weights []float64) (mean, squares float64) {
	for i, v := range x {
		into[i] = v - x[0]
	}
	mean = x[0] + dot(into, weights)
	for i, v := range x {
		into[i] = (v - mean) * math.Sqrt(weights[i])
	}
	return mean, dot(into, into)
}

func dot(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0, s1 = s0+float64(x[0]*y[0]), s1+float64(x[1]*y[1])
		s2, s3 = s2+float64(x[2]*y[2]), s3+float64(x[3]*y[3])
	}
	for i, v := range x {
		s0 += float64(v * y[i])
	}
	return (s0 + s1) + (s2 + s3)
}
