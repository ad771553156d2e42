package oneperiod

import (
	"context"
	"sort"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// A windowLaw is the distribution of the periods before a default.
//
// It works backwards from the default, to find each state's chance of exactly n more periods of
// repayment. The stationary distribution times that chance is the law of a window's first state, and
// the process weighted by it is the law of each step (Doob's h-transform). So no draw is wasted.
type windowLaw struct {
	*process
	length, settle int
	// arriving[n] is, on arriving in a state, the chance of n periods of repayment and then a default.
	// ahead[n] is its expectation a period earlier, by income then and the debt chosen.
	arriving, ahead [][]float64
	// settledMass is the stationary distribution of the periods that may begin a window. Of those that do,
	// byIncome is the running total over incomes, and byDebt has a row for each with that over debts.
	settledMass, byIncome, byDebt []float64
}

// maxLawCells bounds the tables of a windowLaw, at 16 bytes a cell.
const maxLawCells = 50_000_000

func (w *windowLaw) prepare(ctx context.Context, p *process, length, settle int) error {
	if w.process == p && w.length == length && w.settle == settle {
		return nil
	}
	w.process = nil
	cells := len(p.hazard)
	if cells*length > maxLawCells {
		return model.BadSetting("simulation.windows", "needs a table of %d periods by %d states, and the limit is %d cells: "+
			"use a smaller grid, or set it to 0 to find the windows in simulated paths", length, cells, maxLawCells)
	}
	settled, _, err := p.settled(ctx, settle)
	if err != nil {
		return err
	}
	w.arriving, w.ahead = reuse.Resized(w.arriving, length), reuse.Resized(w.ahead, length)
	for left := range length {
		arriving, ahead := reuse.Resized(w.arriving[left], cells), reuse.Resized(w.ahead[left], cells)
		w.arriving[left], w.ahead[left] = arriving, ahead
		if left == 0 {
			copy(arriving, p.hazard)
		} else {
			later := w.ahead[left-1]
			for k, hazard := range p.hazard {
				arriving[k] = (1 - hazard) * p.mean(later, p.chosen[k])
			}
		}
		p.expectCrossing(arriving)
		kernel.MatMul(ahead, arriving, p.backward, p.debts, p.incomes, p.incomes)
	}
	w.settledMass, w.byIncome, w.byDebt = append(w.settledMass[:0], settled...), w.byIncome[:0], w.byDebt[:0]
	var total float64
	for i := range p.incomes {
		var row float64
		for k := i; k < cells; k += p.incomes {
			row += float64(settled[k] * p.mean(w.ahead[length-1], p.chosen[k]))
			w.byDebt = append(w.byDebt, row)
		}
		total += row
		w.byIncome = append(w.byIncome, total)
	}
	w.process, w.length, w.settle = p, length, settle
	return nil
}

// total is the share of all periods that begin a window.
func (w *windowLaw) total() float64 { return w.byIncome[w.incomes-1] }

// A place is an income, and a debt that may lie above a grid point by the share up of the next interval.
type place struct {
	debt, income uint16
	up           float32
}

func (w *windowLaw) lotteryOf(at place) lottery {
	return lottery{int(at.debt)*w.incomes + int(at.income), float64(at.up)}
}

func (w *windowLaw) placeAt(income int, position float64) place {
	lower := min(int(position), w.debts-2)
	return place{uint16(lower), uint16(income), float32(position - float64(lower))}
}

// start draws a window's first income, and then its debt. Like step, it inverts distributions in their
// natural order, so that a window moves little when the parameters do.
func (w *windowLaw) start(forIncome, forDebt float64) place {
	income := invert(w.byIncome, forIncome)
	return w.placeAt(income, float64(invert(w.byDebt[income*w.debts:][:w.debts], forDebt)))
}

// invert returns the first entry with some mass at which a running total reaches the share u of its last.
func invert(totals []float64, u float64) int {
	last := len(totals) - 1
	return sort.Search(last, func(k int) bool { return totals[k] >= u*totals[last] && totals[k] > 0 })
}

// step draws the state after from, when left more periods of repayment are to come. Debt stays off the
// grid and the chances are interpolated, since a lottery's jumps would pass for movements of consumption.
func (w *windowLaw) step(from place, left int, u float64) place {
	n, income, now := w.incomes, int(from.income), w.lotteryOf(from)
	to := w.placeAt(income, w.mean(w.next, now))
	total := w.mean(w.ahead[left], w.lotteryOf(to))
	if !(total > 0) {
		to, total = w.nearestWay(now, income, left)
	}
	up, rest, first := float64(to.up), float64(u*total), w.lowest[income]
	chances, arriving := w.forward[income*n+first:income*n+n], w.arriving[left][int(to.debt)*n+first:]
	low, high := arriving[:len(chances)], arriving[n:][:len(chances)]
	for j, chance := range chances {
		if mass := float64(chance * (low[j] + float64(up*(high[j]-low[j])))); mass > 0 {
			to.income = uint16(first + j)
			if rest <= mass {
				return w.takeSide(to, w.arriving[left], rest/mass) // what is left of the draw is uniform too
			}
			rest -= mass
		}
	}
	return to
}

// nearestWay is for a debt whose interpolated choice cannot lead to the default, though that of a grid
// point beside it can. It returns that choice, and its chance.
func (w *windowLaw) nearestWay(now lottery, income, left int) (to place, total float64) {
	for _, k := range [...]int{now.cell, now.cell + w.incomes} {
		if chance := w.mean(w.ahead[left], w.chosen[k]); chance >= total {
			to, total = w.placeAt(income, w.next[k]), chance
		}
	}
	return to, total
}

// visits writes the mean number of a window's periods that are in each state.
func (w *windowLaw) visits(into, mass []float64) {
	copy(mass, w.settledMass)
	clear(into)
	for left := w.length - 1; ; left-- {
		for k, m := range mass {
			into[k] += float64(m * w.mean(w.ahead[left], w.chosen[k]))
		}
		if left == 0 {
			break
		}
		w.advance(mass, mass)
		w.survive(mass)
	}
	for k := range into {
		into[k] /= w.total()
	}
}
