package partial

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/solver"
)

// common is the parameters of the endowment economy.
type common struct {
	Beta               float64 `name:"beta" range:"(0,1)" meaning:"discount factor"`
	RiskAversion       float64 `name:"risk_aversion" range:"(0,20]" meaning:"relative risk aversion (sigma)"`
	RiskFreeRate       float64 `name:"risk_free_rate" range:"[0,1)" meaning:"lenders' return per year"`
	Rho                float64 `name:"rho" range:"(-1,1)" meaning:"persistence of log theta"`
	InnovationSD       float64 `name:"innovation_sd" range:"(0,1)" meaning:"standard deviation of the innovation to log theta"`
	OutputScale        float64 `name:"output_scale" range:"(0,1e6]" default:"10" meaning:"output at theta = 1 (Y bar)"`
	Penalty            float64 `name:"penalty" range:"(0,inf)" meaning:"utility lost per unit defaulted, at theta = 1 (kappa 1)"`
	PenaltyElasticity  float64 `name:"penalty_elasticity" range:"[-50,50]" default:"0" meaning:"elasticity of the penalty in theta (gamma)"`
	Recovery           float64 `name:"recovery" range:"(0,1)" meaning:"share of the amount defaulted that is owed next year, at theta = 1 (R bar)"`
	RecoveryElasticity float64 `name:"recovery_elasticity" range:"[-50,50]" meaning:"elasticity of the recovery rate in theta (gamma 2)"`
}

// parameters add those of production, which are all zero for an endowment.
type parameters struct {
	common
	CapitalShare   float64 `name:"capital_share" range:"(0,1)" meaning:"elasticity of output in capital (alpha)"`
	CapitalScale   float64 `name:"capital_scale" range:"(0,1e6]" meaning:"capital at which output is output_scale times theta"`
	Depreciation   float64 `name:"depreciation" range:"[0,1]" meaning:"share of capital that wears out in a year (delta)"`
	AdjustmentCost float64 `name:"adjustment_cost" range:"[0,inf)" meaning:"cost of changing the capital stock (phi)"`
}

// output is equations 4 and 16.
func (p *parameters) output(theta, capital float64) float64 {
	if p.CapitalShare == 0 {
		return p.OutputScale * theta
	}
	return p.OutputScale * theta * portable.Exp(p.CapitalShare*portable.Log(capital/p.CapitalScale))
}

func (p *parameters) investment(capital, nextCapital float64) float64 {
	return nextCapital - float64((1-p.Depreciation)*capital)
}

// capitalOutlay is investment and its adjustment cost, as in equation 18.
func (p *parameters) capitalOutlay(capital, nextCapital float64) float64 {
	change := nextCapital - capital
	return p.investment(capital, nextCapital) + p.AdjustmentCost/2*change*change/capital
}

// terms are what a default costs in one year.
type terms struct {
	aversion          solver.CRRA
	penalty, recovery float64
}

// termsAt is equations 26 and 27.
func (p *common) termsAt(logTheta float64) terms {
	t := terms{solver.CRRA(p.RiskAversion), p.Penalty, p.Recovery * portable.Exp(p.RecoveryElasticity*logTheta)}
	if p.PenaltyElasticity != 0 {
		t.penalty *= portable.Exp(p.PenaltyElasticity * logTheta)
	}
	return t
}

// netGain is the consumption that one more unit of default brings, when next year's debt is held fixed.
func (t *terms) netGain(price float64) float64 { return 1 - float64(price*t.recovery) }

// targetConsumption solves equation 15: the government defaults until it consumes this much.
func (t *terms) targetConsumption(price float64) float64 {
	if t.aversion == 2 {
		return math.Sqrt(t.netGain(price) / t.penalty)
	}
	return portable.Pow(t.netGain(price)/t.penalty, 1/float64(t.aversion))
}

// amountDefaulted closes the shortfall of consumption from its target, as far as there is debt to
// default on and new issuance stays non-negative.
func (t *terms) amountDefaulted(shortfall, debt, nextDebt, price float64) float64 {
	if shortfall <= 0 {
		return 0
	}
	return min(shortfall/t.netGain(price), debt, nextDebt/t.recovery)
}

// issuance is equation 2.
func (t *terms) issuance(nextDebt, defaulted float64) float64 {
	return nextDebt - float64(t.recovery*defaulted)
}

// lendersLoss is the amount defaulted, less the market value of what is recovered. Equation 8 prices debt net of it.
func (t *terms) lendersLoss(defaulted, price float64) float64 { return defaulted * t.netGain(price) }

// spread is the yield over the risk-free rate.
func (p *common) spread(price float64) float64 { return 1/price - 1 - p.RiskFreeRate }
