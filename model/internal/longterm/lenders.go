package longterm

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/markov"
)

// lenders discount by the kernel
//
//	m = exp(-p e') / ((1+r) E exp(-p e'))
//
// where e' is the innovation to log income in standard deviations, and the price of risk p is an AR(1)
// that is independent of income. The mean is taken on the chain, so a safe bond yields r exactly.
type lenders struct {
	// income is the chain of log income, and mood is that of the price of risk in standard deviations.
	income, mood markov.Chain
	riskPrice    []float64
}

func newLenders(c *country, states int) (l lenders, err error) {
	l = lenders{income: c.chain, mood: markov.Chain{States: []float64{0}, Transition: []float64{1}}}
	if states > 1 {
		rho := c.RiskPriceRho
		l.mood, err = markov.Config{Method: markov.Rouwenhorst}.Chain(states, rho, math.Sqrt(1-rho*rho))
	}
	for _, mood := range l.mood.States {
		l.riskPrice = append(l.riskPrice, c.MeanRiskPrice+c.RiskPriceSD*mood)
	}
	return l, err
}

// join makes the country's exogenous state a pair of a mood and an income, with income varying faster.
func (l lenders) join(c *country) {
	moods := len(l.mood.States)
	c.income, c.excludedIncome = slices.Repeat(c.income, moods), slices.Repeat(c.excludedIncome, moods)
	c.chain = markov.Chain{
		States:     slices.Repeat(l.income.States, moods),
		Transition: l.product(func(_, income int) []float64 { return l.income.Row(income) }),
	}
}

func (l lenders) moodOf(state int) int { return state / len(l.income.States) }

// product returns a matrix over pairs, from the weights that each pair gives to the next incomes.
func (l lenders) product(weights func(mood, income int) []float64) (matrix []float64) {
	for mood := range l.mood.States {
		for income := range l.income.States {
			row := weights(mood, income)
			for _, probability := range l.mood.Row(mood) {
				for _, weight := range row {
					matrix = append(matrix, probability*weight)
				}
			}
		}
	}
	return matrix
}

// statePrices returns each transition's probability times the kernel.
func (l lenders) statePrices(c *country) []float64 {
	return l.product(func(mood, income int) []float64 {
		// The part of the innovation that is known today cancels. Logarithms keep a steep tilt finite.
		weights := make([]float64, len(l.income.States))
		for next, probability := range l.income.Row(income) {
			weights[next] = math.Log(probability) - l.riskPrice[mood]*l.income.States[next]/c.InnovationSD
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
