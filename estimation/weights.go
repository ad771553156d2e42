package estimation

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/input/setting"
)

// Targets are the moments to be matched.
type Targets struct {
	Names  []string
	Values []float64
	// Covariance is their sampling covariance. Only a method that NeedsCovariance reads it.
	Covariance [][]float64
}

// NeedsCovariance reports whether the method is built on the targets' covariance.
func (m Method) NeedsCovariance() bool { return m == Optimal || m == Diagonal }

// Weights is a weighting matrix W, held as a root R with W = R'R.
type Weights struct{ root [][]float64 }

// NewWeights builds the matrix that c asks for. It regularises nothing: see [Shrink].
func NewWeights(c WeightingConfig, t Targets) (*Weights, error) {
	switch c.Method {
	case Optimal:
		return inverseOf(t.Names, t.Covariance)
	case Diagonal:
		return inverseOf(t.Names, Shrink(t.Covariance, 1))
	case Matrix:
		return userWeights(t.Names, c.Matrix)
	}
	root := Zeros(len(t.Values))
	for i, value := range t.Values {
		root[i][i] = 1
		if c.Method == Percentage {
			if math.Abs(value) < 1e-100 {
				return nil, setting.Bad("weighting.method", "%q divides by each target, and %s is zero", Percentage, t.Names[i])
			}
			root[i][i] = 1 / math.Abs(value)
		}
	}
	return &Weights{root}, nil
}

// RelativeWeights is percentage weighting in which a target of zero is divided by one. It serves the
// first step of an estimate whose covariance is not yet known.
func RelativeWeights(targets []float64) *Weights {
	root := Zeros(len(targets))
	for i, value := range targets {
		root[i][i] = 1
		if math.Abs(value) >= 1e-100 {
			root[i][i] = 1 / math.Abs(value)
		}
	}
	return &Weights{root}
}

// Matrix returns W.
func (w *Weights) Matrix() [][]float64 {
	root := dense(w.root)
	return rowsOf(product(root.T(), root))
}

// Shrink returns a covariance with its correlations moved towards zero by the given share.
func Shrink(covariance [][]float64, share float64) [][]float64 {
	shrunk := Zeros(len(covariance))
	for i, row := range covariance {
		floats.ScaleTo(shrunk[i], 1-share, row)
		shrunk[i][i] = row[i]
	}
	return shrunk
}

// The smallest eigenvalue of a correlation matrix below which it counts as singular, or as ill conditioned.
const (
	singular       = 1e-10
	illConditioned = 1e-3
)

// A SingularError is a covariance that has no inverse.
type SingularError struct {
	// Moments are those of which some combination has no variance.
	Moments []string
	// Negative reports that the combination's variance is below zero, so the matrix is no covariance.
	Negative bool
}

func (e *SingularError) Error() string {
	names := strings.Join(e.Moments, ", ")
	switch {
	case e.Negative:
		return fmt.Sprintf("the targets' covariance gives a negative variance to a combination of %s: check its entries", names)
	case len(e.Moments) == 1:
		return fmt.Sprintf("%s has no sampling variance: drop it, or give it a standard error", names)
	}
	return fmt.Sprintf("the targets' covariance is singular, as these moments move as one: %s. "+
		"Drop one of them, or set weighting.shrinkage or another weighting.method", names)
}

// A spectrum is a symmetric matrix as scales and the eigenvalues of its correlations, so that nothing
// that is concluded from it depends on units.
type spectrum struct {
	scales, values []float64
	vectors        [][]float64
}

func spectrumOf(matrix [][]float64) spectrum {
	s := spectrum{scales: StdErrors(matrix)}
	correlation := Zeros(len(matrix))
	for i, row := range matrix {
		for j, x := range row {
			if s.scales[i] > 0 && s.scales[j] > 0 {
				correlation[i][j] = x / s.scales[i] / s.scales[j]
			}
		}
	}
	s.values, s.vectors = eigen(dense(correlation))
	return s
}

// involved names the moments that load on an eigenvalue below the limit.
func (s spectrum) involved(names []string, limit float64) []string {
	var found []string
	for i, name := range names {
		loading := 0.0
		for k, value := range s.values {
			if value < limit {
				loading += s.vectors[k][i] * s.vectors[k][i]
			}
		}
		if loading > 0.01 {
			found = append(found, name)
		}
	}
	return found
}

// CheckCovariance refuses a matrix that is no covariance, and otherwise names the moments that are
// nearly or exactly collinear.
func CheckCovariance(names []string, covariance [][]float64) (collinear []string, err error) {
	s := spectrumOf(covariance)
	for i, scale := range s.scales {
		if scale == 0 {
			return nil, &SingularError{Moments: names[i : i+1]}
		}
	}
	if s.values[0] < -singular {
		return nil, &SingularError{Moments: s.involved(names, -singular), Negative: true}
	}
	return s.involved(names, illConditioned), nil
}

func inverseOf(names []string, covariance [][]float64) (*Weights, error) {
	if _, err := CheckCovariance(names, covariance); err != nil {
		return nil, err
	}
	s := spectrumOf(covariance)
	if s.values[0] < singular {
		return nil, &SingularError{Moments: s.involved(names, singular)}
	}
	for k, row := range s.vectors {
		floats.Div(row, s.scales)
		floats.Scale(1/math.Sqrt(s.values[k]), row)
	}
	return &Weights{s.vectors}, nil
}

func userWeights(names []string, matrix [][]float64) (*Weights, error) {
	const key = "weighting.matrix"
	if len(matrix) != len(names) {
		return nil, setting.Bad(key, "has %d rows, and there are %d targets", len(matrix), len(names))
	}
	s := spectrumOf(matrix)
	if s.values[0] < singular {
		return nil, setting.Bad(key, "must be positive definite, and gives no weight to a combination of %s",
			strings.Join(s.involved(names, singular), ", "))
	}
	for k, row := range s.vectors {
		floats.Mul(row, s.scales)
		floats.Scale(math.Sqrt(s.values[k]), row)
	}
	return &Weights{s.vectors}, nil
}

// An Objective is the loss g'Wg, where g is the targets less the model's moments.
type Objective struct {
	Targets []float64
	Weights *Weights
}

// residual returns Rg, whose squared length is the loss.
func (o Objective) residual(moments []float64) []float64 {
	return Apply(o.Weights.root, Difference(o.Targets, moments))
}

// Loss is infinite for the nil moments of a failed evaluation.
func (o Objective) Loss(moments []float64) float64 {
	if moments == nil {
		return math.Inf(1)
	}
	loss := 0.0
	for _, row := range o.Weights.root {
		r := 0.0
		for j, w := range row {
			r += w * (o.Targets[j] - moments[j])
		}
		loss += r * r
	}
	if math.IsNaN(loss) { // overflow, as the moments are finite
		return math.Inf(1)
	}
	return loss
}
