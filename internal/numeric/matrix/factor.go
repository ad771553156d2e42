package matrix

import "gonum.org/v1/gonum/mat"

// Eigen returns the eigenvalues of a finite symmetric matrix in rising order, and its eigenvectors as rows.
func Eigen(m mat.Matrix) ([]float64, *mat.Dense) {
	var decomposed mat.EigenSym
	if !decomposed.Factorize(Symmetric(m), true) {
		panic("matrix: the eigenvalues of a matrix that is not finite")
	}
	var vectors mat.Dense
	decomposed.VectorsTo(&vectors)
	return decomposed.Values(nil), mat.DenseCopyOf(vectors.T())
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

// Inverse returns false if m is singular to working precision.
func Inverse(m mat.Matrix) (*mat.Dense, bool) {
	var inverse mat.Dense
	err := inverse.Inverse(m)
	return &inverse, err == nil
}

// LeftInverse returns (m'm)^-1 m', or false if the columns of m are dependent to working precision.
func LeftInverse(m mat.Matrix) (*mat.Dense, bool) {
	rows, _ := m.Dims()
	var inverse mat.Dense
	err := inverse.Solve(m, Identity(rows))
	return &inverse, err == nil
}

// Complement returns orthonormal rows that span what the columns of m leave. m has more rows than columns.
func Complement(m mat.Matrix) *mat.Dense {
	rows, columns := m.Dims()
	var qr mat.QR
	var basis mat.Dense
	qr.Factorize(m)
	qr.QTo(&basis)
	return mat.DenseCopyOf(basis.Slice(0, rows, columns, rows).T())
}
