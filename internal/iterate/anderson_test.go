package iterate

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

// repelling is a linear map with an eigenvalue outside the unit circle, whose fixed point is (1, 2, 3).
func repelling(x []float64) []float64 {
	a, b, c := x[0]-1, x[1]-2, x[2]-3
	return []float64{1 + 0.9*a + 0.2*b, 2 - 1.5*b + 0.1*c, 3 + 0.5*c + 0.1*a}
}

func errorAfter(a *accelerator, steps int) float64 {
	x := make([]float64, 3)
	for range steps {
		a.step(x, repelling(x))
	}
	return floats.Distance(x, []float64{1, 2, 3}, 2)
}

func TestSolvesALinearMapInAsManyStepsAsItHasDimensions(t *testing.T) {
	if got := errorAfter(&accelerator{memory: 3}, 4); got > 1e-9 {
		t.Errorf("the error is %g", got)
	}
}

func TestStaysAtTheFixedPointWhenStepsBecomeDependent(t *testing.T) {
	if got := errorAfter(&accelerator{memory: 6}, 30); !(got < 1e-12) {
		t.Errorf("the error is %g", got)
	}
}

func TestNoMemoryIsPlainIteration(t *testing.T) {
	if got := errorAfter(&accelerator{}, 20); got < 100 {
		t.Errorf("plain iteration should diverge, and its error is %g", got)
	}
}

func TestResetLeavesNoTrace(t *testing.T) {
	used := &accelerator{memory: 2}
	errorAfter(used, 7)
	used.reset()
	if got, want := errorAfter(used, 5), errorAfter(&accelerator{memory: 2}, 5); got != want {
		t.Errorf("got %v after a reset, and %v when new", got, want)
	}
}
