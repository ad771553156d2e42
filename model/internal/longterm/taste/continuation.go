package taste

import (
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
)

// A continuation is the prices and discounted futures of one exogenous state, laid out for the vector kernels.
type continuation struct {
	// In good standing there is a padded row of debts for each level of capital. The future of a sale
	// is net of the barrier, which costs nothing at debts below firstBarred.
	price, future, selling []float64
	firstBarred            int
	// Without the market only capital is chosen, so there is a padded row of capital for each debt:
	// that which is owed in exclusion, or by a government that is locked out and pays.
	excludedPrice, excludedFuture, lockedFuture []float64
}

// debtStride leaves room for a kernel that starts at any debt.
func (e *extended) debtStride() int { return e.debtLevels + kernel.Padded(1) }

// capitalStride has no padding for a single level, which needs no kernel.
func (e *extended) capitalStride() int {
	if e.technology.levels() == 1 {
		return 1
	}
	return kernel.Padded(e.technology.levels())
}

// allocate sets the padding, which nothing changes afterwards.
func (o *continuation) allocate(e *extended) {
	fill := func(memory *[]float64, n int, x float64) {
		*memory = reuse.Resized(*memory, n)
		for i := range *memory {
			(*memory)[i] = x
		}
	}
	market := e.technology.levels() * e.debtStride()
	fill(&o.price, market, 0)
	fill(&o.future, market, longterm.Impossible)
	fill(&o.excludedPrice, e.claimLevels*e.capitalStride(), 0)
	fill(&o.excludedFuture, e.claimLevels*e.capitalStride(), longterm.Impossible)
	if e.PriceFloor > 0 {
		fill(&o.selling, market, longterm.Impossible)
	}
	if e.SunspotProbability > 0 {
		fill(&o.lockedFuture, e.debtLevels*e.capitalStride(), longterm.Impossible)
	}
}

// load takes a row of each matrix, by position.
func (o *continuation) load(e *extended, price, future []float64) {
	across, along := e.debtStride(), e.capitalStride()
	o.firstBarred = across
	for k := range e.technology.levels() {
		prices, futures := longterm.RowOf(price, k, e.debtLevels), longterm.RowOf(future, k, e.debtLevels)
		copy(o.price[k*across:], prices)
		copy(o.future[k*across:], futures)
		for claim := range e.claimLevels {
			at := e.excluded(k, claim)
			o.excludedPrice[claim*along+k] = e.AfterExclusion(prices[claim], price[at])
			o.excludedFuture[claim*along+k] = e.AfterExclusion(futures[claim], future[at])
		}
		if e.SunspotProbability > 0 {
			for owed, left := range e.unmatured {
				o.lockedFuture[owed*along+k] = left.Interpolate(futures)
			}
		}
		if e.PriceFloor > 0 {
			o.bar(e, o.selling[k*across:], prices, futures)
		}
	}
}

func (o *continuation) bar(e *extended, selling, prices, futures []float64) {
	for next, price := range slices.Backward(prices) {
		cost := e.barrier(price, e.Recovery.FloorBand)
		if selling[next] = futures[next] - cost; cost > 0 {
			o.firstBarred = min(o.firstBarred, next)
		}
	}
}
