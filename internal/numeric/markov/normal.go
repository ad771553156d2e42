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
