package thresholds

import (
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/solver"
)

// A heldPolicy is one exogenous state's values and payoffs as linear functions of futures and prices, with
// the government's choices held where they last were. Evaluating it costs far less than choosing again.
type heldPolicy struct {
	// base is the part of each position's value that depends on neither. Its terms stop at its end.
	base  []float64
	ends  []int32
	terms []term
}

// A term is one choice of a government that repays.
type term struct {
	probability float64
	// exposure is the utility of a rise in the choice's price, times its probability. It need only be rough,
	// since base makes up for it at the prices under which the choice was made.
	exposure float32
	next     int32
}

// linearise adds the intervals to a held policy that is exact at the given prices.
func (g *government) linearise(t *heldPolicy, price []float64) {
	intervals, debt, i := g.envelope.Intervals, g.Debt.Points, 0
	t.terms, t.ends = reuse.Resized(t.terms, len(intervals)), reuse.Resized(t.ends, len(debt))
	terms := t.terms[:len(intervals)]
	for owed, carried := range g.carried {
		base := t.base[owed]
		for ; i < len(intervals) && int(intervals[i].Owed) == owed; i++ {
			s := &intervals[i]
			exposure := float32(s.Marginal * (debt[s.Next] - carried))
			terms[i] = term{s.Probability, exposure, s.Next}
			base += s.Utility - float64(float64(exposure)*price[s.Next])
		}
		t.base[owed], t.ends[owed] = base, int32(i)
	}
}

// hold fills the row from the last choices in its state. Whatever the terms leave out is default, or exclusion.
func (g *government) hold(r solver.Row) {
	t, later := &g.held[r.State], g.AfterExclusion(r.Future[0], r.Future[len(r.Future)-1])
	prices, futures, terms, i := r.Price, r.Future[:len(r.Price)], t.terms, 0
	values, payoffs, base := r.Value[:len(t.ends)], r.Payoff[:len(t.ends)], t.base[:len(t.ends)]
	for owed, end := range t.ends {
		var repaid, value, priced float64
		for _, term := range terms[i:end] {
			price := prices[term.next]
			repaid, priced = repaid+term.probability, priced+float64(term.probability*price)
			value += float64(term.probability*futures[term.next]) + float64(float64(term.exposure)*price)
		}
		values[owed] = base[owed] + float64((1-repaid)*later) + value
		payoffs[owed], i = float64(g.Bond.Service*repaid)+float64(g.Bond.Remaining*priced), int(end)
	}
	r.Value[len(t.ends)] = t.base[len(t.ends)] + later
}
