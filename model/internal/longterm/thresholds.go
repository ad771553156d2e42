package longterm

import (
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

// thresholds is the government of Chatterjee and Eyigungor. For each level of debt it finds the exact
// values of transitory income at which its choice changes, and integrates between them.
type thresholds struct {
	*country
	shock *transitory
	// inDefault is transitory income in the period of default.
	inDefault float64

	rich, poor []optimum // the best choices at the highest and the lowest transitory income
	envelope   envelope
}

func newThresholds(c *country, shock *transitory, inDefault float64) *thresholds {
	n := len(c.debt.Points)
	return &thresholds{
		country: c, shock: shock, inDefault: inDefault, rich: make([]optimum, n), poor: make([]optimum, n),
		envelope: envelope{utility: c.utility, bound: shock.bound},
	}
}

func (g *thresholds) decide(r row) {
	excluded, t := len(g.debt.Points), r.tangent
	defaultUtility := g.utility.of(g.excludedIncome[r.state] + g.inDefault)
	defaultValue := defaultUtility + g.afterExclusion(r.future[0], r.future[excluded])
	t.base = reuse.Resized(t.base, excluded+1)
	t.base[excluded] = g.shock.utilityByCell(g.excludedIncome[r.state], -g.shock.bound, g.shock.bound)

	m := menu{g.utility, g.bond, g.income[r.state], g.debt.Points, r.price, r.future}
	live := m.optimise(g.rich, g.shock.bound, defaultValue)
	m.optimise(g.poor[:live], -g.shock.bound, impossible)
	e := &g.envelope
	e.stretches = e.stretches[:0]
	for owed := range live {
		e.begin()
		for next := g.rich[owed].next; next <= max(g.poor[owed].next, g.rich[owed].next); next++ {
			e.offer(owed, next, m.consumption(owed, next), r.future[next])
		}
		t.base[owed] = 0
		if g.poor[owed].value < defaultValue {
			t.base[owed] = defaultUtility * g.shock.probabilityBelow(e.cutBelow(defaultValue))
		}
	}
	for owed := live; owed < excluded; owed++ {
		t.base[owed] = defaultUtility
	}
	g.shock.integrate(e.stretches)
	g.linearise(t, r.price)
	t.evaluate(g.country, r)
	if r.rule != nil {
		g.shock.record(r, e.stretches)
	}
}

// linearise adds the stretches to a tangent that touches at the given prices.
func (g *thresholds) linearise(t *tangent, price []float64) {
	stretches, debt := g.envelope.stretches, g.debt.Points
	t.terms = reuse.Resized(t.terms, len(stretches))
	for i := range stretches {
		s, term := &stretches[i], &t.terms[i]
		term.owed, term.next, term.probability = s.owed, s.next, s.probability
		term.exposure = s.marginal * (debt[s.next] - g.bond.remaining*debt[s.owed])
		t.base[s.owed] += s.utility - term.exposure*price[s.next]
	}
}

// record turns stretches into moves, in order of rising transitory income. What they leave is default,
// which leads to the last position.
func (t *transitory) record(r row, stretches []stretch) {
	excluded := len(r.value) - 1
	for _, s := range slices.Backward(stretches) {
		if owed := int(s.owed); len(r.rule.Moves(owed)) == 0 {
			r.record(owed, t.probabilityBelow(s.from), excluded)
		}
		r.record(int(s.owed), t.probabilityBelow(s.upTo), int(s.next))
	}
	for position := range r.value {
		if len(r.rule.Moves(position)) == 0 {
			r.record(position, 1, excluded)
		}
	}
}
