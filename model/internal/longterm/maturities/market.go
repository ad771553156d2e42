package maturities

import (
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// A pair is a quantity for each of the two bonds, such as the debts owed or their prices.
type pair struct{ short, long float64 }

func (a pair) dot(b pair) float64 { return float64(a.short*b.short) + float64(a.long*b.long) }

func (a pair) total() float64 { return a.short + a.long }

// A market is what the government may do with two bonds, whatever their prices.
type market struct {
	short, long           solver.Bond
	shortDebts, longDebts solver.Grid
	// portfolios are the debts at each position in good standing. Short debt varies fastest.
	portfolios []pair
	// A choice is a portfolio to end the period with. It lands on the grid by its lottery.
	choices    []pair
	lotteries  []solver.Lottery
	choiceSets []choiceSet
}

// A choiceSet offers the same choices to every position in a box.
type choiceSet struct {
	box
	choices part
}

// A part of a list is its entries [from:to].
type part struct{ from, to int32 }

// A box is the positions whose short and long debts are in two ranges of their grids.
type box struct{ short, long indices }

// indices run from low to high, both included.
type indices struct{ low, high int }

func (r indices) count() int { return r.high - r.low + 1 }

func (r indices) halves() (lower, upper indices) {
	middle := (r.low + r.high) / 2
	return indices{r.low, middle}, indices{middle + 1, r.high}
}

func newMarket(c *longterm.Country, longMaturing float64, grid Grid, trade trading) *market {
	m := &market{short: c.Bond, long: c.NewBond(longMaturing), shortDebts: c.Debt, longDebts: solver.NewGrid(grid.LongDebt, 0, grid.LongDebtMax).Bent(grid.LongDebtPower)}
	for _, long := range m.longDebts.Points {
		for _, short := range m.shortDebts.Points {
			m.portfolios = append(m.portfolios, pair{short, long})
		}
	}
	all := box{indices{0, grid.Debt - 1}, indices{0, grid.LongDebt - 1}}
	if trade == bothBonds {
		m.openBoth(all)
	} else {
		m.openShort(all)
		m.openLong(all)
	}
	return m
}

func (m *market) position(short, long int) int { return long*len(m.shortDebts.Points) + short }

func (m *market) add(choice pair, low, high int, weight float64) {
	m.choices = append(m.choices, choice)
	m.lotteries = append(m.lotteries, solver.Lottery{Low: int32(low), High: int32(high), Weight: weight})
}

// open makes a choice set of the choices that were added last.
func (m *market) open(positions box, choices int) {
	m.choiceSets = append(m.choiceSets, choiceSet{positions, part{int32(len(m.choices) - choices), int32(len(m.choices))}})
}

// openBoth offers every portfolio on the grid to every position.
func (m *market) openBoth(all box) {
	for position, portfolio := range m.portfolios {
		m.add(portfolio, position, position, 0)
	}
	m.open(all, len(m.portfolios))
}

// openShort offers any short debt, beside what remains of the long.
func (m *market) openShort(all box) {
	for owed, long := range m.longDebts.Points {
		left := m.long.Remaining * long
		below, weight := m.longDebts.Locate(left)
		for next, short := range m.shortDebts.Points {
			m.add(pair{short, left}, m.position(next, below), m.position(next, below+1), weight)
		}
		m.open(box{all.short, indices{owed, owed}}, all.short.count())
	}
}

// openLong offers any long debt, beside what remains of the short.
func (m *market) openLong(all box) {
	for owed, short := range m.shortDebts.Points {
		left := m.short.Remaining * short
		below, weight := m.shortDebts.Locate(left)
		for next, long := range m.longDebts.Points {
			m.add(pair{left, long}, m.position(below, next), m.position(below+1, next), weight)
		}
		m.open(box{indices{owed, owed}, all.long}, all.long.count())
	}
}

// price is that of a choice, from one exogenous state's row: the short bond's prices, then the long's.
func (m *market) price(prices []float64, choice int) pair {
	l := m.lotteries[choice]
	return pair{l.Interpolate(prices), l.Interpolate(prices[len(m.portfolios):])}
}

// A pricedChoice is a choice at given prices. It is as if the government paid off all that it owes at market
// value, and sold the whole of the new portfolio.
type pricedChoice struct {
	// cash is income plus that sale, and payoff is the cost of each unit owed.
	cash   float64
	payoff pair
	future float64
}

// consumption is before any transitory income.
func (d *pricedChoice) consumption(owed pair) float64 { return d.cash - d.payoff.dot(owed) }

// quote prices a choice.
func (m *market) quote(choice int, income float64, r *solver.Row) pricedChoice {
	price := m.price(r.Price, choice)
	return pricedChoice{
		cash:   income + price.dot(m.choices[choice]),
		payoff: pair{m.short.Payoff(price.short), m.long.Payoff(price.long)},
		future: m.lotteries[choice].Interpolate(r.Future),
	}
}
