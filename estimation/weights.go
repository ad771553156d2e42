package estimation

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
)

// Targets are the moments to be matched.
type Targets struct {
	Names  []string
	Values []float64
	// Covariance is their sampling covariance. Only a method that NeedsCovariance reads it.
	Covariance *mat.SymDense
}

// NeedsCovariance reports whether the method is built on the targets' covariance.
func (m Method) NeedsCovariance() bool { return m == Optimal || m == Diagonal }

// Weights is a weighting matrix W, held as a root R with W = R'R.
type Weights struct {
	root *mat.Dense
	unit float64
}

// LossUnit returns a difference in the loss that just matters: what one target adds, on average, by missing by a
// standard error. A target that has none is taken to matter to 1%.
func (w *Weights) LossUnit() float64 { return cmp.Or(w.unit, 1) }

// vagueness stands in for a standard error, as a share of its target.
const vagueness = 0.01

// scaledTo sets the loss unit for the targets.
func (w *Weights) scaledTo(t Targets) *Weights {
	weights := w.Matrix()
	for i, value := range t.Values {
		if isZero(value) {
			value = 1
		}
		variance := vagueness * value * vagueness * value
		if t.Covariance != nil && t.Covariance.At(i, i) > 0 {
			variance = t.Covariance.At(i, i)
		}
		w.unit += weights.At(i, i) * variance / float64(len(t.Values))
	}
	return w
}

// NewWeights builds the matrix that c asks for. It regularises nothing: see [Shrink].
func NewWeights(c WeightingConfig, t Targets) (*Weights, error) {
	switch c.Method {
	case Optimal:
		return inverseOf(t.Names, t.Covariance)
	case Diagonal:
		return inverseOf(t.Names, Shrink(t.Covariance, 1))
	case Matrix:
		w, err := userWeights(t.Names, c.Matrix)
		if err != nil {
			return nil, err
		}
		return w.scaledTo(t), nil
	}
	if c.Method != Percentage {
		return (&Weights{root: matrix.Identity(len(t.Values))}).scaledTo(t), nil
	}
	if i := slices.IndexFunc(t.Values, isZero); i >= 0 {
		return nil, setting.Bad("weighting.method", "%q divides by each target, and %s is zero", Percentage, t.Names[i])
	}
	return (&Weights{root: RelativeWeights(t.Values).root}).scaledTo(t), nil
}

func isZero(target float64) bool { return math.Abs(target) < 1e-100 }

// RelativeWeights is percentage weighting in which a target of zero is divided by one. It serves the
// first step of an estimate whose covariance is not yet known.
func RelativeWeights(targets []float64) *Weights {
	root := matrix.Identity(len(targets))
	for i, value := range targets {
		if !isZero(value) {
			root.Set(i, i, 1/math.Abs(value))
		}
	}
	return &Weights{root, vagueness * vagueness}
}

// Matrix returns W.
func (w *Weights) Matrix() *mat.SymDense { return matrix.Symmetric(matrix.Product(w.root.T(), w.root)) }

// Shrink returns a covariance with its correlations moved towards zero by the given share.
func Shrink(covariance *mat.SymDense, share float64) *mat.SymDense {
	shrunk := &mat.SymDense{}
	shrunk.ScaleSym(1-share, covariance)
	for i := range covariance.SymmetricDim() {
		shrunk.SetSym(i, i, covariance.At(i, i))
	}
	return shrunk
}

// The smallest eigenvalue of a correlation matrix below which it counts as singular, or as ill conditioned.
const (
	singular       = matrix.Singular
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
	vectors        *mat.Dense
}

func spectrumOf(m mat.Matrix) spectrum {
	scales, correlation := matrix.Correlation(m)
	values, vectors := matrix.Eigen(correlation)
	return spectrum{scales, values, vectors}
}

// involved names the moments that load on an eigenvalue below the limit.
func (s spectrum) involved(names []string, limit float64) []string {
	var found []string
	for i, name := range names {
		loading := 0.0
		for k, value := range s.values {
			if value < limit {
				loading += float64(s.vectors.At(k, i) * s.vectors.At(k, i))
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
func CheckCovariance(names []string, covariance *mat.SymDense) (collinear []string, err error) {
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

func inverseOf(names []string, covariance *mat.SymDense) (*Weights, error) {
	if _, err := CheckCovariance(names, covariance); err != nil {
		return nil, err
	}
	s := spectrumOf(covariance)
	if s.values[0] < singular {
		return nil, &SingularError{Moments: s.involved(names, singular)}
	}
	for k := range s.values {
		row := s.vectors.RawRowView(k)
		floats.Div(row, s.scales)
		floats.Scale(1/math.Sqrt(s.values[k]), row)
	}
	return &Weights{root: s.vectors}, nil
}

func userWeights(names []string, rows [][]float64) (*Weights, error) {
	const key = "weighting.matrix"
	if len(rows) != len(names) {
		return nil, setting.Bad(key, "has %d rows, and there are %d targets", len(rows), len(names))
	}
	s := spectrumOf(matrix.FromRows(rows))
	if s.values[0] < singular {
		return nil, setting.Bad(key, "must be positive definite, and gives no weight to a combination of %s",
			strings.Join(s.involved(names, singular), ", "))
	}
	for k := range s.values {
		row := s.vectors.RawRowView(k)
		floats.Mul(row, s.scales)
		floats.Scale(math.Sqrt(s.values[k]), row)
	}
	return &Weights{root: s.vectors}, nil
}

// An Objective is the loss g'Wg, where g is the targets less the model's moments.
type Objective struct {
	Targets []float64
	Weights *Weights
}

// residual returns Rg, whose squared length is the loss.
func (o Objective) residual(moments []float64) []float64 {
	return matrix.Apply(o.Weights.root, matrix.Difference(o.Targets, moments))
}

// Loss is infinite for the nil moments of a failed evaluation.
func (o Objective) Loss(moments []float64) float64 {
	if moments == nil {
		return math.Inf(1)
	}
	loss := 0.0
	for i := range o.Targets {
		r := 0.0
		for j, w := range o.Weights.root.RawRowView(i) {
			r += float64(w * (o.Targets[j] - moments[j]))
		}
		loss += float64(r * r)
	}
	if math.IsNaN(loss) { // overflow, as the moments are finite
		return math.Inf(1)
	}
	return loss
}
