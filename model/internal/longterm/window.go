package longterm

import "github.com/sovsmm/sovsmm/internal/numeric/kernel"

// A window holds every choice that is not negligible at a level of debt owed. No choice below low
// matters at a higher level, and none above reach at a lower one (Gordon 2019).
type window struct{ low, high, reach int }

// A logitMenu is a menu whose slices are padded for the vector kernels, with the memory of its search.
type logitMenu struct {
	menu
	windows []window
	values  []float64
}

func newLogitMenu(c *country) logitMenu {
	n := len(c.debt.Points)
	return logitMenu{
		menu:    menu{utility: c.utility, bond: c.bond, debt: padded(nil, c.debt.Points, 0)},
		windows: make([]window, n), values: padded(nil, make([]float64, n), 0),
	}
}

func (m *logitMenu) load(income float64, price, future []float64) {
	m.income, m.price, m.future = income, padded(m.price, price, 0), padded(m.future, future, impossible)
}

// bracket returns the choices that the neighbours of a level leave open. Levels from live up are not
// searched, and ceiling is the reach of the first of them.
func (m *logitMenu) bracket(owed, stride, live, ceiling int) (low, high int) {
	if high = ceiling; owed+stride < live {
		high = m.windows[owed+stride].reach
	}
	if owed >= stride {
		low = m.windows[owed-stride].low
	}
	return low, high
}

// disorder bounds how much the value of a choice that is worth at least floor would change if prices
// and futures were levelled so as never to rise with debt. Widening the margin by a multiple of it
// keeps the windows valid where they do rise, which is usually by rounding alone.
func (m *menu) disorder(floor float64) float64 {
	priceRise, futureRise := greatestRise(m.price), greatestRise(m.future[:len(m.price)])
	if priceRise == 0 {
		return futureRise
	}
	least := m.utility.inverse(floor - m.future[0] - futureRise)
	return futureRise + priceRise*m.debt[len(m.debt)-1]*m.utility.marginal(max(least, 1e-3))
}

func greatestRise(x []float64) float64 {
	lowest, rise := x[0], 0.0
	for _, next := range x {
		if next <= lowest {
			lowest = next
		} else {
			rise = max(rise, next-lowest)
		}
	}
	return rise
}

// evaluate writes the values of the choices from low to high, and a few more, and returns the best.
func (m *logitMenu) evaluate(owed, low, high int) float64 {
	cash, carried := m.income-m.bond.service*m.debt[owed], m.bond.remaining*m.debt[owed]
	return kernel.Appraise(m.values[low:high+1], m.utility.payoff(), cash, carried, m.debt[low:], m.price[low:], m.future[low:])
}

// narrow returns the window of the choices from low to high whose values reach least.
func (m *logitMenu) narrow(low, high int, least, margin float64) window {
	w, values := window{low, high, high}, m.values
	for w.low < high && values[w.low] < least {
		w.low++
	}
	for w.high > w.low && values[w.high] < least {
		w.high--
	}
	// More debt that brings less consumption may lose by less when less is owed, but never by less
	// than its future does.
	for w.reach > w.high && m.future[w.reach] < m.future[w.high]-margin {
		w.reach--
	}
	return w
}

// padded copies x into memory that goes on with filler for as far as a kernel may read.
func padded(memory, x []float64, filler float64) []float64 {
	memory = append(memory[:0], x...)
	for range kernel.Padded(1) {
		memory = append(memory, filler)
	}
	return memory[:len(x)]
}
