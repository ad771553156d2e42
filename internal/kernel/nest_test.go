package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/internal/random"
)

func TestNestOnEachPath(t *testing.T) {
	const n, rows, stride, scale = 16, 5, 19, 0.3
	values, marks := make([]float64, rows*stride), make([]float64, rows*stride)
	for at, draws := 0, random.New(1); at < len(values); at++ {
		if values[at], marks[at] = draws.Normal(2*at), draws.Uniform(2*at+1); at%stride == n-1 || at%7 == 0 {
			values[at] = math.Inf(-1)
		}
	}
	var first []float64
	OnEachPath(func(path Path) {
		got := make([]float64, 2*n)
		inclusive, mean := got[:n], got[n:]
		Nest(inclusive, mean, values, marks, rows, stride, scale)
		for j := range n - 1 {
			var total, marked float64
			for at := j; at < len(values); at += stride {
				total, marked = total+math.Exp(values[at]/scale), marked+math.Exp(values[at]/scale)*marks[at]
			}
			if !(math.Abs(inclusive[j]-scale*math.Log(total)) < 1e-14 && math.Abs(mean[j]-marked/total) < 1e-14) {
				t.Errorf("%s: column %d gives %v and %v", path, j, inclusive[j], mean[j])
			}
		}
		if inclusive[n-1] != leastValue || mean[n-1] != 0 {
			t.Errorf("%s: a column with no choice gives %v and %v", path, inclusive[n-1], mean[n-1])
		}
		if first == nil {
			first = got
		} else if !slices.Equal(got, first) {
			t.Errorf("%s: other bits than Go's", path)
		}
	})
}
