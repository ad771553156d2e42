package oneperiod

import (
	"math"
	"sort"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

// An endogenousSearch chooses debt off the grid, by the endogenous gridpoints of Wang (2015, chapter 3).
//
// Revenue R and continuation W are linear between grid points. On a segment, the first-order condition
// u'(c) dR = -dW gives consumption with no search, and the budget then gives the cash at which each
// point of the segment is chosen. A grid point is chosen over the cash between its two segments'. The
// problem is not concave, so these ranges can overlap, and each state takes the best that covers it.
type endogenousSearch struct {
	consumption []float64
	// position is the choice of each state, on the debt grid.
	position []float64
}

func (s *endogenousSearch) choose(value, cash []float64, payoff kernel.Payoff, revenue, continuation []float64) {
	last := len(revenue) - 1
	s.invertEuler(payoff, revenue, continuation)
	s.position = reuse.Zeroed(s.position, len(value))
	for b := range value {
		value[b], s.position[b] = math.Inf(-1), float64(last)
	}
	offer := func(b int, total, position float64) {
		if total > value[b] {
			value[b], s.position[b] = total, position
		}
	}
	// b walks down the cash as the choice walks up the debt. Where the curve folds back, so does b.
	b := 0
	for j, c := range s.consumption {
		for ; b < len(cash) && cash[b]+revenue[j] >= c; b++ {
			offer(b, payoff.Of(cash[b]+revenue[j])+continuation[j], float64(j))
		}
		if j == last {
			break
		}
		if c == 0 {
			continue // more debt raises no more: b has passed every state that could be here
		}
		if b > 0 && cash[b-1]+revenue[j] < c {
			b = sort.Search(b, func(k int) bool { return cash[k]+revenue[j] < c })
		}
		for ; b < len(cash) && cash[b]+revenue[j+1] > c; b++ {
			share := (c - cash[b] - revenue[j]) / (revenue[j+1] - revenue[j])
			offer(b, payoff.Of(c)+continuation[j]+float64(share*(continuation[j+1]-continuation[j])), float64(j)+share)
		}
	}
	for b := len(cash); b < len(value); b++ {
		value[b] = value[len(cash)-1]
	}
}

// invertEuler finds the consumption at which the borrower is content on each segment. It is zero on a
// segment that raises nothing, and beyond the last point.
func (s *endogenousSearch) invertEuler(payoff kernel.Payoff, revenue, continuation []float64) {
	const tiny, huge = 1e-100, 1e100
	s.consumption = reuse.Zeroed(s.consumption, len(revenue))
	marginal := s.consumption[:len(revenue)-1]
	for j := range marginal {
		marginal[j] = min(max((continuation[j]-continuation[j+1])/max(revenue[j+1]-revenue[j], tiny), tiny), huge)
	}
	kernel.Pow(marginal, marginal, 1/(payoff.Power-1))
	for j := range marginal {
		if revenue[j+1] <= revenue[j] {
			s.consumption[j] = 0
		}
	}
}
