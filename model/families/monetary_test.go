package families_test

import (
	"math"

	"github.com/sovsmm/sovsmm/model"
)

const smallMonetary = "monetary grid.income=19 simulation.paths=1 simulation.periods=20000 simulation.burn_in=0"

var monetaryEconomies = map[string]string{
	"the paper's":        smallMonetary,
	"spending shocks":    smallMonetary + " spending_sd=0.0884 credit_curvature=1 grid.income=13",
	"a logarithmic good": smallMonetary + " credit_curvature=1",
	"a low ceiling":      smallMonetary + " grid.income=9 grid.debt_max=1.1 grid.terms=4",
}

// interpolated allows for series being interpolated one by one.
const interpolated = 2e-3

type monetary struct{ *history }

func monetaryIdentities(h *history) {
	m := monetary{h}
	m.ceiling()
	if m.Moment("mean(at_debt_max)") > 0 { // where the grid binds, the equations do not hold
		return
	}
	m.isAR1("productivity", m.p["rho"], m.p["innovation_sd"], func(t int) float64 { return m.at("productivity", t) / 100 })
	m.households()
	m.government()
	m.restructuring()
	m.policies()
	if m.p["spending_sd"] == 0 { // no series shows the taste for spending
		m.welfare()
		m.equivalentConsumption()
	}
}

func (m monetary) credit(t int) float64 {
	return m.level("consumption", t) / (1 + m.at("cash_ratio", t))
}
func (m monetary) cash(t int) float64   { return m.credit(t) * m.at("cash_ratio", t) }
func (m monetary) growth(t int) float64 { return 1 + m.at("money_growth", t)/100 }

func (m monetary) weight(good string) float64 {
	if good == "leisure" {
		return 1 - m.p["cash_weight"] - m.p["credit_weight"] - m.p["public_weight"]
	}
	return m.p[good+"_weight"]
}

func (m monetary) marginal(good string, x float64) float64 {
	return m.weight(good) * math.Pow(x, -m.p[good+"_curvature"])
}

// carried is the debt that a year leaves, over the next year's money stock and before any haircut.
func (m monetary) carried(t int) float64 {
	return m.at("debt", t) / 100 * m.level("output", t) / (m.cash(t) * m.growth(t))
}

// inside is whether productivity is within the grid, beyond which policies are flat.
func (m monetary) inside(t int) bool {
	return math.Abs(m.at("productivity", t)/100) < m.number("income.width")*m.p["innovation_sd"]/math.Sqrt(1-m.p["rho"]*m.p["rho"])
}

func (m monetary) households() {
	m.is("output", interpolated, given(m.inside, func(t int) float64 { return m.at("productivity", t) + 100*math.Log(m.at("labour", t)) }))
	m.is("spending", interpolated, func(t int) float64 { return 100 * (1 - m.level("consumption", t)/m.level("output", t)) })
	m.is("tax", interpolated, given(m.inside, func(t int) float64 {
		return 100 * (1 - m.marginal("leisure", 1-m.at("labour", t))/(m.level("productivity", t)*m.marginal("credit", m.credit(t))))
	}))
	m.is("inflation", 5*interpolated, func(t int) float64 { return 100 * (m.growth(t-1)*m.cash(t-1)/m.cash(t) - 1) })
	m.is("yield", 5*interpolated, func(t int) float64 { return 100 * m.p["maturity"] * (1/m.at("price", t) - 1) })
	m.is("constraint_violated", exact, func(t int) float64 {
		premium := m.marginal("cash", m.cash(t))/m.marginal("credit", m.credit(t)) - 1
		if math.Abs(premium) < interpolated {
			return unknown
		}
		return 100 * indicator(premium < 0)
	})
	discount := func(t int) float64 {
		return m.p["beta"] * m.cash(t+1) / (m.marginal("credit", m.credit(t)) * m.cash(t) * m.growth(t))
	}
	m.unpredictable("the return on money", 2e-4, func(t int) float64 { return discount(t)*m.marginal("cash", m.cash(t+1)) - 1 })
	m.unpredictable("the return on bonds", 5e-4, func(t int) float64 {
		payoff := m.at("price", t+1) + indicator(m.repays(t+1))*m.p["maturity"]*(1-m.at("price", t+1))
		return discount(t)*m.marginal("credit", m.credit(t+1))*payoff*m.at("debt_level", t+1)/m.carried(t) - m.at("price", t)
	})
	for _, implied := range []string{"labour", "consumption", "cash_ratio", "money_growth", "price"} {
		m.checked[implied] = true
	}
}

func (m monetary) government() {
	m.is("primary_balance", exact, func(t int) float64 { return m.at("tax", t) - m.at("spending", t) })
	// Its budget: the surplus pays for what money and new bonds do not.
	m.is("primary_balance", 20*interpolated, func(t int) float64 {
		raised, debt, delta := m.growth(t)-1, m.at("debt_level", t), m.p["maturity"]
		if m.repays(t) {
			raised += m.at("price", t)*(m.growth(t)*m.carried(t)-(1-delta)*debt) - delta*debt
		}
		return -100 * raised * m.cash(t) / m.level("output", t)
	})
	m.is("debt", interpolated, given(func(t int) bool { return !m.repays(t) }, func(t int) float64 {
		return 100 * m.at("debt_level", t) * m.cash(t) / m.level("output", t)
	}))
}

func (m monetary) ceiling() {
	m.is("at_debt_max", exact, given(m.repays, func(t int) float64 {
		return 100 * indicator(m.at("debt_level", t+1) > m.number("grid.debt_max")*(1-1/(m.number("grid.schedule")-1)))
	}))
}

// offered is whether a year begins with an offer, which shows as a cut in the debt.
func (m monetary) offered(t int) bool {
	return !m.repays(t-1) && m.at("debt_level", t)/m.carried(t-1) < (1+m.p["recovery"])/2
}

func (m monetary) restructuring() {
	m.is("debt_level", interpolated, func(t int) float64 { return m.carried(t-1) * math.Pow(m.p["recovery"], indicator(m.offered(t))) })
	m.unpredictable("offers", 0, given(func(t int) bool { return !m.repays(t) }, func(t int) float64 {
		return indicator(m.offered(t+1)) - m.p["reentry"]
	}))
	m.is("autarky", exact, func(t int) float64 { return 100 * indicator(!m.repays(t)) })
	settles := func(t int) bool { return m.repays(t) && !m.repays(t-1) }
	spell := func(t int) (years, left float64) {
		for left = 1; t > 0 && !m.repays(t-1); t-- {
			years, left = years+1, left*math.Pow(m.p["recovery"], indicator(m.offered(t)))
		}
		return years, left
	}
	m.is("autarky_years", exact, onlyIf(settles, func(t int) float64 { years, _ := spell(t); return years }))
	m.is("haircut", exact, onlyIf(settles, func(t int) float64 { _, left := spell(t); return 100 * (1 - left) }))
}

// policies checks that a path which starts at a node does what solution.csv says.
func (m monetary) policies() {
	if m.p["spending_sd"] > 0 {
		return
	}
	solved := m.table("income", "debt")
	for i := 0; i < len(solved.Rows); i += 37 {
		cell := func(column string) float64 { return solved.cell(solved.Rows[i], column) }
		path := m.Follow(cell("debt"), math.Log(cell("income")), 0)
		m.equal("default", cell("default"), indicator(path.Standings()[0] == model.Defaulting), 0)
		m.equal("next_debt", cell("next_debt"), path.At("debt_level", 1), 1e-7)
		m.equal("tax_rate", cell("tax_rate"), path.At("tax", 0)/100, 1e-7)
		m.equal("money_growth", cell("money_growth"), path.At("money_growth", 0)/100, 1e-7)
		m.equal("labour", cell("labour"), path.At("labour", 0), 1e-7)
		m.equal("cash_good", cell("cash_good"), math.Exp(path.At("consumption", 0)/100)/(1+1/path.At("cash_ratio", 0)), 1e-7)
		m.equal("taste", cell("taste"), 1, exact)
	}
}

// meanUtility scales the credit good, and leaves out the first fifth of the path.
func (m monetary) meanUtility(scale float64, withCost bool) float64 {
	var sum float64
	from := len(m.standings) / 5
	for t := from; t < len(m.standings); t++ {
		for good, x := range map[string]float64{
			"cash": m.cash(t), "credit": scale * m.credit(t), "leisure": 1 - m.at("labour", t), "public": m.level("output", t) * m.at("spending", t) / 100,
		} {
			sum += m.weight(good) * crra(m.p[good+"_curvature"], x)
		}
		sum -= indicator(withCost && !m.repays(t)) * max(0, m.p["psi0"]+m.p["psi1"]*m.at("productivity", t)/100)
	}
	return sum / float64(len(m.standings)-from)
}

// welfare checks that the stated rise in the credit good makes the economy without default as well off.
func (m monetary) welfare() {
	without := monetary{simulate(m.t, m.economy+" economy.default=false", len(m.standings))}
	base := without.meanUtility(1, false)
	for name, withCost := range map[string]bool{"welfare": true, "welfare_before_cost": false} {
		gain := m.meanUtility(1, withCost) - base
		m.equal("the gain at "+name, without.meanUtility(1+m.Moment(name)/100, false)-base, gain, 0.02*math.Abs(gain))
		m.checked[name] = true
	}
}

// equivalentConsumption checks that the first best, with its two private goods scaled to each stated total, has the stated utility.
func (m monetary) equivalentConsumption() {
	best := map[string]float64{}
	for low, high := 1e-3, 1e3; high-low > 1e-11; {
		marginal, used := (low+high)/2, 0.0
		for _, good := range []string{"cash", "credit", "leisure", "public"} {
			best[good] = math.Pow(m.weight(good)/marginal, 1/m.p[good+"_curvature"])
			used += best[good]
		}
		if used > 1 {
			low = marginal
		} else {
			high = marginal
		}
	}
	solved := m.table("income", "debt")
	start := solved.Rows[len(solved.Rows)/2-int(m.number("grid.schedule"))/2]
	onImpact := (1 - m.p["beta"]) * solved.cell(start, "value")
	for good := range best { // the model's utility of one unit is zero
		onImpact += m.weight(good) * crra(m.p[good+"_curvature"], 1)
	}
	for name, want := range map[string]float64{"long_run_welfare": m.meanUtility(1, true), "welfare_on_impact": onImpact} {
		scale, got := m.Moment(name)/(best["cash"]+best["credit"]), 0.0
		for good, x := range map[string]float64{"cash": scale * best["cash"], "credit": scale * best["credit"], "leisure": best["leisure"], "public": best["public"]} {
			got += m.weight(good) * crra(m.p[good+"_curvature"], x)
		}
		m.equal("the utility of "+name, got, want, 2e-5)
		m.checked[name] = true
	}
}
