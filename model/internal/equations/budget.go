package equations

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
)

// A budgetSearch is the memory with which the kernels search a utility that has the form of a budget. Where a
// part of that form is not finite, they leave the state to the general search, which can say why.
type budgetSearch struct {
	ready               bool
	payoff              kernel.Payoff
	debt, price, future []float64

	chooser kernel.Chooser
	// The choices that can win, in order of revenue, and the one that does at each debt owed.
	revenue, continuation []float64
	choices, best         []int
}

func allFinite(x []float64) bool {
	var sum float64
	for _, v := range x {
		sum += v
	}
	return finite(sum)
}

// setPayoff reports whether utility is a concave function of a budget whose positions are all finite.
func (s *search) setPayoff() bool {
	form := s.Budget
	if form == nil {
		return false
	}
	weight, aversion := s.at(form.Weight, 0), s.at(form.Aversion, 0)
	s.budget.payoff = kernel.CRRA(aversion)
	s.budget.payoff.Scale *= weight
	return weight > 0 && aversion > 0 && finite(weight+aversion) &&
		allFinite(s.vectors[form.Own.ID]) && allFinite(s.vectors[form.Cash.ID]) && allFinite(s.vectors[form.Carried.ID])
}

// continuations returns the part of each choice's value that the budget leaves out, in the memory of odds. It is
// NaN if the limit is.
func (s *search) continuations() []float64 {
	if s.Budget.Bonus.Is(0) && s.ChoiceLimit.Is(1) {
		return s.futures()
	}
	values := s.odds[:s.choices]
	algebra.Add.Each(values, s.futures(), s.vectors[s.Budget.Bonus.ID], values)
	s.forbid(s.ChoiceLimit, 0, 0, values)
	return values
}

// prepareBudget writes the budget as the kernel takes it, cash + price (debt - carried).
func (s *search) prepareBudget() {
	// A price of zero would lose the revenue. This one is as good as zero, and dividing by it is exact.
	const leastPrice = 0x1p-300
	b := &s.budget
	if b.ready = s.setPayoff(); !b.ready {
		return
	}
	if b.future == nil {
		b.debt, b.price, b.future = make([]float64, len(s.odds)), make([]float64, len(s.odds)), slices.Repeat([]float64{impossible}, len(s.odds))
	}
	revenues, prices, continuations := s.vectors[s.Budget.Revenue.ID], s.vectors[s.Budget.Price.ID], s.continuations()
	revenueStride, priceStride := algebra.Stride(revenues), algebra.Stride(prices)
	for row := range s.rows {
		for i := range s.width {
			choice, at := row*s.width+i, row*s.stride+i
			revenue, price, future := revenues[choice*revenueStride], prices[choice*priceStride], continuations[choice]
			if future == impossible {
				revenue, price = 0, 0
			} else if !finite(revenue + price + future) {
				b.ready = false
			}
			if math.Abs(price) < leastPrice {
				price = leastPrice
			}
			b.debt[at], b.price[at], b.future[at] = revenue/price, price, future
		}
	}
}

// evaluateBudget leaves out the budget's Own part.
func (s *search) evaluateBudget(position, row int, w *window) float64 {
	b, at := &s.budget, row*s.stride+w.low
	w.end = min(w.low+kernel.Padded(w.end-w.low), s.width)
	values := s.odds[at:][:w.end-w.low]
	best := kernel.Evaluate(values, b.payoff, s.at(s.Budget.Cash, position), -s.at(s.Budget.Carried, position), b.debt[at:], b.price[at:], b.future[at:])
	if s.Limit.Is(1) && s.Budget.Rest.Is(0) {
		return best
	}
	first := row*s.width + w.low
	rest := s.over(s.Budget.Rest, position, first, first+len(values))
	for i, stride := 0, algebra.Stride(rest); i < len(values); i++ {
		if values[i] > impossible {
			values[i] += rest[i*stride]
		}
	}
	s.forbid(s.Limit, position, first, values)
	return s.bestOf(position, first, values)
}

// isSortable reports whether a choice brings the same revenue at every position, and is made with no taste shock.
func (p *problem) isSortable(scale float64) bool {
	return p.Budget != nil && p.Budget.Carried.Is(0) && p.Budget.Rest.Is(0) && p.Limit.Is(1) && scale == 0
}

// searchSorted is exact with no guess: under a concave utility, less cash never leads to less revenue. It
// reports whether the problem has that form, with cash that falls with debt.
func (s *search) searchSorted() bool {
	if !s.isSortable(s.scale) || !s.setPayoff() || !s.sortChoices() {
		return false
	}
	b, cash, debts := &s.budget, s.vectors[s.Budget.Cash.ID], len(s.owed)
	for first := 0; first < s.positions; first += debts {
		if len(cash) < s.positions || !falls(cash[first:][:debts]) {
			return false
		}
	}
	b.best = reuse.Resized(b.best, kernel.Padded(debts))
	for first := 0; first < s.positions; first += debts {
		b.chooser.SetCash(cash[first:][:debts])
		b.chooser.Choose(s.values[first:first+kernel.Padded(debts)], b.best, b.payoff, b.revenue, b.continuation)
		for debt := 0; debt < debts && (s.recording || s.chosen != nil); debt++ {
			if s.values[first+debt] > impossible {
				s.take(first+debt, b.choices[b.best[debt]], 1)
			}
		}
	}
	for position := 0; position < s.positions && !s.Budget.Own.Is(0); position++ {
		s.values[position] += s.at(s.Budget.Own, position)
	}
	return true
}

func falls(x []float64) bool {
	for i := 1; i < len(x); i++ {
		if x[i] > x[i-1] {
			return false
		}
	}
	return true
}

// sortChoices leaves out each choice that its neighbour with more revenue also beats in the future.
func (s *search) sortChoices() bool {
	b := &s.budget
	revenue, continuation, choices := reuse.Resized(b.revenue, s.choices), reuse.Resized(b.continuation, s.choices), reuse.Resized(b.choices, s.choices)
	revenues := s.vectors[s.Budget.Revenue.ID]
	if len(revenues) < s.choices {
		return false
	}
	n := 0
	for choice, future := range s.continuations() {
		raised, at := revenues[choice], n
		switch {
		case future == impossible:
			continue
		case !finite(raised + future):
			return false
		case n == 0 || raised > revenue[n-1]:
		case future <= continuation[n-1]:
			continue
		default:
			if at, _ = slices.BinarySearch(revenue[:n], raised); future <= continuation[at] {
				continue
			}
			copy(revenue[at+1:], revenue[at:n])
			copy(continuation[at+1:], continuation[at:n])
			copy(choices[at+1:], choices[at:n])
		}
		revenue[at], continuation[at], choices[at] = raised, future, choice
		n++
	}
	b.revenue, b.continuation, b.choices = revenue[:n], continuation[:n], choices[:n]
	return n > 0
}
