package kernel

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

func TestLinearKernelsAgreeWithGonumAndEachOther(t *testing.T) {
	for _, n := range []int{1, 7, 8, 31, 32, 33, 100, 1001} {
		x, y, draws := make([]float64, n), make([]float64, n), random.New(uint64(n))
		for i := range x {
			x[i], y[i] = draws.Normal(2*i), draws.Normal(2*i+1)
		}
		change, combined := floats.SubTo(make([]float64, n), y, x), floats.ScaleTo(make([]float64, n), 0.3, x)
		floats.AddScaled(combined, -1.7, y)
		floats.AddConst(2, combined)
		want := append([]float64{floats.Dot(x, y), slices.Min(change), slices.Max(change), floats.Sum(change), floats.Dot(change, change)}, combined...)
		var first string
		OnEachPath(func(path Path) {
			low, high, sum, squares := Changes(x, y)
			got := append([]float64{Dot(x, y), low, high, sum, squares}, x...)
			Combine(got[5:], 0.3, got[5:], -1.7, y, 2)
			if path == Go {
				first = fmt.Sprint(got)
			}
			if !floats.EqualApprox(got, want, 1e-12) || fmt.Sprint(got) != first {
				t.Errorf("%d elements on %s: got %v, want %v", n, path, got[:6], want[:6])
			}
			spoilt := slices.Clone(y)
			spoilt[n/3] = math.NaN()
			if low, high, _, _ := Changes(x, spoilt); !math.IsNaN(low) || !math.IsNaN(high) {
				t.Errorf("%d elements on %s: a NaN is lost", n, path)
			}
		})
	}
}
