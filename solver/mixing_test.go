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
