package oneperiod

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

// A search chooses next period's debt for every current debt, at one income.
type search struct {
	method    method
	payoff    kernel.Payoff
	chooser   kernel.Chooser
	cash      []float64
	choice    []int
	egm       endogenousSearch
	quadratic quadraticSearch

	// The monotone search needs the debts that can win to be in order of revenue. They are, if more
	// spending is always better and more debt always worse. Otherwise order sorts them.
	sorted                bool
	order                 []int
	revenue, continuation []float64
}

func (s *search) reset(e *equilibrium, income incomeState) {
	debts := e.debts.Points
	s.method, s.payoff, s.sorted = e.Solver.Method, e.spendingPayoff(), e.Solver.Method == monotone && (e.private != 0 || e.CannotRepay == forcedDefault)
	s.cash, s.choice = reuse.Zeroed(s.cash, len(debts)), reuse.Zeroed(s.choice, e.repay.stride)
	for b, debt := range debts {
		s.cash[b] = float64(income.receipts()) - debt
	}
	s.quadratic.primitives = &e.primitives
	s.chooser.SetCash(s.cash)
	s.order = s.order[:0]
}

func (s *search) choose(value, revenue, continuation []float64) {
	switch {
	case s.method == endogenousGrid:
		s.egm.choose(value, s.cash, s.payoff, revenue[:lafferPeak(revenue)+1], continuation)
	case s.method == quadratic:
		s.quadratic.choose(value, s.cash, revenue, continuation)
	case s.method == textbook:
		s.tryEvery(value, revenue, continuation)
	case s.sorted:
		s.sortByRevenue(revenue, continuation)
		s.chooser.Choose(value, s.choice, s.payoff, s.revenue, s.continuation)
	default:
		s.chooser.Choose(value, s.choice, s.payoff, revenue[:lafferPeak(revenue)+1], continuation)
	}
}

// tryEvery is the search of Wang (2015, appendix A.3). A state that can afford no choice borrows all that it can.
func (s *search) tryEvery(value, revenue, continuation []float64) {
	peak := lafferPeak(revenue)
	for b := range value {
		best, chosen, cash := math.Inf(-1), peak, s.cash[min(b, len(s.cash)-1)]
		for j, raised := range revenue {
			if total := s.payoff.Of(cash+raised) + continuation[j]; total > best {
				best, chosen = total, j
			}
		}
		value[b], s.choice[b] = best, chosen
	}
}

// lafferPeak returns the least debt that raises the most. No greater debt can be the best.
func lafferPeak(revenue []float64) int {
	peak, most := len(revenue)-1, revenue[len(revenue)-1]
	for j := peak - 1; j >= 0; j-- {
		if revenue[j] >= most {
			peak, most = j, revenue[j]
		}
	}
	return peak
}

// sortByRevenue is an insertion sort, as the last iteration's order is nearly right.
func (s *search) sortByRevenue(revenue, continuation []float64) {
	if n := len(revenue); len(s.order) != n {
		s.order, s.revenue, s.continuation = reuse.Resized(s.order, n), reuse.Resized(s.revenue, n), reuse.Resized(s.continuation, n)
		for j := range s.order {
			s.order[j] = j
		}
	}
	for k, j := range s.order {
		for ; k > 0; k-- {
			before := s.order[k-1]
			if revenue[before] < revenue[j] || revenue[before] == revenue[j] && before < j {
				break
			}
			s.order[k] = before
		}
		s.order[k] = j
	}
	for k, j := range s.order {
		s.revenue[k], s.continuation[k] = revenue[j], continuation[j]
	}
}

// writePolicy gives the last choices as positions on the debt grid.
func (s *search) writePolicy(next, debts []float64) {
	if s.method == quadratic {
		s.quadratic.writePolicy(next, debts)
		return
	}
	if s.method == endogenousGrid {
		copy(next, s.egm.position)
		return
	}
	for b, j := range s.choice {
		if s.sorted {
			j = s.order[j]
		}
		next[b] = float64(j)
	}
}
