package thresholds

import (
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// A government is the government of Chatterjee and Eyigungor. For each level of debt it finds the exact
// values of transitory income at which its choice changes, and integrates between them.
type government struct {
	*longterm.Country
	shock *longterm.TransitoryShock
	// held has the last choices at each income, whichever thread made them.
	held []longterm.HeldPolicy

	rich, poor []longterm.Optimum // the best choices at the highest and the lowest transitory income
	envelope   longterm.Envelope
}

func newGovernment(c *longterm.Country, shock *longterm.TransitoryShock, held []longterm.HeldPolicy) *government {
	n := len(c.Debt.Points)
	return &government{
		Country: c, shock: shock, held: held, rich: make([]longterm.Optimum, n), poor: make([]longterm.Optimum, n),
		envelope: longterm.Envelope{Utility: c.Utility, Bound: shock.Bound},
	}
}

func (g *government) decide(r solver.Row) {
	excluded, t := len(g.Debt.Points), &g.held[r.State]
	defaultUtility := g.Utility.Of(g.ExcludedIncome[r.State] + g.shock.InDefault)
	defaultValue := defaultUtility + g.AfterExclusion(r.Future[0], r.Future[excluded])
	t.Base = reuse.Resized(t.Base, excluded+1)
	t.Base[excluded] = g.shock.UtilityByCell(g.ExcludedIncome[r.State], -g.shock.Bound, g.shock.Bound)

	m := budget{Utility: g.Utility, Bond: g.Bond, Income: g.Income[r.State], Debt: g.Debt.Points, Price: r.Price, Future: r.Future}
	live := m.optimise(g.rich, g.shock.Bound, defaultValue)
	m.optimise(g.poor[:live], -g.shock.Bound, longterm.Impossible)
	e := &g.envelope
	e.Intervals = e.Intervals[:0]
	for owed := range live {
		e.Begin()
		for next := g.rich[owed].Next; next <= max(g.poor[owed].Next, g.rich[owed].Next); next++ {
			e.Offer(owed, next, m.consumption(owed, next), r.Future[next])
		}
		t.Base[owed] = 0
		if g.poor[owed].Value < defaultValue {
			t.Base[owed] = defaultUtility * g.shock.ProbabilityBelow(e.CutBelow(defaultValue))
		}
	}
	for owed := live; owed < excluded; owed++ {
		t.Base[owed] = defaultUtility
	}
	g.shock.Integrate(e.Intervals)
	g.linearise(t, r.Price)
	g.hold(r)
	if r.Rule != nil {
		g.shock.Record(r, e.Intervals)
	}
}

// linearise adds the intervals to a held policy that is exact at the given prices.
func (g *government) linearise(t *longterm.HeldPolicy, price []float64) {
	intervals, debt := g.envelope.Intervals, g.Debt.Points
	t.Terms = reuse.Resized(t.Terms, len(intervals))
	for i := range intervals {
		s, term := &intervals[i], &t.Terms[i]
		term.Owed, term.Next, term.Probability = s.Owed, s.Next, s.Probability
		term.Exposure = s.Marginal * (debt[s.Next] - float64(g.Bond.Remaining*debt[s.Owed]))
		t.Base[s.Owed] += s.Utility - float64(term.Exposure*price[s.Next])
	}
}

// hold fills the row from the last choices in its state. Whatever the terms leave out is default, or exclusion.
func (g *government) hold(r solver.Row) {
	t, later := &g.held[r.State], g.AfterExclusion(r.Future[0], r.Future[len(r.Future)-1])
	for position, base := range t.Base {
		r.Value[position] = base + later
	}
	clear(r.Payoff)
	b := g.Bond
	for i := range t.Terms {
		term := &t.Terms[i]
		price := r.Price[term.Next]
		r.Value[term.Owed] += float64(term.Probability*(r.Future[term.Next]-later)) + float64(term.Exposure*price)
		r.Payoff[term.Owed] += float64(term.Probability * b.Payoff(price))
	}
}
