package thresholds

import (
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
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
	held []heldPolicy

	cash, carried []float64
	rich, poor    optimum // at the highest and the lowest transitory income
	envelope      longterm.Envelope
}

// An optimum is the best choice, and its value, at each level of debt owed.
type optimum struct {
	chooser kernel.Chooser
	next    []int
	value   []float64
}

func newGovernment(c *longterm.Country, shock *longterm.TransitoryShock, held []heldPolicy) *government {
	g := &government{Country: c, shock: shock, held: held, envelope: longterm.Envelope{Utility: c.Utility, Bound: shock.Bound}}
	for _, debt := range c.Debt.Points {
		g.carried = append(g.carried, c.Bond.Remaining*debt)
	}
	return g
}

// optimise searches at one transitory income, and leaves in g.cash what the government has before it borrows.
func (g *government) optimise(best *optimum, r solver.Row, transitory float64) {
	debt := g.Debt.Points
	g.cash = reuse.Resized(g.cash, len(debt))
	kernel.Combine(g.cash, -g.Bond.Service, debt, 0, debt, g.Income[r.State]+transitory)
	best.next, best.value = reuse.Resized(best.next, kernel.Padded(len(debt))), reuse.Resized(best.value, kernel.Padded(len(debt)))
	best.chooser.SetOwed(g.cash, g.carried)
	best.chooser.Borrow(best.value, best.next, kernel.CRRA(float64(g.Utility)), debt, r.Price, r.Future)
}

func (g *government) decide(r solver.Row) {
	debt, e, t := g.Debt.Points, &g.envelope, &g.held[r.State]
	defaultUtility := g.Utility.Of(g.ExcludedIncome[r.State] + g.shock.InDefault)
	defaultValue := defaultUtility + g.AfterExclusion(r.Future[0], r.Future[len(debt)])
	g.optimise(&g.rich, r, g.shock.Bound)
	g.optimise(&g.poor, r, -g.shock.Bound)

	t.base, e.Intervals = reuse.Resized(t.base, len(debt)+1), e.Intervals[:0]
	for owed := range debt {
		if t.base[owed] = defaultUtility; g.rich.value[owed] < defaultValue {
			continue
		}
		first, end := g.rich.next[owed], max(g.poor.next[owed], g.rich.next[owed])+1
		e.OfferDebts(owed, first, g.Income[r.State]-float64(g.Bond.Service*debt[owed]), g.carried[owed], debt[:end], r.Price, r.Future)
		if t.base[owed] = 0; g.poor.value[owed] < defaultValue {
			t.base[owed] = defaultUtility * g.shock.ProbabilityBelow(e.CutBelow(defaultValue))
		}
	}
	t.base[len(debt)] = g.shock.UtilityByCell(g.ExcludedIncome[r.State], -g.shock.Bound, g.shock.Bound)
	g.shock.Integrate(e.Intervals)
	g.linearise(t, r.Price)
	g.hold(r)
	if r.Rule != nil {
		g.shock.Record(r, e.Intervals)
	}
}
