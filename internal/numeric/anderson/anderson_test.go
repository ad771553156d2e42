package anderson

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// repelling is a linear map with an eigenvalue outside the unit circle, whose fixed point is (1, 2, 3).
func repelling(x []float64) []float64 {
	a, b, c := x[0]-1, x[1]-2, x[2]-3
	return []float64{1 + 0.9*a + 0.2*b, 2 - 1.5*b + 0.1*c, 3 + 0.5*c + 0.1*a}
}

func errorAfter(a *Accelerator, steps int) float64 {
	x := make([]float64, 3)
	for range steps {
		a.Step(x, repelling(x))
	}
	return floats.Distance(x, []float64{1, 2, 3}, 2)
}

func TestSolvesALinearMapInAsManyStepsAsItHasDimensions(t *testing.T) {
	if got := errorAfter(&Accelerator{Memory: 3}, 4); got > 1e-9 {
		t.Errorf("the error is %g", got)
	}
}

func TestStaysAtTheFixedPointWhenStepsBecomeDependent(t *testing.T) {
	if got := errorAfter(&Accelerator{Memory: 6}, 30); !(got < 1e-12) {
		t.Errorf("the error is %g", got)
	}
}

func TestNoMemoryIsPlainIteration(t *testing.T) {
	if got := errorAfter(&Accelerator{}, 20); got < 100 {
		t.Errorf("plain iteration should diverge, and its error is %g", got)
	}
}

func TestResetLeavesNoTrace(t *testing.T) {
	used := &Accelerator{Memory: 2}
	errorAfter(used, 7)
	used.Reset()
	if got, want := errorAfter(used, 5), errorAfter(&Accelerator{Memory: 2}, 5); got != want {
		t.Errorf("got %v after a reset, and %v when new", got, want)
	}
}

// The vector is many copies of the map's, so it spans several parts and has the same weights.
func TestSharedPartsGiveTheWholeVectorsStep(t *testing.T) {
	backwards := func(tasks int, do func(thread, task int)) {
		for task := tasks - 1; task >= 0; task-- {
			do(0, task)
		}
	}
	whole, shared := &Accelerator{Memory: 2}, &Accelerator{Memory: 2, Share: backwards}
	x, copies := make([]float64, 3), make([]float64, 3*(partLength+1))
	for range 6 {
		whole.Step(x, repelling(x))
		shared.Step(copies, slices.Repeat(repelling(copies), partLength+1))
	}
	if !floats.EqualApprox(copies, slices.Repeat(x, partLength+1), 1e-9) {
		t.Errorf("got %v, want %v", copies[:3], x)
	}
}
