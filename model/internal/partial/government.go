package partial

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/solver"
)

// A government makes the choices that go with one theta, for one capital in hand at a time.
type government struct {
	*gridSolver
	exhaustive    bool
	output, stock float64
	// markets has one for each node of next year's capital.
	markets []market
	// kinks places the debt that a full default on each debt leaves.
	kinks   []kernel.Kink
	debtors *kernel.Debtors
	rivals  kernel.Plans
}

// A market is the loans that go with one choice of capital.
type market struct {
	loans []kernel.Loan
	// The rest is for the capital in hand, and is found when first needed.
	open      bool
	resources float64
	// bounds are the best loans for one batch of debts that is spread over the grid.
	bounds [batch]int
	// plans has a batch of debts in each element, and last the best loan for its last debt.
	plans []kernel.Plans
	last  []int
}

const (
	batch   = len(kernel.Plans{}.Value)
	unknown = -1
)

func newGovernment(s *gridSolver) *government {
	debts, batches := len(s.debts), kernel.Padded(len(s.debts))/batch
	g := &government{gridSolver: s, markets: make([]market, s.capital.Points), kinks: make([]kernel.Kink, debts), debtors: new(kernel.Debtors)}
	for k := range g.markets {
		g.markets[k] = market{loans: make([]kernel.Loan, debts), plans: make([]kernel.Plans, batches), last: make([]int, batches)}
	}
	return g
}

// decide is equations 7 and 19: it sets the policies and the values at a theta.
func (g *government) decide(theta int) {
	now, d := g.p.termsAt(g.theta.At(theta)), g.debtors
	d.Aversion, d.Penalty, d.Recovery = g.p.RiskAversion, now.penalty, now.recovery
	d.Flat = g.valueUnit / g.p.OutputScale * max(g.settings.Solver.Tolerance, g.settings.Solver.MixedTolerance) / 100
	g.exhaustive = g.settings.Solver.Search == exhaustive
	for j, debt := range g.debts {
		g.kinks[j] = kernel.Kink(solver.Grid{Points: g.debts}.Lottery(now.recovery * debt))
	}
	for k := range g.markets {
		for j, debt := range g.debts {
			price, future, l := g.price[g.row(theta, k)+j], g.future[g.row(theta, k)+j], &g.markets[k].loans[j]
			l.Debt, l.Price, l.Future, l.Target = debt, price, g.valueUnit*future, now.targetConsumption(price)
			l.Gain, l.Most, l.Cost = now.netGain(price), debt/now.recovery, now.penalty/now.netGain(price)
		}
	}
	for k := range g.markets {
		g.stock = g.capital.At(k)
		g.output = g.p.output(portable.Exp(g.theta.At(theta)), g.stock)
		for next := range g.markets {
			g.markets[next].open = false
		}
		for j := range g.debts {
			state := g.row(theta, k) + j
			best := g.invest(state, k, j)
			g.nextCapital[state], g.nextDebt[state], g.defaulted[state], g.value[state] = best.nextCapital, best.nextDebt, best.defaulted, best.value
		}
	}
}

// A plan is a choice of next year's debt, with the best default that goes with it. Its value is minus infinity if
// it leaves nothing to consume.
type plan struct{ nextDebt, defaulted, value float64 }

// borrow returns the best plan for debt j, with next year's capital at node k.
func (g *government) borrow(k, j int) plan {
	if k < 0 || k >= len(g.markets) {
		return plan{value: math.Inf(-1)}
	}
	m, b, i := &g.markets[k], uint(j)/uint(batch), uint(j)%uint(batch)
	if !m.open || m.last[b] == unknown {
		g.plan(m, k, int(b))
	}
	plans := &m.plans[b]
	return plan{plans.Debt[i], plans.Defaulted[i], plans.Value[i]}
}

// plan chooses for a batch of debts. A government leaves more debt the more it owes, so the loans of a few debts
// bound those of the rest (Gordon and Qiu 2018). Equation 14 then places the debt between two loans.
func (g *government) plan(m *market, k, b int) {
	stride := (len(m.plans) + batch - 2) / (batch - 1) // the batches between two bounds
	if !m.open {
		m.open, m.resources = true, g.output-g.p.capitalOutlay(g.stock, g.capital.At(k))
		m.bounds = g.search(m, 0, batch*stride, 0, len(m.loans)-1)
		for b := range m.last {
			m.last[b] = unknown
		}
	}
	low, high := m.bounds[b/stride], m.bounds[b/stride+1]
	if b > 0 {
		low = max(low, m.last[b-1])
	}
	m.last[b] = g.search(m, b*batch, 1, min(low, high), max(low, high))[batch-1]
	g.debtors.Refine(m.loans, &m.plans[b])
	for node := 0; g.exhaustive && node < len(m.loans); node++ {
		for i := range batch {
			g.debtors.Choice[i] = node
		}
		g.debtors.Refine(m.loans, &g.rivals)
		m.plans[b].Improve(&g.rivals)
	}
}

// search returns the best loan from about low to high, for every step'th debt from the first.
func (g *government) search(m *market, first, step, low, high int) (best [batch]int) {
	for i := range batch {
		j := min(first+i*step, len(g.debts)-1)
		g.debtors.Set(i, m.resources, g.debts[j], g.kinks[j], m.loans)
	}
	g.debtors.Search(m.loans, max(low-1, 0), min(high+1, len(m.loans)-1))
	for i, choice := range g.debtors.Choice {
		best[i] = max(choice, ^choice)
	}
	return best
}
