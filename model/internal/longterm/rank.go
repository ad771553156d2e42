package longterm

import "math"

// An Optimum is the best choice at a level of debt owed.
type Optimum struct {
	Next  int
	Value float64
}

// Rank orders floats as integers, whose comparisons compile without the branches that a search mispredicts.
func Rank(x float64) int64 { return flip(int64(math.Float64bits(x))) }

// Unrank undoes Rank.
func Unrank(r int64) float64 { return math.Float64frombits(uint64(flip(r))) }

func flip(bits int64) int64 { return bits ^ int64(uint64(bits>>63)>>1) }
