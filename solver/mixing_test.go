package solver

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

var mixing = Iteration{Tolerance: 1e-9, MixedTolerance: 1e-4, MaxIterations: 2000}

func scalar(g func(float64) float64) Map {
	return func(from, to Point) { to.Values[0] = g(from.Values[0]) }
}

func solveJumps(ctx context.Context, iteration Iteration, apply Map, x []float64) (Result, error) {
	return (&FixedPoint{Iteration: iteration}).Solve(ctx, Equations{Jumps: true, Apply: apply}, Point{Values: x})
}

// jump has no fixed point. Mixing its two sides puts one at 0.503.
var jump = scalar(func(x float64) float64 {
	if x < 0.503 {
		return 0.51
	}
	return 0.5
})

func TestShorterStepsTameAnOscillation(t *testing.T) {
	x := []float64{0}
	report, err := solveJumps(t.Context(), mixing, scalar(func(x float64) float64 { return 2.2 - 1.2*x }), x)
	if err != nil || math.Abs(x[0]-1) > 1e-9 || report.Residual() > mixing.Tolerance {
		t.Errorf("got %v, %+v, %v", x, report, err)
	}
}

func TestACycleIsAveragedAndReported(t *testing.T) {
	x := []float64{0}
	report, err := solveJumps(t.Context(), mixing, jump, x)
	if err != nil || math.Abs(x[0]-0.503) > 6e-4 || report.Residual() < 1e-3 || !report.Mixed {
		t.Errorf("got %v, %+v, %v", x, report, err)
	}
}

func TestFailures(t *testing.T) {
	strict := mixing
	strict.MixedTolerance = 0
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		ctx       context.Context
		iteration Iteration
		g         Map
		want      error
	}{
		"a cycle that is refused": {t.Context(), strict, jump, model.ErrNotConverged},
		"a slow drift":            {t.Context(), mixing, scalar(func(x float64) float64 { return x + 1e-3 }), model.ErrNotConverged},
		"not a number":            {t.Context(), mixing, scalar(func(float64) float64 { return math.NaN() }), model.ErrNotConverged},
		"cancelled":               {cancelled, mixing, jump, context.Canceled},
	} {
		if _, err := solveJumps(c.ctx, c.iteration, c.g, []float64{0}); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// slowJump drifts from afar to the jump at 0.503.
var slowJump = scalar(func(x float64) float64 { return x + 0.1*(0.503-x) + math.Copysign(2e-3, 0.503-x) })

func TestCyclingClosesADriftByFullSteps(t *testing.T) {
	x, s := []float64{0}, FixedPoint{Iteration: mixing, Cycling: true}
	report, err := s.Solve(t.Context(), Equations{Jumps: true, Apply: slowJump}, Point{Values: x})
	// Short steps alone take over 120.
	if err != nil || math.Abs(x[0]-0.503) > 6e-4 || !report.Mixed || report.Iterations > 100 {
		t.Errorf("got %v, %+v, %v", x, report, err)
	}
	x[0] = 0
	if _, err := s.Solve(t.Context(), Equations{Jumps: true, Apply: scalar(func(x float64) float64 { return x + 1e-3 })}, Point{Values: x}); err == nil {
		t.Error("an endless drift was accepted")
	}
}

func TestApproachTellsACycleFromAFixedPoint(t *testing.T) {
	for mixed, g := range map[bool]Map{true: slowJump, false: scalar(func(x float64) float64 { return 0.503 + 0.8*(x-0.503) })} {
		x := []float64{0}
		report := (&FixedPoint{Iteration: mixing}).Approach(t.Context(), Equations{Jumps: true, Apply: g}, Point{Values: x})
		if report.Mixed != mixed || math.Abs(x[0]-0.503) > 6e-4 || report.Iterations > 100 {
			t.Errorf("got %v, %+v", x, report)
		}
	}
}

// The point creeps for 2,000 steps with a residual that never falls, which half steps would take twice as long over.
func TestSlowProgressKeepsItsFullSteps(t *testing.T) {
	creep := scalar(func(x float64) float64 { return min(x+1e-3, 2) })
	leap := func(image Point, steps int) {
		for range steps {
			creep(image, image)
		}
	}
	x := []float64{0}
	equations := Equations{Jumps: true, Apply: creep, Leap: leap, LeapSteps: 20}
	result, err := (&FixedPoint{Iteration: Iteration{MaxIterations: 2100}}).Solve(t.Context(), equations, Point{Values: x})
	if err != nil || x[0] != 2 {
		t.Errorf("got %v, %+v, %v", x, result, err)
	}
}
