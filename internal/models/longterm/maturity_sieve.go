package longterm

// A sieve shortlists, for every position, the choices that can be best at some transitory income.
//
// With two bonds a price need not fall with debt, so neighbouring positions do not bracket a choice as
// they do in a menu. The sieve uses only the concavity of utility. It takes a box of positions and the
// best choice at its richest corner, drops every choice that is no better than that one anywhere in
// the box, or than default, and passes the rest to each half of the box. So it drops no best choice.
type sieve struct {
	*market
	utility utility
	bound   float64 // of transitory income
	deals   []deal
	floor   float64 // the value of default

	// lists holds every box's choices. shortlists[p] has a part of it for each counter open to position p.
	lists      []int32
	shortlists []shortlist
	values     []float64
}

type shortlist struct {
	parts [2]struct{ from, to int32 }
	used  int32
}

// smallBox is the number of positions that share a shortlist.
const smallBox = 4

// sift makes the shortlists.
func (s *sieve) sift(floor float64) {
	s.floor, s.lists = floor, s.lists[:0]
	s.shortlists, s.values = resized(s.shortlists, len(s.portfolios)), resized(s.values, len(s.choices))
	clear(s.shortlists)
	for choice := range s.choices {
		s.lists = append(s.lists, int32(choice))
	}
	for _, c := range s.counters {
		s.divide(c.box, c.first, c.end)
	}
}

// gather appends a position's shortlist.
func (s *sieve) gather(choices []int32, position int) []int32 {
	list := &s.shortlists[position]
	for _, part := range list.parts[:list.used] {
		choices = append(choices, s.lists[part.from:part.to]...)
	}
	return choices
}

// divide shortlists a box's positions from the choices in lists[from:to].
func (s *sieve) divide(b box, from, to int) {
	least, most := s.portfolios[s.position(b.short.low, b.long.low)], s.portfolios[s.position(b.short.high, b.long.high)]
	from, to = s.narrow(least, most, from, to)
	switch {
	case from == to:
	case b.short.count()*b.long.count() <= smallBox || to-from == 1:
		s.assign(b, from, to)
	case most.short-least.short >= most.long-least.long:
		middle := (b.short.low + b.short.high) / 2
		s.divide(box{indices{b.short.low, middle}, b.long}, from, to)
		s.divide(box{indices{middle + 1, b.short.high}, b.long}, from, to)
	default:
		middle := (b.long.low + b.long.high) / 2
		s.divide(box{b.short, indices{b.long.low, middle}}, from, to)
		s.divide(box{b.short, indices{middle + 1, b.long.high}}, from, to)
	}
}

func (s *sieve) assign(b box, from, to int) {
	for long := b.long.low; long <= b.long.high; long++ {
		for short := b.short.low; short <= b.short.high; short++ {
			list := &s.shortlists[s.position(short, long)]
			list.parts[list.used].from, list.parts[list.used].to = int32(from), int32(to)
			list.used++
		}
	}
}

// narrow adds a list of the choices in lists[from:to] that may be best at debts from least to most.
func (s *sieve) narrow(least, most pair, from, to int) (int, int) {
	start := len(s.lists)
	s.lists = append(s.lists, s.lists[from:to]...)
	list, deals := s.lists[start:], s.deals
	values := s.values[:len(list)]
	best, at := rank(impossible), 0
	for i, choice := range list {
		d := &deals[choice]
		values[i] = s.utility.of(d.consumption(least)+s.bound) + d.future
		value := rank(values[i])
		if value > best {
			at = i
		}
		best = max(best, value)
	}
	kept := 0
	if values[at] >= s.floor {
		champion := deals[list[at]]
		// Extra consumption is worth most to the poorest, and a loss of it costs the richest least.
		poor, rich := s.utility.gainAt(champion.consumption(most)-s.bound), s.utility.gainAt(champion.consumption(least)+s.bound)
		middle, half := pair{(most.short + least.short) / 2, (most.long + least.long) / 2}, pair{(most.short - least.short) / 2, (most.long - least.long) / 2}
		for i, choice := range list {
			d := &deals[choice]
			saved := pair{champion.payoff.short - d.payoff.short, champion.payoff.long - d.payoff.long}
			extra := d.cash - champion.cash + saved.dot(middle) + saved.abs().dot(half)
			loss := champion.future - d.future
			list[kept] = choice
			kept += (count(poor.atMost(extra) > loss)|count(rich.atMost(extra) > loss))&count(values[i] >= s.floor) | count(i == at)
		}
	}
	s.lists = s.lists[:start+kept]
	return start, start + kept
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}

// A gain bounds u(c + extra) - u(c) from above by three terms of its series, since the fourth
// derivative is negative. The bound rises with extra.
type gain struct{ first, second, third float64 }

func (g gain) atMost(extra float64) float64 {
	return extra * (g.first + extra*(g.second+extra*g.third))
}

// gainAt takes consumption that is not positive to be all but zero, where any more is worth any loss.
func (u utility) gainAt(c float64) gain {
	c = max(c, 1e-9)
	x := 1 / c
	first := u.scale(u.of(c)) * x
	second := -first * float64(u) / 2 * x
	return gain{first, second, -second * float64(u+1) / 3 * x}
}
