// Package fixedpoint iterates on values and bond prices together until neither moves.
//
// Adding a constant to every value changes no choice, and is the error that plain iteration is slowest
// to remove. So that part of each change is set aside, and its discounted sum is added at the end
// (MacQueen 1966). Setting it aside changes no price or choice along the way.
package fixedpoint

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// Config is the part of a spec's [solver] table that directs the iteration.
type Config struct {
	// Tolerance bounds the change that one undamped iteration makes to any value and to any price.
	Tolerance     float64 `toml:"tolerance"`
	MaxIterations int     `toml:"max_iterations"`
	// HeldSteps is how many cheap steps, with choices held fixed, follow each iteration (Howard 1960).
	// If the iteration stalls they are given up, and then Relaxation, the weight on the old iterate, rises.
	HeldSteps  int     `toml:"held_steps"`
	Relaxation float64 `toml:"relaxation"`
}

// Validate reports the first setting that cannot be used.
func (c Config) Validate() error {
	return cmp.Or(
		setting.Between("solver.tolerance", c.Tolerance, 1e-13, 1e-2),
		setting.Between("solver.max_iterations", c.MaxIterations, 1, 10_000_000),
		setting.Between("solver.held_steps", c.HeldSteps, 0, 20),
		setting.Between("solver.relaxation", c.Relaxation, 0, 0.999),
	)
}

// A Point is a guess at the equilibrium.
type Point struct{ Values, Prices []float64 }

// A Map applies the equilibrium conditions once. If a constant is added to the values in from, the
// values in to must rise by the discount factor times that constant, and the prices must not change.
type Map func(from, to Point)

// A Report says how an iteration ended.
type Report struct {
	Iterations             int
	ValueError, PriceError float64
	Relaxation             float64
}

// A Solver holds the memory of an iteration. The zero value is ready to use.
type Solver struct {
	// Shortcut, if not nil, is a cheaper map that usually equals apply, such as a search near the last
	// choices. It stands in for most iterations, but never for the first or the last.
	Shortcut Map

	image Point
}

// shortcuts is the most iterations in a row that a Shortcut takes.
const shortcuts = 49

// Solve overwrites x with a fixed point of apply, or wraps [model.ErrNotConverged]. The map hold is
// apply with the choices that it last made, and must allow from and to to be the same.
func (s *Solver) Solve(ctx context.Context, config Config, discount float64, apply, hold Map, x Point) (Report, error) {
	s.image = Point{reuse.Resized(s.image.Values, len(x.Values)), reuse.Resized(s.image.Prices, len(x.Prices))}
	pace := newPace(1-config.Relaxation, config.HeldSteps)
	if config.Relaxation > 0 {
		pace.held = 0
	}
	var report Report
	var cutsLeft int
	for report.Iterations < config.MaxIterations {
		if err := ctx.Err(); err != nil {
			return report, err
		}
		cut := s.Shortcut != nil && cutsLeft > 0
		if cut {
			s.Shortcut(x, s.image)
			cutsLeft--
		} else {
			apply(x, s.image)
			cutsLeft = shortcuts
		}
		common, residual := report.measure(x, s.image, pace.step)
		if residual <= config.Tolerance && cut {
			cutsLeft = 0
		} else if residual <= config.Tolerance {
			floats.AddConst(common/(1-discount), x.Values)
			return report, nil
		}
		if math.IsNaN(residual) || math.IsInf(residual, 0) {
			return report, report.overflowed()
		}
		pace.observe(residual)
		relax(x.Values, s.image.Values, common, pace.step)
		relax(x.Prices, s.image.Prices, 0, pace.step)
		for range pace.held {
			hold(x, x)
		}
	}
	return report, report.exhausted(config)
}

// measure counts an iteration. It returns the change that is common to all values, and the largest error.
func (r *Report) measure(x, image Point, step float64) (common, residual float64) {
	low, high := changes(x.Values, image.Values)
	fall, rise := changes(x.Prices, image.Prices)
	*r = Report{r.Iterations + 1, (high - low) / 2, max(-fall, rise), 1 - step}
	return (low + high) / 2, max(r.ValueError, r.PriceError)
}

func (r *Report) overflowed() error {
	return fmt.Errorf("%w: values or prices overflowed in iteration %d", model.ErrNotConverged, r.Iterations)
}

func (r *Report) exhausted(config Config) error {
	return fmt.Errorf("%w: after %d iterations values still move by %.2g and prices by %.2g, against a tolerance of %g",
		model.ErrNotConverged, r.Iterations, r.ValueError, r.PriceError, config.Tolerance)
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
