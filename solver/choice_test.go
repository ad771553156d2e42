package solver_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/solver"
)

// plainLogit returns the expected maximum and each alternative's probability.
func plainLogit(values []float64, scale float64) (float64, []float64) {
	best, total, chances := slices.Max(values), 0.0, make([]float64, len(values))
	if math.IsInf(best, -1) {
		return best, chances
	}
	if scale == 0 {
		chances[slices.Index(values, best)] = 1
		return best, chances
	}
	for i, value := range values {
		chances[i] = math.Exp((value - best) / scale)
		total += chances[i]
	}
	for i := range chances {
		chances[i] /= total
	}
	return best + scale*math.Log(total), chances
}

// randomBudget has prices and futures that fall with debt, but for noise. Its highest debts cannot be repaid.
func randomBudget(seed uint64, u solver.CRRA, noise float64) solver.Budget {
	draws := random.New(seed)
	b := solver.Budget{Utility: u, Bond: solver.Bond{Service: 0.8, Remaining: 0.3}, Income: 1, Debt: solver.NewGrid(20+draws.Below(0, 70), -0.2, 3).Points}
	for i, debt := range b.Debt {
		b.Price = append(b.Price, 1/(1+math.Exp(8*(debt-0.7)))+noise*draws.Uniform(2*i+1))
		b.Future = append(b.Future, -0.8*debt-0.1*debt*debt+noise*draws.Uniform(2*i+2))
	}
	return b
}

func objectiveOf(b solver.Budget) solver.Objective {
	return func(owed, first int, values []float64) {
		for i := range values {
			next := first + i
			values[i] = b.Utility.Of(b.Income+b.Bond.Proceeds(b.Debt[owed], b.Debt[next], b.Price[next])) + b.Future[next]
		}
	}
}

// searchGap is the largest difference from a plain logit in a value, a mean price or a probability.
func searchGap(c *solver.Choice, b solver.Budget) (gap float64) {
	for owed := range b.Debt {
		values := make([]float64, len(b.Debt))
		objectiveOf(b)(owed, 0, values)
		value, chances := plainLogit(values, c.Scale)
		var price float64
		for next, chance := range chances {
			price += chance * b.Price[next]
		}
		if c.Values[owed] != value {
			gap = max(gap, math.Abs(c.Values[owed]/value-1))
		}
		c.Each(owed, func(next int, probability float64) { chances[next] -= probability })
		gap = max(gap, math.Abs(c.Prices[owed]-price), slices.Max(chances), -slices.Min(chances))
	}
	return gap
}

func TestSearchesAgreeWithAPlainLogit(t *testing.T) {
	kernel.OnEachPath(func(path kernel.Path) {
		var c solver.Choice
		for seed := range 48 {
			noise := []float64{0, 1e-3, 0.1}[seed%3]
			b := randomBudget(uint64(seed), []solver.CRRA{0.5, 1, 2, 3.5}[seed%4], noise)
			c.Scale = []float64{0, 1e-4, 1e-2, 0.3}[seed/12]
			check := func(search string) {
				if gap := searchGap(&c, b); !(gap < 1e-9) || !math.IsInf(c.Values[len(b.Debt)-1], -1) {
					t.Errorf("%s on %s, seed %d: the gap is %g, and the last value %v", search, path, seed, gap, c.Values[len(b.Debt)-1])
				}
			}
			c.Borrow(b, math.Inf(-1))
			check("Borrow")
			c.Search(len(b.Debt), b.Price, objectiveOf(b))
			check("Search")
			if noise == 0 && c.Scale < 0.01 {
				c.SearchMonotone(len(b.Debt), b.Price, objectiveOf(b))
				check("SearchMonotone")
			}
		}
	})
}

func TestAFloorDropsOnlyWhatIsBelowIt(t *testing.T) {
	b, all, some := randomBudget(1, 2, 0), solver.Choice{Scale: 0.01}, solver.Choice{Scale: 0.01}
	all.Borrow(b, math.Inf(-1))
	floor, dropped := all.Values[len(b.Debt)/5], 0
	some.Borrow(b, floor)
	for owed, value := range all.Values {
		if value < floor && math.IsInf(some.Values[owed], -1) && !math.IsInf(value, -1) {
			dropped++
		} else if math.Abs(some.Values[owed]-value) > 1e-12 {
			t.Errorf("debt %d is worth %v, and %v above a floor of %v", owed, value, some.Values[owed], floor)
		}
	}
	if dropped == 0 {
		t.Error("the floor saves nothing")
	}
}

// Gordon and Qiu's bound for n positions and n alternatives is n log2 n + 5n.
func TestMonotoneSearchKeepsItsBound(t *testing.T) {
	const n = 1000
	var c solver.Choice
	var tried int
	c.SearchMonotone(n, make([]float64, n), func(position, first int, values []float64) {
		tried += len(values)
		for i := range values {
			values[i] = -math.Abs(float64(first + i - position))
		}
	})
	if float64(tried) > n*math.Log2(n)+5*n || slices.Min(c.Values) != 0 {
		t.Errorf("it tries %d alternatives, and the worst value is %v", tried, slices.Min(c.Values))
	}
}

func TestLogitIsAChoiceBetweenTwo(t *testing.T) {
	for _, scale := range []float64{0, 1e-3, 1} {
		for _, repay := range []float64{math.Inf(-1), -1.5, -1.001, -1, -0.999, 3} {
			value, repaying := solver.Logit(repay, -1, scale)
			if want, chances := plainLogit([]float64{repay, -1}, scale); !(math.Abs(value-want) < 1e-14 && math.Abs(repaying-chances[0]) < 1e-14) {
				t.Errorf("%v at a scale of %v: got %v and %v, want %v and %v", repay, scale, value, repaying, want, chances[0])
			}
		}
	}
}

func ExampleChoice() {
	// With cash of 1, 2 or 3, save 0, 1 or 2 at a price of 0.9, and eat the savings next period.
	u, price := solver.CRRA(0.5), []float64{0.9, 0.9, 0.9}
	var c solver.Choice
	c.Search(3, price, func(position, first int, values []float64) {
		for i := range values {
			saved := float64(first + i)
			values[i] = u.Of(float64(position+1)-price[first+i]*saved) + 0.9*u.Of(0.5+saved)
		}
	})
	for position, value := range c.Values {
		c.Each(position, func(saved int, _ float64) { fmt.Printf("saves %d, for %.2f\n", saved, value) })
	}
	// Output:
	// saves 0, for 3.27
	// saves 1, for 4.30
	// saves 1, for 5.10
}
