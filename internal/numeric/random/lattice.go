package random

import (
	"math"
	"math/bits"
)

// A Lattice is points that cover the unit cube more evenly than independent draws do: a Korobov rule
// with a random shift (Cranley and Patterson 1976), folded by the baker's map (Hickernell 2002). Each
// point alone is uniform, with independent coordinates.
type Lattice struct{ Points, multiplier int }

const (
	// The multiplier is judged on pairs of coordinates up to latticeLags apart, the nearest weighing most.
	latticeLags       = 36
	latticeCandidates = 1000
)

// NewLattice returns a lattice of a positive number of points.
func NewLattice(points int) Lattice {
	best, least := 1, math.Inf(1)
	for a := 2; a <= points/2; a += 1 + points/2/latticeCandidates/2*2 {
		cost, z := 0.0, 1
		for lag := 1; lag <= latticeLags; lag++ {
			z = z * a % points
			cost += unevenness(points, z) / float64(lag)
		}
		if cost < least {
			best, least = a, cost
		}
	}
	return Lattice{points, best}
}

// unevenness is the leading part of the error criterion P2 of the plane lattice (k/n, kz/n): a sum over
// the short vectors of its dual, which the continued fraction of z/n gives.
func unevenness(n, z int) float64 {
	var sum float64
	for before, denominator := 0, 1; z > 0; n, z, before, denominator = z, n%z, denominator, before+n/z*denominator {
		size := float64(z * denominator)
		sum += 1 / (size * size)
	}
	if n != 1 {
		return math.Inf(1) // a common factor: points would coincide
	}
	return sum
}

// Coordinate writes one coordinate of every point, each strictly between 0 and 1.
func (l Lattice) Coordinate(into []float64, dimension int, shifts Stream) {
	z := 1 % l.Points
	for range dimension {
		z = z * l.multiplier % l.Points
	}
	step, _ := bits.Div64(uint64(z), 0, uint64(l.Points))
	x := shifts.Bits(dimension)
	for k := range into[:l.Points] {
		folded := x<<1 ^ uint64(int64(x)>>63)
		into[k], x = (float64(int64(folded>>12))+0.5)/(1<<52), x+step
	}
}
