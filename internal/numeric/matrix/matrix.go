// Package matrix is the linear algebra that results rest on, over gonum's matrices. It does the
// arithmetic itself, because gonum's rounds differently on each architecture.
package matrix

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// FromRows copies rows of equal length, as a spec or JSON holds a matrix.
func FromRows(rows [][]float64) *mat.Dense {
	m := mat.NewDense(len(rows), len(rows[0]), nil)
	for i, row := range rows {
		m.SetRow(i, row)
	}
	return m
}

// Rows is the inverse of FromRows.
func Rows(m mat.Matrix) [][]float64 {
	n, _ := m.Dims()
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = mat.Row(nil, i, m)
	}
	return rows
}

// Identity returns the identity matrix of size n.
func Identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// Symmetric averages a square matrix with its transpose.
func Symmetric(m mat.Matrix) *mat.SymDense {
	n, _ := m.Dims()
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			s.SetSym(i, j, (m.At(i, j)+m.At(j, i))/2)
		}
	}
	return s
}

// Sum returns a + b.
func Sum(a, b mat.Symmetric) *mat.SymDense {
	var sum mat.SymDense
	sum.AddSym(a, b)
	return &sum
}

// Product multiplies from left to right.
func Product(factors ...mat.Matrix) *mat.Dense {
	result := mat.DenseCopyOf(factors[0])
	for _, factor := range factors[1:] {
		rows, inner := result.Dims()
		columns := Rows(factor.T())
		if len(columns[0]) != inner {
			panic(mat.ErrShape)
		}
		next := mat.NewDense(rows, len(columns), nil)
		for j, column := range columns {
			next.SetCol(j, Apply(result, column))
		}
		result = next
	}
	return result
}

// Trace returns the sum of a square matrix's diagonal.
func Trace(m mat.Matrix) float64 {
	n, _ := m.Dims()
	sum := 0.0
	for i := range n {
		sum += m.At(i, i)
	}
	return sum
}

// Apply returns m times v.
func Apply(m *mat.Dense, v []float64) []float64 {
	n, _ := m.Dims()
	result := make([]float64, n)
	for i := range result {
		result[i] = Dot(m.RawRowView(i), v)
	}
	return result
}

// Difference returns a - b.
func Difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

// Dot returns the inner product of a and the start of b.
func Dot(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

// SquaredDistance returns the squared length of a - b.
func SquaredDistance(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		sum += float64((x - b[i]) * (x - b[i]))
	}
	return sum
}
