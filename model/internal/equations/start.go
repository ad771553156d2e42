package equations

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
	"github.com/sovsmm/sovsmm/solver"
)

// start gives every position the risk-free expectations. From the last period, or if those have no limit, it
// gives only the expectations of exogenous variables, and leaves the others at zero.
func (e *economy) start() {
	expected, settled := e.riskFree()
	for i, level := range expected {
		claim := i / len(e.scalars)
		payoff := e.problems[model.Repaying].Payoffs[claim]
		exogenous := payoff.Only(algebra.Exogenous) && payoff == e.problems[model.Defaulting].Payoffs[claim]
		if exogenous && finite(level) || settled && e.settings.Solver.Start == riskFree {
			row := e.row(e.point.Prices, i)
			for position := range row {
				row[position] = level
			}
		}
	}
}

// riskFree returns each claim's expectation in each state, if the government stays at the start for ever.
func (e *economy) riskFree() (expected []float64, settled bool) {
	const mostSteps, tolerance = 5000, 1e-10
	states, payoffs := len(e.scalars), e.problems[model.Repaying].Payoffs
	steps := those(algebra.Order(payoffs...), func(n *algebra.Node) bool { return !n.Only(algebra.Exogenous) })
	// They begin at one, since an equation may divide by them.
	expected, paid, image := slices.Repeat([]float64{1}, len(payoffs)*states), make([]float64, states), make([]float64, states)
	change := 1.0
	for step := 0; step < mostSteps && change > tolerance && finite(change); step++ {
		change = 0
		for claim, payoff := range payoffs {
			for state, values := range e.scalars {
				algebra.Run(steps, values, func(n *algebra.Node) float64 {
					if n.Has(algebra.Expected) {
						return expected[n.Index*states+state]
					}
					return e.input(n, solver.Period{Position: e.process.Start, Next: e.process.Start}, e.point)
				})
				paid[state] = values[payoff.ID]
			}
			e.kernels[claim].Of(image, paid)
			for state, next := range image {
				change, expected[claim*states+state] = max(change, math.Abs(next-expected[claim*states+state])), next
			}
		}
	}
	return expected, change <= tolerance
}
