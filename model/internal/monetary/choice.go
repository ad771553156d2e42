package monetary

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A decision is what the government does in one state and one regime.
type decision struct {
	allocation
	// control is next year's debt under repayment, and the logarithm of 1/(1+mu) in autarky.
	control  float64
	nextDebt float64
	budget   budget
	ahead    continuation
	// value leaves out this year's cost of default, whose kink is better not interpolated.
	value float64
	// slope and curvature are those of value in the control.
	slope, curvature float64
}

// A government faces one state in one regime.
type government struct {
	*year
	schedule *schedule
	debt     float64
	autarky  bool
}

// try sets d to the best allocation at its control, and reports whether there is one.
func (g government) try(d *decision) bool {
	if g.autarky {
		return g.tryMoneyGrowth(d)
	}
	return g.tryBorrowing(d)
}

func (g government) tryBorrowing(d *decision) bool {
	next := d.control
	o, o1, o2 := g.schedule.at(next)
	price := o.bondPrice()
	bud := budget{revenue: o.revenue(next), owed: g.bondPayoff(price) * g.debt}
	d.anticipate(d.budget, bud, d.logBalances, false)
	d.nextDebt, d.ahead, d.budget = next, o, bud
	if !g.allocate(&d.allocation, d.budget, false) {
		return false
	}
	price1 := (o1.bond - float64(price*o1.money)) / o.money
	price2 := (o2.bond - float64(2*price1*o1.money) - float64(price*o2.money)) / o.money
	outstanding := (1 - g.Maturity) * g.debt
	slope, curvature := d.inBudget().along(
		o1.revenue(next)+o.bond, o2.revenue(next)+2*o1.bond, outstanding*price1, outstanding*price2)
	d.value, d.slope, d.curvature = d.utility+o.value, slope+o1.value, curvature+o2.value
	return true
}

// tryMoneyGrowth uses equation 13: the nominal debt is frozen, so only money growth moves its ratio to money.
func (g government) tryMoneyGrowth(d *decision) bool {
	next := g.debt * portable.Exp(d.control)
	o, o1, o2 := g.schedule.at(next)
	bud := budget{revenue: o.money}
	d.anticipate(d.budget, bud, d.control+portable.Log(o.money), true)
	d.nextDebt, d.ahead, d.budget = next, o, bud
	if !g.allocate(&d.allocation, d.budget, true) {
		return false
	}
	money1 := float64(next * o1.money)
	money2 := money1 + float64(next*next*o2.money)
	growth := money1 / o.money
	slope, curvature := d.inBalances().along(money1, money2, 1+growth, money2/o.money-float64(growth*growth))
	d.value = d.utility + o.value
	d.slope, d.curvature = slope+float64(next*o1.value), curvature+float64(next*o1.value)+float64(next*next*o2.value)
	return true
}

// climb moves the control to the nearest maximum in [low, high], by Newton's method with a bracket.
// Stride limits a step, so that it does not leap a valley.
func (g government) climb(d *decision, low, high, stride float64) bool {
	d.control = min(max(d.control, low), high)
	below, above, moved := math.Inf(-1), math.Inf(1), math.Inf(1)
	for range 2 * maxNewton {
		if !g.try(d) || math.IsNaN(d.slope) {
			return false
		}
		if d.slope > 0 {
			below = d.control
		} else {
			above = d.control
		}
		step := math.Copysign(stride, d.slope)
		if math.Abs(d.slope) < -d.curvature*stride {
			step = -d.slope / d.curvature
		}
		next := min(max(d.control+step, low), high)
		if math.Abs(next-d.control) < 10*settled || above-below < 10*settled || d.slope == 0 {
			return true
		}
		slow := math.Abs(next-d.control) > moved/2 && !math.IsInf(above-below, 0)
		if next <= below || next >= above || slow {
			next = (below + above) / 2
		}
		d.control, moved = next, math.Abs(next-d.control)
	}
	return false
}

// maxLogGrowth bounds the logarithm of gross money growth in autarky, far beyond any that is chosen.
const maxLogGrowth = 2

// decide moves d, which holds a nearby decision, to the best one.
func (g government) decide(d *decision) bool {
	if g.autarky {
		return g.climb(d, -maxLogGrowth, maxLogGrowth, 0.05)
	}
	// Above the limit on risk, the government may still carry the debt that it has: (1+mu) B' <= (1-delta) B.
	carried := (1 - g.Maturity) * g.debt
	if d.ahead.money > 0 {
		carried /= grossMoneyGrowth(d.ahead, d.balances)
	}
	limit := min(max(g.schedule.limit, carried), g.schedule.top())
	if !g.climb(d, 0, limit, 4*g.schedule.step) {
		return false
	}
	g.tryOtherPeaks(d, limit)
	return true
}

// peakMargin is how much a peak between two nodes of the schedule may be worth above both.
const peakMargin = 1e-5

// tryOtherPeaks looks for a higher maximum than the local one in d. It scans the schedule with utility
// replaced by its second-order expansion at d, and climbs each peak that could be higher. It
// doubts the expansion by half of its second-order term.
func (g government) tryOtherPeaks(d *decision, limit float64) {
	s, from := g.schedule, *d
	q := from.inBudget()
	last := min(int(limit/s.step)+1, len(s.value)-1)
	outstanding := (1 - g.Maturity) * g.debt
	price := from.ahead.bondPrice()
	previous, doubt, rising := math.Inf(-1), 0.0, true
	for j := 0; j <= last+1; j++ {
		height, bend := math.Inf(-1), 0.0
		if j <= last {
			u, v := s.revenue[j]-from.budget.revenue, outstanding*(s.price[j]-price)
			bend = float64(u*(float64(q.uu/2*u)+float64(q.uv*v))) + float64(q.vv/2*v*v)
			height = float64(q.u*u) + float64(q.v*v) + bend + s.value[j]
		}
		if rising && height < previous {
			peak := float64(float64(j-1) * s.step)
			if math.Abs(peak-from.control) > 1.5*s.step && from.utility+previous+float64(math.Abs(doubt)/2)+peakMargin > d.value {
				rival := from
				rival.control = peak
				if g.climb(&rival, 0, limit, s.step) && rival.value > d.value {
					*d = rival
				}
			}
		}
		rising, previous, doubt = height >= previous, height, bend
	}
}
