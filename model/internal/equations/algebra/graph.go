// Package algebra holds expressions as a graph in which equal parts are one node, and each node knows what it
// depends on. So a part can be computed only as often as it changes.
package algebra

import (
	"math"
	"slices"
)

// A Set is some kinds of input.
type Set uint16

// The kinds of input.
const (
	Parameter Set = 1 << iota
	Shock
	NextShock
	// Debt and Asset are the endogenous states at the start of a period, and the next two are those at its end.
	Debt
	Asset
	NextDebt
	NextAsset
	// Expected is an expectation, which is a function of the shocks and of the states at the period's end.
	Expected
	// Value is the government's, at the start of the period.
	Value
	// Tomorrow is a variable of the next period.
	Tomorrow
	// Series is a whole simulated series.
	Series
	// Unknown is what an equation is to be solved for.
	Unknown

	Exogenous = Parameter | Shock
	Position  = Debt | Asset | Value
	Choice    = NextDebt | NextAsset | Expected
	Future    = NextShock | Tomorrow
	// Iterated inputs change from one iteration to the next.
	Iterated = Expected | Value
)

// A Node is a constant, an input, or an operation on earlier nodes.
type Node struct {
	ID   int
	Op   Op
	Args []*Node
	// Number is a constant's value.
	Number float64
	// Index numbers an input among those of its kind, which is Depends.
	Index   int
	Depends Set
	// Source is the [Graph]'s when the node was first made.
	Source string
}

// Has reports whether the node depends on any of the kinds.
func (n *Node) Has(kinds Set) bool { return n.Depends&kinds != 0 }

// Only reports whether the node depends on no other kinds.
func (n *Node) Only(kinds Set) bool { return n.Depends&^kinds == 0 }

// Is reports whether the node is that constant.
func (n *Node) Is(x float64) bool { return n.Op == Constant && n.Number == x }

// A Graph makes nodes. The zero value is empty.
type Graph struct {
	Nodes  []*Node
	Source string
	known  map[identity]*Node
}

type identity struct {
	op     Op
	args   [3]*Node
	number uint64
	index  int
	kind   Set
}

func (g *Graph) intern(n Node) *Node {
	id := identity{op: n.Op, number: math.Float64bits(n.Number), index: n.Index, kind: n.Depends}
	copy(id.args[:], n.Args)
	if g.known == nil {
		g.known = map[identity]*Node{}
	}
	if g.known[id] == nil {
		n.ID, n.Source = len(g.Nodes), g.Source
		g.known[id], g.Nodes = &n, append(g.Nodes, &n)
	}
	return g.known[id]
}

// Number returns a constant.
func (g *Graph) Number(x float64) *Node { return g.intern(Node{Op: Constant, Number: x}) }

// Input returns an input of one kind.
func (g *Graph) Input(kind Set, index int) *Node {
	return g.intern(Node{Op: Input, Depends: kind, Index: index})
}

// Apply returns an operation on nodes.
func (g *Graph) Apply(op Op, args ...*Node) *Node {
	if simpler := g.simplify(op, args); simpler != nil {
		return simpler
	}
	n := Node{Op: op, Args: slices.Clone(args)}
	var numbers [3]float64
	for i, arg := range args {
		n.Depends, numbers[i] = n.Depends|arg.Depends, arg.Number
	}
	if n.Depends == 0 {
		return g.Number(op.Of(numbers[0], numbers[1], numbers[2]))
	}
	return g.intern(n)
}

// simplify takes a product with a written zero to be zero even if the other factor has no value, which is how
// a paper reads (1 - d) q.
func (g *Graph) simplify(op Op, args []*Node) *Node {
	a, b := args[0], args[len(args)-1]
	switch {
	case op == If && a.Is(0), op == Add && a.Is(0), op == Mul && (a.Is(1) || b.Is(0)):
		return b
	case op == If && a.Op == Constant && !math.IsNaN(a.Number):
		return args[1]
	case (op == Add || op == Sub) && b.Is(0), (op == Mul || op == Div && b.Op != Constant) && a.Is(0), (op == Mul || op == Div || op == Pow) && b.Is(1):
		return a
	case op == Div && isCRRA(a, b):
		return g.Apply(CRRA, a.Args[0], b.Args[1])
	case op == Div && a.Op == Mul && isCRRA(a.Args[1], b):
		return g.Apply(Mul, a.Args[0], g.Apply(Div, a.Args[1], b))
	case op == Pow && b.Is(2):
		return g.Apply(Mul, a, a)
	case op == Pow && b.Is(4):
		return g.Apply(Pow, g.Apply(Mul, a, a), g.Number(2))
	}
	return nil
}

// isCRRA reports whether a quotient is x^(1 - a)/(1 - a), which would otherwise reward a negative x.
func isCRRA(above, below *Node) bool {
	return above.Op == Pow && above.Args[1] == below && below.Op == Sub && below.Args[0].Is(1)
}

// Order returns the nodes that the roots need, each after its arguments. A root may be nil.
func Order(roots ...*Node) []*Node {
	var order []*Node
	seen := map[*Node]bool{}
	var visit func(*Node)
	visit = func(n *Node) {
		if n == nil || seen[n] {
			return
		}
		seen[n] = true
		for _, arg := range n.Args {
			visit(arg)
		}
		order = append(order, n)
	}
	for _, root := range roots {
		visit(root)
	}
	return order
}

// Replace returns the root with other nodes in place of its inputs.
func (g *Graph) Replace(root *Node, with func(input *Node) *Node) *Node {
	replaced := map[*Node]*Node{}
	for _, n := range Order(root) {
		switch n.Op {
		case Constant:
			replaced[n] = n
		case Input:
			replaced[n] = with(n)
		default:
			args := make([]*Node, len(n.Args))
			for i, arg := range n.Args {
				args[i] = replaced[arg]
			}
			g.Source = n.Source
			replaced[n] = g.Apply(n.Op, args...)
		}
	}
	return replaced[root]
}

// Run computes nodes in order, into values by their IDs.
func Run(order []*Node, values []float64, input func(*Node) float64) {
	for _, n := range order {
		switch n.Op {
		case Constant:
			values[n.ID] = n.Number
		case Input:
			values[n.ID] = input(n)
		default:
			last := len(n.Args) - 1
			values[n.ID] = n.Op.Of(values[n.Args[0].ID], values[n.Args[min(1, last)].ID], values[n.Args[last].ID])
		}
	}
}

// Cause returns the node at which a root's value, as [Run] left it, stopped being finite.
func Cause(root *Node, values []float64) *Node {
	args := root.Args
	if root.Op == If && values[args[0].ID] == 0 {
		args = args[2:]
	}
	for _, bad := range []func(float64) bool{math.IsNaN, func(x float64) bool { return math.IsInf(x, 0) }} {
		for _, arg := range args {
			if bad(values[arg.ID]) && arg.Op != Constant {
				return Cause(arg, values)
			}
		}
	}
	return root
}
