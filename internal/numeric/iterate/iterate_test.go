package iterate

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

var config = Config{Tolerance: 1e-9, MixedTolerance: 1e-4, MaxIterations: 2000}

func scalar(g func(float64) float64) Map {
	return func(x, image []float64) error {
		image[0] = g(x[0])
		return nil
	}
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
	report, err := new(Solver).Solve(t.Context(), config, scalar(func(x float64) float64 { return 2.2 - 1.2*x }), x)
	if err != nil || math.Abs(x[0]-1) > 1e-9 || report.Residual > config.Tolerance {
		t.Errorf("got %v, %+v, %v", x, report, err)
	}
}

func TestACycleIsAveragedAndReported(t *testing.T) {
	x := []float64{0}
	report, err := new(Solver).Solve(t.Context(), config, jump, x)
	if err != nil || math.Abs(x[0]-0.503) > 6e-4 || report.Residual < 1e-3 || !report.Mixed {
		t.Errorf("got %v, %+v, %v", x, report, err)
	}
}

func TestFailures(t *testing.T) {
	strict := config
	strict.MixedTolerance = 0
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		ctx    context.Context
		config Config
		g      Map
		want   error
	}{
		"a cycle that is refused": {t.Context(), strict, jump, model.ErrNotConverged},
		"a slow drift":            {t.Context(), config, scalar(func(x float64) float64 { return x + 1e-3 }), model.ErrNotConverged},
		"not a number":            {t.Context(), config, scalar(func(float64) float64 { return math.NaN() }), model.ErrNotConverged},
		"cancelled":               {cancelled, config, jump, context.Canceled},
	} {
		if _, err := new(Solver).Solve(c.ctx, c.config, c.g, []float64{0}); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
