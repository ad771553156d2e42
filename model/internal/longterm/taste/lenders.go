package taste

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// addRiskPrice makes the country's exogenous state a pair of a price of risk and an income. The first is an
// AR(1) in its own standard deviations, which is independent of income.
func addRiskPrice(c *longterm.Country, states int, rho float64) error {
	risk, err := solver.AR1{Method: solver.Rouwenhorst}.Chain(states, rho, math.Sqrt(1-float64(rho*rho)))
	if err != nil {
		return err
	}
	c.Income, c.ExcludedIncome = slices.Repeat(c.Income, states), slices.Repeat(c.ExcludedIncome, states)
	c.Chain, err = solver.Product(risk, c.Chain)
	return err
}

func (e *extended) riskState(state int) float64 { return e.Chain.Factor(0, state) }

func (e *extended) riskPriceAt(state int) float64 {
	return e.MeanRiskPrice + float64(e.RiskPriceSD*e.riskState(state))
}

// logKernel is -p e', for the price of risk p and the innovation e' to log income in standard deviations. The
// part of e' that is known today cancels when the kernel is scaled.
func (e *extended) logKernel(from, to int) float64 {
	return -e.riskPriceAt(from) * e.Chain.States[to] / e.InnovationSD
}
