package markov

import (
	"context"
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/anderson"
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/model"
)

const (
	maxPeriods = 100_000
	// stride is the periods between two steps of acceleration.
	stride = 6
	// After patientPeriods acceleration gives way to holding some mass back, which damps a deterministic cycle.
	patientPeriods = 1000
	// A rare event may change in a period by rareTolerance times the tolerance, as a share of itself.
	rareTolerance = 10
)

// A LongRun finds stationary distributions. The zero value is ready for use, and keeps its memory.
type LongRun struct {
	accelerator  anderson.Accelerator
	before, last []float64
}

// Find advances the mass until less than the tolerance of it moves in a period, and extrapolates it on the way by
// Anderson's method. Advance may return the mass of an event that must settle too, however rare it is.
func (l *LongRun) Find(ctx context.Context, mass []float64, tolerance float64, advance func() (rare float64)) error {
	l.accelerator.Reset()
	l.accelerator.Memory, l.before = 5, append(l.before[:0], mass...)
	var change, was float64
	for period := 0; period < maxPeriods; period += stride {
		if err := ctx.Err(); err != nil {
			return err
		}
		for range stride - 1 {
			was = advance()
		}
		l.last, change = append(l.last[:0], mass...), 0
		rare := advance()
		for i, old := range l.last {
			change += math.Abs(mass[i] - old)
		}
		if change < tolerance && math.Abs(rare-was) <= rareTolerance*tolerance*was {
			return nil
		}
		if period < patientPeriods {
			l.accelerator.Step(l.before, mass)
		} else {
			kernel.Combine(l.before, 0.5, mass, 0.5, l.last, 0)
		}
		var total float64
		for i, guess := range l.before {
			if guess < 0 { // acceleration can overshoot
				l.before[i] = 0
			}
			total += l.before[i]
		}
		kernel.Combine(l.before, 1/total, l.before, 0, l.before, 0)
		copy(mass, l.before)
	}
	return fmt.Errorf("%w: the stationary distribution still moves by %.2g after %d periods; set simulation.exact = false",
		model.ErrNotConverged, change, maxPeriods)
}
