package oneperiod

import (
	"context"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

const (
	welfareStatistic = iota
	valueStatistic
	iterationsStatistic
	residualStatistic
)

var statistics = [...]model.Quantity{
	welfareStatistic:    {Name: "welfare", Meaning: "constant consumption that households like as well, at middle income and economy.welfare_debt", Unit: "model units"},
	valueStatistic:      {Name: "value", Meaning: "the government's value in that state", Unit: "utility"},
	iterationsStatistic: {Name: "iterations", Meaning: "steps that the solver took", Unit: "count"},
	residualStatistic:   {Name: "residual", Meaning: "largest change that the last step made to a value; above the tolerance if the equilibrium is mixed", Unit: "as solver.tolerance"},
}

// Statistic implements model.Summarizer.
func (s *solution) Statistic(ctx context.Context, index int, _ model.Simulation) (float64, error) {
	switch index {
	case iterationsStatistic:
		return float64(s.result.Iterations), nil
	case residualStatistic:
		return s.result.Residual(), nil
	}
	worst := s.worstPayoff()
	value := unlessRuinous(s.atWelfareState(s.value), worst/(1-s.Beta))
	switch {
	case index == valueStatistic || math.IsNaN(value):
		return value, nil
	case s.private == 0:
		return solver.CRRA(s.RiskAversion).CertaintyEquivalent(value, s.Beta), nil
	}
	// Households discount at the interest rate, and their utility is linear in private consumption.
	patience := 1 / (1 + s.RiskFreeRate)
	values, err := s.evaluatePolicy(ctx, patience)
	return unlessRuinous((1-patience)*s.atWelfareState(values.at), worst), err
}

func (s *solution) atWelfareState(value func(income, debt int) float64) float64 {
	lower, weight := s.debts.Locate(s.WelfareDebt)
	var total float64
	for _, middle := range []int{(len(s.incomes) - 1) / 2, len(s.incomes) / 2} {
		total += float64((1-weight)*value(middle, lower)) + float64(weight*value(middle, lower+1))
	}
	return total / 2
}

// evaluatePolicy returns V under the government's choices, discounted by another factor.
func (s *solution) evaluatePolicy(ctx context.Context, discount float64) (grid, error) {
	incomes := len(s.incomes)
	var flow, value, repay, refuse, excluded, inMarket, inDefault grid
	for _, g := range []*grid{&flow, &value, &repay, &refuse, &excluded, &inMarket, &inDefault} {
		g.resize(incomes, len(s.debts.Points))
	}
	for i := range incomes {
		for b := range s.debts.Points {
			p := s.observe(i, float64(b), model.Repaying)
			if flow.row(i)[b] = ruin; !p.cannotRepay {
				flow.row(i)[b] = s.payoff(p.output, p.spending)
			}
		}
	}
	for remaining := 1.0; remaining > 1e-12 && ctx.Err() == nil; remaining *= discount {
		kernel.MatMul(inMarket.cells, s.chain.Transition, value.cells, incomes, incomes, value.stride)
		kernel.MatMul(inDefault.cells, s.chain.Transition, excluded.cells, incomes, incomes, value.stride)
		for i, state := range s.incomes {
			inAutarky := s.payoffInDefault(state)
			for b, debt := range s.debts.Points {
				refuse.row(i)[b] = inAutarky + float64(discount*inDefault.at(i, b))
				if repay.row(i)[b] = flow.at(i, b) + float64(discount*interpolate(inMarket.row(i), s.next.at(i, b))); s.forced(i, b) {
					repay.row(i)[b] = refuse.at(i, b)
				}
				risk := s.defaultRisk(i, b)
				lower, weight := s.debts.Locate((1 - s.Haircut) * max(debt, 0))
				value.row(i)[b] = float64((1-risk)*repay.at(i, b)) + float64(risk*refuse.at(i, b))
				excluded.row(i)[b] = float64(s.Reentry*interpolate(repay.row(i), float64(lower)+weight)) + float64((1-s.Reentry)*refuse.at(i, b))
			}
		}
	}
	return value, ctx.Err()
}

// LongRunWelfare is the mean of households' utility as a moment. It is linear in private consumption, and so
// in its units.
func (*domestic) LongRunWelfare(logUtility bool) string {
	if logUtility {
		return "overall(exp(consumption/100)+public_good_weight*gov_consumption/100)"
	}
	return "overall(exp(consumption/100)+public_good_weight*exp((1-risk_aversion)*gov_consumption/100)/(1-risk_aversion))"
}
