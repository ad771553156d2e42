package taste

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
)

// A government is the government of Mihalache, whose choices are logits.
type government struct {
	*longterm.Country
	ownParameters
	// cutoff is the logarithm of the odds against a choice at which it is left out.
	cutoff float64
	choice logitChoice
	// At each level of debt owed: the value of repayment, and the mean price of the debt then chosen.
	repay, resale []float64
	// repaying is the probability of repayment.
	repaying, scratch []float64
}

func newGovernment(c *longterm.Country, p ownParameters, negligible float64) *government {
	vector := func() []float64 { return make([]float64, len(c.Debt.Points)) }
	return &government{c, p, -math.Log(negligible), newLogitChoice(c), vector(), vector(), vector(), vector()}
}

func (g *government) Decide(r longterm.Row) {
	excluded := len(g.Debt.Points)
	defaultValue := g.Utility.Of(g.ExcludedIncome[r.State]) + g.AfterExclusion(r.Future[0], r.Future[excluded])
	g.choice.load(g.Income[r.State], r.Price, r.Future[:excluded])
	// If the best level of debt is worth less than this, repayment is negligible.
	live := g.borrow(defaultValue - g.cutoff*g.DefaultTaste - g.BorrowingTaste*math.Log(float64(excluded)))
	g.logit(r.Value[:live], defaultValue)
	for owed := range live {
		r.Payoff[owed] = g.repaying[owed] * g.Bond.Payoff(g.resale[owed])
		if r.Rule != nil {
			g.record(r, owed)
		}
	}
	clear(r.Payoff[live:])
	for position := live; position <= excluded; position++ {
		r.Value[position] = defaultValue
		r.Record(position, 1, excluded)
	}
}

// borrow sets repay and resale, up to the first level of debt whose best choice is worth less than floor.
// It returns how many levels come before that.
func (g *government) borrow(floor float64) int {
	m, totals := &g.choice, g.scratch
	margin := g.cutoff * g.BorrowingTaste
	slack := 4 * m.disorder(floor-margin)
	margin, floor = margin+slack, floor-slack
	live, ceiling := len(totals), len(totals)-1
	for stride := longterm.FirstStride(live); stride > 0; stride /= 2 {
		for owed := stride - 1; owed < live; owed += 2 * stride {
			low, high := m.bracket(owed, stride, live, ceiling)
			best := m.evaluate(owed, low, high)
			w := m.narrow(low, high, best-margin, margin)
			if m.windows[owed] = w; best < floor {
				live, ceiling = owed, w.reach
				break
			}
			low += kernel.Padded(w.low-low+1) - kernel.Padded(1) // whole blocks, as they were written
			total, resale := kernel.Odds(m.values[low:w.high+1], m.Price[low:], best, 1/g.BorrowingTaste)
			g.repay[owed], g.resale[owed], totals[owed] = best, resale/total, total
		}
	}
	kernel.Log(totals, totals[:live])
	for owed, logTotal := range totals[:live] {
		g.repay[owed] += g.BorrowingTaste * logTotal
	}
	return live
}

// logit sets the expected value of the better of repayment and default, and the chance of repayment.
func (g *government) logit(value []float64, defaultValue float64) {
	odds := g.scratch[:len(value)] // of the worse choice
	for i := range odds {
		odds[i] = -min(math.Abs(g.repay[i]-defaultValue)/max(g.DefaultTaste, math.SmallestNonzeroFloat64), 700)
	}
	kernel.Exp(odds, odds)
	for i, worse := range odds {
		if odds[i], g.repaying[i] = 1+worse, 1/(1+worse); g.repay[i] < defaultValue {
			g.repaying[i] *= worse
		}
	}
	kernel.Log(odds, odds)
	for i, logTotal := range odds {
		value[i] = max(g.repay[i], defaultValue) + g.DefaultTaste*logTotal
	}
}

func (g *government) record(r longterm.Row, owed int) {
	m, upTo := &g.choice, 1-g.repaying[owed]
	r.Record(owed, upTo, len(g.Debt.Points))
	w := m.windows[owed]
	odds := m.values[w.low : w.high+1]
	total, _ := kernel.Odds(odds, m.Price[w.low:], m.evaluate(owed, w.low, w.high), 1/g.BorrowingTaste)
	for i, weight := range odds {
		upTo += g.repaying[owed] * weight / total
		r.Record(owed, upTo, w.low+i)
	}
}
