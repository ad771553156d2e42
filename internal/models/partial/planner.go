package partial

import "math"

// A planner chooses capital and debt together, for all the debts that go with one theta and one capital.
//
// At each node of next year's capital, the choice of debt is the endowment economy's. The planner climbs
// from last iteration's capital to the best node, and ends at the top of the parabola through that node
// and its neighbours.
type planner struct {
	*solver
	// plans[k][j] is the best plan with next year's capital at node k, for the debts j in known[k].
	plans         [][]plan
	known, wanted []span
	// node[j] is the best node of capital so far.
	node []int
}

// A span is the debts from first to last. It is empty if first > last.
type span struct{ first, last int }

var noDebts = span{math.MaxInt, -1}

func newPlanner(s *solver) planner {
	nodes := s.capital.Points
	p := planner{solver: s, known: make([]span, nodes), wanted: make([]span, nodes), node: make([]int, len(s.debt.points))}
	for range nodes {
		p.plans = append(p.plans, make([]plan, len(s.debt.points)))
	}
	return p
}

// choose sets the policies and the value at a theta and a capital.
func (p *planner) choose(theta, capital int) {
	row, top := p.row(theta, capital), p.capital.Points-1
	for k := range p.known {
		p.known[k], p.wanted[k] = noDebts, noDebts
	}
	if top == 0 {
		p.wanted[0] = span{0, len(p.node) - 1}
		p.borrow(theta, capital)
		for j, best := range p.plans[0] {
			p.adopt(row+j, best, p.capital.Low)
		}
		return
	}
	for j := range p.node {
		lower, up := p.capital.Locate(p.nextCapital[row+j])
		p.moveTo(j, lower+int(up+0.5))
	}
	for moved := true; moved; {
		p.borrow(theta, capital)
		moved = false
		for j, k := range p.node {
			switch here := p.plans[k][j].value; {
			case k > 0 && p.plans[k-1][j].value >= here:
				p.moveTo(j, k-1)
			case k < top && p.plans[k+1][j].value > here:
				p.moveTo(j, k+1)
			default:
				continue
			}
			moved = true
		}
	}
	for j, k := range p.node {
		p.adoptPeak(row+j, j, k)
	}
}

// moveTo makes k the node of capital for debt j, and asks for the plans around it.
func (p *planner) moveTo(j, k int) {
	p.node[j] = k
	for near := max(k-1, 0); near <= min(k+1, len(p.wanted)-1); near++ {
		p.wanted[near] = span{min(p.wanted[near].first, j), max(p.wanted[near].last, j)}
	}
}

// borrow finds the plans that are wanted and not yet known.
func (p *planner) borrow(theta, capital int) {
	stock := p.capital.At(capital)
	output := p.p.output(math.Exp(p.theta.At(theta)), stock)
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

// adoptPeak refines the best node of capital, k, for debt j.
func (p *planner) adoptPeak(state, j, k int) {
	best, shift := p.plans[k][j], 0.0
	if k > 0 && k < p.capital.Points-1 {
		below, above := &p.plans[k-1][j], &p.plans[k+1][j]
		if bend := 2*best.value - below.value - above.value; bend > 0 && !math.IsInf(bend, 0) {
			shift = (above.value - below.value) / (2 * bend)
			towards := above
			if shift < 0 {
				towards = below
			}
			best.nextDebt += math.Abs(shift) * (towards.nextDebt - best.nextDebt)
			best.defaulted += math.Abs(shift) * (towards.defaulted - best.defaulted)
			best.value += bend * shift * shift / 2
		}
	}
	p.adopt(state, best, p.capital.At(k)+shift*p.capital.Step)
}

func (p *planner) adopt(state int, best plan, nextCapital float64) {
	p.nextDebt[state], p.nextCapital[state], p.defaulted[state], p.value[state] = best.nextDebt, nextCapital, best.defaulted, best.value
}
