package model

// Standing is a government's position with its lenders in one period.
type Standing uint8

// The standings of a period.
const (
	// Repaying is good standing, the period of re-entry included.
	Repaying Standing = iota
	// Defaulting is the period in which a default is declared.
	Defaulting
	// Excluded is a later period without access to the market.
	Excluded
)

// A Path is one simulated history. Series are read on demand, since a sampling rule often needs few
// of its periods.
type Path interface {
	// Standings has one entry for each period.
	Standings() []Standing
	// Read fills into with consecutive periods of a series, starting at from. A value that does not
	// exist in a period, such as a spread under exclusion, is NaN, and a moment over it is undefined.
	Read(series, from int, into []float64)
}

// Columns is a Path held in full.
type Columns struct {
	Standing []Standing
	// Series[s][t] is series s in period t.
	Series [][]float64
}

// Standings implements Path.
func (c Columns) Standings() []Standing { return c.Standing }

// Read implements Path.
func (c Columns) Read(series, from int, into []float64) { copy(into, c.Series[series][from:]) }
