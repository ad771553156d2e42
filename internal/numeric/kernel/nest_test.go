package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

func TestNestOnEachPath(t *testing.T) {
	const n, rows, stride, scale, cutoff = 16, 5, 19, 0.3, 3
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
		Nest(inclusive, mean, values, marks, rows, stride, scale, cutoff)
		for j := range n - 1 {
			total, marked, best := 0.0, 0.0, math.Inf(-1)
			for at := j; at < len(values); at += stride {
				best = max(best, values[at])
			}
			for at := j; at < len(values); at += stride {
				if values[at] > best-cutoff*scale {
					total, marked = total+math.Exp(values[at]/scale), marked+math.Exp(values[at]/scale)*marks[at]
				}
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

func TestEvaluateRowsOnEachPath(t *testing.T) {
	const n, rows, stride, cash, carried = 16, 3, 21, 0.9, 0.7
	costs, debt, price, future := []float64{0.1, -0.2, 5}, make([]float64, rows*stride), make([]float64, rows*stride), make([]float64, rows*stride)
	for at, draws := 0, random.New(2); at < len(debt); at++ {
		debt[at], price[at], future[at] = 2*draws.Uniform(3*at), draws.Uniform(3*at+1), draws.Normal(3*at+2)
	}
	for _, payoff := range []Payoff{{Scale: -1, Power: -1}, {Scale: 1}, {Scale: 2, Power: 0.5}} {
		want, wantBests := make([]float64, rows*stride), make([]float64, rows)
		for i, cost := range costs {
			wantBests[i] = Evaluate(want[i*stride:][:n], payoff, cash-cost, carried, debt, price[i*stride:], future[i*stride:])
		}
		OnEachPath(func(path Path) {
			values, bests := make([]float64, rows*stride), make([]float64, rows)
			EvaluateRows(values, bests, payoff, cash, carried, costs, debt[:n], price, future, stride)
			if !slices.Equal(values, want) || !slices.Equal(bests, wantBests) {
				t.Errorf("%s, %v: the bests are %v, and %v row by row", path, payoff, bests, wantBests)
			}
		})
	}
}
