package algebra

import "slices"

// A Term is a product with one factor for each group of inputs. A factor that is absent is one.
type Term [3]*Node

// MaxTerms bounds a separation.
const MaxTerms = 16

// Separate writes a node as a sum of terms, whose factors each depend on one of up to three groups of inputs. A
// part that fits several groups goes to the first. It returns nil if the node has no such form.
func (g *Graph) Separate(root *Node, groups ...Set) []Term {
	one := g.Number(1)
	terms := map[*Node][]Term{}
	var separate func(*Node) []Term
	separate = func(n *Node) []Term {
		if known, ok := terms[n]; ok {
			return known
		}
		if group := slices.IndexFunc(groups, n.Only); group >= 0 {
			term := Term{one, one, one}
			term[group] = n
			return []Term{term}
		}
		if n.Op >= Add && n.Op <= Div {
			g.Source = n.Source
			terms[n] = g.combine(n.Op, separate(n.Args[0]), separate(n.Args[1]))
		}
		return terms[n]
	}
	return separate(root)
}

func (g *Graph) combine(op Op, left, right []Term) (sum []Term) {
	if left == nil || right == nil || op == Div && len(right) > 1 {
		return nil
	}
	if op == Add || op == Sub {
		sum = slices.Clone(left)
	}
	for _, r := range right {
		switch op {
		case Sub:
			r[0] = g.Apply(Mul, g.Number(-1), r[0])
			fallthrough
		case Add:
			sum = g.add(sum, r)
		default:
			for _, l := range left {
				sum = g.add(sum, Term{g.Apply(op, l[0], r[0]), g.Apply(op, l[1], r[1]), g.Apply(op, l[2], r[2])})
			}
		}
	}
	if len(sum) > MaxTerms {
		return nil
	}
	return sum
}

// add joins a term to one that differs from it in a single factor, if there is one.
func (g *Graph) add(sum []Term, term Term) []Term {
	for i, other := range sum {
		for factor := range term {
			if other[factor] = term[factor]; other == term {
				sum[i][factor] = g.Apply(Add, sum[i][factor], term[factor])
				return sum
			}
			other = sum[i]
		}
	}
	return append(sum, term)
}
