package families_test

import "math"

const smallMaturities = "chatterjee-eyigungor-maturities grid.debt=13 grid.debt_max=0.3 grid.long_debt=7 grid.long_debt_max=0.3 grid.long_debt_power=1" +
	wideIncomes + " long_maturing=0.15 solver.tolerance=1e-6"

var twoMaturityEconomies = map[string]string{
	"one is traded":   smallMaturities,
	"both are traded": smallMaturities + " economy.trade=both",
}

// A position is one of the two bonds, along a path.
type position struct {
	bond
	// prefix starts the bond's columns in solution.csv.
	prefix                  string
	opening, closing, price func(t int) float64
}

func twoMaturityIdentities(h *history) {
	m := longTerm{h, h.table("income", "long_debt", "debt")}
	m.endowment()
	m.reentry()
	m.welfare()
	short, long := m.positions()
	both := func(f func(p position, t int) float64) func(t int) float64 {
		return func(t int) float64 { return f(short, t) + f(long, t) }
	}
	closing := both(func(p position, t int) float64 { return p.closing(t) })
	m.spends(
		both(func(p position, t int) float64 { return p.service * p.opening(t) }),
		both(func(p position, t int) float64 { return p.inflow(p.opening(t), p.closing(t), p.price(t)) }),
		closing)
	weighted := func(ofShort, ofLong float64, t int) float64 {
		return ofLong + m.at("short_share", t)/100*(ofShort-ofLong)
	}
	m.is("price", exact, func(t int) float64 { return weighted(short.price(t), long.price(t), t) })
	m.is("spread", exact, func(t int) float64 { return weighted(m.at("short_spread", t), m.at("long_spread", t), t) })
	m.is("term_spread", exact, func(t int) float64 { return m.at("long_spread", t) - m.at("short_spread", t) })
	m.is("debt_level", exact, given(m.repays, both(func(p position, t int) float64 { return p.opening(t) })))
	m.is("debt_level", exact, given(func(t int) bool { return !m.repays(t - 1) }, func(int) float64 { return 0 }))

	for _, p := range []position{short, long} {
		m.unpredictable(p.prefix+"debt", 0, given(m.repays, func(t int) float64 {
			return p.closing(t) - m.solved.at("next_"+p.prefix+"debt", m.income(t), long.opening(t), short.opening(t))
		}))
		m.unpredictable("the return on "+p.prefix+"debt", 1e-5, given(m.repays, func(t int) float64 {
			if !m.repays(t + 1) {
				return -p.price(t) * (1 + m.p["risk_free_rate"])
			}
			return p.payoff(p.price(t+1)) - p.price(t)*(1+m.p["risk_free_rate"])
		}))
	}
	if m.setting("economy.trade") == "both" { // so no debt falls between points
		m.is("short_share", exact, given(func(t int) bool { return m.repays(t) && m.repays(t+1) && closing(t) > 0 }, func(t int) float64 {
			return 100 * short.opening(t+1) / m.at("debt_level", t+1)
		}))
		for series, p := range map[string]position{"short_spread": short, "long_spread": long} {
			solved := func(column string, t int) float64 {
				return m.solved.at(p.prefix+column, m.income(t), long.closing(t), short.closing(t))
			}
			m.is(series, exact, onlyIf(m.repays, func(t int) float64 { return m.spread(p.bond, solved("price", t)) }))
			m.is(series, exact, onlyIf(m.repays, func(t int) float64 { return solved("spread", t) }))
		}
		return
	}
	m.is("short_share", exact, onlyIf(m.repays, func(t int) float64 {
		runsDown := func(p position) bool { return math.Abs(p.closing(t)-(1-p.maturing)*p.opening(t)) < exact }
		if !runsDown(short) && !runsDown(long) {
			return math.NaN()
		}
		return m.at("short_share", t)
	}))
}

// positions holds in periods of repayment. It splits the opening debt by its service, and puts each part on
// its grid, so the identities fail unless both were there already.
func (m longTerm) positions() (short, long position) {
	short, long = position{bond: m.bond("maturing")}, position{bond: m.bond("long_maturing"), prefix: "long_"}
	amount := func(series string, t int) float64 { return m.at(series, t) / 100 * m.level("output", t) }
	opening := func(own, other bond, grid []float64) func(t int) float64 {
		return func(t int) float64 {
			return snap(grid, (amount("debt_service", t)-other.service*m.at("debt_level", t))/(own.service-other.service))
		}
	}
	price := func(b bond, spread string) func(t int) float64 {
		return func(t int) float64 { return b.service / (b.maturing + m.perPeriod(m.at(spread, t))) }
	}
	short.opening, long.opening = opening(short.bond, long.bond, m.solved.axes[2]), opening(long.bond, short.bond, m.solved.axes[1])
	short.price, long.price = price(short.bond, "short_spread"), price(long.bond, "long_spread")
	short.closing = func(t int) float64 { return amount("debt", t) * m.at("short_share", t) / 100 }
	long.closing = func(t int) float64 { return amount("debt", t) * (1 - m.at("short_share", t)/100) }
	return short, long
}
