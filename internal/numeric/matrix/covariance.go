package matrix

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// MeanAndCovariance summarises two or more draws of a vector. The covariance divides by n-1, and is
// exactly zero for an entry that never changes.
func MeanAndCovariance(draws [][]float64) (mean []float64, covariance *mat.SymDense) {
	offsets := make([][]float64, len(draws))
	for i, draw := range draws {
		offsets[i] = Difference(draw, draws[0])
	}
	columns := Rows(FromRows(offsets).T())
	covariance = mat.NewSymDense(len(columns), nil)
	for j, column := range columns {
		offset := portable.Mean(column)
		mean = append(mean, draws[0][j]+offset)
		floats.AddConst(-offset, column)
		for i, other := range columns[:j+1] {
			covariance.SetSym(i, j, portable.Dot(other, column)/float64(len(draws)-1))
		}
	}
	return mean, covariance
}

// StdErrors returns the square roots of a covariance's diagonal.
func StdErrors(covariance mat.Matrix) []float64 {
	n, _ := covariance.Dims()
	errs := make([]float64, n)
	for i := range errs {
		errs[i] = math.Sqrt(max(covariance.At(i, i), 0))
	}
	return errs
}

// Correlation returns a covariance's standard errors and correlations, which are zero where a variance is.
func Correlation(covariance mat.Matrix) (scales []float64, correlation *mat.Dense) {
	scales, correlation = StdErrors(covariance), &mat.Dense{}
	correlation.Apply(func(i, j int, x float64) float64 {
		if scales[i] > 0 && scales[j] > 0 {
			return x / scales[i] / scales[j]
		}
		return 0
	}, covariance)
	return scales, correlation
}

// Singular is the eigenvalue of a correlation matrix below which it counts as zero.
const Singular = 1e-10

// Normals returns n draws from the normal distribution with mean zero and the given covariance, which
// may be singular. It uses the symmetric root of the correlations, so if draws follows the entries when
// they are reordered or rescaled, the result does too.
func Normals(covariance mat.Matrix, n int, draws func(k, j int) float64) [][]float64 {
	scales, correlation := Correlation(covariance)
	root := Map(correlation, func(value float64) float64 {
		if value > Singular {
			return math.Sqrt(value)
		}
		return 0
	})
	root.Apply(func(i, _ int, x float64) float64 { return scales[i] * x }, root)
	normals, z := make([][]float64, n), make([]float64, len(scales))
	for k := range normals {
		for j := range z {
			z[j] = draws(k, j)
		}
		normals[k] = Apply(root, z)
	}
	return normals
}
