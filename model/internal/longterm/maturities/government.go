package maturities

import (
	"cmp"
	"slices"
	"sort"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// A government is the government of two-maturities. Like that of long-term, it finds the exact values of
// transitory income at which its choice changes, and integrates between them.
type government struct {
	*longterm.Country
	shock *longterm.TransitoryShock
	// held has the last choices at each income in each layer, whichever thread made them.
	held     []heldPolicy
	search   search
	envelope longterm.Envelope

	// A menu is the choices that are compared once transitory income is known. There is one, or with taste shocks one
	// for each long debt. Each has a run of the envelope's intervals, up to its end, and a row of the layer's
	// positions in defaulted, the expected utility of its defaults, and in chances.
	ends               []int
	defaulted, chances []float64

	terms      []term
	listed     []bool
	shortlist  []int32
	candidates []candidate
}

// A heldPolicy is a layer's values and payoffs in one exogenous state, as linear functions of futures and prices, with the
// choices held where they last were. Evaluating it costs far less than choosing again.
type heldPolicy struct {
	// base is the part of each position's value that depends on neither.
	base  []float64
	terms []term
	// chosen lists the choices that it makes, which are few of all.
	chosen []int32
	// sets are those from which any choice has been made, which are all that a guess searches.
	sets []choiceSet
}

// A term is one choice of a government that repays.
type term struct {
	owed, choice int32
	// exposure is the marginal utility of consumption, times the probability.
	probability, exposure float64
}

// A candidate is a choice at one position.
type candidate struct {
	choice              int
	consumption, future float64
}

func newGovernment(c *longterm.Country, m *market, shock *longterm.TransitoryShock, held []heldPolicy) *government {
	return &government{
		Country: c, shock: shock, held: held,
		search: newSearch(m, c.Utility, shock.Bound), listed: make([]bool, len(m.choices)),
		envelope: longterm.Envelope{Utility: c.Utility, Bound: shock.Bound},
	}
}

func (g *government) decide(r solver.Row) { g.decideBy(r, g.search.prune) }

// decideBy fills a layer's part of the row, and its held policy, from the shortlists that prune makes.
func (g *government) decideBy(r solver.Row, prune func(positions part, sets []choiceSet, floor float64)) {
	l, held := &g.search.layers[r.Part], g.policy(r)
	sets := l.sets
	if r.Guess {
		sets = held.sets
	}
	g.quote(r, sets)
	menuSize := len(sets)
	if g.search.taste > 0 {
		menuSize = 1
	}
	defaultUtility := g.Utility.Of(g.ExcludedIncome[r.State] + g.shock.InDefault)
	defaultValue := defaultUtility + g.afterDefault(r)
	g.envelope.Intervals, g.ends, g.defaulted = g.envelope.Intervals[:0], g.ends[:0], g.defaulted[:0]
	for menu := range slices.Chunk(sets, menuSize) {
		prune(l.positions, menu, defaultValue)
		for position := l.positions.from; position < l.positions.to; position++ {
			g.defaulted = append(g.defaulted, defaultUtility*g.choose(int(position), defaultValue))
		}
		g.ends = append(g.ends, len(g.envelope.Intervals))
	}
	g.shock.Integrate(g.envelope.Intervals)
	if held.base = append(held.base[:0], g.defaulted[:l.positions.to-l.positions.from]...); len(g.ends) > 1 {
		g.chooseMenus(held.base, l.positions.from, g.afterDefault(r))
	}
	g.linearise(r)
	if g.evaluate(r); r.Rule != nil {
		g.record(r)
	}
}

func (g *government) policy(r solver.Row) *heldPolicy {
	return &g.held[r.State*len(g.search.layers)+r.Part]
}

func (g *government) quote(r solver.Row, sets []choiceSet) {
	for _, c := range sets {
		for choice := int(c.choices.from); choice < int(c.choices.to); choice++ {
			g.search.priced[choice] = g.search.quote(choice, g.Income[r.State], &r)
		}
	}
}

func (g *government) afterDefault(r solver.Row) float64 {
	return g.AfterExclusion(r.Future[0], r.Future[len(r.Future)-1])
}

// linearise adds the intervals to a held policy that is exact at the row's prices.
func (g *government) linearise(r solver.Row) {
	held, l := g.policy(r), &g.search.layers[r.Part]
	g.terms, held.chosen = g.terms[:0], held.chosen[:0]
	for i := range g.envelope.Intervals {
		s := &g.envelope.Intervals[i]
		if s.Probability == 0 {
			continue
		}
		if !g.listed[s.Next] {
			held.chosen, g.listed[s.Next] = append(held.chosen, s.Next), true
		}
		g.terms = append(g.terms, term{s.Owed, s.Next, s.Probability, s.Marginal})
		held.base[s.Owed-l.positions.from] += s.Utility - float64(s.Marginal*s.Consumption)
	}
	held.terms = append(held.terms[:0], g.terms...) // grown in place, they would leave much garbage
	for i, c := range l.sets {
		if !r.Guess && (i == 0 || slices.Contains(g.listed[c.choices.from:c.choices.to], true)) && !slices.Contains(held.sets, c) {
			held.sets = append(held.sets, c)
		}
	}
	for _, choice := range held.chosen {
		g.listed[choice] = false
	}
}

// record turns a layer's intervals into moves, in order of rising transitory income. What they leave is default.
func (g *government) record(r solver.Row) {
	const rounding = 1e-14
	at, s, excluded := g.search.layers[r.Part].positions, g.envelope.Intervals, len(r.Value)-1
	if len(g.ends) > 1 { // one draw picks both the move and that income, so menus merge in the order that each has
		sort.Slice(s, func(i, j int) bool {
			return cmp.Or(cmp.Compare(s[i].Owed, s[j].Owed), cmp.Compare(s[i].Consumption, s[j].Consumption), cmp.Compare(s[i].Next, s[j].Next)) < 0
		})
	}
	for position, i := at.to-1, len(s)-1; position >= at.from; position-- {
		last, defaulting := i, 1.0
		for ; i >= 0 && s[i].Owed == position; i-- {
			defaulting -= s[i].Probability
		}
		if defaulting > rounding {
			r.Rule.Add(int(position), excluded, defaulting)
		}
		for ; last > i; last-- {
			r.Rule.Add(int(position), solver.ToLottery(int(s[last].Next)), s[last].Probability)
		}
	}
	if r.Part == 0 {
		r.Rule.Add(excluded, excluded, 1)
	}
}

// choose adds a position's intervals to the envelope, and returns the probability of default.
func (g *government) choose(position int, defaultValue float64) float64 {
	if g.shortlist = g.search.gather(g.shortlist[:0], position); len(g.shortlist) == 0 {
		return 1
	}
	rich, poor := g.evaluateShortlist(g.search.portfolios[position])
	if rich.Value < defaultValue {
		return 1
	}
	g.envelope.Begin()
	for _, r := range g.between(rich, poor) {
		g.envelope.Offer(position, r.choice, r.consumption, r.future)
	}
	if poor.Value >= defaultValue {
		return 0
	}
	return g.shock.ProbabilityBelow(g.envelope.CutBelow(defaultValue))
}

// evaluateShortlist turns the shortlist into candidates, and returns the best at the highest and the lowest transitory income.
func (g *government) evaluateShortlist(owed pair) (rich, poor longterm.Optimum) {
	g.candidates = reuse.Resized(g.candidates, len(g.shortlist))
	u, bound, priced, candidates := g.Utility, g.shock.Bound, g.search.priced, g.candidates
	bestRich, bestPoor := longterm.Rank(longterm.Impossible), longterm.Rank(longterm.Impossible)
	var atRich, atPoor int
	for i, choice := range g.shortlist {
		d := &priced[choice]
		c := d.consumption(owed)
		candidates[i] = candidate{int(choice), c, d.future}
		high, low := longterm.Rank(u.Of(c+bound)+d.future), longterm.Rank(u.Of(c-bound)+d.future)
		if high > bestRich {
			atRich = i
		}
		if low > bestPoor {
			atPoor = i
		}
		bestRich, bestPoor = max(bestRich, high), max(bestPoor, low)
	}
	return longterm.Optimum{Next: atRich, Value: longterm.Unrank(bestRich)}, longterm.Optimum{Next: atPoor, Value: longterm.Unrank(bestPoor)}
}

// between returns, in order of falling future, the candidates that can be best at some transitory income.
func (g *government) between(rich, poor longterm.Optimum) []candidate {
	candidates := g.candidates
	if poor.Value > longterm.Impossible {
		candidates = g.aboveBoth(candidates[rich.Next], candidates[poor.Next])
	}
	for i := 1; i < len(candidates); i++ {
		for j := i; j > 0 && candidates[j].future > candidates[j-1].future; j-- {
			candidates[j], candidates[j-1] = candidates[j-1], candidates[j]
		}
	}
	return candidates
}

// aboveBoth keeps the best candidates at the highest and the lowest transitory income, and those that ever beat
// both. Less income favours consumption, so they consume between the two, and win where the two tie.
func (g *government) aboveBoth(rich, poor candidate) []candidate {
	candidates, kept, u := g.candidates, 0, g.Utility
	if poor.consumption <= rich.consumption {
		return append(candidates[:0], rich)
	}
	for _, r := range candidates {
		candidates[kept] = r
		kept += count(r.consumption > rich.consumption) & count(r.consumption < poor.consumption)
	}
	if candidates = candidates[:kept]; kept > fewCandidates {
		tie := u.Indifference(poor.consumption-rich.consumption, rich.future-poor.future) - rich.consumption
		tie = min(max(tie, -g.shock.Bound), g.shock.Bound)
		least := min(u.Of(rich.consumption+tie)+rich.future, u.Of(poor.consumption+tie)+poor.future)
		kept = 0
		for _, r := range candidates {
			candidates[kept] = r
			kept += count(u.Of(r.consumption+tie)+r.future > least)
		}
	}
	return append(candidates[:kept], rich, poor)
}

// fewCandidates cost less to offer to the envelope than to test first.
const fewCandidates = 4

// hold fills the row with the choices that were last made in its state.
func (g *government) hold(r solver.Row) {
	for _, choice := range g.policy(r).chosen {
		g.search.priced[choice] = g.search.quote(int(choice), g.Income[r.State], &r)
	}
	g.evaluate(r)
}

// evaluate fills the row from its held policy, in which a term's exposure is to consumption.
func (g *government) evaluate(r solver.Row) {
	priced, portfolios := g.search.priced, g.search.portfolios
	later, held, at := g.afterDefault(r), g.policy(r), g.search.layers[r.Part].positions
	short, long := r.Payoff, r.Payoff[len(portfolios):]
	for i, base := range held.base {
		r.Value[int(at.from)+i] = base + later
	}
	if r.Part == 0 {
		r.Value[len(portfolios)] = g.shock.UtilityByCell(g.ExcludedIncome[r.State], -g.shock.Bound, g.shock.Bound) + later
	}
	clear(short[at.from:at.to])
	clear(long[at.from:at.to])
	for _, t := range held.terms {
		d := &priced[t.choice]
		r.Value[t.owed] += float64(t.probability*(d.future-later)) + float64(t.exposure*d.consumption(portfolios[t.owed]))
		short[t.owed] += float64(t.probability * d.payoff.short)
		long[t.owed] += float64(t.probability * d.payoff.long)
	}
}
