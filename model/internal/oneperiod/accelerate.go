package oneperiod

import (
	"context"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/solver"
)

// stepsPerRound is how many steps of backward induction lie between two extrapolations.
const stepsPerRound = 2

// An acceleration is the storage for extrapolating rounds of steps by Anderson's method.
type acceleration struct {
	driver solver.FixedPoint
	point  []float64
}

// accelerate is iterate with solver.memory. It damps an iteration that stalls.
func (it *iteration) accelerate(ctx context.Context, ahead solver.Chain) error {
	a, settings := &it.acceleration, it.numerics.Solver
	a.point = reuse.Resized(a.point, 2*len(it.repay.cells))
	it.pack(a.point)
	it.iterations = 0
	a.driver.Iteration = solver.Iteration{
		Tolerance: settings.Tolerance, MixedTolerance: settings.Tolerance, Memory: settings.Memory,
		MaxIterations: (settings.MaxIterations + stepsPerRound - 1) / stepsPerRound,
	}
	_, err := a.driver.Solve(ctx, solver.Equations{Jumps: true, Apply: func(from, to solver.Point) {
		it.unpack(from.Values)
		for range stepsPerRound {
			it.lookAhead()
			it.progress.retire(it.equilibrium)
			it.decide(ahead)
			it.iterations++
		}
		it.pack(to.Values)
	}}, solver.Point{Values: a.point})
	return err
}

// pack writes the values less their common level, which changes no decision. It maps them into (-1,1),
// or the few that are near ruin would be all that the extrapolation saw.
func (it *iteration) pack(x []float64) {
	level := it.repay.cells[it.progress.reference]
	for _, values := range [...][]float64{it.repay.cells, it.refuse.cells} {
		for k, v := range values {
			x[k] = (v - level) / (1 + math.Abs(v-level))
		}
		x = x[len(values):]
	}
}

// unpack undoes pack, but for the level. The states that could not repay in the last step stay ruined.
func (it *iteration) unpack(x []float64) {
	value := func(packed float64) float64 {
		if room := 1 - math.Abs(packed); room > -1/ruin {
			return packed / room
		}
		return packed * -ruin
	}
	for i, solvent := range it.solvent {
		repay, packed := it.repay.row(i), x[i*it.repay.stride:]
		for b := range repay[:solvent] {
			repay[b] = value(packed[b])
		}
	}
	for k, packed := range x[len(it.repay.cells):] {
		it.refuse.cells[k] = value(packed)
	}
}
