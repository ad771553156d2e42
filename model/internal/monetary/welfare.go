package monetary

import (
	"context"
	"fmt"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/continuous"
)

const (
	welfare = iota
	welfareBeforeCost
	residual
)

var statistics = [...]model.Quantity{
	welfare: {
		Name: "welfare", Unit: "% of credit-good consumption",
		Meaning: "what the economy without default must be given to be as well off in the long run (Delta)",
	},
	welfareBeforeCost: {
		Name: "welfare_before_cost", Unit: "% of credit-good consumption",
		Meaning: "the same, if the utility cost of autarky were not felt",
	},
	residual: continuous.Residual,
}

// longRun is means over the years of a simulation.
type longRun struct{ utility, defaultCost, creditWorth float64 }

// longRun leaves out the first fifth of each path, as the paper does.
func (s *gridSolver) longRun(ctx context.Context, sim model.Simulation) (longRun, error) {
	var sum longRun
	from := sim.Periods / 5
	err := s.simulate(ctx, sim, func(h *history) bool {
		for t := from; t < sim.Periods; t++ {
			sum.utility += h.at(utility, h.points[t])
			sum.creditWorth += h.at(creditWorth, h.points[t])
			if h.standings[t] != model.Repaying {
				sum.defaultCost += s.p.defaultCost(h.logProductivity[t])
			}
		}
		return true
	})
	years := float64(sim.Paths * (sim.Periods - from))
	return longRun{sum.utility / years, sum.defaultCost / years, sum.creditWorth / years}, err
}

// creditEquivalent is the proportional rise in the credit good that adds gain to mean utility, where
// u2 c2 has the given mean.
func (p *parameters) creditEquivalent(gain, creditWorth float64) float64 {
	power := 1 - p.CreditCurvature
	if power == 0 {
		return portable.Expm1(gain / creditWorth)
	}
	return portable.Expm1(portable.Log1p(power*gain/creditWorth) / power)
}

// Statistic implements model.Summarizer. Both economies meet the same shocks.
func (s *gridSolver) Statistic(ctx context.Context, index int, sim model.Simulation) (float64, error) {
	if index == residual {
		return s.result.Residual(), nil
	}
	if s.baseline == nil {
		settings := s.settings
		settings.Economy.Default = false
		s.baseline = newSolver(settings)
	}
	if err := s.baseline.solve(ctx, s.p); err != nil {
		return 0, fmt.Errorf("the economy without default: %w", err)
	}
	without, err := s.baseline.longRun(ctx, sim)
	if err != nil {
		return 0, err
	}
	with, err := s.longRun(ctx, sim)
	gain := with.utility - without.utility
	if index == welfare {
		gain -= with.defaultCost
	}
	return 100 * s.p.creditEquivalent(gain, without.creditWorth), err
}
