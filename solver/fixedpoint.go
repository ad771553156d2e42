package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/parallel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// An Iteration directs a [FixedPoint]. It is the [solver] table of a spec.
type Iteration struct {
	// Tolerance bounds the change that one plain step makes to any value and to any price. Zero means 1e-8.
	Tolerance float64 `toml:"tolerance"`
	// MaxIterations of zero means 3000.
	MaxIterations int `toml:"max_iterations"`
	// HeldSteps is how many cheap steps, with choices held fixed, follow each iteration (Howard 1960).
	HeldSteps int `toml:"held_steps"`
	// Relaxation is the weight on the old iterate, at first.
	Relaxation float64 `toml:"relaxation"`
	// Memory is the number of steps that Anderson's method combines. Zero is no acceleration.
	Memory int `toml:"memory"`
}

// Validate reports the first setting of a spec that cannot be used.
func (it Iteration) Validate() error {
	return cmp.Or(
		setting.Between("solver.tolerance", it.Tolerance, 1e-13, 1e-2),
		setting.Between("solver.max_iterations", it.MaxIterations, 1, 10_000_000),
		setting.Between("solver.held_steps", it.HeldSteps, 0, 20),
		setting.Between("solver.relaxation", it.Relaxation, 0, 0.999),
		setting.Between("solver.memory", it.Memory, 0, 20),
	)
}

// A Point is a guess at the equilibrium.
type Point struct{ Values, Prices []float64 }

func (x Point) set(y Point) {
	copy(x.Values, y.Values)
	copy(x.Prices, y.Prices)
}

// A Map writes the image of a point.
type Map func(from, to Point)

// Equations are the conditions of an equilibrium.
type Equations struct {
	// Apply is the map whose fixed point is wanted.
	Apply Map
	// Discount, unless it is zero, says that a constant added to the values raises their image by this factor
	// times that constant, and changes no price. That error is the slowest to fade. So it is set aside in each
	// step, and its discounted sum is added at the end (MacQueen 1966).
	Discount float64
	// Guess, if not nil, is a cheaper map that usually equals Apply. It stands in for most iterations, but never
	// for the first or the last, and less often each time that Apply shows it to be wrong.
	Guess Map
	// Hold, if not nil, is Apply with the choices that it last made. From and to may be the same, and to has no
	// Prices if only values are wanted.
	Hold Map
}

// A Result says how an iteration stands.
type Result struct {
	Iterations int
	// The residuals are the largest changes that a plain step makes to a value and to a price.
	ValueResidual, PriceResidual float64
	// Relaxation is the weight on the old iterate.
	Relaxation float64
}

// A FixedPoint iterates on values and prices together until neither moves. The zero value is ready to use,
// and keeps its memory from one solve to the next.
type FixedPoint struct {
	Iteration
	// Threads is how many its own arithmetic may use. Zero means one.
	Threads int

	image  Point
	damped damped
}

// mostGuesses is the longest run of iterations that a guess takes.
const mostGuesses = 49

// Solve overwrites x, which holds the start, with a fixed point, or wraps [model.ErrNotConverged].
func (s *FixedPoint) Solve(ctx context.Context, equations Equations, x Point) (Result, error) {
	config := s.Iteration
	config.Tolerance, config.MaxIterations = cmp.Or(config.Tolerance, 1e-8), cmp.Or(config.MaxIterations, 3000)
	if equations.Hold == nil {
		config.HeldSteps = 0
	}
	s.image = Point{reuse.Resized(s.image.Values, len(x.Values)), reuse.Resized(s.image.Prices, len(x.Prices))}
	if config.Memory > 0 {
		s.damped.Memory, s.damped.Share = config.Memory, func(tasks int, do func(thread, task int)) { parallel.Each(s.Threads, tasks, do) }
		return s.damped.solve(ctx, config, equations, x)
	}
	pace := newPace(1-config.Relaxation, config.HeldSteps)
	if config.Relaxation > 0 {
		pace.held = 0
	}
	var report Result
	guesses, left := mostGuesses, 0
	for report.Iterations < config.MaxIterations {
		if err := ctx.Err(); err != nil {
			return report, err
		}
		var common, residual float64
		guessed := equations.Guess != nil && report.Iterations > 0
		if guessed {
			equations.Guess(x, s.image)
			trial := report
			common, residual = trial.measure(x, s.image, pace.step, equations.Discount)
			if left--; left >= 0 && residual > config.Tolerance {
				report = trial
			}
		}
		if !guessed || left < 0 || !(residual > config.Tolerance) {
			equations.Apply(x, s.image)
			wasCommon, was := common, residual
			common, residual = report.measure(x, s.image, pace.step, equations.Discount)
			if guesses = min(2*guesses+1, mostGuesses); guessed && math.Abs(was-residual)+math.Abs(wasCommon-common) > residual/10 {
				guesses /= 8
			}
			left = guesses
		}
		reportProgress(ctx, report)
		if residual <= config.Tolerance {
			floats.AddConst(common/(1-equations.Discount), x.Values)
			return report, nil
		}
		if math.IsNaN(residual) || math.IsInf(residual, 0) {
			return report, report.overflowed()
		}
		pace.observe(residual)
		relax(x.Values, s.image.Values, common, pace.step)
		relax(x.Prices, s.image.Prices, 0, pace.step)
		for range pace.held {
			equations.Hold(x, x)
		}
	}
	return report, report.exhausted(config)
}

// measure counts an iteration. It returns the change that is common to all values, and the largest error.
func (r *Result) measure(x, image Point, step, discount float64) (common, residual float64) {
	low, high := changes(x.Values, image.Values)
	fall, rise := changes(x.Prices, image.Prices)
	if discount > 0 {
		common = (low + high) / 2
	}
	*r = Result{r.Iterations + 1, max(high-common, common-low, 0), max(-fall, rise, 0), 1 - step}
	return common, max(r.ValueResidual, r.PriceResidual)
}

func (r *Result) overflowed() error {
	return fmt.Errorf("%w: values or prices overflowed in iteration %d", model.ErrNotConverged, r.Iterations)
}

func (r *Result) exhausted(config Iteration) error {
	return fmt.Errorf("%w: after %d iterations values still move by %.2g and prices by %.2g, against a tolerance of %g",
		model.ErrNotConverged, r.Iterations, r.ValueResidual, r.PriceResidual, config.Tolerance)
}

// changes returns the least and the greatest of to - from, which are NaN if any is.
func changes(from, to []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	to = to[:len(from)]
	for i, old := range from {
		if change := to[i] - old; !(change >= low && change <= high) {
			low, high = min(low, change), max(high, change)
		}
	}
	return low, high
}

func relax(x, image []float64, common, step float64) {
	image = image[:len(x)]
	for i, old := range x {
		x[i] = (1-step)*old + step*(image[i]-common)
	}
}

// A pace is the weight on the new iterate, and the held steps after it. It slows when the iteration stalls.
type pace struct {
	step float64
	held int
	// best is the error when it last made progress, and waited is the sum of the steps since then.
	best, waited float64
}

const (
	// An error has made progress when it is this share of what it was.
	progress = 0.8
	// patience is how many full steps may pass without progress. Prices hardly settle at first, until
	// the risk of default has spread from the highest debts to the lowest.
	patience = 60
)

func newPace(step float64, held int) pace { return pace{step: step, held: held, best: math.Inf(1)} }

func (p *pace) observe(residual float64) {
	p.waited += p.step * float64(1+p.held)
	if residual < progress*p.best {
		p.best, p.waited = residual, 0
	}
	switch {
	case p.waited <= patience:
	case p.held > 0:
		*p = newPace(p.step, p.held/2)
	default:
		*p = newPace(p.step/2, 0)
	}
}
