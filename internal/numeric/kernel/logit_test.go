package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

func TestLogitOnEachPath(t *testing.T) {
	const n, cash, carried, precision = 40, 0.3, 0.9, 7
	debt, price, future := make([]float64, n), make([]float64, n), make([]float64, n)
	for j, draws := 0, random.New(1); j < n; j++ {
		debt[j], price[j], future[j] = 2*draws.Uniform(3*j), draws.Uniform(3*j+1), draws.Normal(3*j+2)
	}
	future[n-1] = math.Inf(-1)
	for _, payoff := range []Payoff{{Scale: -1, Power: -1}, {Scale: 1}, {Scale: 2, Power: 0.5}} {
		var total, marked float64
		for j := range n {
			odds := math.Exp(precision * (payoff.Of(cash+price[j]*(debt[j]-carried)) + future[j]))
			total, marked = total+odds, marked+odds*price[j]
		}
		var first []float64
		OnEachPath(func(path Path) {
			values := make([]float64, n)
			best := Evaluate(values, payoff, cash, carried, debt, price, future)
			got := slices.Clone(values)
			sum, products := Odds(values, price, best, precision)
			if best != slices.Max(got) || math.Abs(math.Log(sum/total)+precision*best) > 1e-12 || math.Abs(products/sum-marked/total) > 1e-12 {
				t.Errorf("%s, %v: best %v, sums %v and %v", path, payoff, best, sum, products)
			}
			if got = append(append(got, values...), sum, products); first == nil {
				first = got
			} else if !slices.Equal(got, first) {
				t.Errorf("%s, %v: other bits than Go's", path, payoff)
			}
		})
	}
}
