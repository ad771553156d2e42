package longterm

import "github.com/sovsmm/sovsmm/solver"

// A HeldPolicy is one exogenous state's values and payoffs as linear functions of futures and prices, with
// the government's choices held where they last were. Evaluating it costs far less than choosing again.
type HeldPolicy struct {
	// Base is the part of each position's value that depends on neither.
	Base  []float64
	Terms []Term
}

// A Term is one choice of a government that repays.
type Term struct {
	Owed, Next  int32
	Probability float64
	// Exposure is the utility of a rise in the choice's price, times its probability.
	Exposure float64
}

// Evaluate fills the row's values and payoffs. Whatever the terms leave out is default, or exclusion.
func (t *HeldPolicy) Evaluate(c *Country, r solver.Row) {
	later := c.AfterExclusion(r.Future[0], r.Future[len(r.Future)-1])
	for position, base := range t.Base {
		r.Value[position] = base + later
	}
	clear(r.Payoff)
	b := c.Bond
	for i := range t.Terms {
		term := &t.Terms[i]
		price := r.Price[term.Next]
		r.Value[term.Owed] += float64(term.Probability*(r.Future[term.Next]-later)) + float64(term.Exposure*price)
		r.Payoff[term.Owed] += float64(term.Probability * b.Payoff(price))
	}
}
