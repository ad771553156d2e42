package partial

import "math"

// A choice is a plan for debt, with next year's capital.
type choice struct {
	plan
	nextCapital float64
}

// invest returns the best choice at node k of capital and node j of debt. The value can have several peaks, because
// capital makes a government creditworthy. So it climbs from the state's own last choice, and from that of each
// neighbouring state that was elsewhere.
func (g *government) invest(state, k, j int) choice {
	last := len(g.markets) - 1
	if last == 0 {
		return choice{g.borrow(0, j), g.stock}
	}
	if g.exhaustive {
		best, _ := g.climb(g.bestNode(j), j)
		return best
	}
	lastChoice := func(state int) int { return int((g.nextCapital[state]-g.capital.Low)/g.capital.Step + 0.5) }
	best, node := g.climb(lastChoice(state), j)
	tried := node
	for _, offset := range [...]struct{ capital, debt int }{{0, -1}, {0, 1}, {-1, 0}, {1, 0}} {
		if k+offset.capital < 0 || k+offset.capital > last || j+offset.debt < 0 || j+offset.debt == len(g.debts) {
			continue
		}
		other := min(max(lastChoice(state+offset.capital*len(g.debts)+offset.debt)-offset.capital, 0), last)
		if (other < node-1 || other > node+1) && (other < tried-1 || other > tried+1) {
			tried = other
			if rival, at := g.climb(other, j); rival.value > best.value {
				best, node = rival, at
			}
		}
	}
	return best
}

// bestNode tries every node of capital.
func (g *government) bestNode(j int) (node int) {
	most := math.Inf(-1)
	for k := range g.markets {
		if value := g.borrow(k, j).value; value > most {
			node, most = k, value
		}
	}
	return node
}

// climb goes from a node of capital to the nearest that beats its neighbours, and then to the top of the parabola through the three.
func (g *government) climb(k, j int) (choice, int) {
	below, best, above := g.borrow(k-1, j), g.borrow(k, j), g.borrow(k+1, j)
	for ; above.value > best.value; k++ {
		below, best, above = best, above, g.borrow(k+2, j)
	}
	for ; k > 0 && below.value >= best.value; k-- {
		below, best, above = g.borrow(k-2, j), below, best
	}
	var shift float64
	if bend := 2*best.value - below.value - above.value; bend > 0 && bend < math.Inf(1) {
		towards := above
		if shift = (above.value - below.value) / (2 * bend); shift < 0 {
			towards = below
		}
		best.nextDebt += float64(math.Abs(shift) * (towards.nextDebt - best.nextDebt))
		best.defaulted += float64(math.Abs(shift) * (towards.defaulted - best.defaulted))
		// Beside a node that leaves almost nothing to consume, the parabola would rise far above the true peak.
		best.value += float64(min(bend, g.valueUnit) * shift * shift / 2)
	}
	return choice{best, g.capital.At(k) + float64(shift*g.capital.Step)}, k
}
