package solver

import (
	"errors"
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

const discount = 0.99

func solve(t *testing.T, apply Map) (Point, Result, error) {
	t.Helper()
	x := Point{Values: []float64{0, 0}, Prices: []float64{1}}
	report, err := (&FixedPoint{Iteration: Iteration{Tolerance: 1e-9, MaxIterations: 5000}}).Solve(t.Context(), Equations{Discount: discount, Apply: apply}, x)
	return x, report, err
}

// twoStates pays one and three in states that each last for ever with the given probability.
func twoStates(stay float64, from, to []float64) {
	to[0] = 1 + discount*(stay*from[0]+(1-stay)*from[1])
	to[1] = 3 + discount*(stay*from[1]+(1-stay)*from[0])
}

func TestCommonLevelCostsNoIterations(t *testing.T) {
	x, report, err := solve(t, func(from, to Point) { twoStates(0.5, from.Values, to.Values); to.Prices[0] = 1 })
	if mean := 2 / (1 - discount); err != nil || report.Iterations > 2 || math.Abs(x.Values[0]-(mean-1)) > 1e-9 {
		t.Error(x, report, err)
	}
}

// The price stands still until the values are far enough apart, as it does before default first pays.
func TestQuietPricesDoNotStopIt(t *testing.T) {
	x, report, err := solve(t, func(from, to Point) {
		twoStates(0.99, from.Values, to.Values)
		if to.Prices[0] = 1; from.Values[1]-from.Values[0] > 60 {
			to.Prices[0] = 0.5
		}
	})
	if err != nil || x.Prices[0] != 0.5 {
		t.Error(x, report, err)
	}
}

func TestRelaxationAdapts(t *testing.T) {
	x, report, err := solve(t, func(from, to Point) {
		twoStates(0.5, from.Values, to.Values)
		to.Prices[0] = min(1, max(0, 2.4-5*from.Prices[0]))
	})
	// A slope of -5 is stable at steps below a third.
	if err != nil || math.Abs(x.Prices[0]-0.4) > 1e-9 || report.Relaxation != 0.75 {
		t.Error(x, report, err)
	}
}

func TestNoFixedPointIsResulted(t *testing.T) {
	for _, price := range []func(float64) float64{
		func(q float64) float64 { return 1 - math.Round(q) },
		func(float64) float64 { return math.NaN() },
	} {
		_, _, err := solve(t, func(from, to Point) { twoStates(0.5, from.Values, to.Values); to.Prices[0] = price(from.Prices[0]) })
		if !errors.Is(err, model.ErrNotConverged) {
			t.Error(err)
		}
	}
}

func TestGuessCannotEndTheIteration(t *testing.T) {
	var calls [2]int
	towards := func(price float64, count *int) Map {
		return func(from, to Point) {
			twoStates(0.95, from.Values, to.Values)
			to.Prices[0] = min(price, from.Prices[0])
			*count++
		}
	}
	x, config := Point{Values: []float64{0, 0}, Prices: []float64{1}}, Iteration{Tolerance: 1e-9, MaxIterations: 500}
	s, guess := FixedPoint{Iteration: config}, towards(0.5, &calls[1])
	if _, err := s.Solve(t.Context(), Equations{Discount: discount, Apply: towards(0.5, &calls[0]), Guess: guess}, x); err != nil || calls[1] < 10*calls[0] {
		t.Errorf("%v after %v calls of the map and its guess", err, calls)
	}
	// Where the guess rests, the map does not.
	restless := func(from, to Point) { twoStates(0.95, from.Values, to.Values); to.Prices[0] = from.Prices[0] + 1 }
	if _, err := s.Solve(t.Context(), Equations{Discount: discount, Apply: restless, Guess: guess}, x); !errors.Is(err, model.ErrNotConverged) {
		t.Error(err)
	}
}
