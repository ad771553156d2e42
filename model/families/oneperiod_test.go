package families_test

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/model"
)

const (
	smallArgentina = "argentina income.method=rouwenhorst grid.income=9 grid.debt=61 grid.debt_max=0.6 beta=0.85 rho=0.8 innovation_sd=0.04" +
		" commitment=0.5 haircut=0.5 default_output=0.9"
	insolvency  = " grid.debt_max=12 beta=0.6 risk_aversion=0.5 risk_free_rate=0.1 commitment=0.97 economy.cannot_repay=default"
	smallGreece = "greece income.method=rouwenhorst grid.income=9 grid.debt=61 grid.debt_max=0.6 innovation_sd=0.03 commitment=0.6 risk_free_rate=0.15"
)

var limitedCommitmentEconomies = map[string]string{
	"capped cost":                  smallArgentina,
	"log utility":                  smallArgentina + " risk_aversion=1 economy.periods_per_year=2 economy.default_cost=proportional haircut=1 economy.welfare_debt=0.123",
	"saving":                       smallArgentina + " beta=0.98 grid.debt_min=-0.3 grid.debt=91 commitment=0 haircut=1 risk_aversion=3",
	"insolvency":                   smallArgentina + insolvency + " haircut=1",
	"converged":                    "argentina-converged grid.debt=40 commitment=0.7 beta=0.9",
	"insolvency again at re-entry": smallArgentina + insolvency + " haircut=0.15",
	"off the grid":                 smallArgentina + " solver.method=egm commitment=0 haircut=1",
}

var domesticDebtEconomies = map[string]string{
	"constant tax":  smallGreece,
	"tax by state":  smallGreece + " tax_swing=0.03 risk_aversion=2 grid.debt_max=0.2",
	"converged":     "greece-converged grid.debt=40 risk_free_rate=0.15",
	"tax by income": smallGreece + " tax_swing=-0.03 economy.tax_schedule=income",
	"insolvency":    smallGreece + " grid.debt_max=2 risk_aversion=0.5 commitment=0.97 economy.cannot_repay=default haircut=1",
}

type onePeriod struct {
	*history
	solved *table
}

func onePeriodIdentities(h *history) {
	m := onePeriod{h, h.table("income", "debt")}
	h.isAR1("income", h.p["rho"], h.p["innovation_sd"], func(t int) float64 { return h.at("income", t) / 100 })
	m.accounts()
	m.lendersBreakEven()
	if !m.curved() {
		m.decisions()
	}
	m.welfare()
}

func (m onePeriod) income(t int) float64 { return m.level("income", t) }
func (m onePeriod) debt(t int) float64   { return m.at("debt_level", t) }
func (m onePeriod) domestic() bool       { return m.has("gov_consumption") }

// curved is whether the solution is not linear between the rows of its table, which then cannot give it.
func (m onePeriod) curved() bool { return m.setting("solver.method") == "quadratic" }

func (m onePeriod) priceFromSpread(t int) float64 {
	n := m.number("economy.periods_per_year")
	return math.Pow(m.at("spread", t)/100+math.Pow(1+m.p["risk_free_rate"], n), -1/n)
}

func (m onePeriod) lendersBreakEven() {
	if m.p["haircut"] < 1 && m.setting("economy.cannot_repay") == "default" {
		return // the price ignores a second default at re-entry
	}
	r, reentry := m.p["risk_free_rate"], m.p["reentry"]
	m.unpredictable("lenders' return", 1e-3*indicator(m.curved()), given(m.repays, func(t int) float64 {
		return 1 - indicator(m.defaults(t+1))*(1-reentry*(1-m.p["haircut"])/(reentry+r)) - (1+r)*m.priceFromSpread(t)
	}))
}

// taxRate is 1 where the government speaks for the whole country.
func (m onePeriod) taxRate(income float64) float64 {
	incomes := m.solved.axes[0]
	switch {
	case !m.domestic():
		return 1
	case m.setting("economy.tax_schedule") == "state":
		return m.p["tax_rate"] + m.p["tax_swing"]*(1-2*float64(nearest(incomes, income))/float64(len(incomes)-1))
	}
	return m.p["tax_rate"] - m.p["tax_swing"]*(income-1)/((top(incomes)-incomes[0])/2)
}

// revenue is linear between the debts of the grid.
func (m onePeriod) revenue(income, debt float64) float64 {
	debts := m.solved.axes[1]
	above := min(max(slices.IndexFunc(debts, func(b float64) bool { return b >= debt-exact }), 1), len(debts)-1)
	low, high := debts[above-1], debts[above]
	share := (debt - low) / (high - low)
	return (1-share)*low*m.solved.at("price", income, low) + share*high*m.solved.at("price", income, high)
}

func (m onePeriod) surplus(t int) float64 {
	if !m.repays(t) {
		return 0
	}
	if m.curved() {
		return m.debt(t) - m.priceFromSpread(t)*m.debt(t+1)
	}
	return m.debt(t) - m.revenue(m.income(t), m.debt(t+1))
}

func (m onePeriod) accounts() {
	output := func(t int) float64 {
		switch {
		case m.repays(t):
			return m.income(t)
		case m.setting("economy.default_cost") == "proportional":
			return m.p["default_output"] * m.income(t)
		}
		return min(m.income(t), m.p["default_output"])
	}
	spending := func(t int) float64 { return m.taxRate(m.income(t))*output(t) - m.surplus(t) }
	balance := func(t int) float64 { return 100 * m.surplus(t) / output(t) }
	m.is("output", exact, func(t int) float64 { return 100 * math.Log(output(t)) })
	m.is("debt", exact, func(t int) float64 { return 100 * m.debt(t) / output(t) })
	if m.domestic() {
		m.is("gov_consumption", exact, func(t int) float64 { return 100 * math.Log(spending(t)) })
		m.is("consumption", exact, func(t int) float64 { return 100 * math.Log(output(t)-spending(t)) })
		m.is("primary_balance", exact, balance)
	} else {
		m.is("consumption", exact, func(t int) float64 { return 100 * math.Log(spending(t)) })
		m.is("trade_balance", exact, balance)
	}
	if m.curved() {
		return
	}
	n, r := m.number("economy.periods_per_year"), m.p["risk_free_rate"]
	m.is("spread", exact, onlyIf(m.repays, func(t int) float64 {
		price := 1 / (1 + r)
		if next := m.debt(t + 1); next != 0 {
			price = m.revenue(m.income(t), next) / next
		}
		return 100 * (math.Pow(price, -n) - math.Pow(1+r, n))
	}))
}

func (m onePeriod) insolvent(t int) bool {
	return !m.excluded(t) && !slices.ContainsFunc(m.solved.axes[1], func(next float64) bool {
		return m.taxRate(m.income(t))*m.income(t)-m.debt(t)+next*m.solved.at("price", m.income(t), next) > 0
	})
}

func (m onePeriod) decisions() {
	debts, solved := m.solved.axes[1], func(column string, t int) float64 { return m.solved.along(column, m.income(t), m.debt(t)) }
	m.is("debt_level", exact, func(t int) float64 {
		switch cut := (1 - m.p["haircut"]) * m.debt(t-1); {
		case m.repays(t - 1):
			return solved("next_debt", t-1)
		case m.excluded(t):
			return m.debt(t - 1)
		case math.Abs(m.debt(t)-cut) <= (debts[1]-debts[0])/2+exact:
			return m.debt(t)
		default:
			return cut
		}
	})
	m.is("at_debt_max", exact, func(t int) float64 { return 100 * indicator(m.repays(t) && m.debt(t+1) > top(debts)-exact) })
	m.is("cannot_repay", exact, func(t int) float64 { return 100 * indicator(m.insolvent(t)) })
	m.is("default_region", exact, func(t int) float64 {
		return 100 * indicator(m.insolvent(t) || !m.excluded(t) && m.debt(t) > 0 && solved("default_value", t) > solved("repay_value", t))
	})
	m.unpredictable("default", 0, given(func(t int) bool { return m.repays(t - 1) }, func(t int) float64 {
		return indicator(m.defaults(t)) - max(indicator(m.insolvent(t)), (1-m.p["commitment"])*m.at("default_region", t)/100)
	}))
	for _, debt := range debts { // a scenario keeps the option open, and an insolvent government has none
		income := m.solved.axes[0][1]
		path := m.Follow(debt, math.Log(income))
		m.equal("default in a scenario", indicator(path.Standings()[0] == model.Defaulting), m.solved.at("default", income, debt), 0)
	}
	m.unpredictable("re-entry", 0, func(t int) float64 {
		return indicator(!m.repays(t)) * (indicator(!m.excluded(t+1)) - m.p["reentry"])
	})
}

func (m onePeriod) welfare() {
	beta, aversion := m.p["beta"], m.p["risk_aversion"]
	value := m.solved.along("value", 1, m.number("economy.welfare_debt"))
	m.statistic("value", value, exact)
	utility := func(s map[string][]float64, t int) float64 {
		c := math.Exp(s["consumption"][t] / 100)
		if m.domestic() {
			return c + m.p["public_good_weight"]*crra(aversion, math.Exp(s["gov_consumption"][t]/100))
		}
		return crra(aversion, c)
	}
	if beta < 0.9 { // or the paths would be long
		m.hasMean("discounted utility", m.lifetimes(beta, utility), m.solved.at("value", 1, 0), 1e-3)
	}
	if !m.domestic() {
		m.statistic("welfare", constantConsumption(aversion, beta, value), exact)
		return
	}
	patience := 1 / (1 + m.p["risk_free_rate"])
	m.hasMean("the households' discounted utility", m.lifetimes(patience, utility), m.Moment("welfare")/(1-patience), 1e-3)
	m.checked["welfare"] = true
}
