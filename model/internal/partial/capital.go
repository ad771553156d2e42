package partial

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A capitalSearch chooses capital and debt together, for all the debts that go with one theta and one capital.
//
// At each node of next year's capital, the choice of debt is the endowment economy's. The search climbs
// from last iteration's capital to the best node, and ends at the top of the parabola through that node
// and its neighbours.
type capitalSearch struct {
	*gridSolver
	// plans[k][j] is the best plan with next year's capital at node k, for the debts j in known[k].
	plans         [][]plan
	known, wanted []span
	// node[j] is the best node of capital so far, and rival[j] one that may be better.
	node, rival []int
}

// A span is the debts from first to last. It is empty if first > last.
type span struct{ first, last int }

var noDebts = span{math.MaxInt, -1}

func newCapitalSearch(s *gridSolver) capitalSearch {
	nodes := s.capital.Points
	p := capitalSearch{gridSolver: s, known: make([]span, nodes), wanted: make([]span, nodes)}
	p.node, p.rival = make([]int, len(s.debt.points)), make([]int, len(s.debt.points))
	for range nodes {
		p.plans = append(p.plans, make([]plan, len(s.debt.points)))
	}
	return p
}

// choose sets the policies and the value at a theta and a capital.
func (p *capitalSearch) choose(theta, capital int) {
	for k := range p.known {
		p.known[k], p.wanted[k] = noDebts, noDebts
	}
	if p.capital.Points == 1 || p.settings.Solver.Search == exhaustive {
		p.tryEveryNode(theta, capital)
	} else {
		p.climb(theta, capital)
	}
	for j, k := range p.node {
		p.adoptPeak(p.row(theta, capital)+j, j, k)
	}
}

// tryEveryNode is the plain twin of climb.
func (p *capitalSearch) tryEveryNode(theta, capital int) {
	for k := range p.wanted {
		p.wanted[k] = span{0, len(p.node) - 1}
	}
	p.borrow(theta, capital)
	clear(p.node)
	for k, plans := range p.plans {
		for j, best := range p.node {
			if plans[j].value > p.plans[best][j].value {
				p.node[j] = k
			}
		}
	}
}

// noNode marks a debt that takes no part in a climb.
const noNode = -1

// climb sets the node of capital for each debt. The value can have several peaks, because capital makes
// a government creditworthy. So it climbs from the state's own last choice, and from the last choice of
// each neighbouring state that was elsewhere.
func (p *capitalSearch) climb(theta, capital int) {
	row, debts := p.row(theta, capital), len(p.node)
	lastChoice := func(state int) int { return int((p.lastCapital[state]-p.capital.Low)/p.capital.Step + 0.5) }
	for j := range p.node {
		p.moveTo(p.node, j, lastChoice(row+j))
	}
	p.ascend(p.node, theta, capital)
	for _, offset := range [...]struct{ capital, debt int }{{0, -1}, {0, 1}, {-1, 0}, {1, 0}} {
		neighbours := p.row(theta, min(max(capital+offset.capital, 0), p.capital.Points-1))
		for j, k := range p.node {
			p.rival[j] = noNode
			other := lastChoice(neighbours+min(max(j+offset.debt, 0), debts-1)) - offset.capital
			if other < k-1 || other > k+1 {
				p.moveTo(p.rival, j, min(max(other, 0), p.capital.Points-1))
			}
		}
		p.ascend(p.rival, theta, capital)
		for j, k := range p.rival {
			if k != noNode && p.plans[k][j].value > p.plans[p.node[j]][j].value {
				p.node[j] = k
			}
		}
	}
}

// ascend moves each of the nodes to its nearest peak.
func (p *capitalSearch) ascend(nodes []int, theta, capital int) {
	for moved := true; moved; {
		p.borrow(theta, capital)
		moved = false
		for j, k := range nodes {
			switch {
			case k > 0 && p.plans[k-1][j].value >= p.plans[k][j].value:
				p.moveTo(nodes, j, k-1)
			case k != noNode && k < p.capital.Points-1 && p.plans[k+1][j].value > p.plans[k][j].value:
				p.moveTo(nodes, j, k+1)
			default:
				continue
			}
			moved = true
		}
	}
}

// moveTo makes k the node of capital for debt j, and asks for the plans around it.
func (p *capitalSearch) moveTo(nodes []int, j, k int) {
	nodes[j] = k
	for near := max(k-1, 0); near <= min(k+1, len(p.wanted)-1); near++ {
		p.wanted[near] = span{min(p.wanted[near].first, j), max(p.wanted[near].last, j)}
	}
}

// borrow finds the plans that are wanted and not yet known.
func (p *capitalSearch) borrow(theta, capital int) {
	stock := p.capital.At(capital)
	output := p.p.output(portable.Exp(p.theta.At(theta)), stock)
	for k, wanted := range p.wanted {
		known := p.known[k]
		if wanted == known {
			continue
		}
		m, resources := p.market(theta, k), output-p.p.capitalOutlay(stock, p.capital.At(k))
		search := m.search
		if p.settings.Solver.Search == exhaustive {
			search = m.searchAll
		}
		if known == noDebts {
			search(p.plans[k], resources, wanted.first, wanted.last)
		} else {
			search(p.plans[k], resources, wanted.first, known.first-1)
			search(p.plans[k], resources, known.last+1, wanted.last)
		}
		p.known[k] = wanted
	}
}

// adoptPeak refines the best node of capital, k, for debt j, and makes the result the policy of a state.
func (p *capitalSearch) adoptPeak(state, j, k int) {
	best, shift := p.plans[k][j], 0.0
	if k > 0 && k < p.capital.Points-1 {
		below, above := &p.plans[k-1][j], &p.plans[k+1][j]
		if bend := 2*best.value - below.value - above.value; bend > 0 && !math.IsInf(bend, 0) {
			shift = (above.value - below.value) / (2 * bend)
			towards := above
			if shift < 0 {
				towards = below
			}
			best.nextDebt += float64(math.Abs(shift) * (towards.nextDebt - best.nextDebt))
			best.defaulted += float64(math.Abs(shift) * (towards.defaulted - best.defaulted))
			best.value += float64(bend * shift * shift / 2)
		}
	}
	p.nextDebt[state], p.defaulted[state], p.value[state] = best.nextDebt, best.defaulted, best.value
	p.nextCapital[state] = p.capital.At(k) + float64(shift*p.capital.Step)
}
