package taste

import (
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
)

// A window holds every choice that is not negligible at a level of debt owed. No choice below low
// matters at a higher level, and none above reach at a lower one (Gordon 2019).
type window struct{ low, high, reach int }

// A logitChoice is a budget whose slices are padded for the vector kernels, with the memory of its search.
type logitChoice struct {
	longterm.Budget
	windows []window
	values  []float64
}

func newLogitChoice(c *longterm.Country) logitChoice {
	n := len(c.Debt.Points)
	return logitChoice{
		Budget:  longterm.Budget{Utility: c.Utility, Bond: c.Bond, Debt: padded(nil, c.Debt.Points, 0)},
		windows: make([]window, n), values: padded(nil, make([]float64, n), 0),
	}
}

func (m *logitChoice) load(income float64, price, future []float64) {
	m.Income, m.Price, m.Future = income, padded(m.Price, price, 0), padded(m.Future, future, longterm.Impossible)
}

// bracket returns the choices that the neighbours of a level leave open. Levels from live up are not
// searched, and ceiling is the reach of the first of them.
func (m *logitChoice) bracket(owed, stride, live, ceiling int) (low, high int) {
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
func (m *logitChoice) disorder(floor float64) float64 {
	priceRise, futureRise := greatestRise(m.Price), greatestRise(m.Future[:len(m.Price)])
	if priceRise == 0 {
		return futureRise
	}
	least := m.Utility.Inverse(floor - m.Future[0] - futureRise)
	return futureRise + priceRise*m.Debt[len(m.Debt)-1]*m.Utility.Marginal(max(least, 1e-3))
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
func (m *logitChoice) evaluate(owed, low, high int) float64 {
	cash, carried := m.Income-m.Bond.Service*m.Debt[owed], m.Bond.Remaining*m.Debt[owed]
	return kernel.Evaluate(m.values[low:high+1], m.Utility.Payoff(), cash, carried, m.Debt[low:], m.Price[low:], m.Future[low:])
}

// narrow returns the window of the choices from low to high whose values reach least.
func (m *logitChoice) narrow(low, high int, least, margin float64) window {
	w, values := window{low, high, high}, m.values
	for w.low < high && values[w.low] < least {
		w.low++
	}
	for w.high > w.low && values[w.high] < least {
		w.high--
	}
	// More debt that brings less consumption may lose by less when less is owed, but never by less
	// than its future does.
	for w.reach > w.high && m.Future[w.reach] < m.Future[w.high]-margin {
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
