package calc

// A Sample is the periods over which a moment is computed. Its series are read only if a moment
// needs them, and once.
type Sample interface {
	Len() int
	// Read fills into, which has Len entries.
	Read(series int, into []float64)
}

// A Broken Sample is made of several runs of consecutive periods. No lag reaches across a break.
type Broken interface {
	// Breaks returns the positions at which a new run starts, in order.
	Breaks() []int
}

// A Weighted Sample is a distribution, whose variance has no correction for degrees of freedom.
type Weighted interface {
	// Weights are not negative, and sum to one.
	Weights() []float64
}

// A Defaulted Sample knows the defaults that belong to it.
type Defaulted interface {
	Defaults() Sample
}

// A Lagged Sample knows what came before each of its periods, which need not be consecutive.
type Lagged interface {
	// ReadLag is Read for the periods lag earlier, or later if it is negative. It writes NaN where
	// there is no such period.
	ReadLag(series, lag int, into []float64)
}
