package families_test

import "math"

func (m longTerm) extensions() {
	if m.has("at_debt_max") {
		m.is("at_debt_max", exact, func(t int) float64 {
			return 100 * indicator(m.repays(t) && m.at("debt_level", t+1) > m.number("grid.debt_max")-exact)
		})
	}
	if m.has("defaulted_price") {
		m.recovery()
	}
	if m.has("risk_price") {
		m.kernel()
	}
	if m.has("crisis_zone") {
		m.sunspot()
	}
	if m.has("capital") {
		m.capital()
	}
}

func (m longTerm) recovery() {
	debt, rate := m.series["debt_level"], m.p["recovery_rate"]
	m.unpredictable("the debt that survives", 0, given(m.defaults, func(t int) float64 { return debt[t+1] - rate*debt[t] }))
	m.is("defaulted_price", exact, given(func(t int) bool { return !m.excluded(t) }, onlyIf(m.defaults, func(t int) float64 {
		return m.column("defaulted_price", t, t)
	})))
	for what, survives := range map[string]func(t int) float64{
		"default": given(m.defaults, func(int) float64 { return rate }), "exclusion": given(m.excluded, func(int) float64 { return 1 }),
	} {
		m.unpredictable("the return on debt in "+what, 1e-5, given(func(t int) bool { return survives(t) != unknown }, func(t int) float64 {
			return survives(t)*m.claim(t+1) - m.at("defaulted_price", t)*(1+m.p["risk_free_rate"])
		}))
	}
	m.is("at_price_floor", exact, func(t int) float64 {
		sells, above := m.repays(t) && debt[t+1] > (1-m.p["maturing"])*debt[t]+exact, m.at("price", t)-m.p["price_floor"]
		if sells && above <= 0 {
			return math.NaN() // no such sale is allowed
		}
		return 100 * indicator(sells && above < m.number("recovery.floor_band"))
	})
}

// kernel leaves the premium's level to the lenders' realised return, which accounts checks.
func (m longTerm) kernel() {
	rho := m.p["risk_price_rho"]
	m.isAR1("risk_price", rho, m.p["risk_price_sd"]*math.Sqrt(1-rho*rho), func(t int) float64 {
		return m.at("risk_price", t) - m.p["mean_risk_price"]
	})
	m.is("risk_premium", exact, onlyIf(m.repays, func(t int) float64 { return m.column("risk_premium", t, t+1) }))
}

func (m longTerm) sunspot() {
	var crises, defaults float64
	m.is("crisis_zone", exact, func(t int) float64 {
		if m.excluded(t) {
			return 0
		}
		crises, defaults = crises+m.p["sunspot_probability"]*m.column("crisis", t, t), defaults+m.column("default", t, t)
		return 100 * m.column("crisis", t, t)
	})
	m.statistic("self_fulfilling_share", 100*crises/defaults, 10*crises/defaults)
}

func (m longTerm) capital() {
	steady := m.p["capital_share"] / (1/m.p["beta"] - 1 + m.p["depreciation"])
	low, high := m.number("capital.low"), m.number("capital.high")
	step := (high - low) / (m.number("capital.points") - 1)
	m.is("productivity", exact, func(t int) float64 { return 100 * math.Log(m.income(t)) })
	m.is("capital", exact, func(t int) float64 { return 100 * math.Log(low+step*math.Round((m.level("capital", t)-low)/step)) })
	m.unpredictable("capital", 0, given(m.repays, func(t int) float64 { return m.level("capital", t+1) - m.column("next_capital", t, t) }))
	m.is("investment", exact, func(t int) float64 {
		k, next := steady*m.level("capital", t), steady*m.level("capital", t+1)
		return 100 * (next - (1-m.p["depreciation"])*k + m.p["adjustment_cost"]*(next-k)*(next-k)/(2*k)) / m.level("output", t)
	})
	m.is("at_capital_limit", exact, func(t int) float64 {
		return 100 * indicator(m.level("capital", t+1) < low+exact || m.level("capital", t+1) > high-exact)
	})
}
