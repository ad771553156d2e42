package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/anderson"
	"github.com/sovsmm/sovsmm/internal/numeric/parallel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// An Iteration directs a [FixedPoint]. It is the [solver] table of a spec.
type Iteration struct {
	// Tolerance bounds the change that one plain step makes to any value and to any price. Zero means 1e-8.
	Tolerance float64 `toml:"tolerance"`
	// LooseTolerance takes its place if the iteration cycles until MaxIterations. Zero accepts no such result.
	LooseTolerance float64 `toml:"loose_tolerance"`
	// MixedTolerance accepts the average of a cycle, if the equations have Jumps. It bounds the mean size of the
	// residuals' own average. Zero accepts no cycle.
	MixedTolerance float64 `toml:"-"`
	// MaxIterations of zero means 3000, or up to ten times that on a small grid, where steps are cheap and cycles common.
	MaxIterations int `toml:"max_iterations"`
	// HeldSteps is how many cheap steps, with choices held fixed, follow each iteration (Howard 1960).
	HeldSteps int `toml:"held_steps"`
	// Relaxation is the weight on the old prices.
	Relaxation float64 `toml:"relaxation"`
	// Memory is the number of steps that Anderson's method combines. Zero is no acceleration, unless the
	// iteration stalls.
	Memory int `toml:"memory"`
}

// Validate reports the first setting of a spec that cannot be used.
func (it Iteration) Validate() error {
	return cmp.Or(
		setting.Between("solver.tolerance", it.Tolerance, 1e-13, 1e-2),
		setting.Between("solver.loose_tolerance", it.LooseTolerance, 0, 1e-1),
		setting.Between("solver.max_iterations", it.MaxIterations, 0, 10_000_000),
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

// whole returns the values and prices as one vector, if they lie so. That spares the iteration a copy.
func (x Point) whole() ([]float64, bool) {
	size := len(x.Values) + len(x.Prices)
	if cap(x.Values) < size || len(x.Prices) > 0 && &x.Values[:size][len(x.Values)] != &x.Prices[0] {
		return nil, false
	}
	return x.Values[:size], true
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
	// Jumps says that Apply is not continuous, as when no shock smooths a choice between two distant debts. It may
	// then have no fixed point, because the equilibrium needs the government to randomise. Such a map takes full
	// steps, accelerated after the first few; half steps when those stall; and then short ones, which cross the jump
	// back and forth in the proportions of the mixed strategy. Their average is accepted by [Iteration.MixedTolerance].
	// It takes no Discount, and its last call is at the result.
	Jumps bool
	// Leap, if the equations have Jumps, follows each full step with up to LeapSteps more, from the image that Apply last
	// wrote. They count as iterations, and are neither measured nor accelerated.
	Leap      func(image Point, steps int)
	LeapSteps int
}

// A Result says how an iteration stands.
type Result struct {
	Iterations int
	// The residuals are the largest changes that a plain step makes to a value and to a price.
	ValueResidual, PriceResidual float64
	// Rounds is zero unless the iteration stalled: see [FixedPoint].
	Rounds int
	// Loose says that a residual is above [Iteration.Tolerance], and was accepted under [Iteration.LooseTolerance].
	Loose bool
	// Mixed says that the point is the average of a cycle, so that its residuals may be above the tolerance.
	Mixed bool
}

// Residual returns the greater of the two.
func (r Result) Residual() float64 { return max(r.ValueResidual, r.PriceResidual) }

// A FixedPoint iterates on values and prices together until neither moves. Its rule depends on the problem alone:
//
//  1. It takes the steps that the [Iteration] sets, and accelerates them (Anderson 1965) once the residual is small.
//  2. If the residual stalls three times, it takes plain steps for as long as they lead one way, and tries again.
//  3. Otherwise it is circling a fixed point that repels it. Rounds follow, each of damped steps and then accelerated
//     ones, which can converge where no damping does.
//  4. If the iterations run out, the best point of the rounds is accepted if it is within the loose tolerance.
//
// Equations with Jumps have a rule of their own. Any other point is accepted only by the residuals of one plain step from it.
// The zero value is ready to use, and keeps its memory from one solve to the next.
type FixedPoint struct {
	Iteration
	// Threads is how many its own arithmetic may use. Zero means one.
	Threads int
	// Cycling says that the start is near a mixed equilibrium. Equations with Jumps then begin with half steps, and
	// average those too.
	Cycling bool

	cycle       average
	image       []float64
	accelerator anderson.Accelerator
}

// Solve overwrites x, which holds the start, with a fixed point, or wraps [model.ErrNotConverged].
func (s *FixedPoint) Solve(ctx context.Context, equations Equations, x Point) (Result, error) {
	r := s.begin(ctx, equations, x)
	if equations.Jumps {
		r.mix(&s.cycle, s.Cycling)
	}
	for _, lead := range leads {
		r.approach(lead)
	}
	for drifts := 0; drifts < mostDrifts && r.drift(); drifts++ {
		r.approach(0)
	}
	if r.HeldSteps > 0 {
		r.playRounds(roundsWithHold[:])
	} else {
		r.playRounds(rounds[:])
	}
	return r.conclude(x)
}

// playRounds ends at a fixed point, or else at the best point of the rounds.
func (r *run) playRounds(rounds []round) {
	for next := 0; !r.over(); {
		before := r.bestResidual
		if r.play(rounds[next]); r.Rounds == 1 || r.bestResidual > before/4 { // a round that did well is played again
			next = (next + 1) % len(rounds)
		}
	}
	if !r.converged && r.err == nil && r.best != nil {
		copy(r.x, r.best)
		r.measure(r.Apply)
		r.Loose = r.Residual() <= r.LooseTolerance
	}
}

func (r *run) conclude(x Point) (Result, error) {
	if !r.Jumps { // the steps take more memory than all that follows a solve
		*r.accelerator = anderson.Accelerator{}
	}
	switch {
	case r.err != nil:
		return r.Result, r.err
	case r.converged || r.Loose:
		r.finish(x)
		return r.Result, nil
	case r.best != nil:
		return r.Result, fmt.Errorf("%w: the iteration cycles, and at the best of %d steps values still move by %.2g and prices by %.2g, against a tolerance of %g",
			model.ErrNotConverged, r.Iterations, r.ValueResidual, r.PriceResidual, r.Tolerance)
	}
	return r.Result, fmt.Errorf("%w: after %d iterations the residual is %.2g, against a tolerance of %g; raise solver.max_iterations",
		model.ErrNotConverged, r.Iterations, r.Residual(), r.Tolerance)
}

func (s *FixedPoint) begin(ctx context.Context, equations Equations, x Point) *run {
	whole, ok := x.whole()
	if !ok {
		whole = slices.Concat(x.Values, x.Prices)
	}
	s.image = reuse.Zeroed(s.image, len(whole))
	s.accelerator.Reset()
	s.accelerator.Share = func(tasks int, do func(thread, task int)) { parallel.Each(s.Threads, tasks, do) }
	r := &run{
		Iteration: s.Iteration, Equations: equations, ctx: ctx, accelerator: &s.accelerator,
		values: len(x.Values), x: whole, image: s.image, bestResidual: math.Inf(1), guesses: mostGuesses,
	}
	r.Tolerance, r.MaxIterations = cmp.Or(r.Tolerance, 1e-8), cmp.Or(r.MaxIterations, min(max(100_000_000/max(len(whole), 1), 3000), 30_000))
	if r.Hold == nil {
		r.HeldSteps = 0
	}
	return r
}

// finish writes the point, with the level of its values restored.
func (r *run) finish(x Point) {
	x.set(r.point(r.x))
	for i, image := range r.point(r.image).Prices {
		// Acceleration can overshoot a price of zero, and damping never quite reaches one.
		if x.Prices[i] < 0 && image >= 0 || x.Prices[i] < 1e-10 && image == 0 && !r.Jumps {
			x.Prices[i] = image
		}
	}
	if r.Discount > 0 {
		floats.AddConst(r.common/(1-r.Discount), x.Values)
	}
}
