package estimation

import "testing"

// Moments see x0 + leak x1 alone, so crossing the box along x1 moves x0 by the leak. It is identified only
// if that is small both beside its standard error and beside the box.
func TestAFlatDirectionMayLeakALittleIntoAParameter(t *testing.T) {
	for _, c := range []struct {
		leak, stdError float64
		want           bool
	}{{0.005, 0.04, true}, {0.05, 0.04, false}, {0.05, 0.6, true}, {0.2, 0.6, false}} {
		variance := c.stdError * c.stdError
		gap := named([][]float64{{variance, 0}, {0, variance}})
		j := jacobianAt(cube(2, -1, 1), []float64{0, 0}, gap, func(x []float64) []float64 { return []float64{x[0] + c.leak*x[1], 1} })
		if l := must(Linearise(j, RelativeWeights([]float64{1, 1}), gap)); l.Identified[0] != c.want || l.Identified[1] {
			t.Errorf("%+v: identified is %v", c, l.Identified)
		}
	}
}
