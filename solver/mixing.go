package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

const (
	// leadingSteps are not accelerated. From the last period of a finite horizon, they lead towards the
	// equilibrium that is the limit of such horizons.
	leadingSteps = 10
	// Steps are halved when stepPatience of them have not cut the residual to this share of its least.
	stepPatience, stepProgress = 20, 0.7
	shortStep                  = 0.25
)

// mix iterates on a map that jumps: see [Equations.Jumps].
func (r *run) mix(cycle *average, cycling bool) {
	r.accelerator.Memory, r.accelerator.Share = r.Memory, nil
	step, least, stalled := 1.0, math.Inf(1), 0
	if cycling {
		step = 0.5
		cycle.open(r.x, shortestRun)
	}
	for taken := 1; r.evaluate() && !r.Mixed; taken++ {
		switch {
		case r.Residual() < stepProgress*least:
			least, stalled = r.Residual(), 0
		case stalled < stepPatience:
			stalled++
		case step > shortStep:
			step, least, stalled = step/2, math.Inf(1), 0
			cycle.open(r.x, shortestRun)
		}
		for range r.HeldSteps {
			r.Hold(r.point(r.image), r.point(r.image))
		}
		if step == 1 && r.Leap != nil {
			r.leap()
		}
		if step == 1 && r.Memory > 0 {
			if taken <= leadingSteps {
				r.accelerator.Reset()
			}
			r.accelerator.Step(r.x, r.image)
			continue
		}
		for i, image := range r.image {
			r.x[i] += float64(step * (image - r.x[i]))
		}
		r.Mixed = (step == shortStep || cycling) && r.Iterations < r.MaxIterations && cycle.settles(r.x, step, r.MixedTolerance)
	}
	r.converged = r.converged || r.Mixed
}

// leap takes half the steps that the tolerance needs, at the rate at which the residual fell over the last leap.
func (r *run) leap() {
	steps := min(r.LeapSteps, r.MaxIterations-r.Iterations-1, 2*r.Iterations)
	if fall := portable.Log(r.leapt.Residual() / r.Residual()); fall > 0 {
		needed := portable.Log(r.Residual()/r.Tolerance) / fall * float64(r.Iterations-r.leapt.Iterations)
		steps = int(min(float64(steps), max(needed/2, 1)))
	}
	if r.leapt = r.Result; steps > 0 {
		r.Leap(r.point(r.image), steps)
		r.Iterations += steps
	}
}

// An average is taken over a run of equal steps. Each is twice as long as the last, which forgets the transient.
type average struct {
	first, sum    []float64
	steps, length int
}

const shortestRun = 16

func (w *average) open(x []float64, length int) {
	w.first, w.sum = append(w.first[:0], x...), append(w.sum[:0], x...)
	w.steps, w.length = 0, length
}

// settles takes the next point. If the residuals so far average less than the tolerance, it replaces x
// by the average of the points at which they were taken.
func (w *average) settles(x []float64, step, tolerance float64) bool {
	w.steps++
	// The steps are the residuals times their length, and their sum is the distance covered.
	if w.steps >= shortestRun/2 && portable.Distance(x, w.first, 1)/float64(len(x)) < tolerance*step*float64(w.steps) {
		floats.ScaleTo(x, 1/float64(w.steps), w.sum)
		return true
	}
	floats.Add(w.sum, x)
	if w.steps == w.length {
		w.open(x, 2*w.length)
	}
	return false
}
