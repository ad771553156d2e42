package oneperiod

import (
	"fmt"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// A quadraticSearch chooses debt off the grid, with revenue R and continuation W parabolas between grid
// points. Straight lines would act as a lottery over the two points, a risk that shrinks only with the
// first power of their spacing.
//
// In the middle of a segment a parabola has the slope of its chord, so the first-order condition gives
// spending there, and the budget gives the cash at which that debt is chosen. Between those knots the
// choice is linear in cash. The problem is not concave, so several pieces can cover a state, which takes
// the best.
type quadraticSearch struct {
	*primitives
	// position is each state's choice, in steps of the grid.
	position []float64

	segments []segment
	// marginal is, by segment, the marginal utility that makes its middle the choice, and then that spending.
	marginal []float64
	knots    []knot

	candidates []candidate
	// utility is each candidate's spending, and then the power or logarithm of that.
	utility []float64
}

// A segment has R and W between two grid points.
type segment struct{ revenue, continuation parabola }

// A parabola runs over [0,1].
type parabola struct{ start, slope, bend float64 }

func (p *parabola) at(t float64) float64 { return p.start + float64(t*(p.slope+float64(t*p.bend))) }

// parabolaAt joins f[j] to f[j+1]. Its curvature is the mean of those at the two ends, limited so that
// it does not overshoot beside a kink (van Leer 1977). The first and last segments are straight.
func parabolaAt(f []float64, j int) parabola {
	rise := f[j+1] - f[j]
	if j == 0 || j+2 == len(f) {
		return parabola{f[j], rise, 0}
	}
	bend := limitedBend(rise-(f[j]-f[j-1]), (f[j+2]-f[j+1])-rise)
	return parabola{f[j], rise - bend, bend}
}

func limitedBend(before, after float64) float64 {
	if product := float64(before * after); product > 0 {
		return product / (before + after)
	}
	return 0
}

// A knot is a position on the debt grid that meets the first-order condition at some cash.
type knot struct{ cash, position float64 }

// A candidate is a local maximum in one state.
type candidate struct {
	state          int
	position, rest float64 // rest is its value, but for the utility of spending
}

// choose writes each state's best value.
func (s *quadraticSearch) choose(value, cash, revenue, continuation []float64) {
	s.findKnots(revenue, continuation)
	s.findCandidates(cash)
	s.position = reuse.Resized(s.position, len(value))
	payoff, position := s.spendingPayoff(), s.position
	switch payoff.Power {
	case -1:
		for k, spending := range s.utility {
			s.utility[k] = 1 / spending
		}
	case 0:
		kernel.Log(s.utility, s.utility)
	default:
		kernel.Pow(s.utility, s.utility, payoff.Power)
	}
	for b := range value {
		value[b], position[b] = ruin, s.knots[len(s.knots)-1].position
	}
	for k, c := range s.candidates {
		if total := float64(payoff.Scale*s.utility[k]) + c.rest; total > value[c.state] {
			value[c.state], position[c.state] = total, c.position
		}
	}
	for b := len(cash); b < len(value); b++ {
		value[b] = value[len(cash)-1]
	}
}

func (s *quadraticSearch) findKnots(revenue, continuation []float64) {
	const tiny, huge = 1e-12, 1e12
	// The greatest revenue may lie in the segment after the grid's best.
	count := min(lafferPeak(revenue)+1, len(revenue)-1)
	s.segments, s.marginal, s.knots = reuse.Resized(s.segments, count+1), reuse.Resized(s.marginal, count), reuse.Resized(s.knots, count+2)
	for j := range s.marginal {
		raised, gained := revenue[j+1]-revenue[j], continuation[j+1]-continuation[j]
		var revenueBend, continuationBend float64
		if j > 0 && j+2 < len(revenue) { // parabolaAt, which is too long to be inlined
			revenueBend = limitedBend(raised-(revenue[j]-revenue[j-1]), (revenue[j+2]-revenue[j+1])-raised)
			continuationBend = limitedBend(gained-(continuation[j]-continuation[j-1]), (continuation[j+2]-continuation[j+1])-gained)
		}
		on := &s.segments[j]
		on.revenue, on.continuation = parabola{revenue[j], raised - revenueBend, revenueBend}, parabola{continuation[j], gained - continuationBend, continuationBend}
		marginal := (float64(s.private*raised) - gained) / (s.weight * raised)
		if !(raised > 0) {
			marginal = huge
		} else if marginal < tiny {
			marginal = tiny
		}
		s.marginal[j] = marginal
	}
	s.segments[count] = segment{parabola{start: revenue[count]}, parabola{start: continuation[count]}}
	kernel.Pow(s.marginal, s.marginal, -1/s.RiskAversion)
	for j, spending := range s.marginal {
		s.knots[j+1] = knot{spending - s.segments[j].revenue.at(0.5), float64(j) + 0.5}
	}
	if count == 0 {
		s.knots[0], s.knots[1] = knot{}, knot{}
		return
	}
	s.knots[0], s.knots[count+1] = knot{s.marginal[0] - revenue[0], 0}, knot{s.marginal[count-1] - revenue[count], float64(count)}
}

// findCandidates walks down the cash as the knots walk up the debt. Where they fold back, so does the
// walk, and the piece between is of local minima.
func (s *quadraticSearch) findCandidates(cash []float64) {
	candidates, utility, segments := s.candidates[:0], s.utility[:0], s.segments
	offer := func(b int, position float64) {
		j := int(position)
		t, on := position-float64(j), &segments[j]
		if spending := cash[b] + on.revenue.at(t); spending > 0 {
			candidates = append(candidates, candidate{b, position, on.continuation.at(t) - float64(s.private*spending)})
			utility = append(utility, spending)
		}
	}
	b, last := 0, s.knots[0]
	for ; b < len(cash) && cash[b] >= last.cash; b++ {
		offer(b, 0)
	}
	for _, next := range s.knots[1:] {
		for b > 0 && cash[b-1] < next.cash {
			b--
		}
		for ; b < len(cash) && cash[b] >= next.cash; b++ {
			offer(b, last.position+float64((next.position-last.position)*((last.cash-cash[b])/(last.cash-next.cash))))
		}
		last = next
	}
	for ; b < len(cash) && cash[b]+segments[len(segments)-1].revenue.start > 0; b++ {
		offer(b, last.position)
	}
	s.candidates, s.utility = candidates, utility
}

// writePolicy gives the last choices as positions on the grid. On an uneven grid debt too is a parabola
// in the search's position, and everywhere else it is linear.
func (s *quadraticSearch) writePolicy(next, debts []float64) {
	for b, position := range s.position {
		j := min(int(position), len(debts)-2)
		debt := parabolaAt(debts, j)
		if next[b] = position; position != float64(j+1) {
			next[b] = float64(j) + (debt.at(position-float64(j))-debts[j])/(debts[j+1]-debts[j])
		}
	}
}

// checkThrift refuses the quadratic search where a government has more than it wants to spend. It might
// then borrow beyond the greatest revenue, where the search does not look.
func (e *equilibrium) checkThrift() error {
	for _, s := range e.incomes {
		if cash := float64(s.receipts()) - e.debts.Points[0]; e.Solver.Method == quadratic && e.weight*solver.CRRA(e.RiskAversion).Marginal(cash) < e.private {
			return fmt.Errorf(`%w: at income %.4g the government has more than it wants to spend, which needs solver.method = %q`,
				model.ErrInvalidParameters, s.income, monotone)
		}
	}
	return nil
}
