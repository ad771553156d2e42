package monetary

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// parameters are those of the paper's table 1, and its default costs.
type parameters struct {
	Beta             float64 `name:"beta" range:"(0,1)" meaning:"discount factor"`
	Maturity         float64 `name:"maturity" range:"(0,1]" meaning:"share of the debt that falls due each year (delta)"`
	CashWeight       float64 `name:"cash_weight" range:"(0,1)" meaning:"utility weight of the cash good (gamma 1)"`
	CreditWeight     float64 `name:"credit_weight" range:"(0,1)" meaning:"utility weight of the credit good (gamma 2)"`
	PublicWeight     float64 `name:"public_weight" range:"(0,1)" meaning:"utility weight of the public good (gamma g); leisure has the rest of 1"`
	CashCurvature    float64 `name:"cash_curvature" range:"(0,20]" meaning:"curvature of utility in the cash good (sigma 1)"`
	CreditCurvature  float64 `name:"credit_curvature" range:"(0,20]" meaning:"curvature of utility in the credit good (sigma 2)"`
	PublicCurvature  float64 `name:"public_curvature" range:"(0,20]" meaning:"curvature of utility in the public good (sigma g)"`
	LeisureCurvature float64 `name:"leisure_curvature" range:"(0,20]" meaning:"curvature of utility in leisure (sigma l)"`
	Rho              float64 `name:"rho" range:"(-1,1)" meaning:"persistence of log productivity"`
	InnovationSD     float64 `name:"innovation_sd" range:"(0,1)" meaning:"standard deviation of the innovation to log productivity"`
	SpendingRho      float64 `name:"spending_rho" range:"(-1,1)" default:"0.8" meaning:"persistence of the log taste for the public good"`
	SpendingSD       float64 `name:"spending_sd" range:"[0,1)" default:"0" meaning:"standard deviation of its innovation; 0 is no spending shock"`
	Psi0             float64 `name:"psi0" range:"(-inf,inf)" default:"0" meaning:"utility lost in a year of autarky at mean productivity"`
	Psi1             float64 `name:"psi1" range:"[0,inf)" default:"4.84" meaning:"slope of that loss in log productivity"`
	Reentry          float64 `name:"reentry" range:"(0,1]" default:"0.5" meaning:"yearly chance of an offer to restructure (vartheta)"`
	Recovery         float64 `name:"recovery" range:"[0,1]" default:"0.63" meaning:"share of the debt that an offer leaves (omega)"`
	MaxDefaultRisk   float64 `name:"max_default_risk" range:"(0,1]" default:"0.7" meaning:"highest chance of default at which new bonds can be sold (iota)"`
}

func (p *parameters) leisureWeight() float64 {
	return 1 - p.CashWeight - p.CreditWeight - p.PublicWeight
}

// defaultCost is psi(a).
func (p *parameters) defaultCost(logProductivity float64) float64 {
	return max(0, p.Psi0+float64(p.Psi1*logProductivity))
}

// bondPayoff is what a bond that is honoured is worth: its coupon and the part that stays outstanding.
func (p *parameters) bondPayoff(price float64) float64 {
	return p.Maturity + float64((1-p.Maturity)*price)
}

// nominalYield is the internal rate of return of the promised payments.
func (p *parameters) nominalYield(price float64) float64 {
	return p.Maturity/price - p.Maturity
}

// A continuation is what the future is worth to households, given the debt that is carried into it.
type continuation struct {
	value float64 // W
	money float64 // M
	bond  float64 // N
}

// bondPrice is equations 11 and 12.
func (o continuation) bondPrice() float64 { return o.bond / o.money }

// revenue is Omega: the worth of all the money and bonds that households carry forward.
func (o continuation) revenue(nextDebt float64) float64 { return o.money + float64(o.bond*nextDebt) }

// inAutarky mixes the continuation after an offer, at the reduced debt, with that of another year without one.
func (p *parameters) inAutarky(offered, waiting continuation) continuation {
	return continuation{
		value: float64(p.Reentry*offered.value) + float64((1-p.Reentry)*waiting.value),
		money: float64(p.Reentry*offered.money) + float64((1-p.Reentry)*waiting.money),
		bond:  float64(p.Reentry*p.Recovery*offered.bond) + float64((1-p.Reentry)*waiting.bond),
	}
}

// grossMoneyGrowth is 1 + mu, from the Euler equation for money. Balances are u2 c1.
func grossMoneyGrowth(o continuation, balances float64) float64 { return o.money / balances }

// taxRate is equation 1.
func taxRate(marginalLeisure, marginalCredit, productivity float64) float64 {
	return 1 - marginalLeisure/(productivity*marginalCredit)
}

// felicity is weight (x^(1-curvature) - 1)/(1-curvature), given x and its marginal utility.
func felicity(weight, curvature, x, marginal float64) float64 {
	if math.Abs(1-curvature) < 1e-4 {
		// The quotient loses its digits near logarithmic utility.
		log := portable.Log(x)
		bend := (1 - curvature) * log
		return weight * log * (1 + float64(bend/2*(1+bend/3)))
	}
	return (float64(marginal*x) - weight) / (1 - curvature)
}

// marginalUtility is weight x^-curvature.
func marginalUtility(weight, curvature, x float64) float64 {
	switch curvature {
	case 1:
		return weight / x
	case 2:
		return weight / (x * x)
	case 3:
		return weight / (x * x * x)
	}
	return weight * portable.Exp(-curvature*portable.Log(x))
}
