package equations

import (
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
	"github.com/sovsmm/sovsmm/model/internal/equations/language"
	"github.com/sovsmm/sovsmm/solver"
)

// A problem is the government's under one standing. Its positions, and its choices, run over debts within each
// level of the second state.
type problem struct {
	*language.Period
	standing model.Standing
	// owed is the debts of its positions. It is a single zero if the debt makes no difference.
	owed []float64
	// debts is those of its choices.
	debts              solver.Grid
	positions, choices int
	// start is where its positions begin among the economy's, and end is where its choices do.
	start, end int

	// The nodes that it needs, by how often they change: with the shocks, with the position or the choice too, and
	// with the iteration too. The rest depend on both position and choice, and are in steps under each root.
	scalars, fixed, iterated []*algebra.Node
	steps                    [][]*algebra.Node
	// kept[state][i] is the vector of fixed[i].
	kept [][][]float64
	// future is the discounted expected value of ending at each of the economy's positions, in each state.
	future []float64
}

func roots(p *language.Period) []*algebra.Node {
	list := slices.Concat([]*algebra.Node{p.Utility, p.ChoiceLimit, p.Limit}, p.Payoffs)
	if p.NextDebt != nil {
		list = append(list, p.NextDebt)
	}
	if b := p.Budget; b != nil {
		list = append(list, b.Weight, b.Aversion, b.Own, b.Cash, b.Carried, b.Revenue, b.Price, b.Bonus, b.Rest)
	}
	return list
}

func isMixed(n *algebra.Node) bool { return n.Has(algebra.Position) && n.Has(algebra.Choice) }

func isFixed(n *algebra.Node) bool {
	return !n.Only(algebra.Exogenous) && !n.Has(algebra.Iterated) && !isMixed(n)
}

// isKept reports whether a node has a vector of its own in each exogenous state.
func isKept(n *algebra.Node) bool { return isFixed(n) && n.Has(algebra.Shock) }

func (e *economy) newProblem(standing model.Standing) *problem {
	p := &problem{Period: &e.program.Periods[standing], standing: standing, owed: e.debts.Points, debts: e.debts}
	if standing != model.Repaying {
		p.debts, p.end = e.excludedDebts, e.process.Good
	}
	if standing == model.Excluded {
		p.owed, p.start = e.excludedDebts.Points, e.process.Good
	}
	all := algebra.Order(roots(p.Period)...)
	if standing != model.Repaying && !slices.ContainsFunc(all, func(n *algebra.Node) bool { return n.Has(algebra.Debt | algebra.Value) }) {
		p.owed = []float64{0}
	}
	p.positions, p.choices = len(e.assets.Points)*len(p.owed), len(e.assets.Points)*len(p.debts.Points)
	p.scalars = those(all, func(n *algebra.Node) bool { return n.Only(algebra.Exogenous) })
	p.fixed = those(all, isFixed)
	p.iterated = those(all, func(n *algebra.Node) bool { return n.Has(algebra.Iterated) && !isMixed(n) })
	p.steps = make([][]*algebra.Node, len(e.program.Nodes))
	for _, root := range roots(p.Period) {
		p.steps[root.ID] = those(algebra.Order(root), isMixed)
	}
	return p
}

func (p *problem) length(n *algebra.Node) int {
	if n.Has(algebra.Choice) {
		return p.choices
	}
	return p.positions
}

// A frame holds a problem's nodes in one exogenous state, each as a vector over the positions or over the
// choices. Each thread has its own.
type frame struct {
	*problem
	economy *economy
	state   int
	vectors [][]float64
}

func (e *economy) newFrame(p *problem) frame {
	f := frame{problem: p, economy: e, vectors: make([][]float64, len(e.program.Nodes))}
	for _, n := range algebra.Order(roots(p.Period)...) {
		if n.Op != algebra.Input && (isMixed(n) || n.Has(algebra.Iterated)) {
			f.vectors[n.ID] = make([]float64, p.length(n))
		}
	}
	return f
}

func (f *frame) setState(state int) {
	f.state = state
	for _, n := range f.scalars {
		f.vectors[n.ID] = f.economy.scalars[state][n.ID : n.ID+1]
	}
}

// keep computes the vectors that no iteration changes. Those that no shock does are shared among the states.
func (f *frame) keep() {
	f.kept = reuse.Resized(f.kept, len(f.economy.scalars))
	for state := range f.kept {
		f.setState(state)
		f.kept[state] = reuse.Resized(f.kept[state], len(f.fixed))
		for i, n := range f.fixed {
			if state > 0 && !isKept(n) {
				f.kept[state][i] = f.kept[0][i]
				continue
			}
			f.kept[state][i] = reuse.Resized(f.kept[state][i], f.length(n))
			if f.vectors[n.ID] = f.kept[state][i]; n.Op == algebra.Input {
				f.fillGrid(n)
			} else {
				f.compute(n)
			}
		}
	}
}

func (f *frame) fillGrid(input *algebra.Node) {
	debts := f.owed
	if input.Has(algebra.Choice) {
		debts = f.debts.Points
	}
	for i := range f.vectors[input.ID] {
		if f.vectors[input.ID][i] = debts[i%len(debts)]; input.Has(algebra.Asset | algebra.NextAsset) {
			f.vectors[input.ID][i] = f.economy.assets.Points[i/len(debts)]
		}
	}
}

func (f *frame) compute(n *algebra.Node) {
	last := len(n.Args) - 1
	n.Op.Each(f.vectors[n.ID], f.vectors[n.Args[0].ID], f.vectors[n.Args[min(1, last)].ID], f.vectors[n.Args[last].ID])
}

// enter readies the frame for one state at a guess of the equilibrium.
func (f *frame) enter(state int, x solver.Point) {
	f.setState(state)
	for i, n := range f.fixed {
		f.vectors[n.ID] = f.kept[state][i]
	}
	for _, n := range f.iterated {
		switch {
		case n.Op != algebra.Input:
			f.compute(n)
		case n.Has(algebra.Value):
			f.vectors[n.ID] = f.economy.row(x.Values, state)[f.start:][:f.positions]
		default:
			f.vectors[n.ID] = f.economy.row(f.economy.claim(x.Prices, n.Index), state)[f.end:][:f.choices]
		}
	}
}

// over returns a root at one position, for the choices from first up to end. A single element stands for all.
// The result is valid until the next call.
func (f *frame) over(root *algebra.Node, position, first, end int) []float64 {
	for _, n := range f.steps[root.ID] {
		last := len(n.Args) - 1
		n.Op.Each(f.vectors[n.ID][first:end],
			f.part(n.Args[0], position, first, end), f.part(n.Args[min(1, last)], position, first, end), f.part(n.Args[last], position, first, end))
	}
	return f.part(root, position, first, end)
}

func (f *frame) part(n *algebra.Node, position, first, end int) []float64 {
	switch vector := f.vectors[n.ID]; {
	case n.Has(algebra.Choice):
		return vector[first:end]
	case n.Has(algebra.Position):
		return vector[position : position+1]
	default:
		return vector
	}
}

// at returns a root that does not depend on the choice.
func (f *frame) at(root *algebra.Node, position int) float64 {
	vector := f.vectors[root.ID]
	return vector[min(position, len(vector)-1)]
}

// period places a position and a choice in the economy.
func (f *frame) period(position, choice int) solver.Period {
	debts := f.economy.debts
	if f.standing == model.Excluded {
		debts = f.economy.excludedDebts
	}
	if len(f.owed) < len(debts.Points) {
		position = position*len(debts.Points) + debts.Zero
	}
	return solver.Period{State: f.state, Position: f.start + position, Next: f.end + choice, Standing: f.standing}
}
