// Package iterate solves x = g(x) for the equilibrium maps of models with a continuous choice of debt.
//
// Such a map jumps where a government is indifferent between two distant choices. It then may have no
// fixed point, because the equilibrium needs that government to randomise. So the iteration has stages,
// each entered when the one before stalls: full steps, with acceleration; half steps; and short steps,
// which cross the jump back and forth in the proportions of the mixed strategy. Their average is
// accepted once the average of their residuals vanishes.
package iterate

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
)

// Config is the [solver] table of a spec.
type Config struct {
	// Tolerance bounds every element of g(x) - x.
	Tolerance float64 `toml:"tolerance"`
	// MixedTolerance bounds the mean element of its average over a cycle. Zero accepts no cycle.
	MixedTolerance float64 `toml:"mixed_tolerance"`
	MaxIterations  int     `toml:"max_iterations"`
	// Memory is the number of steps that Anderson's method combines. Zero is no acceleration.
	Memory int `toml:"memory"`
}

// Validate reports the first setting that cannot be used.
func (c Config) Validate() error {
	return cmp.Or(
		setting.Between("solver.tolerance", c.Tolerance, 1e-9, 1e-2),
		setting.Between("solver.mixed_tolerance", c.MixedTolerance, 0, 1e-2),
		setting.Between("solver.max_iterations", c.MaxIterations, 1, 1_000_000),
		setting.Between("solver.memory", c.Memory, 0, 20),
	)
}

// A Map writes g(x) to image.
type Map func(x, image []float64) error

// A Report says how an iteration ended.
type Report struct {
	Iterations int
	// Residual is the largest element of g(x) - x. It is above the tolerance only for a mixed equilibrium.
	Residual float64
	Mixed    bool
}

// Residual is the statistic by which a model shows its Report.
var Residual = model.Quantity{
	Name: "residual", Unit: "as solver.tolerance",
	Meaning: "largest error in the equilibrium conditions at a node; above the tolerance if the equilibrium is mixed",
}

// A Solver holds the storage of an iteration. The zero value is ready for use.
type Solver struct {
	// Cycling says that the start is near a mixed equilibrium. The iteration then begins with half steps,
	// and averages those too.
	Cycling bool

	accelerator Accelerator
	image       []float64
	window      window
}

const (
	// leadingSteps are not accelerated. From the last period of a finite horizon, they lead towards the
	// equilibrium that is the limit of such horizons.
	leadingSteps = 10
	// A stage has stalled when patience steps have not cut the residual to this share of its least.
	patience, progress = 20, 0.7
	shortStep          = 0.25
)

// Solve moves x to a fixed point, or wraps [model.ErrNotConverged]. The last call of g is at the result.
func (s *Solver) Solve(ctx context.Context, config Config, g Map, x []float64) (Report, error) {
	s.image = append(s.image[:0], x...)
	s.accelerator.Memory = config.Memory
	var report Report
	step, least, stalled, averaged := 1.0, math.Inf(1), 0, false
	if s.Cycling {
		step = 0.5
		s.window.open(x, shortestWindow)
	}
	for report.Iterations < config.MaxIterations {
		if err := ctx.Err(); err != nil {
			return report, err
		}
		if err := g(x, s.image); err != nil {
			return report, err
		}
		report = Report{report.Iterations + 1, distance(x, s.image), averaged}
		switch {
		case math.IsNaN(report.Residual) || math.IsInf(report.Residual, 0):
			return report, fmt.Errorf("%w: values or prices overflowed in iteration %d", model.ErrNotConverged, report.Iterations)
		case report.Residual < config.Tolerance || averaged:
			return report, nil
		case report.Residual < progress*least:
			least, stalled = report.Residual, 0
		case stalled < patience:
			stalled++
		case step > shortStep:
			step, least, stalled = step/2, math.Inf(1), 0
			s.window.open(x, shortestWindow)
		}
		if step == 1 && config.Memory > 0 {
			if report.Iterations <= leadingSteps {
				s.accelerator.Reset()
			}
			s.accelerator.Step(x, s.image)
			continue
		}
		for i, image := range s.image {
			x[i] += float64(step * (image - x[i]))
		}
		averaged = (step == shortStep || s.Cycling) && s.window.settles(x, step, config.MixedTolerance)
	}
	return report, fmt.Errorf("%w: after %d iterations the residual is %.2g, against a tolerance of %g",
		model.ErrNotConverged, report.Iterations, report.Residual, config.Tolerance)
}

// distance is the largest difference, or NaN if any is.
func distance(a, b []float64) float64 {
	largest := 0.0
	for i, x := range a {
		if gap := math.Abs(x - b[i]); !(gap <= largest) {
			largest = max(largest, gap)
		}
	}
	return largest
}

// A window is a run of equal steps. Each is twice as long as the last, which forgets the transient.
type window struct {
	first, sum    []float64
	steps, length int
}

const shortestWindow = 16

func (w *window) open(x []float64, length int) {
	w.first, w.sum = append(w.first[:0], x...), append(w.sum[:0], x...)
	w.steps, w.length = 0, length
}

// settles takes the next point. If the residuals so far average less than the tolerance, it replaces x
// by the average of the points at which they were taken.
func (w *window) settles(x []float64, step, tolerance float64) bool {
	w.steps++
	// The steps are the residuals times their length, and their sum is the distance covered.
	if w.steps >= shortestWindow/2 && portable.Distance(x, w.first, 1)/float64(len(x)) < tolerance*step*float64(w.steps) {
		floats.ScaleTo(x, 1/float64(w.steps), w.sum)
		return true
	}
	floats.Add(w.sum, x)
	if w.steps == w.length {
		w.open(x, 2*w.length)
	}
	return false
}
