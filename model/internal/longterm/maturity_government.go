package longterm

import (
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model/internal/longterm/process"
)

// A treasury is the government of two-maturities. Like thresholds, it finds the exact values of
// transitory income at which its choice changes, and integrates between them.
type treasury struct {
	*country
	shock     *transitory
	inDefault float64
	sieve     sieve
	envelope  envelope

	shortlist []int32
	rivals    []rival
}

// A rival is a choice at one position.
type rival struct {
	choice              int
	consumption, future float64
}

func newTreasury(c *country, m *market, shock *transitory, inDefault float64) *treasury {
	return &treasury{
		country: c, shock: shock, inDefault: inDefault,
		sieve:    sieve{market: m, utility: c.utility, bound: shock.bound, deals: make([]deal, len(m.choices))},
		envelope: envelope{utility: c.utility, bound: shock.bound},
	}
}

func (g *treasury) decide(r row) {
	g.quote(r)
	g.sieve.sift(g.defaultValue(r))
	g.chooseAll(r)
}

func (g *treasury) quote(r row) { g.sieve.quote(g.sieve.deals, g.income[r.state], r) }

func (g *treasury) defaultUtility(r row) float64 {
	return g.utility.of(g.excludedIncome[r.state] + g.inDefault)
}

func (g *treasury) defaultValue(r row) float64 { return g.defaultUtility(r) + g.afterDefault(r) }

func (g *treasury) afterDefault(r row) float64 {
	return g.afterExclusion(r.future[0], r.future[len(r.future)-1])
}

// chooseAll fills the row and its tangent from the sieve's shortlists.
func (g *treasury) chooseAll(r row) {
	e, t, excluded := &g.envelope, r.tangent, len(r.value)-1
	defaultUtility, defaultValue := g.defaultUtility(r), g.defaultValue(r)
	e.stretches, t.base = e.stretches[:0], reuse.Resized(t.base, excluded+1)
	for position := range excluded {
		t.base[position] = defaultUtility * g.choose(position, defaultValue)
	}
	t.base[excluded] = g.shock.utilityByCell(g.excludedIncome[r.state], -g.shock.bound, g.shock.bound)
	g.shock.integrate(e.stretches)
	t.terms = reuse.Resized(t.terms, len(e.stretches))
	for i := range e.stretches {
		s := &e.stretches[i]
		t.terms[i] = term{owed: s.owed, next: s.next, probability: s.probability, exposure: s.marginal}
		t.base[s.owed] += s.utility - s.marginal*s.consumption
		s.next = int32(process.ToLottery(int(s.next))) // as a rule has it
	}
	g.evaluate(r)
	if r.rule != nil {
		g.shock.record(r, e.stretches)
	}
}

// choose adds a position's stretches to the envelope, and returns the probability of default.
func (g *treasury) choose(position int, defaultValue float64) float64 {
	if g.shortlist = g.sieve.gather(g.shortlist[:0], position); len(g.shortlist) == 0 {
		return 1
	}
	rich, poor := g.appraise(g.sieve.portfolios[position])
	if rich.value < defaultValue {
		return 1
	}
	g.envelope.begin()
	for _, r := range g.between(rich, poor) {
		g.envelope.offer(position, r.choice, r.consumption, r.future)
	}
	if poor.value >= defaultValue {
		return 0
	}
	return g.shock.probabilityBelow(g.envelope.cutBelow(defaultValue))
}

// appraise turns the shortlist into rivals, and returns the best at the highest and the lowest transitory income.
func (g *treasury) appraise(owed pair) (rich, poor optimum) {
	g.rivals = reuse.Resized(g.rivals, len(g.shortlist))
	u, bound, deals, rivals := g.utility, g.shock.bound, g.sieve.deals, g.rivals
	bestRich, bestPoor := rank(impossible), rank(impossible)
	var atRich, atPoor int
	for i, choice := range g.shortlist {
		d := &deals[choice]
		c := d.consumption(owed)
		rivals[i] = rival{int(choice), c, d.future}
		high, low := rank(u.of(c+bound)+d.future), rank(u.of(c-bound)+d.future)
		if high > bestRich {
			atRich = i
		}
		if low > bestPoor {
			atPoor = i
		}
		bestRich, bestPoor = max(bestRich, high), max(bestPoor, low)
	}
	return optimum{atRich, unrank(bestRich)}, optimum{atPoor, unrank(bestPoor)}
}

// between returns, in order of falling future, the rivals that can be best at some transitory income.
func (g *treasury) between(rich, poor optimum) []rival {
	rivals := g.rivals
	if poor.value > impossible {
		rivals = g.aboveBoth(rivals[rich.next], rivals[poor.next])
	}
	for i := 1; i < len(rivals); i++ {
		for j := i; j > 0 && rivals[j].future > rivals[j-1].future; j-- {
			rivals[j], rivals[j-1] = rivals[j-1], rivals[j]
		}
	}
	return rivals
}

// aboveBoth keeps the best rivals at the highest and the lowest transitory income, and those that ever beat
// both. Less income favours consumption, so they consume between the two, and win where the two tie.
func (g *treasury) aboveBoth(rich, poor rival) []rival {
	rivals, kept, u := g.rivals, 0, g.utility
	if poor.consumption <= rich.consumption {
		return append(rivals[:0], rich)
	}
	for _, r := range rivals {
		rivals[kept] = r
		kept += count(r.consumption > rich.consumption) & count(r.consumption < poor.consumption)
	}
	if rivals = rivals[:kept]; kept > fewRivals {
		tie := u.indifference(poor.consumption-rich.consumption, rich.future-poor.future) - rich.consumption
		tie = min(max(tie, -g.shock.bound), g.shock.bound)
		least := min(u.of(rich.consumption+tie)+rich.future, u.of(poor.consumption+tie)+poor.future)
		kept = 0
		for _, r := range rivals {
			rivals[kept] = r
			kept += count(u.of(r.consumption+tie)+r.future > least)
		}
	}
	return append(rivals[:kept], rich, poor)
}

// fewRivals cost less to offer to the envelope than to test first.
const fewRivals = 4

// hold fills the row with the choices that were last made in its state.
func (g *treasury) hold(r row) {
	g.quote(r)
	g.evaluate(r)
}

// evaluate fills the row from its tangent, in which a term's exposure is to consumption.
func (g *treasury) evaluate(r row) {
	deals, portfolios := g.sieve.deals, g.sieve.portfolios
	later := g.afterDefault(r)
	for position, base := range r.tangent.base {
		r.value[position] = base + later
	}
	clear(r.payoff)
	short, long := r.payoff, r.payoff[len(portfolios):]
	for _, t := range r.tangent.terms {
		d := &deals[t.next]
		r.value[t.owed] += t.probability*(d.future-later) + t.exposure*d.consumption(portfolios[t.owed])
		short[t.owed] += t.probability * d.payoff.short
		long[t.owed] += t.probability * d.payoff.long
	}
}
