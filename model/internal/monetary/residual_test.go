package monetary_test

import (
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/presettest"
	"github.com/sovsmm/sovsmm/model"
)

// These tests restate the paper's equilibrium conditions in their first form, before the substitutions
// that the solver makes. They see only the published series, at states between the nodes.

// An observation is one year of a path.
type observation struct {
	a, n, c1, c2, g, tax, mu, q, debt float64
	u1, u2, ul                        float64
	repays                            bool
}

func observe(p map[string]float64, path presettest.Path, t int) observation {
	y, c, ratio := math.Exp(path.At("output", t)/100), math.Exp(path.At("consumption", t)/100), path.At("cash_ratio", t)
	o := observation{
		a: math.Exp(path.At("productivity", t) / 100), n: path.At("labour", t), c1: c * ratio / (1 + ratio), c2: c / (1 + ratio),
		g: y * path.At("spending", t) / 100, tax: path.At("tax", t) / 100, mu: path.At("money_growth", t) / 100,
		q: path.At("price", t), debt: path.At("debt_level", t), repays: path.Standings()[t] == model.Repaying,
	}
	o.u1 = p["cash_weight"] * math.Pow(o.c1, -p["cash_curvature"])
	o.u2 = p["credit_weight"] * math.Pow(o.c2, -p["credit_curvature"])
	o.ul = (1 - p["cash_weight"] - p["credit_weight"] - p["public_weight"]) * math.Pow(1-o.n, -p["leisure_curvature"])
	return o
}

func TestBudgetsHoldAlongASimulation(t *testing.T) {
	e := presettest.Load(t, "monetary", "spending_sd=0.0884")
	path, delta := e.Simulate(5001), e.Parameters["maturity"]
	var resources, labour, budget, frozen, inflation presettest.Residuals
	for year := range 5000 {
		o, next := observe(e.Parameters, path, year), observe(e.Parameters, path, year+1)
		y := o.a * o.n
		resources.Add((o.c1+o.c2+o.g)/y - 1)
		labour.Add(o.ul/o.u2/((1-o.tax)*o.a) - 1)
		inflation.Add((1+o.mu)*o.c1/next.c1 - 1 - path.At("inflation", year+1)/100)
		nominalDebt := path.At("debt", year) / 100 * y / o.c1
		raised := o.mu
		if o.repays {
			raised += o.q*((1+o.mu)*next.debt-(1-delta)*o.debt) - delta*o.debt
		} else {
			frozen.Add(nominalDebt/o.debt - 1)
		}
		budget.Add((o.g - o.tax*y - raised*o.c1) / y)
	}
	resources.Check(t, "resources (9)", 1e-5, 1e-4)
	labour.Check(t, "labour supply (1)", 1e-5, 2e-4)
	budget.Check(t, "government budget, over output", 2e-5, 5e-4)
	frozen.Check(t, "nominal debt in autarky (13)", 1e-4, 1e-3)
	inflation.Check(t, "inflation", 1e-5, 1e-4)
}

// eulerErrors returns the relative errors of equations 5 and 6, and whether the state is one of repayment.
func eulerErrors(e *presettest.Economy, debt, x float64) (money, bond float64, repays bool) {
	p := e.Parameters
	start := e.Follow(debt, x, 0)
	now, nextDebt := observe(p, start, 0), start.At("debt_level", 1)
	add := func(next observation, chance, kept float64) {
		discount := chance * p["beta"] * next.c1 / (now.u2 * now.c1 * (1 + now.mu))
		payoff := next.q
		if next.repays {
			payoff = p["maturity"] + (1-p["maturity"])*next.q
		}
		money += discount * next.u1
		bond += discount * next.u2 * kept * payoff / now.q
	}
	presettest.Expect(p["rho"]*x, p["innovation_sd"], 400, func(next, weight float64) {
		if !now.repays {
			add(observe(p, e.Follow(p["recovery"]*nextDebt, next), 0), weight*p["reentry"], p["recovery"])
			weight *= 1 - p["reentry"]
		}
		add(observe(p, e.Follow(debt, x, next), 1), weight, 1)
	})
	return money - 1, bond - 1, now.repays
}

func TestEulerEquationsHoldOffTheGrid(t *testing.T) {
	for _, preset := range []string{"monetary-no-default", "monetary"} {
		e := presettest.Load(t, preset)
		path := e.Simulate(3000)
		var money, bond, autarkyMoney, autarkyBond presettest.Residuals
		for year, standing := range path.Standings() {
			if year%60 != 59 && standing != model.Defaulting {
				continue
			}
			if m, b, repays := eulerErrors(e, path.At("debt_level", year), path.At("productivity", year)/100); repays {
				money.Add(m)
				bond.Add(b)
			} else {
				autarkyMoney.Add(m)
				autarkyBond.Add(b)
			}
		}
		money.Check(t, preset+": money (5)", 1e-4, 5e-4)
		bond.Check(t, preset+": bond price (6)", 5e-4, 5e-3)
		if preset == "monetary" {
			autarkyMoney.Check(t, "money in autarky", 1e-4, 5e-4)
			autarkyBond.Check(t, "bond price in autarky", 1e-3, 5e-3)
		}
	}
}
