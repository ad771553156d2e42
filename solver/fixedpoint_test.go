package solver

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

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

func TestAStiffPriceConverges(t *testing.T) {
	x, report, err := solve(t, func(from, to Point) {
		twoStates(0.5, from.Values, to.Values)
		to.Prices[0] = min(1, max(0, 2.4-5*from.Prices[0]))
	})
	if err != nil || math.Abs(x.Prices[0]-0.4) > 1e-9 || report.Rounds == 0 {
		t.Error(x, report, err)
	}
}

// The slopes at the fixed point have the eigenvalues 1.2 +- 0.5i, so every damped iteration spirals out to a cycle.
func TestAFixedPointThatRepelsAnyDampingIsFound(t *testing.T) {
	x := Point{Prices: []float64{1, 0}}
	result, err := new(FixedPoint).Solve(t.Context(), Equations{Apply: func(from, to Point) {
		a, b := from.Prices[0]-0.5, from.Prices[1]-0.5
		to.Prices[0], to.Prices[1] = 0.5+math.Tanh(10*(1.2*a-0.5*b))/10, 0.5+math.Tanh(10*(0.5*a+1.2*b))/10
	}}, x)
	if err != nil || result.Loose || math.Hypot(x.Prices[0]-0.5, x.Prices[1]-0.5) > 1e-7 {
		t.Error(x, result, err)
	}
}

// A price that jumps across the diagonal by 0.002 has no fixed point, and a residual of at least 0.001.
func TestALooseResultNeedsItsTolerance(t *testing.T) {
	jump := Equations{Apply: func(from, to Point) { to.Prices[0] = 0.5 - math.Copysign(1e-3, from.Prices[0]-0.5) }}
	for _, loose := range []float64{0, 9e-4, 2e-3} {
		x := Point{Prices: []float64{1}}
		result, err := (&FixedPoint{Iteration: Iteration{LooseTolerance: loose}}).Solve(t.Context(), jump, x)
		if accepted := loose > 1e-3; result.Loose != accepted || (err == nil) != accepted || result.PriceResidual < 1e-3 {
			t.Errorf("within %g: %+v, %v", loose, result, err)
		} else if !accepted && !strings.Contains(err.Error(), "cycles") || accepted && math.Abs(math.Abs(x.Prices[0]-0.5)+1e-3-result.PriceResidual) > 1e-12 {
			t.Errorf("within %g: %v, %+v, %v", loose, x, result, err)
		}
	}
}

func TestALowRankExpectationKeepsItsAccuracy(t *testing.T) {
	for states, thin := range map[int]bool{20: false, 200: true} {
		chain, err := AR1{}.Chain(states, 0.95, 0.03)
		if err != nil {
			t.Fatal(err)
		}
		var l lowRank
		l.approximate(chain.Discount(0.9), 1e-10)
		steps, got, want := make([]float64, states*states), make([]float64, states*states), make([]float64, states*states)
		for i := range steps {
			steps[i] = float64(min(i/states/(1+i%states), 1))
		}
		l.of(got, steps, states, 3)
		chain.Discount(0.9).Of(want, steps)
		if gap := floats.Distance(got, want, math.Inf(1)); !(gap < 1e-9) || thin != (l.exact == nil) {
			t.Errorf("%d states have rank %d and an error of %g", states, len(l.basis)/states, gap)
		}
	}
}

func TestSmallProblemsGetMoreIterations(t *testing.T) {
	for unknowns, want := range map[int]int{1: 30_000, 10_000: 10_000, 1_000_000: 3000} {
		if got := new(FixedPoint).begin(t.Context(), Equations{}, Point{Values: make([]float64, unknowns)}).MaxIterations; got != want {
			t.Errorf("%d unknowns get %d iterations", unknowns, got)
		}
	}
}

func TestDampingEndsAtAPriceOfZero(t *testing.T) {
	s, x := FixedPoint{Iteration: Iteration{Tolerance: 1e-11, Relaxation: 0.5}}, Point{Prices: []float64{1}}
	if _, err := s.Solve(t.Context(), Equations{Apply: func(_, to Point) { to.Prices[0] = 0 }}, x); err != nil || x.Prices[0] != 0 {
		t.Error(x, err)
	}
}

// The residual does not fall until the price is one, and gives acceleration nothing to go by.
func TestASlowDriftIsFollowed(t *testing.T) {
	s, x := FixedPoint{Iteration: Iteration{Memory: 8, MaxIterations: 600}}, Point{Prices: []float64{0}}
	result, err := s.Solve(t.Context(), Equations{Apply: func(from, to Point) { to.Prices[0] = min(1, from.Prices[0]+1.0/512) }}, x)
	if err != nil || x.Prices[0] != 1 || result.Rounds > 0 {
		t.Error(x, result, err)
	}
}
