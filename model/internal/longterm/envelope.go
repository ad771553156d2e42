package longterm

// A stretch is a range of transitory income m over which the government, owing a given debt, makes one
// choice, whose value is u(consumption + m) + future.
type stretch struct {
	owed, next          int32
	consumption, future float64
	from, upTo          float64
	// These are the range's probability, the integral of u over it, and roughly that of u'.
	probability, utility, marginal float64
}

// An envelope finds the choices that are best for some m (Chatterjee and Eyigungor, appendix B). It
// lists the stretches of one position after another, each from the highest m down, which is in order
// of rising consumption.
type envelope struct {
	utility   utility
	bound     float64
	stretches []stretch
	first     int // the current position's first stretch
}

// begin starts the next position.
func (e *envelope) begin() { e.first = len(e.stretches) }

// offer considers a choice whose future is no better than those before it.
func (e *envelope) offer(owed, next int, consumption, future float64) {
	upTo, n := e.bound, len(e.stretches)
	for ; n > e.first; n-- {
		rival := &e.stretches[n-1]
		if consumption <= rival.consumption {
			return
		}
		threshold := e.utility.indifference(consumption-rival.consumption, rival.future-future) - rival.consumption
		if threshold <= -e.bound {
			return
		}
		if threshold < rival.upTo {
			upTo, rival.from = threshold, threshold
			break
		}
	}
	if n == cap(e.stretches) {
		e.stretches = append(e.stretches, stretch{})
	}
	e.stretches = e.stretches[:n+1]
	s := &e.stretches[n]
	s.owed, s.next, s.consumption, s.future, s.from, s.upTo = int32(owed), int32(next), consumption, future, -e.bound, upTo
}

// cutBelow drops what default beats, and returns the m below which the government defaults.
func (e *envelope) cutBelow(defaultValue float64) float64 {
	for n := len(e.stretches); n > e.first; n-- {
		s := &e.stretches[n-1]
		if threshold := e.utility.inverse(defaultValue-s.future) - s.consumption; threshold < s.upTo {
			s.from = max(s.from, threshold)
			return s.from
		}
		e.stretches = e.stretches[:n-1]
	}
	return e.bound
}
