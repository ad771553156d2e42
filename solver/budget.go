package solver

import (
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A Budget is the usual choice of next period's debt b', when b is owed:
//
//	u(Income - Service b + Price(b') [b' - Remaining b]) + Future(b')
type Budget struct {
	Utility CRRA
	Bond    Bond
	Income  float64
	// Debt is the increasing levels that can be owed and chosen. Price and Future, the discounted expected
	// value, are those of each. Any further elements of theirs are not read.
	Debt, Price, Future []float64
}

// Borrow is a search of a budget at each debt owed, on the vector kernels. It needs no guess.
//
// Prices and futures fall with debt. So if more debt is preferred to less at some debt owed, it is preferred
// by a wider margin when more is owed (Chatterjee and Eyigungor 2012, proposition 3). Where they do rise, the
// search widens by as much as that could matter.
//
// To save time, a debt whose value is below floor may be reported as not feasible. The value of default,
// less what makes its odds overwhelming, is such a floor. Minus infinity is none.
func (c *Choice) Borrow(b Budget, floor float64) {
	n := len(b.Debt)
	c.begin(n, b.Price[:n], nil)
	b.Debt, b.Price, b.Future = kernel.Pad(c.budget.Debt, b.Debt, 0), c.price, kernel.Pad(c.budget.Future, b.Future[:n], impossible)
	c.budget = b
	margin := c.margin()
	floor -= float64(c.Scale * portable.Log(float64(n))) // the most that taste shocks add to the best value
	slack := float64(4 * b.disorder(floor-margin))
	c.bisect(margin+slack, floor-slack)
	c.finish()
}

func (b *Budget) evaluate(owed, first int, values []float64) float64 {
	cash, carried := b.Income-float64(b.Bond.Service*b.Debt[owed]), b.Bond.Remaining*b.Debt[owed]
	return kernel.Evaluate(values, kernel.CRRA(float64(b.Utility)), cash, carried, b.Debt[first:], b.Price[first:], b.Future[first:])
}

// disorder bounds how much the value of a choice that is worth at least floor would change if prices
// and futures were levelled so as never to rise with debt. Widening the margin by a multiple of it
// keeps the windows valid where they do rise, which is usually by rounding alone.
func (b *Budget) disorder(floor float64) float64 {
	const leastConsumption = 1e-3
	priceRise, futureRise := greatestRise(b.Price), greatestRise(b.Future)
	if priceRise == 0 {
		return futureRise
	}
	least := b.Utility.Inverse(floor - b.Future[0] - futureRise)
	return futureRise + float64(priceRise*(b.Debt[len(b.Debt)-1]-min(b.Debt[0], 0))*b.Utility.Marginal(max(least, leastConsumption)))
}

func greatestRise(x []float64) float64 {
	lowest, rise := x[0], 0.0
	for _, next := range x {
		if next <= lowest {
			lowest = next
		} else {
			rise = max(rise, next-lowest)
		}
	}
	return rise
}
