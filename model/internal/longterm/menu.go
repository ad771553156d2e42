package longterm

import (
	"math"
	"math/bits"
)

// A menu is the choice of next period's debt in one exogenous state, for every level of debt owed.
//
// Prices and continuation values fall with debt. So if more debt is preferred to less at some debt owed,
// it is preferred by a wider margin when more is owed (Chatterjee and Eyigungor, proposition 3), and
// the choices at two levels bracket those in between. The searches visit levels by repeated halving.
type menu struct {
	utility utility
	bond    bond
	income  float64
	debt    []float64
	// price and future, the discounted expected value, are those of each choice.
	price, future []float64
}

// consumption is before any transitory income.
func (m *menu) consumption(owed, next int) float64 {
	return m.income + m.bond.proceeds(m.debt[owed], m.debt[next], m.price[next])
}

// firstStride is the distance to its neighbours of the first of n levels that halving visits. At each
// stride s the levels visited are s-1, 3s-1, 5s-1, ...
func firstStride(n int) int { return 1 << bits.Len(uint(n)) >> 1 }

// An optimum is the best choice at a level of debt owed.
type optimum struct {
	next  int
	value float64
}

// optimise fills best, given extra income. It stops at the first level whose value is below floor, and
// returns how many come before it.
func (m *menu) optimise(best []optimum, extra, floor float64) int {
	live, ceiling := len(best), len(m.price)-1
	for stride := firstStride(live); stride > 0; stride /= 2 {
		for owed := stride - 1; owed < live; owed += 2 * stride {
			low, high := 0, ceiling
			if owed >= stride {
				low = best[owed-stride].next
			}
			if owed+stride < live {
				high = best[owed+stride].next
			}
			best[owed] = m.scan(owed, low, high, extra)
			if best[owed].value < floor {
				live, ceiling = owed, best[owed].next
			}
		}
	}
	return live
}

// scan gives ties to the least debt. If nothing is affordable it returns high.
func (m *menu) scan(owed, low, high int, extra float64) optimum {
	cash, carried := m.income+extra-m.bond.service*m.debt[owed], m.bond.remaining*m.debt[owed]
	u, price := m.utility, m.price[:high+1]
	debt, future := m.debt[:len(price)], m.future[:len(price)]
	best, at := rank(impossible), high
	for next := low; next < len(price); next++ {
		value := rank(u.of(cash+price[next]*(debt[next]-carried)) + future[next])
		if value > best {
			at = next
		}
		best = max(best, value)
	}
	return optimum{at, unrank(best)}
}

// rank orders floats as integers, whose comparisons compile without the branches that a search mispredicts.
func rank(x float64) int64 { return flip(int64(math.Float64bits(x))) }

func unrank(r int64) float64 { return math.Float64frombits(uint64(flip(r))) }

func flip(bits int64) int64 { return bits ^ int64(uint64(bits>>63)>>1) }
