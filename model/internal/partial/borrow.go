package partial

import "math"

// A market is what a government faces at each debt that it may leave. All is linear between the nodes.
type market struct {
	terms
	grid *debtGrid
	// future is the discounted expected value, and target the consumption that a default aims at.
	price, future, target []float64
}

// A plan is a choice of next year's debt, with the best default that goes with it.
type plan struct {
	nextDebt, defaulted float64
	// value is minus infinity if the plan leaves nothing to consume.
	value float64
}

// A debtor has resources to consume and to pay its debt with.
type debtor struct {
	*market
	resources, debt float64
}

// A trial is the outcome of one choice of next year's debt. Its slope in that debt is
//
//	gain + exposure dq/dA' + d future/dA'
//
// which is equation 14, unless more debt can only be had by more default.
type trial struct{ payoff, defaulted, gain, exposure float64 }

func (t trial) slope(c cell) float64 { return t.gain + float64(t.exposure*c.price) + float64(c.future) }

// starving stands for the marginal utility of a plan that leaves nothing to consume.
const starving = 1e100

// try applies amountDefaulted case by case, since each case has its own slope. At the kink where the whole
// debt is defaulted and nothing is issued, the slope is that on the left.
func (d *debtor) try(nextDebt, price, target float64) trial {
	consumption := d.resources - d.debt + float64(price*nextDebt)
	shortfall, netGain := target-consumption, d.netGain(price)
	var defaulted float64
	var issues bool
	switch {
	case shortfall <= 0:
		issues = true
	case nextDebt <= d.recovery*d.debt && shortfall*d.recovery > nextDebt*netGain:
		defaulted = nextDebt / d.recovery
		consumption += float64(defaulted * netGain)
	case shortfall > d.debt*netGain:
		defaulted, issues = d.debt, true
		consumption += float64(defaulted * netGain)
	default:
		defaulted, consumption, issues = shortfall/netGain, target, true
	}
	var utility, marginal float64
	switch {
	case consumption <= 0:
		return trial{math.Inf(-1), defaulted, starving, 0}
	case d.aversion == 2:
		utility = -1 / consumption
		marginal = utility * utility
	default:
		utility = d.aversion.Of(consumption)
		if marginal = 1 / consumption; d.aversion != 1 {
			marginal *= utility * float64(1-d.aversion)
		}
	}
	if issues {
		return trial{utility - float64(d.penalty*defaulted), defaulted, marginal * price, marginal * d.issuance(nextDebt, defaulted)}
	}
	return trial{utility - float64(d.penalty*defaulted), defaulted, (marginal - d.penalty) / d.recovery, 0}
}

// A cell is the interval above a node, with the slopes of the price and of the future in it.
type cell struct {
	node          int
	price, future float64
}

// within tries a debt inside a cell.
func (d *debtor) within(c cell, nextDebt float64) (trial, plan) {
	above := nextDebt - d.grid.points[c.node]
	price := d.price[c.node] + float64(above*c.price)
	t := d.try(nextDebt, price, d.targetConsumption(price))
	return t, plan{nextDebt, t.defaulted, t.payoff + d.future[c.node] + float64(above*c.future)}
}

// best returns the best plan between two nodes. Besides the nodes it tries the kink of full default, and
// every interval in which the slope turns negative.
func (d *debtor) best(first, last int) plan {
	points, price, future, target := d.grid.points[:last+1], d.price[:last+1], d.future[:last+1], d.target[:last+1]
	kink := d.recovery * d.debt
	left := d.try(points[first], price[first], target[first])
	best := plan{points[first], left.defaulted, left.payoff + future[first]}
	for j := first + 1; j < len(points); j++ {
		low, high, perUnit := points[j-1], points[j], d.grid.perUnit[j-1]
		c := cell{j - 1, (price[j] - price[j-1]) * perUnit, (future[j] - future[j-1]) * perUnit}
		right := d.try(high, price[j], target[j])
		rises, falls, value := left.slope(c), right.slope(c), right.payoff+future[j]
		if value > best.value {
			best = plan{high, right.defaulted, value}
		}
		if low <= kink && kink < high {
			t, at := d.within(c, kink)
			best = better(best, at)
			if before := t.slope(c); rises > 0 && before < 0 {
				best = better(best, d.peak(c, low, kink, rises, before))
			}
			// Issuance begins just above the kink, and the slope jumps down.
			t, _ = d.within(c, math.Nextafter(kink, high))
			low, rises = kink, t.slope(c)
		}
		// No peak lies above the tangent at the right end.
		if rises > 0 && falls < 0 && value-float64(falls*(high-low)) > best.value {
			best = better(best, d.peak(c, low, high, rises, falls))
		}
		left = right
	}
	return best
}

func better(a, b plan) plan {
	if b.value > a.value {
		return b
	}
	return a
}

// debtPrecision is how closely a peak is located.
const debtPrecision = 1e-8

// peak finds where the slope is zero between a debt at which it is positive and one at which it is
// negative. The slope is nearly straight in a cell, so the secant method needs two or three steps.
func (d *debtor) peak(c cell, low, high, rises, falls float64) plan {
	previous, previousSlope := high, falls
	next := low + (high-low)*rises/(rises-falls)
	for steps := 0; ; steps++ {
		// A slope with a kink can make the secant creep.
		if !(next > low && next < high) || steps > 8 {
			next = (low + high) / 2
		}
		t, found := d.within(c, next)
		slope := t.slope(c)
		if slope > 0 {
			low = next
		} else {
			high = next
		}
		step := slope * (next - previous) / (previousSlope - slope)
		if math.Abs(step) < debtPrecision && previousSlope < starving || !(high-low > debtPrecision) {
			return found
		}
		previous, previousSlope, next = next, slope, next+step
	}
}

// searchAll sets plans[j] for the debts from node first to node last, by trying every cell for each.
func (m *market) searchAll(plans []plan, resources float64, first, last int) {
	for j := first; j <= last; j++ {
		d := debtor{m, resources, m.grid.points[j]}
		plans[j] = d.best(0, len(m.price)-1)
	}
}

// search is searchAll for a government that leaves more debt the more it owes: the answer for a middle
// debt bounds those on each side of it (Gordon and Qiu 2018).
func (m *market) search(plans []plan, resources float64, first, last int) {
	m.divide(plans, resources, first, last, 0, len(m.price)-1)
}

func (m *market) divide(plans []plan, resources float64, first, last, low, high int) {
	for first <= last {
		j := (first + last) / 2
		d := debtor{m, resources, m.grid.points[j]}
		plans[j] = d.best(low, high)
		below, _ := m.grid.locate(plans[j].nextDebt)
		m.divide(plans, resources, first, j-1, low, max(low, min(high, below+1)))
		first, low = j+1, max(low, below)
	}
}
