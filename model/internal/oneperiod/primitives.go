package oneperiod

import (
	"fmt"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// Parameters are those of both families. Rates and probabilities are per period.
type Parameters struct {
	Beta          float64 `name:"beta" range:"(0,1)" meaning:"government's discount factor"`
	Commitment    float64 `name:"commitment" range:"[0,1]" meaning:"chance that default is not an option"`
	DefaultOutput float64 `name:"default_output" range:"(0,inf)" meaning:"cap on output in default, or its share of income"`
	Haircut       float64 `name:"haircut" range:"[0,1]" meaning:"share of the debt that a default cancels"`
	Reentry       float64 `name:"reentry" range:"[0,1]" meaning:"chance of regaining the market"`
	RiskAversion  float64 `name:"risk_aversion" range:"(0,50]" meaning:"relative risk aversion; 1 is log utility"`
	RiskFreeRate  float64 `name:"risk_free_rate" range:"(0,1]" meaning:"lenders' interest rate"`
	Rho           float64 `name:"rho" range:"(-1,1)" meaning:"persistence of log income"`
	InnovationSD  float64 `name:"innovation_sd" range:"(0,1]" meaning:"standard deviation of its innovation"`
}

// primitives is one economy of either family: U(y,x) = private (y - x) + weight u(x).
type primitives struct {
	Parameters
	Terms
	private, weight float64
	// taxRate is the government's share of output in one of the given income states.
	taxRate func(state int, logIncomes []float64) float64
	series  []series
}

// ruin is the value of having to repay with no choice that leaves positive spending.
const ruin = -1e10

func (p *primitives) payoff(output, spending float64) float64 {
	return float64(p.private*(output-spending)) + float64(p.weight*solver.CRRA(p.RiskAversion).Of(spending))
}

// spendingPayoff is the part of payoff that depends on spending, for the kernels.
func (p *primitives) spendingPayoff() kernel.Payoff {
	payoff := kernel.Payoff{Scale: p.weight, Power: 1 - p.RiskAversion, Slope: -p.private}
	if payoff.Power != 0 {
		payoff.Scale /= payoff.Power
	}
	return payoff
}

func (p *primitives) outputInDefault(income float64) float64 {
	if p.DefaultCost == proportional {
		return p.DefaultOutput * income
	}
	return min(income, p.DefaultOutput)
}

// recovery is the present value, at the default, of what lenders get for a unit of debt.
func (p *primitives) recovery() float64 {
	return p.Reentry * (1 - p.Haircut) / (p.Reentry + p.RiskFreeRate)
}

// bondPrice takes the probability of a default next period.
func (p *primitives) bondPrice(defaultRisk float64) float64 {
	return max(0, 1-float64(defaultRisk*(1-p.recovery()))) / (1 + p.RiskFreeRate)
}

// spread is the yield at a price over the risk-free one, each compounded over a year, in percent.
func (p *primitives) spread(price float64) float64 {
	risky, safe, safePrice := 1.0, 1.0, p.bondPrice(0)
	for range p.PeriodsPerYear {
		risky, safe = risky*price, safe*safePrice
	}
	return 100 * (1/risky - 1/safe)
}

// An incomeState is what one level of income brings.
type incomeState struct {
	income, defaultOutput, taxRate float64
}

func (s incomeState) receipts() float64 { return s.taxRate * s.income }

func (p *primitives) payoffInDefault(s incomeState) float64 {
	return p.payoff(s.defaultOutput, s.taxRate*s.defaultOutput)
}

func (p *primitives) incomeStates(logIncomes []float64) ([]incomeState, error) {
	if p.DefaultCost == proportional && p.DefaultOutput > 1 {
		return nil, fmt.Errorf("%w: default_output is the share of income that is left, and %v is above 1", model.ErrInvalidParameters, p.DefaultOutput)
	}
	states := make([]incomeState, len(logIncomes))
	for i, x := range logIncomes {
		y := portable.Exp(x)
		s := incomeState{income: y, defaultOutput: p.outputInDefault(y), taxRate: p.taxRate(i, logIncomes)}
		if !(s.taxRate > 0 && s.taxRate <= 1) {
			return nil, fmt.Errorf("%w: the tax rate at income %.4g is %.4g", model.ErrInvalidParameters, y, s.taxRate)
		}
		// Autarky for ever must be far better than ruin, or ruin would not be shunned.
		if worst := min(p.payoffInDefault(s), p.payoff(y, s.receipts())) / (1 - p.Beta); !(worst > ruin/1e3 && y < 1e6) {
			return nil, fmt.Errorf("%w: utility at income %.4g is too large to compute with (risk_aversion may be extreme, or nearly but not exactly 1)", model.ErrInvalidParameters, y)
		}
		states[i] = s
	}
	return states, nil
}
