package estimation

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/internal/input/setting"
)

func dense(rows [][]float64) *mat.Dense {
	m := mat.NewDense(len(rows), len(rows[0]), nil)
	for i, row := range rows {
		m.SetRow(i, row)
	}
	return m
}

func rowsOf(m mat.Matrix) [][]float64 {
	n, _ := m.Dims()
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = mat.Row(nil, i, m)
	}
	return rows
}

// Zeros returns an n by n matrix of zeros.
func Zeros(n int) [][]float64 {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = make([]float64, n)
	}
	return rows
}

// Sum adds two square matrices.
func Sum(a, b [][]float64) [][]float64 {
	sum := Zeros(len(a))
	for i := range sum {
		floats.AddTo(sum[i], a[i], b[i])
	}
	return sum
}

// Apply returns a matrix times a vector.
func Apply(rows [][]float64, v []float64) []float64 {
	result := make([]float64, len(rows))
	for i, row := range rows {
		result[i] = dot(row, v)
	}
	return result
}

// Difference returns a - b.
func Difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

// dot sums in order. gonum's assembly does too little for vectors this short to repay its call.
func dot(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

func squaredDistance(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		sum += (x - b[i]) * (x - b[i])
	}
	return sum
}

func product(factors ...mat.Matrix) *mat.Dense {
	result := factors[0]
	for _, factor := range factors[1:] {
		var next mat.Dense
		next.Mul(result, factor)
		result = &next
	}
	return mat.DenseCopyOf(result)
}

// symmetric averages a square matrix with its transpose.
func symmetric(m mat.Matrix) *mat.SymDense {
	n, _ := m.Dims()
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			s.SetSym(i, j, (m.At(i, j)+m.At(j, i))/2)
		}
	}
	return s
}

// eigen returns the eigenvalues of a finite symmetric matrix in rising order, and its eigenvectors as rows.
func eigen(m mat.Matrix) ([]float64, [][]float64) {
	var decomposed mat.EigenSym
	if !decomposed.Factorize(symmetric(m), true) {
		panic("estimation: the eigenvalues of a matrix that is not finite")
	}
	var vectors mat.Dense
	decomposed.VectorsTo(&vectors)
	return decomposed.Values(nil), rowsOf(vectors.T())
}

// MeanAndCovariance summarises two or more draws of a vector. The covariance divides by n-1, and is
// exactly zero for an entry that never changes.
func MeanAndCovariance(draws [][]float64) (mean []float64, covariance [][]float64) {
	offsets := make([][]float64, len(draws))
	for i, draw := range draws {
		offsets[i] = Difference(draw, draws[0])
	}
	x := dense(offsets)
	for j, first := range draws[0] {
		mean = append(mean, first+stat.Mean(mat.Col(nil, j, x), nil))
	}
	var c mat.SymDense
	stat.CovarianceMatrix(&c, x, nil)
	return mean, rowsOf(&c)
}

// StdErrors returns the square roots of a covariance's diagonal.
func StdErrors(covariance [][]float64) []float64 {
	errs := make([]float64, len(covariance))
	for i := range errs {
		errs[i] = math.Sqrt(max(covariance[i][i], 0))
	}
	return errs
}

// Normals returns n draws from the normal distribution with mean zero and the given covariance, which
// may be singular. It uses the symmetric root of the correlations, so if draws follows the moments when
// they are reordered or rescaled, the result does too.
func Normals(covariance [][]float64, n int, draws func(k, j int) float64) [][]float64 {
	s := spectrumOf(covariance)
	root := Zeros(len(covariance))
	for k, v := range s.vectors {
		for i := range root {
			if s.values[k] > singular {
				floats.AddScaled(root[i], s.scales[i]*math.Sqrt(s.values[k])*v[i], v)
			}
		}
	}
	normals, z := make([][]float64, n), make([]float64, len(root))
	for k := range normals {
		for j := range z {
			z[j] = draws(k, j)
		}
		normals[k] = Apply(root, z)
	}
	return normals
}

// checkSymmetric refuses a matrix in a spec that is not square, finite and symmetric to the digits
// that a person would type.
func checkSymmetric(key string, rows [][]float64) error {
	for i, row := range rows {
		if len(row) != len(rows) {
			return setting.Bad(key, "must be square: it has %d rows, and row %d has %d entries", len(rows), i+1, len(row))
		}
		for j, x := range row {
			if !(math.Abs(x) < 1e100) {
				return setting.Bad(key, "row %d, column %d is %v", i+1, j+1, x)
			}
		}
		if row[i] < 0 {
			return setting.Bad(key, "row %d has %v on the diagonal, which cannot be negative", i+1, row[i])
		}
		for j := range i {
			if math.Abs(row[j]-rows[j][i]) > 1e-6*math.Sqrt(row[i]*rows[j][j]) {
				return setting.Bad(key, "must be symmetric: row %d, column %d is %v, and row %d, column %d is %v",
					i+1, j+1, row[j], j+1, i+1, rows[j][i])
			}
		}
	}
	return nil
}
