package kernel

import "math"

var (
	vectorDot     [3]func(a, b *float64, n int) float64
	vectorCombine [3]func(dst, x, y *float64, n int, a, b, c float64)
	vectorChanges [3]func(from, to *float64, n int) (low, high, sum, squares float64)
)

// dotLanes is how many sums Dot keeps, so that no addition waits for the last.
const dotLanes = 4 * block

// Dot returns the inner product of a and as much of b.
func Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	whole := len(a) - len(a)%dotLanes
	if whole > 0 && active != Go {
		sum = vectorDot[active](&a[0], &b[0], whole)
	} else {
		var lanes [dotLanes]float64
		for i, x := range a[:whole] {
			lanes[i%dotLanes] = math.FMA(x, b[i], lanes[i%dotLanes])
		}
		sum = fold(lanes[:])
	}
	for i := whole; i < len(a); i++ {
		sum = math.FMA(a[i], b[i], sum)
	}
	return sum
}

// Combine sets dst to a x + b y + c. Any of the slices may be the same.
func Combine(dst []float64, a float64, x []float64, b float64, y []float64, c float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	done := vectorised(len(dst))
	if done > 0 {
		vectorCombine[active](&dst[0], &x[0], &y[0], done, a, b, c)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = math.FMA(b, y[i], math.FMA(a, x[i], c))
	}
}

// Changes returns the least and the greatest of to - from, their sum, and the sum of their squares. All are NaN if
// any change is not finite.
func Changes(from, to []float64) (low, high, sum, squares float64) {
	to = to[:len(from)]
	whole := len(from) - len(from)%block
	if whole > 0 && active != Go {
		low, high, sum, squares = vectorChanges[active](&from[0], &to[0], whole)
	} else {
		var sums, products [block]float64
		low, high = math.Inf(1), math.Inf(-1)
		for i, old := range from[:whole] {
			change := to[i] - old
			low, high, sums[i%block], products[i%block] = min(low, change), max(high, change), sums[i%block]+change, math.FMA(change, change, products[i%block])
		}
		sum, squares = fold(sums[:]), fold(products[:])
	}
	for i := whole; i < len(from); i++ {
		change := to[i] - from[i]
		low, high, sum, squares = min(low, change), max(high, change), sum+change, math.FMA(change, change, squares)
	}
	if !(squares < math.Inf(1)) {
		return math.NaN(), math.NaN(), math.NaN(), math.NaN()
	}
	return low, high, sum, squares
}
