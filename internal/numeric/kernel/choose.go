package kernel

import "math"

// A Payoff is Scale x^Power + Slope x for positive spending x, with log x in place of x^0. It must be
// strictly concave.
type Payoff struct{ Scale, Power, Slope float64 }

// CRRA returns the payoff that has a constant relative risk aversion.
func CRRA(aversion float64) Payoff {
	if aversion == 1 {
		return Payoff{Scale: 1}
	}
	return Payoff{Scale: 1 / (1 - aversion), Power: 1 - aversion}
}

type shape int

const (
	reciprocal shape = iota
	logarithm
	power
)

func (p Payoff) shape() shape {
	switch {
	case p == Payoff{Scale: -1, Power: -1}:
		return reciprocal
	case p.Power == 0:
		return logarithm
	}
	return power
}

// Of returns the payoff, or minus infinity if spending is not positive.
func (p Payoff) Of(spending float64) float64 {
	if spending <= 0 {
		return math.Inf(-1)
	}
	switch p.shape() {
	case reciprocal:
		return -1 / spending
	case logarithm:
		return math.FMA(p.Slope, spending, p.Scale*LogOf(spending))
	default:
		return math.FMA(p.Slope, spending, p.Scale*PowOf(spending, p.Power))
	}
}

// block is the number of states that are searched together, over one range of choices.
const block = 8

// Padded rounds a number of states up to the length that Choose needs for its results.
func Padded(states int) int { return (states + block - 1) / block * block }

// Pad copies x into memory that goes on with filler for as far as a kernel may read.
func Pad(memory, x []float64, filler float64) []float64 {
	memory = append(memory[:0], x...)
	for range block {
		memory = append(memory, filler)
	}
	return memory[:len(x)]
}

type chooseFunc func(value *float64, choice *int, cash, carried *float64, bounds *int, blocks int,
	revenue, price, continuation *float64, scale, power, slope float64)

var vectorChoose, vectorBorrow [3][3]chooseFunc

// A Chooser maximises payoff(cash[i] + revenue[j]) + continuation[j] over j, for each state i.
//
// A concave payoff makes the best revenue rise as cash falls. So if cash falls with i, and revenue rises
// with j among the choices that can win, the best j rises with i. The Chooser solves every 64th state,
// say, then every 8th between those answers, then the rest: the divide and conquer of Gordon and Qiu
// (2018), eight ways at a time to fill a vector. Each level costs about one pass over the choices.
type Chooser struct {
	levels []level // from every state to the fewest
	whole  [2]int  // the bounds of the last level
}

type level struct {
	states               int
	cash, carried, value []float64
	choice               []int
}

// SetCash gives the states, in order of falling cash.
func (c *Chooser) SetCash(cash []float64) { c.SetOwed(cash, nil) }

// SetOwed is SetCash for Borrow. The debt that each state carries over rises as its cash falls.
func (c *Chooser) SetOwed(cash, carried []float64) {
	if len(c.levels) == 0 || c.levels[0].states != len(cash) {
		c.levels = c.levels[:0]
		for states := len(cash); len(c.levels) == 0 || c.levels[len(c.levels)-1].states > block; states = Padded(states) / block {
			vector := func() []float64 { return make([]float64, Padded(states)) }
			c.levels = append(c.levels, level{states, vector(), vector(), vector(), make([]int, Padded(states)+1)})
		}
	}
	stride := 1
	for _, l := range c.levels {
		for i := range l.cash {
			state := min(i*stride, len(cash)-1)
			if l.cash[i] = cash[state]; carried != nil {
				l.carried[i] = carried[state]
			}
		}
		stride *= block
	}
}

// Choose writes each state's best value and choice, in slices of Padded length. Ties go to the first
// choice. A state that can afford none gets minus infinity.
func (c *Chooser) Choose(value []float64, choice []int, payoff Payoff, revenue, continuation []float64) {
	c.Borrow(value, choice, payoff, revenue, nil, continuation)
}

// Borrow is Choose when choice j raises price[j] (debt[j] - carried[i]). The best j still rises with i if prices and
// continuations fall with j (Chatterjee and Eyigungor 2012, proposition 3).
func (c *Chooser) Borrow(value []float64, choice []int, payoff Payoff, debt, price, continuation []float64) {
	last, search, firstPrice := len(debt)-1, vectorChoose[active][payoff.shape()], (*float64)(nil)
	if continuation = continuation[:len(debt)]; price != nil {
		search, firstPrice = vectorBorrow[active][payoff.shape()], &price[:len(debt)][0]
	}
	top := &c.levels[0]
	top.value, top.choice = value[:len(top.cash)], choice[:len(top.cash)]
	c.whole[1] = last
	bounds := c.whole[:]
	for depth := len(c.levels) - 1; depth >= 0; depth-- {
		l := &c.levels[depth]
		if active == Go {
			l.search(bounds, payoff, debt, price, continuation)
		} else {
			search(&l.value[0], &l.choice[0], &l.cash[0], &l.carried[0], &bounds[0], len(l.cash)/block,
				&debt[0], firstPrice, &continuation[0], payoff.Scale, payoff.Power, payoff.Slope)
		}
		if bounds = l.choice; depth > 0 {
			bounds[len(l.cash)] = last
		}
	}
}

// search solves block k of the level's states over the choices from bounds[k] to bounds[k+1].
func (l *level) search(bounds []int, payoff Payoff, revenue, price, continuation []float64) {
	divides := payoff.shape() == reciprocal
	for i, cash := range l.cash {
		first, last := bounds[i/block], bounds[i/block+1]
		best, chosen := math.Inf(-1), last
		for j := first; j <= max(first, last); j++ {
			spending := cash + revenue[j]
			if price != nil {
				spending = math.FMA(price[j], revenue[j]-l.carried[i], cash)
			}
			total := -1 / spending // the usual payoff, without a call
			if !divides || spending <= 0 {
				total = payoff.Of(spending)
			}
			if total += continuation[j]; total > best {
				best, chosen = total, j
			}
		}
		l.value[i], l.choice[i] = best, chosen
	}
}
