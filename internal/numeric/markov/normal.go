package markov

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// NormalMass is the probability that a standard normal lies between low and high. It works in the
// nearer tail, where a small probability keeps its digits.
func NormalMass(low, high float64) float64 {
	if low > 0 {
		low, high = -high, -low
	}
	return (portable.Erfc(-high/math.Sqrt2) - portable.Erfc(-low/math.Sqrt2)) / 2
}

// PositiveShare returns the part of the interval around a state of an even chain in which a function is positive.
// The function is linear between its values at that state and at its neighbours.
func PositiveShare(below, here, above float64) float64 {
	var share float64
	for _, neighbour := range [...]float64{below, above} {
		if edge := (here + neighbour) / 2; here > 0 || edge > 0 {
			share += (max(here, 0) + max(edge, 0)) / (math.Abs(here) + math.Abs(edge))
		}
	}
	return share / 2
}
