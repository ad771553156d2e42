package partial_test

import (
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/presettest"
)

// These tests restate the paper's equilibrium conditions. They see only the published series, at states
// between the nodes, and integrate by another rule than the solver's.

// An observation is one year of a path.
type observation struct{ y, c, debt, defaulted, issued, q, recovery, penalty, marginal float64 }

func observe(p map[string]float64, path presettest.Path, t int) observation {
	o := observation{
		y: math.Exp(path.At("output", t) / 100), c: math.Exp(path.At("consumption", t) / 100),
		debt: path.At("debt_level", t), issued: path.At("issuance", t), q: path.At("price", t),
	}
	theta := o.y / p["output_scale"]
	o.defaulted, o.marginal = o.debt*path.At("default_rate", t), math.Pow(o.c, -p["risk_aversion"])
	o.recovery, o.penalty = p["recovery"]*math.Pow(theta, p["recovery_elasticity"]), p["penalty"]*math.Pow(theta, p["penalty_elasticity"])
	return o
}

func TestBudgetAndDefaultRuleHoldAlongASimulation(t *testing.T) {
	for _, overrides := range [][]string{nil, {"risk_aversion=2.5", "penalty=0.0032", "penalty_elasticity=0.1", "grid.debt=60"}} {
		e := presettest.Load(t, "partial-default", overrides...)
		path := e.Simulate(2001)
		var budget, rollover, interior presettest.Residuals
		for year := range 2000 {
			o := observe(e.Parameters, path, year)
			budget.Add(o.y - (o.debt - o.defaulted) + o.q*o.issued - o.c)
			budget.Add(o.y*(1-path.At("trade_balance", year)/100) - o.c)
			rollover.Add(o.issued + o.recovery*o.defaulted - path.At("debt_level", year+1))
			gain := o.marginal*(1-o.q*o.recovery)/o.penalty - 1
			canRise := o.defaulted < o.debt*(1-1e-9) && o.issued > 1e-9
			if o.defaulted > 0 && canRise {
				interior.Add(gain)
			}
			if gain > 1e-9 && canRise || gain < -1e-9 && o.defaulted > 0 || o.defaulted > o.debt*(1+1e-12) {
				t.Fatalf("year %d: default is not optimal: %+v", year, o)
			}
		}
		budget.Check(t, "budget (6)", 1e-12, 1e-10)
		rollover.Check(t, "next year's debt (2)", 1e-12, 1e-10)
		interior.Check(t, "default (15)", 1e-12, 1e-10)
	}
}

// lend returns the fair price of a debt, and the discounted expected cost of owing one more unit of it.
func lend(e *presettest.Economy, debt, x float64) (price, cost float64) {
	p := e.Parameters
	presettest.Expect(p["rho"]*x, p["innovation_sd"], 100, func(next, weight float64) {
		o := observe(p, e.Follow(debt, next), 0)
		rate := o.defaulted / debt
		price += weight * (1 - rate + rate*o.recovery*o.q) / (1 + p["risk_free_rate"])
		// The envelope condition: u' less the multiplier on D <= A.
		marginal := o.marginal
		if rate > 1-1e-3 {
			marginal = o.penalty + o.marginal*o.q*o.recovery
		}
		cost += weight * p["beta"] * marginal
	})
	return price, cost
}

func residuals(e *presettest.Economy) (pricing, euler presettest.Residuals) {
	path := e.Simulate(3001)
	for year := 100; year < 3000; year += 30 {
		o, debt := observe(e.Parameters, path, year), path.At("debt_level", year+1)
		x := math.Log(o.y / e.Parameters["output_scale"])
		price, cost := lend(e, debt, x)
		pricing.Add(price - o.q)
		if h := 0.05; o.issued > 2*h {
			above, _ := lend(e, debt+h, x)
			below, _ := lend(e, debt-h, x)
			euler.Add(o.marginal*(o.q+o.issued*(above-below)/(2*h))/cost - 1)
		}
	}
	return pricing, euler
}

// The paper's grid of income is coarse. The errors must be small on it, and shrink when it is refined.
func TestPricingAndEulerEquationsHoldOffTheGrid(t *testing.T) {
	pricing, euler := residuals(presettest.Load(t, "partial-default"))
	pricing.Check(t, "bond price (8)", 1e-2, 1e-1)
	euler.Check(t, "borrowing (14)", 5e-2, 3e-1)
	pricing, euler = residuals(presettest.Load(t, "partial-default", "grid.income=65", "income.quadrature=81"))
	pricing.Check(t, "bond price (8), refined", 2e-3, 2e-2)
	euler.Check(t, "borrowing (14), refined", 1e-2, 5e-2)
}
