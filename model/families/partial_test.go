package families_test

import "math"

var endowmentEconomies = map[string]string{
	"the paper's":       "partial-default grid.debt=55",
	"a varying penalty": "partial-default grid.debt=29 grid.debt_max=2 penalty_elasticity=1 risk_aversion=3 penalty=0.001",
}

var productionEconomies = map[string]string{
	"coarse": "partial-default-production grid.income=7 grid.capital=9 grid.capital_min=12 grid.capital_max=20 grid.debt=22 income.quadrature=3" +
		" capital_scale=14",
}

type partialDefault struct {
	*history
	solved *table
}

func partialDefaultIdentities(h *history) {
	m := partialDefault{history: h}
	if h.has("capital") {
		m.solved = h.table("theta", "capital", "debt")
		m.capital()
	} else {
		m.solved = h.table("income", "debt")
	}
	m.isAR1("output", m.p["rho"], m.p["innovation_sd"], m.logTheta)
	m.accounts()
	m.decisions()
	m.welfare()
}

func (m partialDefault) logTheta(t int) float64 {
	x := m.at("output", t)/100 - math.Log(m.p["output_scale"])
	if m.has("capital") {
		x -= m.p["capital_share"] * math.Log(m.at("capital", t)/m.p["capital_scale"])
	}
	return x
}

// term is the penalty or the recovery rate, which are flat beyond the grid.
func (m partialDefault) term(name string, t int) float64 {
	reach := m.number("income.width") * m.p["innovation_sd"] / math.Sqrt(1-m.p["rho"]*m.p["rho"])
	return m.p[name] * math.Exp(m.p[name+"_elasticity"]*min(max(m.logTheta(t), -reach), reach))
}

func (m partialDefault) defaulted(t int) float64 {
	return m.at("default_rate", t) * m.at("debt_level", t)
}

func (m partialDefault) outlay(t int) float64 {
	if !m.has("capital") {
		return 0
	}
	k, next := m.at("capital", t), m.at("capital", t+1)
	return next - (1-m.p["depreciation"])*k + m.p["adjustment_cost"]/2*(next/k-1)*(next/k-1)*k
}

// tiny allows for the defaults under a millionth that default_rate leaves out.
const tiny = 1e-4

func (m partialDefault) accounts() {
	debt, price := m.series["debt_level"], m.series["price"]
	share := func(x float64, t int) float64 { return 100 * x / m.level("output", t) }
	m.is("debt", exact, func(t int) float64 { return share(debt[t], t) })
	m.is("debt_service", tiny, func(t int) float64 { return share(debt[t]-m.defaulted(t), t) })
	m.is("issuance", tiny, func(t int) float64 { return debt[t+1] - m.term("recovery", t)*m.defaulted(t) })
	m.is("trade_balance", exact, func(t int) float64 { return m.at("debt_service", t) - share(price[t]*m.at("issuance", t), t) })
	m.is("consumption", exact, func(t int) float64 {
		return 100 * math.Log(m.level("output", t)*(1-m.at("trade_balance", t)/100)-m.outlay(t))
	})
	m.is("spread", exact, func(t int) float64 { return 100 * (1/price[t] - 1 - m.p["risk_free_rate"]) })
	m.is("in_default", exact, func(t int) float64 { return indicator(m.defaults(t) && m.at("default_rate", t) > 0) })
	m.is("at_debt_max", exact, func(t int) float64 {
		debts := m.solved.axes[len(m.solved.axes)-1]
		return 100 * indicator(debt[t+1] > debts[len(debts)-2])
	})
}

func (m partialDefault) decisions() {
	debt, price := m.series["debt_level"], m.series["price"]
	// Default goes on until its marginal gain is the penalty, or there is no debt or no issuance left.
	m.is("default_rate", tiny, given(func(t int) bool { return debt[t] > 0 }, func(t int) float64 {
		recovery := m.term("recovery", t)
		gain := 1 - price[t]*recovery
		target := math.Pow(m.term("penalty", t)/gain, -1/m.p["risk_aversion"])
		repaying := m.level("output", t) - m.outlay(t) - debt[t] + price[t]*debt[t+1]
		return min(max((target-repaying)/gain, 0), debt[t], debt[t+1]/recovery) / debt[t]
	}))
	const coarseGrid = 0.015
	m.unpredictable("lenders' return", coarseGrid, given(func(t int) bool { return debt[t+1] > 0 }, func(t int) float64 {
		rate := m.at("default_rate", t+1)
		return 1 - rate + rate*m.term("recovery", t+1)*price[t+1] - price[t]*(1+m.p["risk_free_rate"])
	}))

	// At a node of theta, a path takes the policies of solution.csv.
	debts, thetas := m.solved.axes[len(m.solved.axes)-1], m.solved.axes[0]
	for _, node := range thetas[1 : len(thetas)-1] {
		state, x := []float64{node}, math.Log(node)
		if !m.has("capital") {
			x -= math.Log(m.p["output_scale"])
		}
		for _, start := range debts {
			path := m.Follow(start, x, x)
			read := func(column string, t int) float64 {
				if !m.has("capital") {
					return m.solved.along(column, append(state, path.At("debt_level", t))...)
				}
				return m.acrossCapital(column, node, path.At("capital", t), path.At("debt_level", t))
			}
			m.equal("the debt chosen", path.At("debt_level", 1), read("next_debt", 0), 1e-7)
			m.equal("its price", path.At("price", 0), read("price", 1), 1e-7)
			if m.has("capital") {
				m.equal("the capital chosen", path.At("capital", 1), read("next_capital", 0), 1e-7)
			}
		}
	}
	m.checked["debt_level"], m.checked["price"], m.checked["capital"] = true, true, true
}

func (m partialDefault) acrossCapital(column string, theta, capital, debt float64) float64 {
	capitals := m.solved.axes[1]
	step := capitals[1] - capitals[0]
	low := capitals[min(int((capital-capitals[0])/step), len(capitals)-2)]
	share := (capital - low) / step
	return (1-share)*m.solved.along(column, theta, low, debt) + share*m.solved.along(column, theta, low+step, debt)
}

func (m partialDefault) capital() {
	capital, capitals := m.series["capital"], m.solved.axes[1]
	m.is("investment", exact, func(t int) float64 { return 100 * math.Log(capital[t+1]-(1-m.p["depreciation"])*capital[t]) })
	m.is("at_capital_edge", exact, func(t int) float64 {
		return 100 * indicator(capital[t+1] < capitals[1] || capital[t+1] > capitals[len(capitals)-2])
	})
}

func (m partialDefault) welfare() {
	var value float64
	if m.has("capital") {
		value = m.acrossCapital("value", 1, m.p["capital_scale"], 0)
	} else {
		value = m.solved.at("value", m.p["output_scale"], 0)
	}
	m.statistic("welfare", constantConsumption(m.p["risk_aversion"], m.p["beta"], value), 1e-7)
}
