package taste

import (
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
)

// A span is the levels from low to high of one grid.
type span struct{ low, high int16 }

func (s span) size() int { return int(s.high-s.low) + 1 }

func (s span) joined(t span) span { return span{min(s.low, t.low), max(s.high, t.high)} }

func (s span) widened(by, levels int) span {
	return span{int16(max(int(s.low)-by, 0)), int16(min(int(s.high)+by, levels-1))}
}

// within reports whether s keeps clear of each end of outer that is not an end of the grid.
func (s span) within(outer span, levels int) bool {
	return (s.low > outer.low || s.low == 0) && (s.high < outer.high || int(s.high) == levels-1)
}

// reaching trims from each end the levels whose values are below least.
func (s span) reaching(values []float64, least float64) span {
	for s.low < s.high && values[s.low] < least {
		s.low++
	}
	for s.high > s.low && values[s.high] < least {
		s.high--
	}
	return s
}

// A block is a rectangle of choices.
type block struct{ capital, debt span }

// A nestedChoice is the choice of next period's debt and capital. Debt is a logit over the expected values
// of a logit over capital. Nothing is assumed of the shape of prices or values.
type nestedChoice struct {
	*extended
	*continuation
	objective kernel.Payoff
	grid      []float64 // the debts, padded
	// A pair that is pairMargin below the best, or a debt that is debtMargin below, is negligible.
	pairMargin, debtMargin float64

	// The state: output, what each level of capital costs, and the debt.
	output float64
	outlay []float64
	owed   int

	// What the last search found: the block that it tried, and the part of it that is not negligible.
	tried, kept block
	// values is laid out as continuation.price, and bests has the greatest in each of its rows.
	values, bests []float64
	// At each debt: the expected value over capital, and the mean price. top is the greatest such value.
	inclusive, resale []float64
	top               float64

	// spare is memory for inclusive and resale, and mixed for futures that are net of the barrier.
	spare [2][]float64
	mixed []float64
}

func newNestedChoice(e *extended) nestedChoice {
	levels, stride := e.technology.levels(), e.debtStride()
	m := nestedChoice{
		extended: e, objective: kernel.CRRA(e.RiskAversion), grid: kernel.Pad(nil, e.Debt.Points, 0),
		pairMargin: float64(e.cutoff*max(e.BorrowingTaste, e.CapitalTaste)) + float64(e.CapitalTaste*portable.Log(float64(levels))),
		debtMargin: e.cutoff * e.BorrowingTaste,
		values:     make([]float64, levels*stride), mixed: make([]float64, levels*stride), bests: make([]float64, levels),
	}
	for i := range m.spare {
		m.spare[i] = make([]float64, stride)
	}
	return m
}

// searchAll tries every choice. It reports whether the best reaches floor, and only then narrows them.
func (m *nestedChoice) searchAll(floor float64) (best float64, live bool) {
	all := block{span{0, int16(len(m.bests) - 1)}, span{0, int16(m.debtLevels - 1)}}
	if best = m.evaluate(all); best < floor {
		return best, false
	}
	m.narrow(best)
	return best, true
}

// searchNear is searchAll near a block, which it moves and widens until the choices around it are negligible.
func (m *nestedChoice) searchNear(near block, floor float64) (best float64, live bool) {
	for by := 1; by <= 64; by *= 4 {
		if best = m.evaluate(block{near.capital.widened(by, len(m.bests)), near.debt.widened(by, m.debtLevels)}); best == longterm.Impossible {
			break
		}
		m.narrow(best)
		if near = m.kept; near.capital.within(m.tried.capital, len(m.bests)) && near.debt.within(m.tried.debt, m.debtLevels) {
			return best, best >= floor
		}
	}
	return m.searchAll(floor)
}

// evaluate writes the values of a block, and of the further debts that fill its vectors. It returns the best.
func (m *nestedChoice) evaluate(b block) float64 {
	low, width, stride := int(b.debt.low), kernel.Padded(b.debt.size()), m.debtStride()
	b.debt.high = int16(min(low+width, m.debtLevels) - 1)
	m.tried = b
	debt, at, bests := m.Debt.Points[m.owed], int(b.capital.low)*stride+low, m.bests[b.capital.low:b.capital.high+1]
	future := m.future
	if low+width > m.firstBarred {
		future = m.netOfBarrier(b.capital, low, width)
	}
	kernel.EvaluateRows(m.values[at:], bests, m.objective, m.output-float64(m.Bond.Service*debt), m.Bond.Remaining*debt,
		m.outlay[b.capital.low:], m.grid[low:low+width], m.price[at:], future[at:], stride)
	return greatest(bests)
}

func greatest(values []float64) float64 {
	best := longterm.Rank(longterm.Impossible)
	for _, value := range values {
		best = max(best, longterm.Rank(value))
	}
	return longterm.Unrank(best)
}

// netOfBarrier returns futures that hold for a run of debts, of which only those that need a sale meet the barrier.
func (m *nestedChoice) netOfBarrier(rows span, low, width int) []float64 {
	unsold := min(int(m.unmatured[m.owed].Low)+1-low, width)
	if unsold <= 0 || low+unsold <= m.firstBarred {
		return m.selling
	}
	for k := int(rows.low); k <= int(rows.high); k++ {
		at := k*m.debtStride() + low
		copy(m.mixed[at:], m.future[at:at+unsold])
		copy(m.mixed[at+unsold:], m.selling[at+unsold:at+width])
	}
	return m.mixed
}

// narrow chooses capital at each debt that was tried, and finds the block that is not negligible.
func (m *nestedChoice) narrow(best float64) {
	rows, debts := m.tried.capital.reaching(m.bests, best-m.pairMargin), m.tried.debt
	first := int(rows.low) * m.debtStride()
	m.inclusive, m.resale, m.top = m.values[first:], m.price[first:], best
	if rows.size() > 1 {
		low, high := int(debts.low), int(debts.high)+1
		kernel.Nest(m.spare[0][low:high], m.spare[1][low:], m.inclusive[low:], m.resale[low:], rows.size(), m.debtStride(), m.CapitalTaste, m.cutoff)
		m.inclusive, m.resale, m.top = m.spare[0], m.spare[1], greatest(m.spare[0][low:high])
	}
	m.kept = block{rows, debts.reaching(m.inclusive, m.top-m.debtMargin)}
}

// choose returns the value of repayment and the mean price of the debt chosen. It replaces the inclusive
// value of each debt that was kept by its odds.
func (m *nestedChoice) choose() (repay, resale float64) {
	width := kernel.Padded(m.kept.debt.size())
	low := min(int(m.kept.debt.low), int(m.tried.debt.low)+kernel.Padded(m.tried.debt.size())-width) // only what was written
	total, marked := kernel.Odds(m.inclusive[low:low+width], m.resale[low:], m.top, 1/m.BorrowingTaste)
	return m.top + float64(m.BorrowingTaste*kernel.LogOf(total)), marked / total
}

// eachChoice follows choose. It visits the pairs that were kept, by debt and then capital, with their odds.
func (m *nestedChoice) eachChoice(visit func(k, next int, odds float64)) {
	rows, stride := m.kept.capital, m.debtStride()
	within := m.bests[rows.low : rows.high+1]
	for next := int(m.kept.debt.low); next <= int(m.kept.debt.high); next++ {
		if len(within) == 1 {
			visit(int(rows.low), next, m.inclusive[next])
			continue
		}
		if m.inclusive[next] == 0 {
			continue
		}
		best, total := longterm.Impossible, 0.0
		for i := range within {
			within[i] = m.values[(int(rows.low)+i)*stride+next]
			best = max(best, within[i])
		}
		for i, value := range within {
			if within[i] = 0; best-value < m.cutoff*m.CapitalTaste {
				within[i] = kernel.ExpOf((value - best) / m.CapitalTaste)
			}
			total += within[i]
		}
		for i, odds := range within {
			visit(int(rows.low)+i, next, m.inclusive[next]*odds/total)
		}
	}
}
