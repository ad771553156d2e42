package estimation

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A Linearisation is the first-order behaviour of an estimate. With G the Jacobian and Omega the
// covariance of the gap between targets and model (the data's plus the simulation's),
//
//	L = (G'WG)^-1 G'W,   V = L Omega L'.
//
// Where some direction is flat, these are taken over the other directions.
type Linearisation struct {
	// Sensitivity is L: the change in each estimate per unit of each target (Andrews, Gentzkow and
	// Shapiro 2017).
	Sensitivity *mat.Dense
	// Covariance is V.
	Covariance *mat.SymDense
	// Identified is false for a parameter that a flat direction moves. Its rows above mean nothing.
	Identified []bool
	// LossScale[i] is the factor c for which the rise in the loss from fixing parameter i at its true
	// value is c times a chi-square with one degree of freedom.
	LossScale []float64

	names []string
	// steep is G over the directions that are not flat, or nil if there are none.
	steep *mat.Dense
	// leftover is I - GL, which takes the gap at the true parameters to that at the estimate.
	leftover *mat.Dense
}

// Linearise combines a Jacobian with the weights and the gap's covariance.
func Linearise(j *Jacobian, w *Weights, gap Targets) (*Linearisation, error) {
	m, p := j.Slopes.Dims()
	l := &Linearisation{Identified: make([]bool, p), LossScale: make([]float64, p), names: gap.Names}
	sensitivity, curvature := mat.NewDense(p, m, nil), mat.NewDense(p, p, nil)
	if len(j.steep) > 0 {
		basis := matrix.FromRows(j.steep)
		basis.Apply(func(_, i int, x float64) float64 { return x * j.box.Span(i) }, basis)
		l.steep = matrix.Product(j.Slopes, basis.T())
		inverse, ok := matrix.LeftInverse(matrix.Product(w.root, l.steep))
		if !ok {
			return nil, errors.New("the weights leave G'WG singular: put the targets on similar scales")
		}
		half := matrix.Product(basis.T(), inverse)
		sensitivity, curvature = matrix.Product(half, w.root), matrix.Product(half, half.T())
	}
	l.Sensitivity = sensitivity
	l.Covariance = matrix.Symmetric(matrix.Product(sensitivity, gap.Covariance, sensitivity.T()))
	l.leftover = matrix.Product(j.Slopes, sensitivity)
	l.leftover.Sub(matrix.Identity(m), l.leftover)
	for i, se := range matrix.StdErrors(l.Covariance) {
		l.Identified[i] = se > 0
		for _, flat := range j.Flat {
			// Crossing the box along the flat direction must leave the parameter nearly where it was.
			l.Identified[i] = l.Identified[i] && math.Abs(flat[i]) < min(0.1, se/j.box.Span(i))
		}
		if l.Identified[i] {
			l.LossScale[i] = se * se / curvature.At(i, i)
		}
	}
	return l, nil
}

// WorstCase returns the largest standard errors that any correlation between groups of targets could give
// (Cocci and Plagborg-Møller 2024). The covariance is known within each group, and the simulation's noise is
// independent of the data. With a group for each target, a standard error is the sum of |L| times theirs.
func (l *Linearisation) WorstCase(groups [][]int, covariance, noise *mat.SymDense) []float64 {
	errs := make([]float64, len(l.Identified))
	for _, group := range groups {
		within := mat.NewSymDense(len(l.names), nil)
		for _, i := range group {
			for _, j := range group {
				within.SetSym(i, j, covariance.At(i, j))
			}
		}
		floats.Add(errs, matrix.StdErrors(matrix.Product(l.Sensitivity, within, l.Sensitivity.T())))
	}
	for i, simulated := range matrix.StdErrors(matrix.Product(l.Sensitivity, noise, l.Sensitivity.T())) {
		errs[i] = math.Sqrt(float64(errs[i]*errs[i]) + float64(simulated*simulated))
	}
	return errs
}

// A Test is a statistic and its p-value.
type Test struct {
	Statistic float64 `json:"statistic"`
	Freedom   int     `json:"degrees_of_freedom"`
	PValue    float64 `json:"p_value"`
}

// ErrExactlyIdentified reports that there are no more targets than identified parameters.
var ErrExactlyIdentified = errors.New("there are no more targets than parameters")

// JTest tests the over-identifying restrictions under any weighting (Newey 1985). With N a basis of the
// null space of G' and C the covariance of the gap g, the statistic is (N'g)' (N'CN)^-1 (N'g). It does
// not need the search to have met its first-order condition, so g may come from other simulation seeds.
// It is computed as the residual of g on G by generalised least squares.
func (l *Linearisation) JTest(gap []float64, covariance *mat.SymDense) (Test, error) {
	metric, err := inverseOf(l.names, covariance)
	if err != nil {
		return Test{}, err
	}
	residual, freedom := matrix.Apply(metric.root, gap), len(gap)
	if l.steep != nil {
		_, q := l.steep.Dims()
		if freedom -= q; freedom == 0 {
			return Test{}, ErrExactlyIdentified
		}
		residual = matrix.Apply(matrix.Complement(matrix.Product(metric.root, l.steep)), residual)
	}
	statistic := matrix.Dot(residual, residual)
	return Test{statistic, freedom, portable.ChiSquareSurvival(statistic, freedom)}, nil
}

// TStatistics returns, for each target, the gap that no change of the parameters would close, over its
// standard error. It is nil for a target that is matched by construction.
func (l *Linearisation) TStatistics(gap []float64, covariance *mat.SymDense) []*float64 {
	statistics := make([]*float64, len(gap))
	before, left := matrix.StdErrors(covariance), l.Unexplained(gap)
	for j, se := range matrix.StdErrors(matrix.Product(l.leftover, covariance, l.leftover.T())) {
		if se > 1e-3*before[j] {
			statistics[j] = new(left[j] / se)
		}
	}
	return statistics
}

// Unexplained returns the part of a gap that no change of the parameters would close, to first order.
func (l *Linearisation) Unexplained(gap []float64) []float64 { return matrix.Apply(l.leftover, gap) }

// Shift returns how far the estimates move if the model's moments all move by the given change.
func (l *Linearisation) Shift(change []float64) []float64 {
	shift := matrix.Apply(l.Sensitivity, change)
	floats.Scale(-1, shift)
	return shift
}

// RestrictionTest tests one parameter's value from the rise in the loss that imposing it causes. On a
// boundary the estimate can miss on one side only, so the statistic is zero half of the time and
// chi-square otherwise (Chernoff 1954).
func RestrictionTest(rise, lossScale float64, onBoundary bool) Test {
	test := Test{Statistic: max(rise, 0) / lossScale, Freedom: 1}
	test.PValue = portable.ChiSquareSurvival(test.Statistic, 1)
	if onBoundary && test.Statistic > 0 {
		test.PValue /= 2
	}
	return test
}

// CriticalValue returns the number of standard errors that a normal interval spans on each side.
func CriticalValue(level float64) float64 { return portable.NormalQuantile((1 + level) / 2) }
