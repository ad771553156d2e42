package solver

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

const (
	// leadingSteps are not accelerated. From the last period of a finite horizon, they lead towards the
	// equilibrium that is the limit of such horizons.
	leadingSteps = 10
	// Steps are halved when stepPatience of them have not cut the residual to this share of its least.
	stepPatience, stepProgress = 20, 0.7
	shortStep                  = 0.25
	// The steps of a lap drift if the distance that they cover is this share of their length, and circle if it is below that.
	drifting, circling = 0.6, 0.25
	// longestApproach keeps a start from costing more than the solve.
	longestApproach = 200
)

// mix iterates on a map that jumps: see [Equations.Jumps].
func (r *run) mix(cycle *average, cycling bool) {
	r.accelerator.Memory, r.accelerator.Share = r.Memory, nil
	if cycling {
		r.circle(cycle)
		return
	}
	step, least, stalled := 1.0, math.Inf(1), 0
	var way trail
	for taken := 1; r.evaluate() && !r.Mixed; taken++ {
		switch {
		case r.Residual() < stepProgress*least:
			least, stalled = r.Residual(), 0
		case stalled < stepPatience:
			if stalled++; step == 1 && r.Leap != nil && r.Memory == 0 && stalled > stepPatience/2 {
				way.follow(r.x, stalled == stepPatience/2+1)
			}
		case step == 1 && way.leadsOn(portable.Distance(r.x, r.image, 1)): // slow, but no cycle, and half steps take no leaps
			stalled = 0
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
		r.Mixed = step == shortStep && r.Iterations < r.MaxIterations && cycle.settles(r.x, step, r.MixedTolerance)
	}
	r.converged = r.converged || r.Mixed
}

// Approach overwrites x with a start for the same equations, which have Jumps, on a finer grid. It takes full steps
// until they converge or only circle. Then x is their average, and the result is Mixed whatever its residuals.
func (s *FixedPoint) Approach(ctx context.Context, equations Equations, x Point) Result {
	r := s.begin(ctx, equations, x)
	r.MaxIterations, r.accelerator.Memory, r.accelerator.Share = min(r.MaxIterations, longestApproach), r.Memory, nil
	for before := math.Inf(1); !r.over(); {
		// Residuals that still fall may be on their way to a pure equilibrium.
		l := r.lap(&s.cycle, 1, shortestRun/2, 0)
		if l.net < max(r.MixedTolerance/4, circling*l.gross) && l.residual > stepProgress*before {
			break
		}
		before = l.residual
	}
	if r.Mixed = !r.converged && r.err == nil; r.Mixed {
		floats.ScaleTo(r.x, 1/float64(s.cycle.steps+1), s.cycle.sum)
	}
	r.finish(x)
	return r.Result
}

// circle averages half steps from a start that is near a cycle. If they drift, full steps close the distance first.
func (r *run) circle(cycle *average) {
	l := r.lap(cycle, 0.5, shortestRun/2, r.MixedTolerance)
	for drifts := l.net > drifting*l.gross; drifts && !r.Mixed && !r.over(); drifts = l.net > max(r.MixedTolerance, circling*l.gross) {
		l = r.lap(cycle, 1, shortestRun/2, 0)
	}
	for step, length := 0.5, shortestRun; !r.Mixed && !r.over(); length *= 2 {
		if length > 2*shortestRun {
			step = shortStep
		}
		r.lap(cycle, step, length, r.MixedTolerance)
	}
	r.evaluate()
	r.converged = r.converged || r.Mixed
}

// A lap is a run of equal steps. Of their residuals, net is the mean size of the average, gross the average of the
// mean size, and residual the largest.
type lap struct{ net, gross, residual float64 }

// lap ends early, at the average, if the net residual is within the tolerance.
func (r *run) lap(cycle *average, step float64, length int, tolerance float64) (l lap) {
	r.accelerator.Reset()
	for cycle.open(r.x, 0); cycle.steps < length && !r.Mixed && r.evaluate(); {
		l.gross, l.residual = l.gross+portable.Distance(r.x, r.image, 1), max(l.residual, r.Residual())
		if step == 1 && r.Memory > 0 && r.Iterations > leadingSteps {
			r.accelerator.Step(r.x, r.image)
		} else {
			kernel.Combine(r.x, 1-step, r.x, step, r.image, 0)
		}
		r.Mixed = cycle.settles(r.x, step, tolerance) && r.Iterations < r.MaxIterations
	}
	count := float64(cycle.steps * len(r.x))
	l.net, l.gross = portable.Distance(r.x, cycle.first, 1)/step/count, l.gross/count
	return l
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

// A trail is the path of some steps.
type trail struct {
	first, last []float64
	length      float64
}

func (t *trail) follow(x []float64, afresh bool) {
	if afresh {
		t.first, t.length = append(t.first[:0], x...), 0
	} else {
		t.length += portable.Distance(x, t.last, 1)
	}
	t.last = append(t.last[:0], x...)
}

// leadsOn reports whether it is nearly straight, and longer than one step. A leap can go round a whole cycle, and so seem to be straight.
func (t *trail) leadsOn(step float64) bool {
	return t.length > step && portable.Distance(t.first, t.last, 1) > drifting*t.length
}

// An average is taken over a run of equal steps. Each is twice as long as the last, which forgets the transient.
type average struct {
	first, sum    []float64
	steps, length int
}

const shortestRun = 16

// open begins a run. One with a length of zero has no successor.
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
