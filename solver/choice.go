package solver

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

var impossible = math.Inf(-1)

// A Choice picks among numbered alternatives, such as levels of debt, at each of some positions. With
// Gumbel taste shocks the maximum becomes
//
//	Scale log(sum of exp(value/Scale))
//
// and the choice a logit. The zero value takes a hard maximum, with ties to the first alternative. A Choice
// keeps its memory from one search to the next, and serves one thread.
type Choice struct {
	Scale float64
	// Negligible is the odds against the best alternative below which another is left out. Zero means 1e-12.
	Negligible float64

	// A search leaves the expected maximum at each position in Values, and the mean price of what is chosen in
	// Prices. Where nothing is feasible they are minus infinity and zero.
	Values, Prices []float64

	windows []window
	totals  []float64
	// objective is nil after Borrow, which has budget.
	objective Objective
	budget    Budget
	// These are padded for the vector kernels.
	price, odds []float64
}

// An Objective writes the value at a position of each alternative from first on, for as many as values holds.
// One that is not feasible is worth minus infinity.
type Objective func(position, first int, values []float64)

// A window holds every alternative that is not negligible at a position. None below low matters at a later
// position, and none above reach at an earlier one (Gordon 2019).
type window struct{ low, high, reach int }

// Search tries every alternative at every position. Price has a finite number for each alternative.
func (c *Choice) Search(positions int, price []float64, objective Objective) {
	c.begin(positions, price, objective)
	for position := range positions {
		c.choose(position, 0, len(price)-1, c.margin(), impossible)
	}
	c.finish()
}

// SearchMonotone is Search on the guess that a later position never chooses an earlier alternative. It solves
// the middle position first, whose choice bounds the search in both halves (Gordon and Qiu 2018). Unless the
// guess is proved, use it only where [Row.Guess] allows.
func (c *Choice) SearchMonotone(positions int, price []float64, objective Objective) {
	c.begin(positions, price, objective)
	c.bisect(c.margin(), impossible)
	c.finish()
}

// Each visits the alternatives that the last search did not find negligible at a position. It evaluates
// them again, so what the search was given must not have changed.
func (c *Choice) Each(position int, visit func(alternative int, probability float64)) {
	if !(c.Values[position] > impossible) {
		return
	}
	w := c.windows[position]
	best := c.evaluate(position, w.low, w.high)
	odds := c.odds[w.low : w.high+1]
	if c.Scale == 0 {
		visit(w.low+slices.Index(odds, best), 1)
		return
	}
	kernel.Odds(odds, c.price[w.low:], best, 1/c.Scale)
	var total float64
	for _, weight := range odds {
		total += weight
	}
	for i, weight := range odds {
		if weight > 0 {
			visit(w.low+i, weight/total)
		}
	}
}

// margin is how far below the best an alternative is negligible.
func (c *Choice) margin() float64 { return -portable.Log(cmp.Or(c.Negligible, 1e-12)) * c.Scale }

func (c *Choice) begin(positions int, price []float64, objective Objective) {
	c.Values, c.Prices = reuse.Resized(c.Values, positions), reuse.Resized(c.Prices, positions)
	c.windows, c.totals = reuse.Resized(c.windows, positions), reuse.Resized(c.totals, positions)
	c.objective, c.price, c.odds = objective, kernel.Pad(c.price, price, 0), kernel.Pad(c.odds, price, 0)
}

// bisect visits the positions by repeated halving: at each stride s they are s-1, 3s-1, 5s-1, ... Under a
// budget, it leaves out those after one whose best alternative is not above floor.
func (c *Choice) bisect(margin, floor float64) {
	live, ceiling := len(c.Values), len(c.price)-1
	for stride := 1 << bits.Len(uint(live)) >> 1; stride > 0; stride /= 2 {
		for position := stride - 1; position < live; position += 2 * stride {
			low, high := 0, ceiling
			if position >= stride {
				low = c.windows[position-stride].low
			}
			if position+stride < live {
				high = c.windows[position+stride].reach
			}
			if !c.choose(position, low, high, margin, floor) && c.objective == nil {
				live, ceiling = position, c.windows[position].reach
			}
		}
	}
	for position := live; position < len(c.Values); position++ {
		c.Values[position], c.Prices[position], c.totals[position] = impossible, 0, 1
	}
}

// choose searches the alternatives from low to high, and reports whether the best is above floor.
func (c *Choice) choose(position, low, high int, margin, floor float64) bool {
	best := c.evaluate(position, low, high)
	w := c.narrow(low, high, best-margin, margin)
	c.windows[position], c.Values[position], c.Prices[position], c.totals[position] = w, best, 0, 1
	switch {
	case !(best > floor):
		return false
	case c.Scale == 0:
		c.Prices[position] = c.price[w.low+slices.Index(c.odds[w.low:], best)]
	default:
		low += kernel.Padded(w.low-low+1) - kernel.Padded(1) // whole blocks, as they were written
		total, priced := kernel.Odds(c.odds[low:w.high+1], c.price[low:], best, 1/c.Scale)
		c.Prices[position], c.totals[position] = priced/total, total
	}
	return true
}

// evaluate writes to odds the values of the alternatives from low to high, and fills their last block. It
// returns the best.
func (c *Choice) evaluate(position, low, high int) float64 {
	values := c.odds[low : high+1]
	if c.objective == nil {
		return c.budget.evaluate(position, low, values)
	}
	c.objective(position, low, values)
	for i := high + 1; i < low+kernel.Padded(len(values)); i++ {
		c.odds[:i+1][i] = impossible
	}
	return slices.Max(values)
}

// narrow returns the window of the alternatives from low to high whose values reach least.
func (c *Choice) narrow(low, high int, least, margin float64) window {
	w, values := window{low, high, high}, c.odds
	for w.low < high && values[w.low] < least {
		w.low++
	}
	for w.high > w.low && values[w.high] < least {
		w.high--
	}
	if c.objective != nil {
		w.reach = w.high
		return w
	}
	// More debt that brings less consumption may lose by less when less is owed, but never by less
	// than its future does.
	for future := c.budget.Future; w.reach > w.high && future[w.reach] < future[w.high]-margin; {
		w.reach--
	}
	return w
}

// finish adds to each best value what the taste shocks are worth.
func (c *Choice) finish() {
	if c.Scale == 0 {
		return
	}
	kernel.Log(c.totals, c.totals)
	for position, logTotal := range c.totals {
		c.Values[position] += float64(c.Scale * logTotal)
	}
}

// Logit returns the expected value of the better of repayment and default under taste shocks of a scale,
// and the probability of repayment. With a scale of zero, a tie goes to repayment.
func Logit(repay, refuse, scale float64) (value, repaying float64) {
	const certain = 40 // log odds beyond which the worse choice is lost in rounding
	value, gap := max(repay, refuse), math.Abs(repay-refuse)
	if !(gap < certain*scale) {
		if repay < refuse {
			return value, 0
		}
		return value, 1
	}
	worse := kernel.ExpOf(-gap / scale)
	if value += float64(scale * kernel.LogOf(1+worse)); repay < refuse {
		return value, worse / (1 + worse)
	}
	return value, 1 / (1 + worse)
}
