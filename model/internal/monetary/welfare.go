package monetary

import (
	"context"
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/continuous"
)

const (
	welfare = iota
	welfareBeforeCost
	residual
	welfareOnImpact
	longRunWelfare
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
	welfareOnImpact: {
		Name: "welfare_on_impact", Unit: "model units",
		Meaning: "constant consumption that is as good as starting at mean productivity with no debt, beside the first best's leisure and public good",
	},
	longRunWelfare: {Name: "long_run_welfare", Unit: "model units", Meaning: "the same for mean utility over all years, the cost of autarky included"},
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

// equivalentConsumption is the c1 + c2 that gives a year's utility, if the two goods are in the proportions of the
// first best and the rest is as there. That allocation depends on preferences alone, so any two policies share it.
func (p *parameters) equivalentConsumption(utility float64) float64 {
	y := p.year(0, 0)
	best := y.firstBest()
	of := func(weight, curvature, x float64) float64 {
		return felicity(weight, curvature, x, marginalUtility(weight, curvature, x))
	}
	utility -= of(p.leisureWeight(), p.LeisureCurvature, 1-best.labour) + of(p.PublicWeight, p.PublicCurvature, best.labour-best.cash-best.credit)
	const most = 100
	low, high := 0.0, float64(most)
	for range 60 {
		if scale := float64((low + high) / 2); of(p.CashWeight, p.CashCurvature, scale*best.cash)+of(p.CreditWeight, p.CreditCurvature, scale*best.credit) < utility {
			low = scale
		} else {
			high = scale
		}
	}
	if low == 0 || high == most {
		return math.NaN()
	}
	return low * (best.cash + best.credit)
}

// Statistic implements model.Summarizer.
func (s *gridSolver) Statistic(ctx context.Context, index int, sim model.Simulation) (float64, error) {
	switch index {
	case residual:
		return s.result.Residual(), nil
	case welfareOnImpact:
		h := s.neutralHistory(0)
		start := h.locate(s.neutralSpending(), 0, 0)
		return s.p.equivalentConsumption((1 - s.p.Beta) * (h.at(value, start) + max(0, h.gainFromDefault(start, 0)) + s.constant())), nil
	case longRunWelfare:
		means, err := s.longRun(ctx, sim)
		return s.p.equivalentConsumption(means.utility - means.defaultCost), err
	}
	// The economy without default meets the same shocks.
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
