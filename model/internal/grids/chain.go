package grids

import (
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// measure returns a chain's own long-run standard deviation and autocorrelation. A chain that cannot leave
// the middle state, at which paths start, has neither spread nor movement.
func measure(c solver.Chain) (sd, rho float64) {
	if middle := c.Middle(); c.Row(middle)[middle] > 1-1e-12 {
		return 0, 1
	}
	var variance, covariance float64
	for i, share := range c.Stationary() {
		var expected float64
		for j, p := range c.Row(i) {
			expected += float64(p * c.States[j])
		}
		weighted := float64(share * c.States[i])
		variance, covariance = variance+float64(weighted*c.States[i]), covariance+float64(weighted*expected)
	}
	return math.Sqrt(variance), covariance / variance
}

// IncomeChains serves a [model.ChainLister] whose log income has the parameters rho and innovation_sd.
func IncomeChains(c solver.AR1, states int, parameters map[string]float64) []model.Chain {
	rho, sd := parameters["rho"], parameters["innovation_sd"]
	chain, err := c.Chain(states, rho, sd)
	if err != nil {
		return nil // the solve reports it
	}
	innovation := math.Sqrt(1 - float64(rho*rho)) // over the long-run standard deviation
	income := model.Chain{Name: "log income", ProcessSD: sd / innovation, ProcessRho: rho, Finer: finer(c, states, innovation)}
	income.SD, income.Rho = measure(chain)
	return []model.Chain{income}
}

// finer puts Tauchen's states at most one innovation apart over at least three standard deviations, which
// is within 4% of the process. Where that takes too many, Rouwenhorst's method is exact with any number.
func finer(c solver.AR1, states int, innovation float64) string {
	const mostStates = 301
	width := max(c.Width, 3)
	needed := 2*math.Ceil(width/innovation) + 1
	switch {
	case c.Method != solver.Tauchen || needed > mostStates:
	case c.Width < width:
		return fmt.Sprintf("income.width=%g grid.income=%d", width, max(states, int(needed)))
	case states < int(needed):
		return fmt.Sprintf("grid.income=%d", int(needed))
	default:
		_, _, change := WiderIncome(c.Width, states)
		return change
	}
	return "income.method=" + string(solver.Rouwenhorst)
}

// UnusedIncome serves a [model.UnusedLister].
func UnusedIncome(c solver.AR1) []model.Unused {
	if c.Method == solver.Tauchen {
		return nil
	}
	return []model.Unused{{Keys: []string{"income.width", "income.tails"}, Because: fmt.Sprintf("income.method is %q and not %q", c.Method, solver.Tauchen)}}
}
