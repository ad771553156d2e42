package matrix

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A Cholesky is the lower triangle L of a positive definite matrix L L'.
type Cholesky struct {
	rows [][]float64
	// norm is the matrix's greatest absolute sum of a row.
	norm float64
}

// NewCholesky returns false if m is not positive definite in floating point.
func NewCholesky(m mat.Symmetric) (Cholesky, bool) {
	c := Cholesky{rows: Rows(m)}
	for i, row := range c.rows {
		c.norm = max(c.norm, portable.Norm(row, 1))
		c.forward(row[:i])
		pivot := row[i] - Dot(row[:i], row)
		if !(pivot > 0) || math.IsInf(pivot, 1) {
			return Cholesky{}, false
		}
		row[i] = math.Sqrt(pivot)
	}
	return c, true
}

// forward divides x by the leading part of L.
func (c Cholesky) forward(x []float64) {
	for i := range x {
		x[i] = (x[i] - Dot(x[:i], c.rows[i])) / c.rows[i][i]
	}
}

// Solve returns the x for which L L' x is b.
func (c Cholesky) Solve(b []float64) []float64 {
	x := slices.Clone(b)
	c.forward(x)
	return c.SolveUpper(x)
}

// SolveUpper returns the x for which L' x is b. For standard normal b, its covariance is the matrix's inverse.
func (c Cholesky) SolveUpper(b []float64) []float64 {
	x := slices.Clone(b)
	for i, row := range slices.Backward(c.rows) {
		x[i] /= row[i]
		portable.AddScaled(x[:i], -x[i], row[:i])
	}
	return x
}

// Condition returns the matrix's condition number in the 1-norm.
func (c Cholesky) Condition() float64 {
	inverseNorm := 0.0
	for _, unit := range Rows(Identity(len(c.rows))) {
		inverseNorm = max(inverseNorm, portable.Norm(c.Solve(unit), 1))
	}
	return c.norm * inverseNorm
}
