package taste

import (
	"math"

	"github.com/sovsmm/sovsmm/solver"
)

// shrunk returns a share of each level of debt, as a lottery on the grid, which is even from zero.
func shrunk(levels int, share float64) []solver.Lottery {
	const rounding = 1e-9
	lotteries := make([]solver.Lottery, levels)
	for owed := range lotteries {
		at := share * float64(owed)
		low := math.Floor(at + rounding)
		lotteries[owed] = solver.Lottery{Low: int32(low), High: int32(low)}
		if at-low > rounding {
			lotteries[owed].High, lotteries[owed].Weight = int32(low)+1, at-low
		}
	}
	return lotteries
}

// recovered is what a unit of the debt owed is worth at a default, given the worth of a unit of each
// level to which it may be written down.
func (c *ownParameters) recovered(owed int, to solver.Lottery, worth []float64) float64 {
	if owed == 0 {
		return c.RecoveryRate * worth[0]
	}
	return ((1-to.Weight)*float64(to.Low)*worth[to.Low] + to.Weight*float64(to.High)*worth[to.High]) / float64(owed)
}

// barrier is the utility lost by selling new debt at a price. It rises smoothly from nothing, at band
// above the floor, to infinity at the floor. A sharp floor would make a choice jump with its price, and
// the grid then need have no equilibrium.
func (c *ownParameters) barrier(price, band float64) float64 {
	room := price - c.PriceFloor
	switch {
	case c.PriceFloor == 0 || room >= band:
		return 0
	case room <= 0:
		return math.Inf(1)
	}
	return (band - room) * (band - room) / room
}
