package moments

// A Sample is the periods over which a moment is computed. They are consecutive, unless it is a [Resample].
type Sample interface {
	Len() int
	// Read fills into, which has Len entries. It is called only for a series that a moment needs, and once.
	Read(series int, into []float64)
}

// A Resample is a Sample of periods drawn from a history. Its lags and differences are that history's, so
// they do not jump where two blocks meet.
type Resample interface {
	Sample
	// ReadLag is Read for the periods that came lag earlier in the history, or later if it is negative.
	// It writes NaN where the history has no such period.
	ReadLag(series, lag int, into []float64)
}

// Columns is a Sample held in full: Columns[s][t] is series s in period t. Its series have the same length.
type Columns [][]float64

// Len implements Sample.
func (c Columns) Len() int {
	if len(c) == 0 {
		return 0
	}
	return len(c[0])
}

// Read implements Sample.
func (c Columns) Read(series int, into []float64) { copy(into, c[series]) }
