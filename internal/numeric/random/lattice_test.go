package random

import (
	"math"
	"testing"
)

// The product of two coordinates has the mean 1/4, which as many independent points miss by 0.22/sqrt(n).
func TestLatticeIsUnbiasedAndEvenInEachPair(t *testing.T) {
	for _, points := range []int{1, 2, 1000, 1499} {
		const shifts = 200
		lattice, x, y := NewLattice(points), make([]float64, points), make([]float64, points)
		var sum, squares float64
		for shift := range shifts {
			lattice.Coordinate(x, shift%7, New(uint64(shift)))
			lattice.Coordinate(y, shift%7+1+shift%12, New(uint64(shift)))
			miss := -0.25
			for k := range x {
				miss += x[k] * y[k] / float64(points)
			}
			sum, squares = sum+miss, squares+miss*miss
		}
		if math.Abs(sum) > 4*math.Sqrt(squares) {
			t.Errorf("%d points are off by %v on average", points, sum/shifts)
		}
		if noise := math.Sqrt(squares / shifts); points > 2 && noise > 0.1*0.22/math.Sqrt(float64(points)) {
			t.Errorf("%d points have noise of %v", points, noise)
		}
	}
}
