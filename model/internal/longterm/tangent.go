package longterm

// A tangent is one exogenous state's values and payoffs as linear functions of futures and prices, with
// the government's choices held where they last were. Evaluating it costs far less than choosing again.
type tangent struct {
	// base is the part of each position's value that depends on neither.
	base  []float64
	terms []term
}

// A term is one choice of a government that repays.
type term struct {
	owed, next  int32
	probability float64
	// exposure is the utility of a rise in the choice's price, times its probability.
	exposure float64
}

// evaluate fills the row's values and payoffs. Whatever the terms leave out is default, or exclusion.
func (t *tangent) evaluate(c *country, r row) {
	later := c.afterExclusion(r.future[0], r.future[len(r.future)-1])
	for position, base := range t.base {
		r.value[position] = base + later
	}
	clear(r.payoff)
	b := c.bond
	for i := range t.terms {
		term := &t.terms[i]
		price := r.price[term.next]
		r.value[term.owed] += term.probability*(r.future[term.next]-later) + term.exposure*price
		r.payoff[term.owed] += term.probability * b.payoff(price)
	}
}
