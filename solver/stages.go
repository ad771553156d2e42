package solver

import (
	"context"
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/anderson"
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
)

// A pace says how a point moves towards its image.
type pace struct {
	// values and prices are the weights on their images.
	values, prices float64
	held           int
}

// A round is damped steps, which close in on a cycle, and then accelerated ones, which look for the fixed point
// inside it.
type round struct {
	pace
	damped int
}

// The rounds differ so as not to repeat a failure. Values feed the cycles, so they mostly move more slowly than prices.
var rounds = [...]round{
	{pace{0.15, 0.5, 0}, 100}, {pace{0.25, 0.25, 0}, 100}, {pace{0.15, 0.5, 0}, 40}, {pace{0.1, 0.3, 0}, 60},
	{pace{0.15, 0.5, 0}, 40}, {pace{0.05, 0.1, 0}, 100},
}

// roundsWithHold take their place if choices can be held. Held steps carry a change along the debt grid, so that fewer
// waves are left to find.
var roundsWithHold = [...]round{
	{pace{0.1, 0.3, 3}, 60}, {pace{0.3, 0.1, 3}, 60}, {pace{0.15, 0.5, 0}, 100}, {pace{0.05, 0.1, 3}, 100}, {pace{0.03, 0.3, 3}, 100},
}

// leads are the plain steps with which each approach begins. Acceleration can come to rest where the residual is
// small but not zero, and plain steps move on from there.
var leads = [...]int{0, 20, 40}

const (
	// nearby is the residual below which the equations are near enough to linear to be accelerated.
	nearby = 0.03
	// A residual has made progress when it is this share of what it was.
	progress = 0.8
	// patience is how many full steps may pass without progress. Prices hardly settle at first, until the risk of
	// default has spread from the highest debts to the lowest. Accelerated steps count for at least hurry each.
	patience, hurry = 60, 3
	// A round's acceleration combines roundMemory steps, or half as many with more than manyUnknowns. It forgets them
	// if the error grows by setback, and ends after roundPatience steps without progress.
	roundMemory, manyUnknowns, setback, roundPatience = 40, 100_000, 3, 60
	// A drift is up to mostLegs of legSteps each. It goes on while two legs cover this share of their length.
	mostDrifts, mostLegs, legSteps, straight = 2, 25, 20, 0.9
	// mostGuesses is the longest run of iterations that a guess takes.
	mostGuesses = 49
)

// A run is one solve. Its vectors hold the values and then the prices.
type run struct {
	Iteration
	Equations
	Result
	ctx         context.Context
	accelerator *anderson.Accelerator
	values      int
	x, image    []float64
	// best is the point of least residual in the rounds.
	best         []float64
	bestResidual float64

	// At x: the change that is common to all values, and the Euclidean norm of the rest.
	common, norm float64
	// guesses is the length of a run of guesses, of which guessesLeft remain.
	guesses, guessesLeft int
	// leapt is how the iteration stood before the last leap.
	leapt     Result
	converged bool
	err       error
}

func (r *run) point(vector []float64) Point { return Point{vector[:r.values], vector[r.values:]} }

// evaluate finds the image of x, and reports whether the iteration goes on.
func (r *run) evaluate() bool {
	if r.over() {
		return false
	}
	guessed := r.Guess != nil && r.Iterations > 0 && !r.Mixed
	if guessed {
		r.measure(r.Guess)
		r.guessesLeft--
	}
	if !guessed || r.guessesLeft < 0 || !(r.Residual() > r.Tolerance) {
		common, residual := r.common, r.Residual()
		r.measure(r.Apply)
		if r.guesses = min(2*r.guesses+1, mostGuesses); guessed && math.Abs(residual-r.Residual())+math.Abs(common-r.common) > r.Residual()/10 {
			r.guesses /= 8
		}
		r.guessesLeft = r.guesses
	}
	r.Iterations++
	reportProgress(r.ctx, r.Result)
	if r.converged = r.Residual() <= r.Tolerance; math.IsNaN(r.Residual()) {
		r.err = fmt.Errorf("%w: values or prices overflowed in iteration %d", model.ErrNotConverged, r.Iterations)
	}
	return !r.converged && r.err == nil
}

func (r *run) over() bool {
	if r.err == nil && !r.converged {
		r.err = r.ctx.Err()
	}
	return r.converged || r.err != nil || r.Iterations >= r.MaxIterations
}

func (r *run) measure(apply Map) {
	x, image := r.point(r.x), r.point(r.image)
	apply(x, image)
	low, high, sum, squares := kernel.Changes(x.Values, image.Values)
	if r.common = 0; r.Discount > 0 {
		r.common, squares = (low+high)/2, max(0, squares-sum*sum/float64(r.values))
	}
	fall, rise, _, priceSquares := kernel.Changes(x.Prices, image.Prices)
	r.ValueResidual, r.PriceResidual, r.norm = max(high-r.common, r.common-low, 0), max(-fall, rise, 0), math.Sqrt(squares+priceSquares)
}

// advance moves x on from its image.
func (r *run) advance(p pace) {
	x, image := r.point(r.x), r.point(r.image)
	for range p.held {
		r.Hold(image, image)
	}
	if p.prices < 1 {
		kernel.Combine(image.Prices, 1-p.prices, x.Prices, p.prices, image.Prices, 0)
		for range p.held { // bring the values into line with those prices
			r.Hold(image, Point{Values: image.Values})
		}
	}
	var level float64
	if r.Discount > 0 {
		_, _, sum, _ := kernel.Changes(x.Values, image.Values)
		level = sum / float64(r.values)
	}
	kernel.Combine(image.Values, 1-p.values, x.Values, p.values, image.Values, -p.values*level)
	r.accelerator.Step(r.x, r.image)
}

// approach iterates as the settings say, until it stalls.
func (r *run) approach(lead int) {
	p, mark, waited, last, near := pace{1, 1 - r.Relaxation, r.HeldSteps}, math.Inf(1), 0.0, math.Inf(1), false
	r.accelerator.Memory = r.Memory
	for ; waited <= patience && r.evaluate(); lead, last = lead-1, r.norm {
		steps := p.prices * float64(1+p.held)
		if near = near || lead <= 0 && r.Memory > 0 && r.Residual() < nearby; near {
			steps = max(steps, hurry)
		}
		if waited += steps; lead > 0 || r.Residual() < progress*mark {
			mark, waited = r.Residual(), 0
		}
		// Where a choice has switched, the steps before mislead. It shows as a rise in the error.
		if !near || r.norm > last {
			r.accelerator.Reset()
		}
		r.advance(p)
	}
}

// drift takes plain steps for as long as they lead one way, and reports whether they did. They do where the equations
// all but have a fixed point, which holds an accelerated iteration for ever.
func (r *run) drift() bool {
	var marks [3][]float64
	for legs := 0; legs < mostLegs && !r.over(); legs++ {
		marks = [...][]float64{marks[1], marks[2], append(marks[0][:0], r.x...)}
		if legs >= 2 && portable.Distance(marks[0], marks[2], 2) < straight*(portable.Distance(marks[0], marks[1], 2)+portable.Distance(marks[1], marks[2], 2)) {
			return legs > 2
		}
		for i := 0; i < legSteps && r.evaluate(); i++ {
			r.accelerator.Reset()
			r.advance(pace{1, 1 - r.Relaxation, r.HeldSteps})
		}
	}
	return !r.over()
}

// play takes the steps of a round.
func (r *run) play(next round) {
	r.Rounds++
	if r.accelerator.Memory = roundMemory; len(r.x) > manyUnknowns {
		r.accelerator.Memory /= 2
	}
	for i := 0; i < next.damped && r.evaluate(); i++ {
		r.accelerator.Reset()
		r.advance(next.pace)
	}
	least, mark := math.Inf(1), math.Inf(1)
	for waited := 0; waited < roundPatience && r.evaluate(); waited++ {
		if r.Residual() < r.bestResidual {
			r.bestResidual, r.best = r.Residual(), append(r.best[:0], r.x...)
		}
		if least = min(least, r.norm); r.norm < progress*mark {
			mark, waited = r.norm, 0
		}
		if r.norm > setback*least {
			r.accelerator.Reset()
		}
		r.advance(next.pace)
	}
}
