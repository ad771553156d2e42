package longterm

import (
	"fmt"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// Parameters are those that all three models have.
type Parameters struct {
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
}

// A Country is a model's settings at one vector of parameters.
type Country struct {
	Parameters
	settings *Settings
	Utility  Utility
	Bond     solver.Bond
	Chain    solver.Chain
	// Income and ExcludedIncome are the persistent part of income in each exogenous state.
	Income, ExcludedIncome []float64
	Debt                   solver.Grid
}

// NewCountry keeps the settings, which must not change.
func NewCountry(s *Settings, p Parameters) (*Country, error) {
	chain, err := s.Income.Chain(s.Grid.Income, p.Rho, p.InnovationSD)
	if err != nil {
		return nil, err
	}
	c := &Country{
		Parameters: p, settings: s, Utility: Utility(p.RiskAversion),
		Chain: chain, Debt: solver.NewGrid(s.Grid.Debt, 0, s.Grid.DebtMax),
	}
	c.Bond = c.NewBond(p.Maturing)
	for _, state := range chain.States {
		if s.Income.UnitMean {
			state -= float64(p.InnovationSD * p.InnovationSD / (1 - float64(p.Rho*p.Rho)) / 2)
		}
		y := portable.Exp(state)
		c.Income, c.ExcludedIncome = append(c.Income, y), append(c.ExcludedIncome, y-c.defaultCost(y))
	}
	return c, nil
}

// NewBond returns the bond of which a share matures in each period.
func (c *Country) NewBond(maturing float64) solver.Bond {
	if c.settings.Economy.Service == atPar {
		return solver.Bond{Service: c.RiskFreeRate + maturing, Remaining: 1 - maturing}
	}
	return solver.Bond{Service: maturing + float64((1-maturing)*c.Coupon), Remaining: 1 - maturing}
}

// DebtOf returns the one that the series debt reports.
func (c *Country) DebtOf(atStart, atEnd float64) float64 {
	if c.settings.Economy.Debt == closing {
		return atEnd
	}
	return atStart
}

// defaultCost is the income lost in each period of exclusion.
func (c *Country) defaultCost(y float64) float64 { return max(0, float64(c.D0*y)+float64(c.D1*y*y)) }

// CheckExclusion refuses an economy that has nothing to consume in default after the worst transitory shock.
func (c *Country) CheckExclusion(worstShock float64) error {
	for i, left := range c.ExcludedIncome {
		if !(left+worstShock > 0) {
			return fmt.Errorf("%w: at income %.4g, d0 = %g and d1 = %g leave nothing to consume in default",
				model.ErrInvalidParameters, c.Income[i], c.D0, c.D1)
		}
	}
	return nil
}

// AfterExclusion is what an excluded government expects of the next period, from what it expects with
// and without re-entry.
func (c *Country) AfterExclusion(reentering, excluded float64) float64 {
	return float64(c.Reentry*reentering) + float64((1-c.Reentry)*excluded)
}

// Spread is in percent a year.
func (c *Country) Spread(b solver.Bond, price float64) float64 { return c.OverRiskFree(b.Yield(price)) }

// OverRiskFree returns the excess of a rate per period over the risk-free one, in percent a year.
func (c *Country) OverRiskFree(rate float64) float64 {
	if c.settings.Economy.Spread == compounded {
		return 100 * (c.overYear(rate-c.RiskFreeRate) - 1)
	}
	return 100 * (c.overYear(rate) - c.overYear(c.RiskFreeRate))
}

func (c *Country) overYear(rate float64) float64 {
	growth := 1.0
	for range c.settings.Economy.PeriodsPerYear {
		growth *= 1 + rate
	}
	return growth
}
