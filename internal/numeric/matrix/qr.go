package matrix

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// epsilon is the distance from 1 to the next number.
const epsilon = 0x1p-52

// A qr is the factorisation of a matrix with no fewer rows than columns, by Householder's reflections
// (Golub and Van Loan 2013, section 5.2).
type qr struct {
	// normals[k] is the unit normal of reflection k, which leaves the first k elements of a vector alone.
	normals [][]float64
	// r holds the columns of the triangle.
	r [][]float64
	// independent is whether each column has more than rounding error outside the span of those before it.
	independent bool
}

func newQR(m mat.Matrix) qr {
	f := qr{r: Rows(m.T()), independent: true}
	for k, column := range f.r {
		whole := portable.Norm(column, 2)
		f.reflect(column)
		normal := slices.Clone(column[k:])
		rest := portable.Norm(normal, 2)
		f.independent = f.independent && rest > float64(max(len(column), 16))*epsilon*whole

		column[k] = -math.Copysign(rest, normal[0])
		normal[0] -= column[k]
		if length := portable.Norm(normal, 2); length > 0 {
			for i := range normal {
				normal[i] /= length
			}
		}
		f.normals = append(f.normals, normal)
	}
	return f
}

// reflect multiplies v by Q'.
func (f qr) reflect(v []float64) {
	for k, normal := range f.normals {
		portable.AddScaled(v[k:], -2*Dot(normal, v[k:]), normal)
	}
}

// solve overwrites b, and returns the part of it that holds the least-squares solution.
func (f qr) solve(b []float64) []float64 {
	f.reflect(b)
	for k, column := range slices.Backward(f.r) {
		b[k] /= column[k]
		portable.AddScaled(b[:k], -b[k], column[:k])
	}
	return b[:len(f.r)]
}

// LeastSquares returns the x that brings m x nearest to b, or false if the columns of m are dependent
// to working precision.
func LeastSquares(m mat.Matrix, b []float64) ([]float64, bool) {
	if rows, columns := m.Dims(); rows < columns {
		return nil, false
	}
	f := newQR(m)
	return f.solve(slices.Clone(b)), f.independent
}

// LeftInverse returns (m'm)^-1 m', or false if the columns of m are dependent to working precision.
func LeftInverse(m mat.Matrix) (*mat.Dense, bool) {
	rows, columns := m.Dims()
	if rows < columns {
		return nil, false
	}
	f, inverse := newQR(m), mat.NewDense(columns, rows, nil)
	for j, unit := range Rows(Identity(rows)) {
		inverse.SetCol(j, f.solve(unit))
	}
	return inverse, f.independent
}

// Inverse returns false if the square matrix m is singular to working precision.
func Inverse(m mat.Matrix) (*mat.Dense, bool) { return LeftInverse(m) }

// Complement returns orthonormal rows that span what the columns of m leave. m has more rows than columns.
func Complement(m mat.Matrix) *mat.Dense {
	rows, columns := m.Dims()
	f, basis := newQR(m), mat.NewDense(rows-columns, rows, nil)
	for j, unit := range Rows(Identity(rows)) {
		f.reflect(unit)
		basis.SetCol(j, unit[columns:])
	}
	return basis
}
