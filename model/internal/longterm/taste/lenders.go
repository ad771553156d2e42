package taste

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// lenders discount by the kernel
//
//	m = exp(-p e') / ((1+r) E exp(-p e'))
//
// where e' is the innovation to log income in standard deviations, and the price of risk p is an AR(1)
// that is independent of income. The mean is taken on the chain, so a safe bond yields r exactly.
type lenders struct {
	// income is the chain of log income, and risk is that of the price of risk in standard deviations.
	income, risk solver.Chain
	riskPrice    []float64
}

func newLenders(c *longterm.Country, p extensionParameters, states int) (l lenders, err error) {
	l = lenders{income: c.Chain, risk: solver.Chain{States: []float64{0}, Transition: []float64{1}}}
	if states > 1 {
		rho := p.RiskPriceRho
		l.risk, err = solver.AR1{Method: solver.Rouwenhorst}.Chain(states, rho, math.Sqrt(1-rho*rho))
	}
	for _, risk := range l.risk.States {
		l.riskPrice = append(l.riskPrice, p.MeanRiskPrice+p.RiskPriceSD*risk)
	}
	return l, err
}

// join makes the country's exogenous state a pair of a risk and an income, with income varying faster.
func (l lenders) join(c *longterm.Country) {
	risks := len(l.risk.States)
	c.Income, c.ExcludedIncome = slices.Repeat(c.Income, risks), slices.Repeat(c.ExcludedIncome, risks)
	c.Chain = solver.Chain{
		States:     slices.Repeat(l.income.States, risks),
		Transition: l.product(func(_, income int) []float64 { return l.income.Row(income) }),
	}
}

func (l lenders) riskState(state int) int { return state / len(l.income.States) }

// product returns a matrix over pairs, from the weights that each pair gives to the next incomes.
func (l lenders) product(weights func(risk, income int) []float64) (matrix []float64) {
	for risk := range l.risk.States {
		for income := range l.income.States {
			row := weights(risk, income)
			for _, probability := range l.risk.Row(risk) {
				for _, weight := range row {
					matrix = append(matrix, probability*weight)
				}
			}
		}
	}
	return matrix
}

// statePrices returns each transition's probability times the kernel.
func (l lenders) statePrices(c *longterm.Country) []float64 {
	return l.product(func(risk, income int) []float64 {
		// The part of the innovation that is known today cancels. Logarithms keep a steep tilt finite.
		weights := make([]float64, len(l.income.States))
		for next, probability := range l.income.Row(income) {
			weights[next] = math.Log(probability) - l.riskPrice[risk]*l.income.States[next]/c.InnovationSD
		}
		greatest, total := slices.Max(weights), 0.0
		for next := range weights {
			weights[next] = math.Exp(weights[next] - greatest)
			total += weights[next]
		}
		for next := range weights {
			weights[next] /= total * (1 + c.RiskFreeRate)
		}
		return weights
	})
}
