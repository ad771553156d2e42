package estimation

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/random"
)

// A Cloud measures the derivative of the model's moments by regression on points around a centre.
//
// Simulated moments are step functions, so a small difference sees either nothing or a cliff. The
// cloud instead has the shape of the estimate's sampling distribution, found by pilot regressions.
type Cloud struct {
	box    Box
	centre []float64
	// metric measures a change of the moments in standard errors.
	metric   *Weights
	draws    random.Stream
	evaluate Evaluate
	// precision is G' metric G from the last pilot, in unit coordinates.
	precision *mat.Dense
}

// ErrNoJacobian reports that too few evaluations near the estimate succeeded.
var ErrNoJacobian = errors.New("too few evaluations near the estimate succeeded")

const (
	pilots = 4
	// firstSpread is the standard deviation of the first pilot, in unit coordinates.
	firstSpread = 0.01
)

// PilotCost returns the evaluations that NewCloud takes, for the given size of the later clouds.
func PilotCost(points int) int { return pilots * pilotSize(points) }

func pilotSize(points int) int { return max(8, points/8*2) }

// NewCloud finds the cloud's shape at the given width, in standard errors. The covariance is that of the
// gap between targets and model.
func NewCloud(box Box, centre []float64, gap Targets, width float64, points int, draws random.Stream, evaluate Evaluate) (*Cloud, error) {
	metric, err := inverseOf(gap.Names, gap.Covariance)
	if err != nil {
		if metric, err = inverseOf(gap.Names, Shrink(gap.Covariance, 1)); err != nil {
			return nil, err
		}
	}
	c := &Cloud{box: box, centre: box.unit(centre), metric: metric, draws: draws, evaluate: evaluate}
	c.precision = mat.NewDense(box.size(), box.size(), nil)
	for i := range box.size() {
		c.precision.Set(i, i, width*width/(firstSpread*firstSpread))
	}
	for pilot := range pilots {
		fitted, err := c.regress(width, max(pilotSize(points), 4*box.size()), draws.Split(pilot+1))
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
	// Slopes[j][i] is the derivative of moment j in parameter i.
	Slopes [][]float64
	// Flat has the directions in which the moments do not measurably move. Each has length one, with
	// each parameter measured as a share of the distance between its bounds.
	Flat [][]float64
	// Points were evaluated, and Failed of them failed.
	Points, Failed int
	// Roughness is the root mean square of what the regression leaves, in standard errors of the moments.
	Roughness float64

	box       Box
	precision *mat.Dense
	// steep spans the directions that are not Flat.
	steep [][]float64
}

// Jacobian regresses over a cloud of the given width and size.
func (c *Cloud) Jacobian(width float64, points int) (*Jacobian, error) {
	return c.regress(width, points, c.draws.Split(0))
}

// shape returns the symmetric square root of the cloud's covariance, which is held within the box's reach.
func (c *Cloud) shape(width float64) [][]float64 {
	values, vectors := eigen(c.precision)
	root := Zeros(len(values))
	for k, v := range vectors {
		sd := max(1/math.Sqrt(max(values[k], 0)/(width*width)+1/(reach*reach)), 10.0/lattice)
		for i := range root {
			floats.AddScaled(root[i], sd*v[i], v)
		}
	}
	return root
}

// design returns points that are uniform in an ellipsoid, in opposite pairs so that curvature cancels.
func (c *Cloud) design(shape [][]float64, points int, draws random.Stream) [][]float64 {
	p := c.box.size()
	var design [][]float64
	for pair := range points / 2 {
		z := make([]float64, p+2) // p coordinates of a sphere in p+2 dimensions are uniform in a ball
		for i := range z {
			z[i] = draws.Split(pair).Normal(i)
		}
		floats.Scale(math.Sqrt(float64(p+2)/dot(z, z)), z)
		step := Apply(shape, z[:p])
		design = append(design, c.inside(step, 1), c.inside(step, -1))
	}
	return design
}

// inside takes a step, and shortens one that leaves the box, which keeps it in the valley. If little
// of it would be left, it goes part of the way in the opposite direction.
func (c *Cloud) inside(step []float64, sign float64) []float64 {
	room := func(sign float64) float64 {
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
	length := sign
	if ahead, behind := room(sign), room(-sign); ahead >= 0.25 {
		length = sign * ahead
	} else if behind >= 0.25 {
		length = -sign * behind / 2
	}
	u := make([]float64, len(step))
	for i := range u {
		u[i] = reflect(c.centre[i] + length*step[i])
	}
	return c.box.snap(u)
}

func (c *Cloud) regress(width float64, points int, draws random.Stream) (*Jacobian, error) {
	shape := c.shape(width)
	design := c.design(shape, points, draws)
	moments, err := c.evaluate(design)
	if err != nil {
		return nil, err
	}
	var standardise mat.Dense
	if err := standardise.Inverse(dense(shape)); err != nil {
		return nil, fmt.Errorf("shaping the cloud: %w", err)
	}
	var offsets, values [][]float64
	for k, m := range moments {
		if m != nil && floats.Norm(Apply(c.metric.root, m), 2) < math.Sqrt(hugeLoss) {
			offsets, values = append(offsets, Difference(c.box.unit(design[k]), c.centre)), append(values, m)
		}
	}
	p := c.box.size()
	if len(values) < max(p+3, len(design)/4) {
		return nil, ErrNoJacobian
	}
	fitted, ok := leastSquares(regressors(rowsOf(product(dense(offsets), &standardise))), values)
	if !ok {
		return nil, ErrNoJacobian
	}
	slopes := product(fitted.coefficients.Slice(1, p+1, 0, len(values[0])).T(), &standardise)
	whitened := product(dense(c.metric.root), slopes)
	j := &Jacobian{
		Slopes: rowsOf(slopes), Points: len(design), Failed: len(design) - len(values),
		box: c.box, precision: product(whitened.T(), whitened),
	}
	for _, row := range j.Slopes {
		floats.Div(row, Difference(c.box.High, c.box.Low))
	}
	left := mat.Norm(product(fitted.residuals, dense(c.metric.root).T()), 2)
	variance := left * left / float64(fitted.freedom)
	j.Roughness = math.Sqrt(variance / float64(len(values[0])))
	j.classify(variance, product(&standardise, fitted.inverse.Slice(1, p+1, 1, p+1), &standardise))
	return j, nil
}

// classify calls a direction flat if its slope is within the regression's own error, or so slight that
// crossing the whole box would move the moments by under a tenth of a standard error.
func (j *Jacobian) classify(variance float64, spread *mat.Dense) {
	const significant, slight = 7, 0.1
	values, vectors := eigen(j.precision)
	for k, v := range vectors {
		direction := mat.NewVecDense(len(v), v)
		noise := variance * mat.Inner(direction, spread, direction)
		if values[k] < max(significant*noise, slight*slight, 1e-14*values[len(values)-1]) {
			j.Flat = append(j.Flat, v)
		} else {
			j.steep = append(j.steep, v)
		}
	}
}

// regressors are a constant and the coordinates, and their products too if there are points to spare.
func regressors(points [][]float64) [][]float64 {
	p := len(points[0])
	quadratic := len(points) >= 3*(p+1)*(p+2)/2
	rows := make([][]float64, len(points))
	for k, z := range points {
		rows[k] = slices.Concat([]float64{1}, z)
		for i := 0; quadratic && i < p; i++ {
			for j := range i + 1 {
				rows[k] = append(rows[k], z[i]*z[j])
			}
		}
	}
	return rows
}

type regression struct {
	coefficients, residuals *mat.Dense
	// inverse is that of X'X.
	inverse *mat.Dense
	freedom int
}

// leastSquares regresses each column of y on x, whose first column is a constant. A column of y that
// never changes gets slopes of exactly zero. It returns false if x is collinear.
func leastSquares(x, y [][]float64) (regression, bool) {
	offsets := make([][]float64, len(y))
	for k := range y {
		offsets[k] = Difference(y[k], y[0])
	}
	design, values := dense(x), dense(offsets)
	r := regression{inverse: &mat.Dense{}, freedom: len(x) - len(x[0])}
	if r.inverse.Inverse(product(design.T(), design)) != nil {
		return regression{}, false
	}
	r.coefficients = product(r.inverse, product(design.T(), values))
	r.residuals = product(design, r.coefficients)
	r.residuals.Sub(values, r.residuals)
	return r, true
}

// Slopes regresses moments on one variable. It skips nil moments, and returns false if too few are left.
func Slopes(variable []float64, moments [][]float64) ([]float64, bool) {
	low, span := floats.Min(variable), floats.Max(variable)-floats.Min(variable)
	var x, y [][]float64
	for k, m := range moments {
		if m != nil {
			x, y = append(x, []float64{1, (variable[k] - low) / span}), append(y, m)
		}
	}
	if span == 0 || len(x) < max(2, len(moments)/2) {
		return nil, false
	}
	fitted, ok := leastSquares(x, y)
	if !ok {
		return nil, false
	}
	slopes := mat.Row(nil, 1, fitted.coefficients)
	floats.Scale(1/span, slopes)
	return slopes, true
}
