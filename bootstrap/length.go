package bootstrap

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// optimalLength is the block length of Politis and White (2004), as Patton, Politis and White (2009)
// correct it, for a series that is not constant. It is neither rounded nor kept above one.
func optimalLength(x []float64, method Method) float64 {
	n := float64(len(x))
	centred := make([]float64, len(x))
	copy(centred, x)
	floats.AddConst(-portable.Mean(x), centred)
	floats.Scale(1/portable.Norm(centred, math.Inf(1)), centred)

	// The flat-top window gives the spectral density at zero, and its first generalised derivative.
	lags := bandwidth(centred)
	density, derivative := lagProduct(centred, 0)/n, 0.0
	for k := 1; k <= lags; k++ {
		weighted := 2 * min(1, 2*(1-float64(k)/float64(lags))) * lagProduct(centred, k) / n
		density += weighted
		derivative += float64(float64(k) * weighted)
	}
	variance := 2 * density * density
	if method.fixedLength() {
		variance = 4.0 / 3 * density * density
	}
	longest := math.Ceil(min(3*math.Sqrt(n), n/3))
	if variance == 0 {
		return longest
	}
	return min(longest, portable.Cbrt(2*derivative*derivative*n/variance))
}

// bandwidth is twice the first lag that starts a run of insignificant autocorrelations.
func bandwidth(centred []float64) int {
	n := len(centred)
	run := max(5, int(portable.Log10(float64(n))))
	most := int(math.Ceil(math.Sqrt(float64(n)))) + run
	band := 2 * math.Sqrt(portable.Log10(float64(n))/float64(n))
	quiet := 0
	for k := range min(most, n-1) {
		later, earlier := centred[k+1:], centred[:n-k-1]
		if math.Abs(lagProduct(centred, k)) >= band*math.Sqrt(portable.Dot(later, later)*portable.Dot(earlier, earlier)) {
			quiet = 0
		} else if quiet++; quiet == run {
			return min(2*max(k-run+1, 1), most)
		}
	}
	return most
}

func lagProduct(x []float64, lag int) float64 {
	if lag >= len(x) {
		return 0
	}
	return portable.Dot(x[lag:], x[:len(x)-lag])
}
