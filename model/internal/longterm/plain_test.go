package longterm_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// A twin is the equations of docs/models/long-term-extensions.md in plain code, which tries every choice in
// every state. It takes its grids from solution.csv, and shares nothing with the solver but the chains.
//
// Values and prices have a row for each exogenous state. A row has each capital and debt in good standing,
// and then each in exclusion.
type twin struct {
	parameter             map[string]float64
	band                  float64
	income, capital, debt []float64
	transition, kernel    [][]float64
	// claims is how many debts can be owed in exclusion.
	claims int
	// What the last step found in good standing.
	payoff, defaults, crisis, recovered []float64
}

// distinct returns the levels of a column, or the given one if there is no such column.
func distinct(table model.Table, name string, otherwise float64) []float64 {
	at, levels := slices.Index(table.Columns, name), []float64{}
	if at < 0 {
		return []float64{otherwise}
	}
	for _, row := range table.Rows {
		levels = append(levels, row[at])
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

func newTwin(tb testing.TB, e economy, solution model.Solution) *twin {
	tb.Helper()
	table, p := solution.(model.Tabulator).Table(), e.spec(tb).Parameters
	w := &twin{parameter: p, band: 0.02, claims: 1, capital: distinct(table, "capital", 1), debt: distinct(table, "debt", 0)}
	if strings.Contains(string(e), "floor_band=0 ") {
		w.band = 0
	}
	if p["recovery_rate"] > 0 {
		w.claims = len(w.debt)
	}
	incomes, risks := distinct(table, "income", 0), solver.Chain{States: []float64{0}, Transition: []float64{1}}
	chain, err := solver.DefaultAR1().Chain(len(incomes), p["rho"], p["innovation_sd"])
	if n, rho := len(distinct(table, "risk_state", 0)), p["risk_price_rho"]; n > 1 && err == nil {
		risks, err = solver.AR1{Method: solver.Rouwenhorst}.Chain(n, rho, p["risk_price_sd"]*math.Sqrt(1-rho*rho))
	}
	if err != nil {
		tb.Fatal(err)
	}
	for s, risk := range risks.States {
		for i, y := range incomes {
			var chances, kernel []float64
			for _, riskChance := range risks.Row(s) {
				for j, chance := range chain.Row(i) {
					innovation := (chain.States[j] - p["rho"]*chain.States[i]) / p["innovation_sd"]
					chances, kernel = append(chances, riskChance*chance), append(kernel, math.Exp(-(p["mean_risk_price"]+risk)*innovation))
				}
			}
			mean := dot(chances, kernel)
			for next := range kernel {
				kernel[next] /= mean * (1 + p["risk_free_rate"])
			}
			w.income, w.transition, w.kernel = append(w.income, y), append(w.transition, chances), append(w.kernel, kernel)
		}
	}
	for _, found := range []*[]float64{&w.defaults, &w.crisis, &w.recovered} {
		*found = make([]float64, len(w.income)*w.good())
	}
	w.payoff = make([]float64, len(w.income)*w.width())
	return w
}

func (w *twin) good() int  { return len(w.capital) * len(w.debt) }
func (w *twin) width() int { return len(w.capital) * (len(w.debt) + w.claims) }

func (w *twin) newPoint() solver.Point {
	return solver.Point{Values: make([]float64, len(w.payoff)), Prices: make([]float64, len(w.payoff))}
}

// outlays returns the cost of each next capital.
func (w *twin) outlays(k int) (costs []float64) {
	p := w.parameter
	steady := p["capital_share"] / (1/p["beta"] - 1 + p["depreciation"])
	for _, next := range w.capital {
		now := w.capital[k]
		costs = append(costs, steady*(next-(1-p["depreciation"])*now+p["adjustment_cost"]/2*(next-now)*(next-now)/now))
	}
	return costs
}

// logit returns the expected maximum, and the mean of marks under the choice.
func logit(values, marks []float64, scale float64) (value, mark float64) {
	best, at, total := math.Inf(-1), 0, 0.0
	for i, value := range values {
		if value > best {
			best, at = value, i
		}
	}
	if scale == 0 || math.IsInf(best, -1) {
		return best, marks[at]
	}
	for i, value := range values {
		if value > best-40*scale { // the rest are lost in rounding
			odds := math.Exp((value - best) / scale)
			total, mark = total+odds, mark+odds*marks[i]
		}
	}
	return best + scale*math.Log(total), mark / total
}

// between returns the weights of the two debts on each side of one.
func (w *twin) between(debt float64) map[int]float64 {
	weights := map[int]float64{}
	for i, point := range w.debt {
		if weight := 1 - math.Abs(debt-point)/w.debt[1]; weight > 1e-12 {
			weights[i] = weight
		}
	}
	return weights
}

func (w *twin) barrier(price float64) float64 {
	switch floor := w.parameter["price_floor"]; {
	case floor == 0 || price >= floor+w.band:
		return 0
	case price <= floor:
		return math.Inf(1)
	default:
		return (floor + w.band - price) * (floor + w.band - price) / (price - floor)
	}
}

// A moment is one exogenous state and one capital, with what is expected of each position.
type moment struct {
	*twin
	output, inDefault      float64
	outlay                 []float64
	future, price, selling []float64
}

func (m moment) u(c float64) float64 { return crra(c, m.parameter["risk_aversion"]) }

// invest chooses capital alone, given each level's future and mark.
func (m moment) invest(cash float64, ahead func(k int) (future, mark float64)) (value, mark float64) {
	values, marks := make([]float64, len(m.capital)), make([]float64, len(m.capital))
	for k := range values {
		values[k], marks[k] = ahead(k)
		values[k] += m.u(cash - m.outlay[k])
	}
	return logit(values, marks, m.parameter["capital_taste"])
}

func (m moment) excluded(claim int) (value, worth float64) {
	back := m.parameter["reentry"]
	return m.invest(m.inDefault, func(k int) (float64, float64) {
		in, out := k*len(m.debt)+claim, m.good()+k*m.claims+claim
		return back*m.future[in] + (1-back)*m.future[out], back*m.price[in] + (1-back)*m.price[out]
	})
}

func (m moment) repay(owed, service, remaining float64) (value, resale float64) {
	n, aversion, capitalTaste := len(m.debt), m.parameter["risk_aversion"], m.parameter["capital_taste"]
	values, prices := make([]float64, len(m.capital)), make([]float64, len(m.capital))
	inclusive, resales := make([]float64, n), make([]float64, n)
	for next, debt := range m.debt {
		sold, future := debt-remaining*owed, m.future
		if sold > 1e-12 {
			future = m.selling
		}
		for k, outlay := range m.outlay {
			prices[k] = m.price[k*n+next]
			if c := m.output - outlay - service*owed + prices[k]*sold; aversion == 2 && c > 0 {
				values[k] = future[k*n+next] - 1/c
			} else {
				values[k] = future[k*n+next] + crra(c, aversion)
			}
		}
		inclusive[next], resales[next] = logit(values, prices, capitalTaste)
	}
	return logit(inclusive, resales, m.parameter["borrowing_taste"])
}

// standing returns what follows from owing a debt in good standing, given the rows of exclusion.
func (m moment) standing(owed float64, excludedValue, excludedWorth []float64) (value, payoff, defaults, crisis, recovered float64) {
	p := m.parameter
	service, remaining := p["risk_free_rate"]+p["maturing"], 1-p["maturing"]
	var refuse float64
	for claim, weight := range m.between(p["recovery_rate"] * owed) {
		refuse += weight * excludedValue[claim]
		if recovered += weight * excludedWorth[claim] * m.debt[claim] / owed; owed == 0 {
			recovered = p["recovery_rate"] * excludedWorth[0]
		}
	}
	repay, resale := m.repay(owed, service, remaining)
	value, defaults = logit([]float64{repay, refuse}, []float64{0, 1}, p["default_taste"])
	if chance := p["sunspot_probability"]; chance > 0 {
		left := m.between(remaining * owed)
		locked, _ := m.invest(m.output-service*owed, func(k int) (future, _ float64) {
			for debt, weight := range left {
				future += weight * m.future[k*len(m.debt)+debt]
			}
			return future, 0
		})
		locked = min(locked, repay)
		threatened, forced := logit([]float64{locked, refuse}, []float64{0, 1}, p["default_taste"])
		if forced < 1 {
			threatened += (1 - forced) * (repay - locked)
		}
		crisis = forced - defaults
		value, defaults = (1-chance)*value+chance*threatened, (1-chance)*defaults+chance*forced
	}
	return value, (1-defaults)*(service+remaining*resale) + defaults*recovered, defaults, crisis, recovered
}

// mean returns the expectation of each column of a matrix, from one exogenous state.
func (w *twin) mean(state int, matrix []float64, discount func(next int) float64) []float64 {
	means := make([]float64, w.width())
	for next, chance := range w.transition[state] {
		weight := chance * discount(next)
		for position, x := range matrix[next*w.width():][:w.width()] {
			means[position] += weight * x
		}
	}
	return means
}

// step applies the equations once: all of them, or only those of exclusion.
func (w *twin) step(from, to solver.Point, all bool) {
	p := w.parameter
	for state, y := range w.income {
		m := moment{twin: w, price: from.Prices[state*w.width():], future: w.mean(state, from.Values, func(int) float64 { return p["beta"] })}
		for position, future := range m.future[:w.good()] {
			m.selling = append(m.selling, future-w.barrier(m.price[position]))
		}
		values, payoffs := to.Values[state*w.width():], w.payoff[state*w.width():]
		for k, capital := range w.capital {
			capacity, out := math.Pow(capital, p["capital_share"]), w.good()+k*w.claims
			m.output, m.inDefault, m.outlay = y*capacity, (y-max(0, p["d0"]*y+p["d1"]*y*y))*capacity, w.outlays(k)
			for claim := range w.claims {
				values[out+claim], payoffs[out+claim] = m.excluded(claim)
			}
			for b := 0; all && b < len(w.debt); b++ {
				at, row := k*len(w.debt)+b, state*w.good()
				values[at], payoffs[at], w.defaults[row+at], w.crisis[row+at], w.recovered[row+at] = m.standing(w.debt[b], values[out:], payoffs[out:])
			}
		}
	}
	for state := range w.income {
		copy(to.Prices[state*w.width():], w.mean(state, w.payoff, func(next int) float64 { return w.kernel[state][next] }))
	}
}

// inGoodStanding returns the part of a matrix that solution.csv has.
func (w *twin) inGoodStanding(matrix []float64) (part []float64) {
	for row := range slices.Chunk(matrix, w.width()) {
		part = append(part, row[:w.good()]...)
	}
	return part
}

// image applies the equations to a solution, after solving for the exclusion that it implies.
func (w *twin) image(solution model.Solution) solver.Point {
	x, values, prices := w.newPoint(), column(solution, "value"), column(solution, "price")
	for change := 1.0; ; {
		for state := range w.income {
			copy(x.Values[state*w.width():], values[state*w.good():][:w.good()])
			copy(x.Prices[state*w.width():], prices[state*w.good():][:w.good()])
		}
		last, next := !(change > 1e-13), w.newPoint()
		if w.step(x, next, last); last {
			return next
		}
		change = 0
		for i := range x.Values {
			if i%w.width() >= w.good() {
				change = max(change, math.Abs(next.Values[i]-x.Values[i])/10, math.Abs(next.Prices[i]-x.Prices[i]))
			}
		}
		x = next
	}
}
