package anneal

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A descent is one start's way down. Each batch is a candidate, and a probe beside it in each coordinate.
// So a step takes one round of evaluations and brings its own slopes.
type descent struct {
	// given is the first candidate, if there is one. Otherwise that is the best of a batch of random points.
	given []float64
	// near, if set, is a minimum around which those points are drawn, so that the start is not independent.
	near *Trial
	// trials are those that succeeded. Metropolis's rule may leave current worse than best.
	trials        []*Trial
	current, best *Trial
	// model is centred on current, and is trusted within radius. It has no centre until the first probes.
	model               linearModel
	radius, temperature float64
	// spacing is the distance of each probe from its candidate.
	spacing []float64
	// noise is the model's squared error in the residuals, once that has rivalled the change that it predicts.
	noise float64
	// losses has the best loss after each step, and setbacks counts the latest steps that hardly lowered it.
	losses   []float64
	setbacks int
}

const (
	firstRadius = 0.3
	// descentHeat multiplies the search's temperature. A step across a curved valley often raises the loss
	// severalfold, and the next one regains the floor further on.
	descentHeat = 100
	// Each setback multiplies the temperature by quench, and after patience of them the descent returns to its best.
	quench, patience = 0.1, 2
	// progress is the relative fall in the loss that is more than a setback.
	progress = 0.015
)

func (d *descent) propose(parameters int, draws random.Stream) [][]float64 {
	points := zeros(BatchSize(parameters), parameters)
	candidate := d.given
	switch {
	case d.model.centre != nil:
		candidate = d.model.minimise(d.radius)
		d.space(candidate)
	case d.current != nil:
		candidate = d.current.At
	case candidate == nil:
		return d.draw(points, draws)
	}
	if d.spacing == nil {
		d.spacing = slices.Repeat([]float64{firstSpacing}, parameters)
	}
	for _, u := range points {
		copy(u, candidate)
	}
	for i, h := range d.spacing {
		if draws.Uniform(i) < 0.5 { // so that the curvature's bias cancels over steps
			h = -h
		}
		if to := candidate[i] + h; to < 0 || to > 1 {
			h = -h
		}
		points[i+1][i] += h
	}
	return points
}

// draw fills the points with random starts.
func (d *descent) draw(points [][]float64, draws random.Stream) [][]float64 {
	// Near a minimum, a coordinate's standard deviation is from just enough to leave it to three times that.
	spread := resolution * portable.Pow(3, draws.Uniform(len(points)))
	for k, u := range points {
		for i := range u {
			if u[i] = draws.Split(k).Uniform(i); d.near != nil {
				u[i] = reflect(d.near.At[i] + float64(spread*draws.Split(k).Normal(i)))
			}
		}
	}
	return points
}

// The limits on a probe's distance. The least keeps rounding to the lattice out of a slope.
const leastSpacing, firstSpacing, widestSpacing = 10.0 / Lattice, 0.02, 0.05

// space sets the probes close enough that curvature spoils their slopes less than it spoils the step, and
// far enough that their effect stands out from noise.
func (d *descent) space(candidate []float64) {
	const (
		ofLength, ofChange = 0.1, 0.3 // of the step, in coordinates and in residuals
		signal             = 4        // times the noise
		ofResiduals        = 0.35     // is the most that noise may call for
	)
	length, change := distance(candidate, d.current.At), math.Sqrt(d.model.change(candidate))
	distinct := min(signal*math.Sqrt(d.noise), ofResiduals*math.Sqrt(d.current.Loss))
	for i, last := range d.spacing {
		near, far := ofLength*length, 2*last // where there was no slope, look further
		if slope := math.Sqrt(d.model.hessian[i][i]); slope > 0 {
			near, far = min(near, ofChange*change/slope), distinct/slope
		}
		d.spacing[i] = max(near, min(far, widestSpacing), leastSpacing)
	}
}

// learn takes in a batch, and reports whether the descent has ended. The least loss of any chain is rival.
func (d *descent) learn(batch []*Trial, rival float64, config *Config, draws random.Stream) (ended bool) {
	for _, t := range batch {
		if t.ok() {
			d.trials = append(d.trials, t)
		}
	}
	next := lowest(batch...)
	switch {
	case d.model.centre != nil:
		d.judge(batch[0], next)
		d.move(next, draws)
	case d.current == nil && (d.given == nil || next == nil):
		*d = descent{near: d.near, trials: d.trials, current: next}
		return false
	default:
		d.current = lowest(d.current, next)
		d.best, d.radius, d.temperature = d.current, firstRadius, descentHeat*config.Temperature
	}
	d.model = fit(d.current, d.trials, d.weight)
	d.losses = append(d.losses, d.best.Loss)
	return d.over(rival, config.Unit)
}

// judge sets the radius and the noise by how well the model foresaw the candidate.
func (d *descent) judge(candidate, next *Trial) {
	const (
		good, poor = 0.5, 0.1 // shares of the expected gain
		noisy      = 0.3      // share of the predicted change
		noiseRise  = 4        // limits its growth in a step, as a larger error is curvature or a cliff
	)
	length, expected := distance(candidate.At, d.current.At), d.model.gain(candidate.At)
	if candidate.ok() {
		if miss := d.model.miss(candidate); d.noise > 0 {
			d.noise = min(miss, noiseRise*d.noise)
		} else if miss > noisy*d.model.change(candidate.At) {
			d.noise = miss
		}
	} else if next != nil {
		candidate = next
	}
	switch gain := d.current.Loss - candidate.Loss; {
	case gain > good*expected:
		d.radius = min(max(d.radius, 2*length), 1)
	case gain > poor*expected:
		d.radius = length
	case gain > -d.current.Loss || d.setbacks == 0:
		d.radius = length / 2
	default:
		d.radius = length / 4
	}
}

// move goes to the batch's best point if Metropolis's rule accepts it.
func (d *descent) move(next *Trial, draws random.Stream) {
	if accepts(d.current, next, d.temperature, draws) {
		d.current = next
	}
	before := d.best.Loss
	if d.best = lowest(d.best, next); d.best.Loss < (1-progress)*before {
		d.setbacks = 0
	} else {
		d.setbacks, d.temperature = d.setbacks+1, quench*d.temperature
	}
	if d.setbacks == patience && d.current != d.best {
		d.current, d.radius = d.best, min(d.radius, distance(d.current.At, d.best.At)/4)
	}
	d.radius = max(d.radius, 1.0/Lattice)
}

// weight falls steeply beyond the probes' spacing. So on a smooth loss the slopes are the probes' own, and on a
// noisy one, where the spacing is wide and the steps are short, they average over many batches.
func (d *descent) weight(k int) float64 {
	squared := 1.0
	for i, x := range d.trials[k].At {
		z := (x - d.current.At[i]) / d.spacing[i]
		squared += float64(z * z)
	}
	return 1 / (squared * squared * squared)
}

// over reports whether more steps would be wasted. The descent that leads the search converges closely, as it
// gives the estimate. The others end once it is clear how they compare with it.
func (d *descent) over(rival, unit float64) bool {
	const (
		converged = 1e-5 // share of the loss that the model still expects to gain
		zero      = 1e-6 // units of loss
		// A stall is so many setbacks, if the next step promises under slight of the loss, or else givenUp of them.
		leaderStall, stall, slight, givenUp = 4, 3, 0.05, 7
		// A descent is beaten if neither its model nor its last window of steps closes hope of its gap.
		hope, window = 0.1, 4
	)
	left, behind := d.model.gain(d.model.minimise(1)), d.best.Loss-rival
	stalled := func(setbacks int) bool {
		return d.setbacks >= givenUp || d.setbacks >= setbacks && d.model.gain(d.model.minimise(d.radius)) < slight*d.current.Loss
	}
	if behind <= 0 {
		return d.best.Loss < zero*unit || left < converged*d.current.Loss || stalled(leaderStall)
	}
	slow := len(d.losses) > window && d.losses[len(d.losses)-1-window]-d.best.Loss < hope*behind
	return left < max(negligible*unit, hope*behind) || slow || stalled(stall)
}
