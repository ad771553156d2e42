package portable

import "math"

const lengthsDiffer = "portable: slice lengths do not match"

// dot keeps four sums, as gonum's amd64 assembly does.
func dot(x, y []float64) float64 {
	if len(x) != len(y) {
		panic(lengthsDiffer)
	}
	var a, b, c, d float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		a += float64(x[0] * y[0])
		b += float64(x[1] * y[1])
		c += float64(x[2] * y[2])
		d += float64(x[3] * y[3])
	}
	for i := range x {
		a += float64(x[i] * y[i])
	}
	return (a + c) + (b + d)
}

// AddScaledTo sets dst to y + alpha x, and returns it.
func AddScaledTo(dst, y []float64, alpha float64, x []float64) []float64 {
	if len(dst) != len(x) || len(y) != len(x) {
		panic(lengthsDiffer)
	}
	for i := range x {
		dst[i] = y[i] + float64(alpha*x[i])
	}
	return dst
}

// Sum adds in order. The order of gonum's depends on the address of the slice.
func Sum(x []float64) float64 {
	sum := 0.0
	for _, value := range x {
		sum += value
	}
	return sum
}

// Mean returns the mean, which is NaN for no values.
func Mean(x []float64) float64 { return Sum(x) / float64(len(x)) }

// MeanVariance returns the mean and the unbiased variance, by the corrected two passes of Chan, Golub and LeVeque (1983).
func MeanVariance(x []float64) (mean, variance float64) {
	mean = Mean(x)
	var squares, sum float64
	for _, value := range x {
		d := value - mean
		squares, sum = squares+float64(d*d), sum+d
	}
	n := float64(len(x))
	return mean, (squares - sum*sum/n) / (n - 1)
}

// Variance returns the unbiased variance.
func Variance(x []float64) float64 {
	_, variance := MeanVariance(x)
	return variance
}

// MeanStdDev returns the mean and the root of the unbiased variance.
func MeanStdDev(x []float64) (mean, sd float64) {
	mean, variance := MeanVariance(x)
	return mean, math.Sqrt(variance)
}

// StdDev returns the root of the unbiased variance.
func StdDev(x []float64) float64 { return math.Sqrt(Variance(x)) }

// Norm returns the p-norm, for a p of 1, 2 or infinity.
func Norm(x []float64, p float64) float64 {
	return norm(len(x), p, func(i int) float64 { return x[i] })
}

// Distance returns the Norm of x - y.
func Distance(x, y []float64, p float64) float64 {
	if len(x) != len(y) {
		panic(lengthsDiffer)
	}
	return norm(len(x), p, func(i int) float64 { return x[i] - y[i] })
}

func norm(n int, p float64, element func(int) float64) float64 {
	var sum, largest float64
	for i := range n {
		size := math.Abs(element(i))
		sum, largest = sum+size, max(largest, size)
	}
	switch {
	case p == 1:
		return sum
	case p != 2 && !math.IsInf(p, 1):
		panic("portable: the norm is not 1, 2 or infinity")
	case p != 2 || largest == 0 || math.IsInf(largest, 1):
		return largest
	}
	// Scaling keeps the squares from overflowing.
	squares := 0.0
	for i := range n {
		scaled := element(i) / largest
		squares += float64(scaled * scaled)
	}
	return float64(largest * math.Sqrt(squares))
}

// Hypot returns the root of x^2 + y^2.
func Hypot(x, y float64) float64 { return Norm([]float64{x, y}, 2) }

// Span fills dst, of two or more elements, with even steps from low to high, and returns it.
func Span(dst []float64, low, high float64) []float64 {
	step := (high - low) / float64(len(dst)-1)
	for i := range dst {
		dst[i] = low + float64(step*float64(i))
	}
	return dst
}
