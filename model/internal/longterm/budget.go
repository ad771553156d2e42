package longterm

import (
	"math"
	"math/bits"

	"github.com/sovsmm/sovsmm/solver"
)

// A Budget is the choice of next period's debt in one exogenous state, for every level of debt owed.
//
// Prices and continuation values fall with debt. So if more debt is preferred to less at some debt owed,
// it is preferred by a wider margin when more is owed (Chatterjee and Eyigungor, proposition 3), and
// the choices at two levels bracket those in between. The searches visit levels by repeated halving.
type Budget struct {
	Utility Utility
	Bond    solver.Bond
	Income  float64
	Debt    []float64
	// Price and Future, the discounted expected value, are those of each choice.
	Price, Future []float64
}

// Consumption is before any transitory income.
func (m *Budget) Consumption(owed, next int) float64 {
	return m.Income + m.Bond.Proceeds(m.Debt[owed], m.Debt[next], m.Price[next])
}

// firstStride is the distance to its neighbours of the first of n levels that halving visits. At each
// stride s the levels visited are s-1, 3s-1, 5s-1, ...
func firstStride(n int) int { return 1 << bits.Len(uint(n)) >> 1 }

// An Optimum is the best choice at a level of debt owed.
type Optimum struct {
	Next  int
	Value float64
}

// Optimise fills best, given extra income. It stops at the first level whose value is below floor, and
// returns how many come before it.
func (m *Budget) Optimise(best []Optimum, extra, floor float64) int {
	live, ceiling := len(best), len(m.Price)-1
	for stride := firstStride(live); stride > 0; stride /= 2 {
		for owed := stride - 1; owed < live; owed += 2 * stride {
			low, high := 0, ceiling
			if owed >= stride {
				low = best[owed-stride].Next
			}
			if owed+stride < live {
				high = best[owed+stride].Next
			}
			best[owed] = m.scan(owed, low, high, extra)
			if best[owed].Value < floor {
				live, ceiling = owed, best[owed].Next
			}
		}
	}
	return live
}

// scan gives ties to the least debt. If nothing is affordable it returns high.
func (m *Budget) scan(owed, low, high int, extra float64) Optimum {
	cash, carried := m.Income+extra-float64(m.Bond.Service*m.Debt[owed]), float64(m.Bond.Remaining*m.Debt[owed])
	u, price := m.Utility, m.Price[:high+1]
	debt, future := m.Debt[:len(price)], m.Future[:len(price)]
	best, at := Rank(Impossible), high
	for next := low; next < len(price); next++ {
		value := Rank(u.Of(cash+float64(price[next]*(debt[next]-carried))) + future[next])
		if value > best {
			at = next
		}
		best = max(best, value)
	}
	return Optimum{at, Unrank(best)}
}

// Rank orders floats as integers, whose comparisons compile without the branches that a search mispredicts.
func Rank(x float64) int64 { return flip(int64(math.Float64bits(x))) }

func Unrank(r int64) float64 { return math.Float64frombits(uint64(flip(r))) }

func flip(bits int64) int64 { return bits ^ int64(uint64(bits>>63)>>1) }
