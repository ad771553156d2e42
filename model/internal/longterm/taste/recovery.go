package taste

import (
	"math"

	"github.com/sovsmm/sovsmm/solver"
)

// shrunk returns a share of each level of debt, as a lottery on the grid.
func shrunk(debts solver.Grid, share float64) (lotteries []solver.Lottery) {
	for _, debt := range debts.Points {
		lotteries = append(lotteries, debts.Lottery(share*debt))
	}
	return lotteries
}

// recovered is what a unit of the debt owed is worth at a default, given the worth of a unit of each
// level to which it may be written down.
func (c *ownParameters) recovered(owed int, to solver.Lottery, worth []float64) float64 {
	if owed == 0 {
		return c.RecoveryRate * worth[0]
	}
	return (float64((1-to.Weight)*float64(to.Low)*worth[to.Low]) + float64(to.Weight*float64(to.High)*worth[to.High])) / float64(owed)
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
