package longterm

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
