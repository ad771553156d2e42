package longterm

import (
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/model"
)

// parameters are those of every model in the package. A model's Description lists the ones it uses.
type parameters struct {
	Beta         float64 `name:"beta" range:"(0,1)" meaning:"discount factor"`
	RiskAversion float64 `name:"risk_aversion" range:"(0,20]" meaning:"relative risk aversion" default:"2"`
	RiskFreeRate float64 `name:"risk_free_rate" range:"[0,1]" meaning:"lenders' return, per period"`
	Reentry      float64 `name:"reentry" range:"[0,1]" meaning:"probability of regaining market access, per period"`
	Rho          float64 `name:"rho" range:"(-1,1)" meaning:"persistence of log income"`
	InnovationSD float64 `name:"innovation_sd" range:"(0,1]" meaning:"standard deviation of innovations to log income"`
	D0           float64 `name:"d0" range:"(-inf,inf)" meaning:"linear term of the cost of default"`
	D1           float64 `name:"d1" range:"(-inf,inf)" meaning:"quadratic term of the cost of default"`
	Maturing     float64 `name:"maturing" range:"(0,1]" meaning:"share of the debt that matures, per period"`
	Coupon       float64 `name:"coupon" range:"[0,1]" meaning:"coupon on the debt that does not mature, per period"`

	LongMaturing float64 `name:"long_maturing" range:"(0,1]" meaning:"share of the long bond that matures, per period"`

	TransitorySD float64 `name:"transitory_sd" range:"(0,0.1]" meaning:"standard deviation of transitory income, before truncation"`

	DefaultTaste   float64 `name:"default_taste" range:"[0,1]" meaning:"scale of the taste shocks to default and repayment"`
	BorrowingTaste float64 `name:"borrowing_taste" range:"(0,1]" meaning:"scale of the taste shocks to each level of debt"`

	extensionParameters
}

// A bond pays service on each unit, of which the share remaining is still owed in the next period.
type bond struct{ service, remaining float64 }

// payoff is what a unit is worth to its holder when it is honoured and trades at price.
func (b bond) payoff(price float64) float64 { return b.service + b.remaining*price }

// riskFreePrice is the price of a unit that is always honoured.
func (b bond) riskFreePrice(rate float64) float64 { return b.service / (1 + rate - b.remaining) }

// yield is the rate per period that discounts the promised payments to price.
func (b bond) yield(price float64) float64 { return b.service/price + b.remaining - 1 }

// proceeds is what moving the debt from owed to next brings in, after the service on owed.
func (b bond) proceeds(owed, next, price float64) float64 {
	return price*(next-b.remaining*owed) - b.service*owed
}

// A country is a model's settings at one vector of parameters.
type country struct {
	parameters
	conventions Conventions
	utility     utility
	bond        bond
	chain       markov.Chain
	// income and excludedIncome are the persistent part of income in each exogenous state.
	income, excludedIncome []float64
	debt                   economy.DebtGrid
}

func newCountry(s *Settings, p parameters) (*country, error) {
	chain, err := s.Income.Chain(s.Grid.Income, p.Rho, p.InnovationSD)
	if err != nil {
		return nil, err
	}
	c := &country{
		parameters: p, conventions: s.Economy, utility: utility(p.RiskAversion),
		chain: chain, debt: economy.NewDebtGrid(s.Grid.Debt, 0, s.Grid.DebtMax),
	}
	c.bond = c.newBond(p.Maturing)
	for _, state := range chain.States {
		if s.Income.UnitMean {
			state -= p.InnovationSD * p.InnovationSD / (1 - p.Rho*p.Rho) / 2
		}
		y := math.Exp(state)
		c.income, c.excludedIncome = append(c.income, y), append(c.excludedIncome, y-c.defaultCost(y))
	}
	return c, nil
}

func (c *country) newBond(maturing float64) bond {
	if c.conventions.Service == atPar {
		return bond{service: c.RiskFreeRate + maturing, remaining: 1 - maturing}
	}
	return bond{service: maturing + (1-maturing)*c.Coupon, remaining: 1 - maturing}
}

// defaultCost is the income lost in each period of exclusion.
func (c *country) defaultCost(y float64) float64 { return max(0, c.D0*y+c.D1*y*y) }

// checkExclusion refuses an economy that has nothing to consume in default after the worst transitory shock.
func (c *country) checkExclusion(worstShock float64) error {
	for i, left := range c.excludedIncome {
		if !(left+worstShock > 0) {
			return fmt.Errorf("%w: at income %.4g, d0 = %g and d1 = %g leave nothing to consume in default",
				model.ErrInvalidParameters, c.income[i], c.D0, c.D1)
		}
	}
	return nil
}

// afterExclusion is what an excluded government expects of the next period, from what it expects with
// and without re-entry.
func (c *country) afterExclusion(reentering, excluded float64) float64 {
	return c.Reentry*reentering + (1-c.Reentry)*excluded
}

// spread is in percent a year.
func (c *country) spread(b bond, price float64) float64 { return c.overRiskFree(b.yield(price)) }

// overRiskFree returns the excess of a rate per period over the risk-free one, in percent a year.
func (c *country) overRiskFree(rate float64) float64 {
	if c.conventions.Spread == compounded {
		return 100 * (c.overYear(rate-c.RiskFreeRate) - 1)
	}
	return 100 * (c.overYear(rate) - c.overYear(c.RiskFreeRate))
}

func (c *country) overYear(rate float64) float64 {
	growth := 1.0
	for range c.conventions.PeriodsPerYear {
		growth *= 1 + rate
	}
	return growth
}
