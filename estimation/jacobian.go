package estimation

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A JacobianDesign measures the derivative of the model's moments by regression on a cloud of points.
//
// Simulated moments are step functions, so a small difference sees either nothing or a cliff. The
// cloud instead has the shape of the estimate's sampling distribution, found by pilot regressions. Its
// points come in opposite pairs, so that curvature cancels. Each pair has a simulation seed of its own,
// so that the slope is that of the expected moments, and not of one simulation's steps.
type JacobianDesign struct {
	box Box
	// at is the centre, and centre is the same in unit coordinates.
	at, centre []float64
	// metric measures a change of the moments in standard errors.
	metric   *Weights
	draws    random.Stream
	evaluate EvaluateSeeded
	// precision is G' metric G from the last pilot, in unit coordinates.
	precision *mat.Dense
}

// EvaluateSeeded is an [Evaluate] in which each point has its own simulation seed.
type EvaluateSeeded func(points [][]float64, seeds []uint64) ([][]float64, error)

// ErrNoJacobian reports that too few evaluations near the estimate succeeded.
var ErrNoJacobian = errors.New("too few evaluations near the estimate succeeded")

// firstSpread is the standard deviation of the first pilot, in unit coordinates.
const firstSpread = 0.01

// pilots returns the sizes of the pilots for clouds of the given size.
func pilots(parameters, points int) []int {
	var sizes []int
	for _, share := range []int{16, 16, 8, 4} {
		sizes = append(sizes, 2*max(points/share/2, 2*parameters+2))
	}
	return sizes
}

// PilotCost returns the evaluations that NewJacobianDesign takes if none fails.
func PilotCost(parameters, points int) int {
	cost := 0
	for _, size := range pilots(parameters, points) {
		cost += size
	}
	return cost
}

// NewJacobianDesign finds the cloud's shape at the given width, in standard errors. The covariance is that of the
// gap between targets and model.
func NewJacobianDesign(box Box, centre []float64, gap Targets, width float64, points int, seed uint64,
	evaluate EvaluateSeeded,
) (*JacobianDesign, error) {
	draws := random.Stream(seed)
	metric, err := inverseOf(gap.Names, gap.Covariance)
	if err != nil {
		if metric, err = inverseOf(gap.Names, Shrink(gap.Covariance, 1)); err != nil {
			return nil, err
		}
	}
	c := &JacobianDesign{box: box, at: centre, centre: box.unit(centre), metric: metric, draws: draws, evaluate: evaluate}
	c.precision = mat.NewDense(box.size(), box.size(), nil)
	for i := range box.size() {
		c.precision.Set(i, i, width*width/(firstSpread*firstSpread))
	}
	for pilot, size := range pilots(box.size(), points) {
		fitted, err := c.regress(width, size, draws.Split(pilot+1))
		switch {
		case errors.Is(err, ErrNoJacobian):
			c.precision.Scale(9, c.precision)
		case err != nil:
			return nil, err
		default:
			c.precision.Scale(1.0/64, c.precision) // so that a pilot widens the cloud at most eightfold
			c.precision.Add(c.precision, fitted.precision)
		}
	}
	return c, nil
}

// A Jacobian is the derivative of the model's moments.
type Jacobian struct {
	// Slopes has a row for each moment, and a column for each parameter.
	Slopes *mat.Dense
	// Flat has the directions in which the moments do not measurably move. Each has length one, with
	// each parameter measured as a share of the distance between its bounds.
	Flat [][]float64
	// Uncertain reports that the slope in some other direction is within the regression's own error.
	Uncertain bool
	// Points were evaluated, and Lost of them were in a pair that could not be used.
	Points, Lost int
	// Roughness is the root mean square of what the regression leaves, in standard errors of the moments.
	Roughness float64

	box Box
	// precision is G' metric G, in unit coordinates.
	precision *mat.Dense
	// steep spans the directions that are not Flat.
	steep [][]float64
}

// Jacobian regresses over a cloud of the given width and size.
func (c *JacobianDesign) Jacobian(width float64, points int) (*Jacobian, error) {
	return c.regress(width, points, c.draws.Split(0))
}

// shape returns the symmetric square root of the cloud's covariance, which is held within the box's reach.
func (c *JacobianDesign) shape(width float64) *mat.Dense {
	return matrix.Map(c.precision, func(precision float64) float64 {
		return max(1/math.Sqrt(max(precision, 0)/(width*width)+1/(reach*reach)), 10.0/lattice)
	})
}

// design returns pairs of points that are uniform in an ellipsoid. A pair that would leave the box slides
// along its own line if it can, which keeps it in the valley, and otherwise moves straight in.
func (c *JacobianDesign) design(shape *mat.Dense, points int, draws random.Stream) [][]float64 {
	p := c.box.size()
	var design [][]float64
	for pair := range points / 2 {
		z := make([]float64, p+2) // p coordinates of a sphere in p+2 dimensions are uniform in a ball
		for i := range z {
			z[i] = draws.Split(pair).Normal(i)
		}
		floats.Scale(math.Sqrt(float64(p+2)/matrix.Dot(z, z)), z)
		step := matrix.Apply(shape, z[:p])
		ahead, behind := c.room(step, 1), c.room(step, -1)
		first, second := make([]float64, p), make([]float64, p)
		for i, d := range step {
			if ahead+behind >= 0.5 {
				first[i], second[i] = c.centre[i]+float64(ahead*d), c.centre[i]-float64(behind*d)
				continue
			}
			middle := min(max(c.centre[i], math.Abs(d)/2), 1-float64(math.Abs(d)/2))
			first[i], second[i] = middle+float64(d/2), middle-float64(d/2)
		}
		design = append(design, c.box.snap(first), c.box.snap(second))
	}
	return design
}

// room returns the share of a step from the centre, forwards or backwards, that is within the box.
func (c *JacobianDesign) room(step []float64, sign float64) float64 {
	share := 1.0
	for i, d := range step {
		if d *= sign; d > 0 {
			share = min(share, (1-c.centre[i])/d)
		} else if d < 0 {
			share = min(share, -c.centre[i]/d)
		}
	}
	return share
}

// evaluatePairs replaces a point that fails by the centre, and so falls back on a one-sided difference.
func (c *JacobianDesign) evaluatePairs(design [][]float64, draws random.Stream) ([][]float64, error) {
	seeds := make([]uint64, len(design))
	for k := range seeds {
		seeds[k] = draws.Seed(k / 2)
	}
	moments, err := c.evaluate(design, seeds)
	if err != nil {
		return nil, err
	}
	var failed []int
	var again []uint64
	for k := range design {
		if moments[k] == nil && moments[k^1] != nil {
			failed, again = append(failed, k), append(again, seeds[k])
		}
	}
	atCentre, err := c.evaluate(slices.Repeat([][]float64{c.at}, len(failed)), again)
	for n, m := range atCentre {
		design[failed[n]], moments[failed[n]] = c.at, m
	}
	return moments, err
}

// regress fits the change in the moments across each pair to the change in the parameters.
func (c *JacobianDesign) regress(width float64, points int, draws random.Stream) (*Jacobian, error) {
	shape := c.shape(width)
	design := c.design(shape, points, draws.Split(0))
	moments, err := c.evaluatePairs(design, draws.Split(1))
	if err != nil {
		return nil, err
	}
	j := &Jacobian{Slopes: &mat.Dense{}, Points: len(design), box: c.box}
	var steps, changes [][]float64
	for k := 0; k < len(design); k += 2 {
		if moments[k] == nil || moments[k+1] == nil || !(Objective{moments[k], c.metric}.Loss(moments[k+1]) < hugeLoss) {
			j.Lost += 2
			continue
		}
		steps = append(steps, matrix.Difference(c.box.unit(design[k]), c.box.unit(design[k+1])))
		changes = append(changes, matrix.Difference(moments[k], moments[k+1]))
	}
	p := c.box.size()
	if len(steps) < max(p+1, len(design)/10) {
		return nil, ErrNoJacobian
	}
	// The steps are standardised by the cloud's shape, as a narrow valley would leave X'X ill conditioned.
	standardise, ok := matrix.Inverse(shape)
	if !ok {
		return nil, ErrNoJacobian
	}
	x := matrix.Product(matrix.FromRows(steps), standardise)
	spread, ok := matrix.Inverse(matrix.Product(x.T(), x))
	if !ok {
		return nil, ErrNoJacobian
	}
	slopes := matrix.Product(matrix.FromRows(changes).T(), x, spread, standardise)
	whitened := matrix.Product(c.metric.root, slopes)
	j.Slopes.Apply(func(_, i int, slope float64) float64 { return slope / c.box.Span(i) }, slopes)
	residuals := matrix.Product(matrix.FromRows(steps), slopes.T())
	residuals.Sub(matrix.FromRows(changes), residuals)
	residuals = matrix.Product(residuals, c.metric.root.T())
	scatter := matrix.Product(residuals.T(), residuals)
	scatter.Scale(1/float64(len(steps)-p), scatter)
	j.Roughness = math.Sqrt(matrix.Trace(scatter) / float64(2*len(changes[0])))
	j.precision = matrix.Product(whitened.T(), whitened)
	j.classify(insignificant(whitened, scatter, matrix.Product(matrix.FromRows(steps).T(), matrix.FromRows(steps))))
	return j, nil
}

// insignificant counts the directions in which the slopes are within the regression's own error, by the
// rank test of Cragg and Donald (1997) at the 1% level. The scatter is the covariance of its residuals.
func insignificant(slopes, scatter, gram *mat.Dense) int {
	m, p := slopes.Dims()
	sizes, axes := matrix.Eigen(scatter)
	for k, size := range sizes {
		floats.Scale(1/math.Sqrt(max(size, 1e-4*sizes[m-1], 1e-12)), axes.RawRowView(k))
	}
	sizes, root := matrix.Eigen(gram)
	for k, size := range sizes {
		floats.Scale(math.Sqrt(max(size, 0)), root.RawRowView(k))
	}
	scaled := matrix.Product(axes, slopes, root.T())
	statistics, _ := matrix.Eigen(matrix.Product(scaled.T(), scaled))
	flat, sum := 0, 0.0
	for ; flat < p; flat++ {
		sum += statistics[flat]
		if freedom := (flat + 1) * (m - p + flat + 1); freedom > 0 && portable.ChiSquareSurvival(max(sum, 0), freedom) < 0.01 {
			break
		}
	}
	return flat
}

// classify calls a direction flat if crossing the whole box along it would move the moments by under a
// tenth of a standard error. So many of the weakest directions have slopes that may be noise.
func (j *Jacobian) classify(doubtful int) {
	values, vectors := matrix.Eigen(j.precision)
	for k, v := range matrix.Rows(vectors) {
		if values[k] < max(0.1*0.1, 1e-14*values[len(values)-1]) {
			j.Flat = append(j.Flat, v)
		} else {
			j.steep = append(j.steep, v)
		}
	}
	j.Uncertain = doubtful > len(j.Flat)
}

// Slopes regresses moments on one variable. It skips nil moments, and returns false if too few are left.
func Slopes(variable []float64, moments [][]float64) ([]float64, bool) {
	var x []float64
	var y [][]float64
	for k, m := range moments {
		if m != nil {
			x, y = append(x, variable[k]), append(y, m)
		}
	}
	if len(x) < max(2, len(moments)/2) || floats.Min(x) == floats.Max(x) {
		return nil, false
	}
	floats.AddConst(-portable.Mean(x), x)
	slopes := make([]float64, len(y[0]))
	for k, m := range y {
		portable.AddScaled(slopes, x[k]/matrix.Dot(x, x), matrix.Difference(m, y[0])) // a moment that never changes gets exactly zero
	}
	return slopes, true
}
