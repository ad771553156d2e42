package maturities

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/model/internal/longterm"
)

// A search shortlists, for every position, the choices that can be best at some transitory income.
//
// With two bonds nothing makes a price fall with debt, so neighbouring positions need not bracket a choice
// as they do with one bond. The search uses only the shape of utility. It takes a box of positions and the
// best choice at its richest corner, drops every choice that is no better than that one anywhere in
// the box, and passes the rest to each half of the box. If default is better at that corner, it is
// better throughout, and the box is left with no choices. So no best choice is lost.
type search struct {
	*market
	utility longterm.Utility
	bound   float64 // of transitory income
	priced  []pricedChoice
	floor   float64 // the value of default

	// lists holds every choice, and then those of one box after another, and shortlists are by position.
	lists      []int32
	shortlists []shortlist
}

// A shortlist has a part for each choice set that is open to its position.
type shortlist struct {
	parts [2]part
	used  int32
}

// These affect the speed alone.
const (
	// smallBox is the most positions that share a shortlist.
	smallBox = 4
	// A list longer than longList is narrowed again, by the best choice at the box's poorest corner.
	longList = 32
)

func newSearch(m *market, u longterm.Utility, bound float64) search {
	s := search{market: m, utility: u, bound: bound, priced: make([]pricedChoice, len(m.choices)), shortlists: make([]shortlist, len(m.portfolios))}
	for choice := range m.choices {
		s.lists = append(s.lists, int32(choice))
	}
	return s
}

// prune makes the shortlists of a layer from some of its sets.
func (s *search) prune(positions part, sets []choiceSet, floor float64) {
	s.floor, s.lists = floor, s.lists[:len(s.choices)]
	clear(s.shortlists[positions.from:positions.to])
	for _, c := range sets {
		s.enter(c.box, c.choices)
	}
}

// gather appends a position's shortlist.
func (s *search) gather(choices []int32, position int) []int32 {
	list := &s.shortlists[position]
	for _, part := range list.parts[:list.used] {
		choices = append(choices, s.lists[part.from:part.to]...)
	}
	return choices
}

// enter shortlists a box's positions from a part of lists.
func (s *search) enter(b box, offered part) {
	richest := s.portfolios[s.position(b.short.low, b.long.low)]
	if incumbent, value := s.best(offered, richest, s.bound); value >= s.floor {
		s.divide(b, offered, incumbent)
	}
}

// divide is enter, given the best choice at the box's richest corner. Its first half has that corner too.
func (s *search) divide(b box, offered part, incumbent int32) {
	least, most := s.portfolios[s.position(b.short.low, b.long.low)], s.portfolios[s.position(b.short.high, b.long.high)]
	kept := s.narrow(offered, incumbent, least, most)
	if kept.to-kept.from > longList {
		poorest, _ := s.best(kept, most, -s.bound)
		kept = s.narrow(kept, poorest, least, most)
	}
	if b.short.count()*b.long.count() <= smallBox || kept.to-kept.from == 1 {
		s.assign(b, kept)
		return
	}
	first, second := b, b
	if most.short-least.short >= most.long-least.long {
		first.short, second.short = b.short.halves()
	} else {
		first.long, second.long = b.long.halves()
	}
	s.divide(first, kept, incumbent)
	s.enter(second, kept)
}

func (s *search) assign(b box, kept part) {
	for long := b.long.low; long <= b.long.high; long++ {
		for short := b.short.low; short <= b.short.high; short++ {
			list := &s.shortlists[s.position(short, long)]
			list.parts[list.used] = kept
			list.used++
		}
	}
}

// best returns the best of some choices at a transitory income, and its value.
func (s *search) best(offered part, owed pair, shock float64) (int32, float64) {
	u, choices, priced := s.utility, s.lists[offered.from:offered.to], s.priced
	best, incumbent := longterm.Impossible, choices[0]
	for _, choice := range choices {
		d := &priced[choice]
		if value := u.Of(d.consumption(owed)+shock) + d.future; value > best {
			best, incumbent = value, choice
		}
	}
	return incumbent, best
}

// narrow lists the incumbent, and the offered choices that may beat it at debts from least to most.
func (s *search) narrow(offered part, incumbent int32, least, most pair) part {
	start := len(s.lists)
	s.lists = slices.Grow(s.lists, int(offered.to-offered.from)+1)
	choices, kept, priced := s.lists[offered.from:offered.to], s.lists[start:cap(s.lists)], s.priced
	best := &priced[incumbent]
	// Extra consumption is worth most to the poorest, and a loss of it costs the richest least.
	gains := [2]gain{gainAt(s.utility, best.consumption(most)-s.bound), gainAt(s.utility, best.consumption(least)+s.bound)}
	corners := [2]pair{most, least}
	kept[0] = incumbent
	n := 1
	for _, choice := range choices {
		d := &priced[choice]
		saved := pair{best.payoff.short - d.payoff.short, best.payoff.long - d.payoff.long}
		extra := d.cash - best.cash + float64(saved.short*corners[signBit(saved.short)].short) + float64(saved.long*corners[signBit(saved.long)].long)
		kept[n] = choice
		n += count(gains[signBit(extra)].atMost(extra) > best.future-d.future)
	}
	s.lists = s.lists[:start+n]
	return part{int32(start), int32(start + n)}
}

// signBit is 1 for a negative number. Like count, it stands in for a branch that would be mispredicted.
func signBit(x float64) uint64 { return math.Float64bits(x) >> 63 }

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}

// A gain bounds u(c + extra) - u(c) from above by three terms of its series, since the fourth
// derivative is negative. The bound rises with extra.
type gain struct{ first, second, third float64 }

func (g *gain) atMost(extra float64) float64 {
	return extra * (g.first + float64(extra*(g.second+float64(extra*g.third))))
}

// gainAt takes consumption that is not positive to be all but zero, where any more is worth any loss.
func gainAt(u longterm.Utility, c float64) gain {
	c = max(c, 1e-9)
	x := 1 / c
	first := u.Scale(u.Of(c)) * x
	second := -first * float64(u) / 2 * x
	return gain{first, second, -second * float64(u+1) / 3 * x}
}
