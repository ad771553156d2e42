package language

import "github.com/sovsmm/sovsmm/model/internal/equations/algebra"

// A Budget is utility in the form that the vector kernels compute:
//
//	Own + Weight crra(Cash + Revenue + Carried Price, Aversion) + Bonus + Rest
//
// Own, Cash and Carried depend on the position and not on the choice. Revenue, Price and Bonus are the reverse.
// Weight and Aversion depend on neither, and Rest on both.
type Budget struct {
	Weight, Aversion      *algebra.Node
	Own, Cash, Carried    *algebra.Node
	Revenue, Price, Bonus *algebra.Node
	Rest                  *algebra.Node
}

// budget returns nil if utility has no such form.
func (b *builder) budget(utility *algebra.Node) *Budget {
	var curved *algebra.Node
	for _, n := range algebra.Order(utility) {
		if (n.Op == algebra.CRRA || n.Op == algebra.Log) && n.Has(algebra.Position) && n.Has(algebra.Choice) {
			curved = n
		}
	}
	if curved == nil {
		return nil
	}
	form := Budget{Aversion: b.Number(1)}
	if curved.Op == algebra.CRRA {
		form.Aversion = curved.Args[1]
	}
	form.Weight, form.Rest = b.linearIn(utility, curved, map[*algebra.Node][2]*algebra.Node{})
	inner := b.bilinear(curved.Args[0])
	if inner == nil || form.Weight.Is(0) || !form.Weight.Only(algebra.Exogenous) || !form.Aversion.Only(algebra.Exogenous) {
		return nil
	}
	form.Own, form.Bonus = b.Number(0), b.Number(0)
	if outer := b.bilinear(form.Rest); outer != nil && outer.carried.Is(0) {
		form.Own, form.Bonus, form.Rest = outer.position, outer.choice, b.Number(0)
	}
	form.Cash, form.Revenue, form.Carried, form.Price = inner.position, inner.choice, inner.carried, inner.price
	return &form
}

// linearIn writes n as slope x + rest, taking sums and products apart. Whatever else holds x stays in the rest.
func (b *builder) linearIn(n, x *algebra.Node, known map[*algebra.Node][2]*algebra.Node) (slope, rest *algebra.Node) {
	zero := b.Number(0)
	if n == x {
		return b.Number(1), zero
	}
	if n.Op < algebra.Add || n.Op > algebra.Div {
		return zero, n
	}
	if parts, ok := known[n]; ok {
		return parts[0], parts[1]
	}
	left, right := n.Args[0], n.Args[1]
	leftSlope, leftRest := b.linearIn(left, x, known)
	rightSlope, rightRest := b.linearIn(right, x, known)
	switch {
	case leftSlope.Is(0) && rightSlope.Is(0):
		slope, rest = zero, n
	case n.Op == algebra.Add || n.Op == algebra.Sub:
		slope, rest = b.Apply(n.Op, leftSlope, rightSlope), b.Apply(n.Op, leftRest, rightRest)
	case rightSlope.Is(0):
		slope, rest = b.Apply(n.Op, leftSlope, right), b.Apply(n.Op, leftRest, right)
	case leftSlope.Is(0) && n.Op == algebra.Mul:
		slope, rest = b.Apply(n.Op, left, rightSlope), b.Apply(n.Op, left, rightRest)
	default:
		slope, rest = zero, n
	}
	known[n] = [2]*algebra.Node{slope, rest}
	return slope, rest
}

// A bilinear form is position + choice + carried price.
type bilinear struct{ position, choice, carried, price *algebra.Node }

func (b *builder) bilinear(n *algebra.Node) *bilinear {
	terms := b.Separate(n, ^algebra.Choice, ^algebra.Position)
	if terms == nil {
		return nil
	}
	zero := b.Number(0)
	form := bilinear{zero, zero, zero, zero}
	for _, term := range terms {
		switch {
		case !term[1].Has(algebra.Choice):
			form.position = b.Apply(algebra.Add, form.position, b.Apply(algebra.Mul, term[0], term[1]))
		case !term[0].Has(algebra.Position):
			form.choice = b.Apply(algebra.Add, form.choice, b.Apply(algebra.Mul, term[0], term[1]))
		case form.carried.Is(0):
			form.carried, form.price = term[0], term[1]
		default:
			return nil
		}
	}
	return &form
}
