package thresholds

import (
	"math/bits"

	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// A budget is the choice of next period's debt in one exogenous state, for every level of debt owed.
//
// Prices and continuation values fall with debt. So if more debt is preferred to less at some debt owed,
// it is preferred by a wider margin when more is owed (Chatterjee and Eyigungor, proposition 3), and
// the choices at two levels bracket those in between. The searches visit levels by repeated halving.
type budget struct {
	Utility longterm.Utility
	Bond    solver.Bond
	Income  float64
	Debt    []float64
	// Price and Future, the discounted expected value, are those of each choice.
	Price, Future []float64
}

// consumption is before any transitory income.
func (m *budget) consumption(owed, next int) float64 {
	return m.Income + m.Bond.Proceeds(m.Debt[owed], m.Debt[next], m.Price[next])
}

// firstStride is the distance to its neighbours of the first of n levels that halving visits. At each
// stride s the levels visited are s-1, 3s-1, 5s-1, ...
func firstStride(n int) int { return 1 << bits.Len(uint(n)) >> 1 }

// optimise fills best, given extra income. It stops at the first level whose value is below floor, and
// returns how many come before it.
func (m *budget) optimise(best []longterm.Optimum, extra, floor float64) int {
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
func (m *budget) scan(owed, low, high int, extra float64) longterm.Optimum {
	cash, carried := m.Income+extra-float64(m.Bond.Service*m.Debt[owed]), float64(m.Bond.Remaining*m.Debt[owed])
	u, price := m.Utility, m.Price[:high+1]
	debt, future := m.Debt[:len(price)], m.Future[:len(price)]
	best, at := longterm.Rank(longterm.Impossible), high
	for next := low; next < len(price); next++ {
		value := longterm.Rank(u.Of(cash+float64(price[next]*(debt[next]-carried))) + future[next])
		if value > best {
			at = next
		}
		best = max(best, value)
	}
	return longterm.Optimum{Next: at, Value: longterm.Unrank(best)}
}
