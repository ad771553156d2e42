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
	choices   []pair
	lotteries []solver.Lottery
	layers    []layer
	// taste is the scale of the taste shocks to each long debt, or zero.
	taste float64
}

// A layer is the positions that are solved together, and the choices that are open to them. It has one long debt.
// The long bond is seldom sold, so the government moves down through the layers as that debt matures.
type layer struct {
	positions part
	// The first set is open to all its positions.
	sets []choiceSet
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

func newMarket(c *longterm.Country, p parameters, grid Grid, trade trading) *market {
	m := &market{short: c.Bond, long: c.NewBond(p.LongMaturing), taste: p.LongTaste}
	m.shortDebts, m.longDebts = c.Debt, solver.NewGrid(grid.LongDebt, 0, grid.LongDebtMax).Bent(grid.LongDebtPower)
	for _, long := range m.longDebts.Points {
		for _, short := range m.shortDebts.Points {
			m.portfolios = append(m.portfolios, pair{short, long})
		}
	}
	if trade == bothBonds {
		m.openBoth()
	} else {
		m.openEither()
	}
	return m
}

func (m *market) position(short, long int) int { return long*len(m.shortDebts.Points) + short }

func (m *market) add(choice pair, low, high int, weight float64) {
	m.choices = append(m.choices, choice)
	m.lotteries = append(m.lotteries, solver.Lottery{Low: int32(low), High: int32(high), Weight: weight})
}

// lastAdded is the part of choices that ends them.
func (m *market) lastAdded(choices int) part {
	return part{int32(len(m.choices) - choices), int32(len(m.choices))}
}

// addLayer offers some sets of choices to all the positions with one long debt.
func (m *market) addLayer(long int, sets ...part) {
	l := layer{positions: part{int32(m.position(0, long)), int32(m.position(0, long+1))}}
	for _, choices := range sets {
		l.sets = append(l.sets, choiceSet{box{indices{0, len(m.shortDebts.Points) - 1}, indices{long, long}}, choices})
	}
	m.layers = append(m.layers, l)
}

// openBoth offers every portfolio on the grid to every position. With taste shocks each long debt is a set.
func (m *market) openBoth() {
	var sets []part
	size := len(m.portfolios)
	if m.taste > 0 {
		size = len(m.shortDebts.Points)
	}
	for position, portfolio := range m.portfolios {
		if m.add(portfolio, position, position, 0); (position+1)%size == 0 {
			sets = append(sets, m.lastAdded(size))
		}
	}
	for long := range m.longDebts.Points {
		m.addLayer(long, sets...)
	}
}

// openEither offers any debt in one bond, beside what remains of the other.
func (m *market) openEither() {
	shorts, longs := m.shortDebts.Points, m.longDebts.Points
	for owed, long := range longs {
		left := m.long.Remaining * long
		below, weight := m.longDebts.Locate(left)
		for next, short := range shorts {
			m.add(pair{short, left}, m.position(next, below), m.position(next, below+1), weight)
		}
		m.addLayer(owed, m.lastAdded(len(shorts)))
	}
	for owed, short := range shorts {
		left := m.short.Remaining * short
		below, weight := m.shortDebts.Locate(left)
		for next, long := range longs {
			m.add(pair{left, long}, m.position(below, next), m.position(below+1, next), weight)
		}
		for l := range m.layers {
			m.layers[l].sets = append(m.layers[l].sets, choiceSet{box{indices{owed, owed}, indices{l, l}}, m.lastAdded(len(longs))})
		}
	}
}

// extend guesses that a layer is like the one before it, with short debt in place of the further long debt.
func (m *market) extend(long int, row solver.Point) {
	further := m.longDebts.Points[long] - m.longDebts.Points[long-1]
	at, before := m.position(0, long), m.position(0, long-1)
	for short, debt := range m.shortDebts.Points {
		like := m.shortDebts.Lottery(debt + further)
		for _, x := range [][]float64{row.Values, row.Prices, row.Prices[len(m.portfolios):]} {
			x[at+short] = like.Interpolate(x[before:])
		}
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
