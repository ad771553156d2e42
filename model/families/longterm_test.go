package families_test

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// Its incomes are further apart than the transitory shock reaches, so that output tells both.
	wideIncomes = " income.method=rouwenhorst grid.income=5 rho=0.8 innovation_sd=0.05 transitory_sd=0.012 transitory.width=2 transitory.cells=15" +
		" beta=0.85 reentry=0.3 d0=-0.15 d1=0.22 maturing=0.3 solver.tolerance=1e-8"
	smallThresholds = "chatterjee-eyigungor grid.debt=41 grid.debt_max=0.6" + wideIncomes

	smallTaste = "mihalache income.method=rouwenhorst grid.income=5 grid.debt=27 grid.debt_max=0.9 beta=0.9 maturing=0.3 reentry=0.3" +
		" rho=0.8 innovation_sd=0.02 d0=-0.4 d1=0.47 default_taste=0.005 borrowing_taste=0.002"
	withRecovery = " recovery.enabled=true recovery_rate=0.45 price_floor=0.85"
	withKernel   = " kernel.enabled=true kernel.points=3 mean_risk_price=0.4 risk_price_rho=0.7 risk_price_sd=0.15"
	withSunspot  = " sunspot.enabled=true sunspot_probability=0.15"
	withCapital  = " capital.enabled=true capital.points=5 capital.low=0.9 capital.high=1.1 capital_share=0.3 depreciation=0.1" +
		" adjustment_cost=2 capital_taste=0.002"
)

var thresholdEconomies = map[string]string{
	"the paper's conventions": smallThresholds,
	"the other conventions": smallThresholds + " risk_aversion=1 economy.spread=compounded economy.debt=opening economy.utility=zero_at_one" +
		" transitory.in_default=zero economy.periods_per_year=2",
	"any risk aversion": smallThresholds + " risk_aversion=3 economy.utility=zero_at_one",
}

var tasteEconomies = map[string]string{
	"base":          smallTaste,
	"recovery":      smallTaste + withRecovery,
	"kernel":        smallTaste + withKernel,
	"sunspot":       smallTaste + withSunspot,
	"a low ceiling": smallTaste + withSunspot + " grid.debt_max=0.17",
	"capital":       smallTaste + withCapital + withRecovery,
}

// A bond pays service in each period, in which a share of it matures.
type bond struct{ maturing, service float64 }

func (b bond) payoff(price float64) float64 { return b.service + (1-b.maturing)*price }

// inflow is what lenders pay for new debt, less what they are paid.
func (b bond) inflow(debt, next, price float64) float64 { return price*next - b.payoff(price)*debt }

type longTerm struct {
	*history
	solved *table
}

func longTermIdentities(h *history) {
	m := longTerm{h, h.table("income", "risk_state", "capital", "debt")}
	m.endowment()
	m.accounts()
	m.decisions()
	m.welfare()
	m.extensions()
}

func (m longTerm) bond(maturing string) bond {
	lambda := m.p[maturing]
	if m.setting("economy.debt_service") == "par" {
		return bond{lambda, lambda + m.p["risk_free_rate"]}
	}
	return bond{lambda, lambda + (1-lambda)*m.p["coupon"]}
}

// annual turns a return in a period into its excess over the risk-free rate, in percent a year.
func (m longTerm) annual(rate float64) float64 {
	n, r := m.number("economy.periods_per_year"), m.p["risk_free_rate"]
	if m.setting("economy.spread") == "compounded" {
		return 100 * (math.Pow(1+rate-r, n) - 1)
	}
	return 100 * (math.Pow(1+rate, n) - math.Pow(1+r, n))
}

// perPeriod inverts annual.
func (m longTerm) perPeriod(spread float64) float64 {
	n, r := m.number("economy.periods_per_year"), m.p["risk_free_rate"]
	if m.setting("economy.spread") == "compounded" {
		return math.Pow(1+spread/100, 1/n) - 1 + r
	}
	return math.Pow(spread/100+math.Pow(1+r, n), 1/n) - 1
}

func (m longTerm) spread(b bond, price float64) float64 {
	return m.annual(b.service/price - b.maturing)
}

// afterCost is what an income is worth in a period's standing.
func (m longTerm) afterCost(y float64, t int) float64 {
	return y - indicator(!m.repays(t))*max(0, m.p["d0"]*y+m.p["d1"]*y*y)
}

// income is the point of the chain.
func (m longTerm) income(t int) float64 {
	if m.has("productivity") {
		return snap(m.solved.axes[0], m.level("productivity", t))
	}
	best, output := 0.0, m.level("output", t)
	for _, y := range m.solved.axes[0] {
		if math.Abs(m.afterCost(y, t)-output) < math.Abs(m.afterCost(best, t)-output) {
			best = y
		}
	}
	return best
}

// column reads the solution at the shocks of period t, and the capital and debt with which period from starts.
func (m longTerm) column(name string, t, from int) float64 {
	state := []float64{m.income(t)}
	if m.has("risk_price") {
		state = append(state, (m.at("risk_price", t)-m.p["mean_risk_price"])/m.p["risk_price_sd"])
	}
	if m.has("capital") {
		state = append(state, m.level("capital", from))
	}
	return m.solved.at(name, append(state, m.at("debt_level", from))...)
}

func (m longTerm) endowment() {
	rho, sd := m.p["rho"], m.p["innovation_sd"]
	incomes := m.solved.axes[0]
	middle := math.Log(incomes[0]*top(incomes)) / 2
	m.equal("the middle of log income", middle, -indicator(m.setting("income.unit_mean") == true)*sd*sd/(1-rho*rho)/2, exact)
	m.isAR1("income", rho, sd, func(t int) float64 { return math.Log(m.income(t)) - middle })
	if _, transitory := m.p["transitory_sd"]; transitory {
		m.transitoryIncome()
		return
	}
	m.is("output", exact, func(t int) float64 {
		output := 100 * math.Log(m.afterCost(m.income(t), t))
		if m.has("capital") {
			output += m.p["capital_share"] * m.at("capital", t)
		}
		return output
	})
}

func (m longTerm) transitoryIncome() {
	sd, width := m.p["transitory_sd"], m.number("transitory.width")
	inDefault := -sd * width * indicator(m.setting("transitory.in_default") == "lowest")
	var shocks []float64
	m.is("output", exact, func(t int) float64 {
		persistent := m.afterCost(m.income(t), t)
		if m.defaults(t) {
			return 100 * math.Log(persistent+inDefault)
		}
		shocks = append(shocks, min(max(m.level("output", t)-persistent, -sd*width), sd*width))
		return 100 * math.Log(persistent+top(shocks))
	})
	truncated := sd * math.Sqrt(1-2*width*distuv.UnitNormal.Prob(width)/(2*distuv.UnitNormal.CDF(width)-1))
	m.equal("the transitory shock's mean", stat.Mean(shocks, nil), 0, 0.05*sd) // defaults take some low ones
	m.equal("its deviation", stat.StdDev(shocks, nil), truncated, 0.03*sd)
}

// spends checks the series that follow from what is paid to lenders and received from them.
func (m longTerm) spends(service, inflow, closingDebt func(t int) float64) {
	share := func(flow func(t int) float64) func(t int) float64 {
		return func(t int) float64 {
			if !m.repays(t) {
				return 0
			}
			return 100 * flow(t) / m.level("output", t)
		}
	}
	m.is("debt_service", exact, share(service))
	m.is("trade_balance", exact, share(func(t int) float64 { return -inflow(t) }))
	m.is("consumption", exact, func(t int) float64 {
		spent := 100 - m.at("trade_balance", t)
		if m.has("investment") {
			spent -= m.at("investment", t)
		}
		return m.at("output", t) + 100*math.Log(spent/100)
	})
	if m.setting("economy.debt") == "closing" {
		m.is("debt", exact, share(closingDebt))
	} else {
		m.is("debt", exact, func(t int) float64 { return 100 * m.at("debt_level", t) / m.level("output", t) })
	}
}

func (m longTerm) accounts() {
	b, debt, price := m.bond("maturing"), m.series["debt_level"], m.series["price"]
	m.spends(
		func(t int) float64 { return b.service * debt[t] },
		func(t int) float64 { return b.inflow(debt[t], debt[t+1], price[t]) },
		func(t int) float64 { return debt[t+1] })
	m.is("price", exact, onlyIf(m.repays, func(t int) float64 { return m.column("price", t, t+1) }))
	m.is("spread", exact, func(t int) float64 { return m.spread(b, price[t]) })
	m.is("spread", exact, onlyIf(m.repays, func(t int) float64 { return m.column("spread", t, t+1) }))
	m.unpredictable("lenders' return", 1e-5, given(m.repays, func(t int) float64 {
		expected := m.p["risk_free_rate"]
		if m.has("risk_premium") {
			expected = m.perPeriod(m.at("risk_premium", t))
		}
		return m.claim(t+1) - price[t]*(1+expected)
	}))
}

// claim is what a unit of the debt owed at the start of a period turns out to be worth.
func (m longTerm) claim(t int) float64 {
	switch {
	case m.repays(t):
		return m.bond("maturing").payoff(m.at("price", t))
	case m.has("defaulted_price"):
		return m.at("defaulted_price", t)
	}
	return 0
}

func (m longTerm) decisions() {
	debt := m.series["debt_level"]
	m.is("debt_level", exact, func(t int) float64 {
		switch {
		case m.repays(t-1) || m.defaults(t-1) && m.has("defaulted_price"):
			return snap(m.solved.axes[len(m.solved.axes)-1], debt[t])
		case m.excluded(t - 1):
			return debt[t-1]
		}
		return 0
	})
	m.unpredictable("debt", 0, given(m.repays, func(t int) float64 { return debt[t+1] - m.column("next_debt", t, t) }))
	m.unpredictable("default", 0, given(func(t int) bool { return !m.excluded(t) }, func(t int) float64 {
		return indicator(m.defaults(t)) - m.column("default", t, t)
	}))
	m.reentry()
}

func (m longTerm) reentry() {
	m.unpredictable("re-entry", 0, func(t int) float64 {
		return indicator(!m.repays(t)) * (indicator(!m.excluded(t+1)) - m.p["reentry"])
	})
}

// welfare needs a state whose other shocks and stocks are neutral: no risk premium, K* and no debt.
func (m longTerm) welfare() {
	beta, aversion, incomes := m.p["beta"], m.p["risk_aversion"], m.solved.axes[0]
	value := func(income float64) float64 {
		state := make([]float64, len(m.solved.axes))
		if state[0] = income; m.has("capital") {
			state[len(state)-2] = 1
		}
		return m.solved.at("value", state...) + indicator(m.setting("economy.utility") == "zero_at_one")*crra(aversion, 1)/(1-beta)
	}
	middle := value(incomes[len(incomes)/2])
	m.statistic("welfare", constantConsumption(aversion, beta, middle), exact)
	if _, transitory := m.p["transitory_sd"]; transitory { // taste shocks would add to utility
		m.hasMean("discounted utility", m.lifetimes(beta, func(s map[string][]float64, t int) float64 {
			return crra(aversion, math.Exp(s["consumption"][t]/100))
		}), middle, 1e-3)
	}
	if m.setting("income.method") == "rouwenhorst" && !m.has("risk_price") { // its long-run distribution is binomial
		var mean float64
		for i, income := range incomes {
			mean += distuv.Binomial{N: float64(len(incomes) - 1), P: 0.5}.Prob(float64(i)) * value(income)
		}
		m.statistic("mean_welfare", constantConsumption(aversion, beta, mean), 1e-8)
	}
}
