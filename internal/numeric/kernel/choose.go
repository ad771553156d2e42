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

type chooseFunc func(value *float64, choice *int, cash *float64, bounds *int, blocks int,
	revenue, continuation *float64, scale, power, slope float64)

var vectorChoose [3][3]chooseFunc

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
	states int
	cash   []float64
	value  []float64
	choice []int
}

// SetCash gives the states, in order of falling cash.
func (c *Chooser) SetCash(cash []float64) {
	if len(c.levels) == 0 || c.levels[0].states != len(cash) {
		c.levels = []level{{states: len(cash), cash: make([]float64, Padded(len(cash)))}}
		for states := len(cash); states > block; {
			states = Padded(states) / block
			size := Padded(states)
			c.levels = append(c.levels, level{states, make([]float64, size), make([]float64, size), make([]int, size+1)})
		}
	}
	stride := 1
	for _, l := range c.levels {
		for i := range l.cash {
			l.cash[i] = cash[min(i*stride, len(cash)-1)]
		}
		stride *= block
	}
}

// Choose writes each state's best value and choice, in slices of Padded length. Ties go to the first
// choice. A state that can afford none gets minus infinity.
func (c *Chooser) Choose(value []float64, choice []int, payoff Payoff, revenue, continuation []float64) {
	last := len(revenue) - 1
	continuation = continuation[:len(revenue)]
	top := &c.levels[0]
	top.value, top.choice = value[:len(top.cash)], choice[:len(top.cash)]
	c.whole[1] = last
	bounds := c.whole[:]
	for depth := len(c.levels) - 1; depth >= 0; depth-- {
		l := &c.levels[depth]
		if active == Go {
			l.search(bounds, payoff, revenue, continuation)
		} else {
			vectorChoose[active][payoff.shape()](&l.value[0], &l.choice[0], &l.cash[0], &bounds[0], len(l.cash)/block,
				&revenue[0], &continuation[0], payoff.Scale, payoff.Power, payoff.Slope)
		}
		if bounds = l.choice; depth > 0 {
			bounds[len(l.cash)] = last
		}
	}
}

// search solves block k of the level's states over the choices from bounds[k] to bounds[k+1].
func (l *level) search(bounds []int, payoff Payoff, revenue, continuation []float64) {
	for i, cash := range l.cash {
		first, last := bounds[i/block], bounds[i/block+1]
		best, chosen := math.Inf(-1), last
		for j := first; j <= max(first, last); j++ {
			if total := payoff.Of(cash+revenue[j]) + continuation[j]; total > best {
				best, chosen = total, j
			}
		}
		l.value[i], l.choice[i] = best, chosen
	}
}
