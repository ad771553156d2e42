package maturities

import (
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
)

// cutoff is the logarithm of the odds against a long debt at which it is left out.
const cutoff = 20

// chooseMenus picks long debt by a logit, before transitory income is known. It scales each interval by the chance of
// its menu, and sets base to the part of each position's value that the intervals then leave out. The greatest
// shock has mean zero, so that a government which defaults on every menu gains nothing from them.
func (g *government) chooseMenus(base []float64, first int32, afterDefault float64) {
	taste, intervals, size := g.search.taste, g.envelope.Intervals, len(base)
	eachInterval := func(visit func(i, cell int)) {
		for i, menu := 0, 0; i < len(intervals); i++ {
			for i == g.ends[menu] {
				menu++
			}
			visit(i, menu*size+int(intervals[i].Owed-first))
		}
	}
	g.chances = append(g.chances[:0], g.defaulted...)
	values := g.chances // until the odds take their place
	eachInterval(func(i, cell int) {
		s := &intervals[i]
		values[cell] += s.Utility + float64(s.Probability*(g.search.priced[s.Next].future-afterDefault))
	})
	for position := range base {
		best, total, rest := longterm.Impossible, 0.0, 0.0
		for cell := position; cell < len(values); cell += size {
			best = max(best, values[cell])
		}
		for cell := position; cell < len(values); cell += size {
			gap, odds := best-values[cell], 0.0
			if gap < cutoff*taste {
				odds = kernel.ExpOf(-gap / taste)
			}
			g.chances[cell], total, rest = odds, total+odds, rest+float64(odds*(g.defaulted[cell]+gap))
		}
		base[position] = rest/total + float64(taste*kernel.LogOf(total/float64(len(g.ends))))
		for cell := position; cell < len(values); cell += size {
			g.chances[cell] /= total
		}
	}
	eachInterval(func(i, cell int) {
		s, chance := &intervals[i], g.chances[cell]
		s.Probability, s.Utility, s.Marginal = chance*s.Probability, chance*s.Utility, chance*s.Marginal
	})
}
