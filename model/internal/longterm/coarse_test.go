package longterm

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestBlocksInterpolateABilinearFunctionExactly(t *testing.T) {
	tabulate := func(outer, inner []float64) (row []float64) {
		for _, k := range outer {
			for _, b := range inner {
				row = append(row, 1+2*k-3*b+k*b)
			}
		}
		return append(row, 7) // exclusion
	}
	outer, coarseOuter, inner, coarseInner := []float64{0, 0.1, 0.5, 1}, []float64{0, 0.3, 1}, []float64{0, 1, 2, 3, 4}, []float64{0, 4}
	want := tabulate(outer, inner)
	got := make([]float64, len(want))
	interpolate(got, tabulate(coarseOuter, coarseInner), []Block{NewBlock(outer, coarseOuter, inner, coarseInner), Exclusion})
	if !floats.EqualApprox(got, want, 1e-14) {
		t.Errorf("got %v, want %v", got, want)
	}
}
