package matrix

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// maxSweeps is never reached: the rotations converge quadratically, in about ten sweeps.
const maxSweeps = 100

// Eigen returns the eigenvalues of a finite symmetric matrix in rising order, and its eigenvectors as
// rows. It uses cyclic Jacobi rotations (Golub and Van Loan 2013, section 8.5).
func Eigen(m mat.Matrix) ([]float64, *mat.Dense) {
	a := Rows(Symmetric(m))
	for _, row := range a {
		if slices.ContainsFunc(row, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			panic("matrix: the eigenvalues of a matrix that is not finite")
		}
	}
	vectors := Rows(Identity(len(a)))
	for sweep, diagonal := 0, false; sweep < maxSweeps && !diagonal; sweep++ {
		diagonal = true
		for p := range a {
			for q := p + 1; q < len(a); q++ {
				if math.Abs(a[p][q]) > epsilon/4*math.Sqrt(math.Abs(a[p][p]))*math.Sqrt(math.Abs(a[q][q])) {
					annihilate(a, vectors, p, q)
					diagonal = false
				}
			}
		}
	}

	order := make([]int, len(a))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(a[i][i], a[j][j]) })
	values, sorted := make([]float64, len(a)), mat.NewDense(len(a), len(a), nil)
	for k, i := range order {
		values[k] = a[i][i]
		sorted.SetRow(k, vectors[i])
	}
	return values, sorted
}

// annihilate rotates the plane of p and q by the smaller angle that makes a[p][q] zero.
func annihilate(a, vectors [][]float64, p, q int) {
	cotangent := (a[q][q] - a[p][p]) / (2 * a[p][q]) // of twice the angle
	tangent := math.Copysign(1, cotangent) / (math.Abs(cotangent) + math.Sqrt(1+float64(cotangent*cotangent)))
	cosine := 1 / math.Sqrt(1+float64(tangent*tangent))
	sine := tangent * cosine
	rotate := func(x, y []float64) {
		for i := range x {
			x[i], y[i] = float64(cosine*x[i])-float64(sine*y[i]), float64(sine*x[i])+float64(cosine*y[i])
		}
	}
	shift := float64(tangent * a[p][q])
	first, second := a[p][p]-shift, a[q][q]+shift
	rotate(a[p], a[q])
	rotate(vectors[p], vectors[q])
	a[p][p], a[p][q], a[q][p], a[q][q] = first, 0, 0, second
	for i, row := range a {
		row[p], row[q] = a[p][i], a[q][i]
	}
}

// Map returns the symmetric matrix with the eigenvectors of m, and f of each of its eigenvalues.
func Map(m mat.Matrix, f func(float64) float64) *mat.Dense {
	values, vectors := Eigen(m)
	mapped := mat.NewDense(len(values), len(values), nil)
	for k, value := range values {
		v, scale := vectors.RawRowView(k), f(value)
		mapped.Apply(func(i, j int, x float64) float64 { return x + float64(scale*v[i]*v[j]) }, mapped)
	}
	return mapped
}
