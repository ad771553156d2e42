package longterm

import (
	"slices"

	"github.com/sovsmm/sovsmm/solver"
)

// An interval is a range of transitory income m over which the government, owing a given debt, makes one
// choice, whose value is u(consumption + m) + future.
type interval struct {
	Owed, Next          int32
	Consumption, future float64
	from, upTo          float64
	// These are the range's probability, the integral of u over it, and roughly that of u'.
	Probability, Utility, Marginal float64
}

// An Envelope finds the choices that are best for some m (Chatterjee and Eyigungor, appendix B). It
// lists the intervals of one position after another, each from the highest m down, which is in order
// of rising consumption.
type Envelope struct {
	Utility   Utility
	Bound     float64
	Intervals []interval
	first     int // the current position's first interval
}

// Begin starts the next position.
func (e *Envelope) Begin() { e.first = len(e.Intervals) }

// Offer considers a choice whose future is no better than those before it.
func (e *Envelope) Offer(owed, next int, consumption, future float64) {
	upTo, n := e.Bound, len(e.Intervals)
	for ; n > e.first; n-- {
		rival := &e.Intervals[n-1]
		if consumption <= rival.Consumption {
			return
		}
		threshold := e.Utility.Indifference(consumption-rival.Consumption, rival.future-future) - rival.Consumption
		if threshold <= -e.Bound {
			return
		}
		if threshold < rival.upTo {
			upTo, rival.from = threshold, threshold
			break
		}
	}
	if n == cap(e.Intervals) {
		e.Intervals = append(e.Intervals, interval{})
	}
	e.Intervals = e.Intervals[:n+1]
	s := &e.Intervals[n]
	s.Owed, s.Next, s.Consumption, s.future, s.from, s.upTo = int32(owed), int32(next), consumption, future, -e.Bound, upTo
}

// OfferDebts begins a position, and offers each debt from first on. It brings cash + price (debt - carried) to consume.
func (e *Envelope) OfferDebts(owed, first int, cash, carried float64, debt, price, future []float64) {
	e.Begin()
	debt = debt[first:]
	price, future = price[first:][:len(debt)], future[first:][:len(debt)]
	e.Intervals = slices.Grow(e.Intervals, len(debt))
	run, upTo, i := e.Intervals[e.first:][:len(debt)], e.Bound, 0
	c := cash + float64(price[0]*(debt[0]-carried))
	// Nearly always each debt takes over from the one before. Under the usual utility that needs no call.
	for ; ; i++ {
		s := &run[i]
		s.Owed, s.Next, s.Consumption, s.future, s.from, s.upTo = int32(owed), int32(first+i), c, future[i], -e.Bound, upTo
		if i+1 >= len(debt) || e.Utility != 2 {
			break
		}
		more := cash + float64(price[i+1]*(debt[i+1]-carried))
		threshold := reciprocalIndifference(more-c, future[i]-future[i+1]) - c
		if !(more > c && threshold < upTo && threshold > -e.Bound && future[i] > future[i+1]) {
			break
		}
		s.from, upTo, c = threshold, threshold, more
	}
	e.Intervals = e.Intervals[:e.first+i+1]
	for i++; i < len(debt); i++ {
		e.Offer(owed, first+i, cash+float64(price[i]*(debt[i]-carried)), future[i])
	}
}

// CutBelow drops what default beats, and returns the m below which the government defaults.
func (e *Envelope) CutBelow(defaultValue float64) float64 {
	for n := len(e.Intervals); n > e.first; n-- {
		s := &e.Intervals[n-1]
		if threshold := solver.CRRA(e.Utility).Inverse(defaultValue-s.future) - s.Consumption; threshold < s.upTo {
			s.from = max(s.from, threshold)
			return s.from
		}
		e.Intervals = e.Intervals[:n-1]
	}
	return e.Bound
}

// Record turns intervals into moves, in order of rising transitory income. What they leave is default,
// which leads to the last position.
func (t *TransitoryShock) Record(r solver.Row, intervals []interval) {
	excluded, left := len(r.Value)-1, len(intervals)
	for position := excluded; position >= 0; position-- {
		below := 1.0
		if left > 0 && int(intervals[left-1].Owed) == position {
			below = t.ProbabilityBelow(intervals[left-1].from)
		}
		r.Rule.Add(position, excluded, below)
		for ; left > 0 && int(intervals[left-1].Owed) == position; left-- {
			r.Rule.Add(position, int(intervals[left-1].Next), intervals[left-1].Probability)
		}
	}
}
