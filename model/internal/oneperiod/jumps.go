package oneperiod

import (
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/solver"
)

// The choice of debt can jump. Up to some debt a government stays clear of default, and beyond it borrows
// far more and gambles on being let off. If a grid point's whole mass changed sides at once, so would the
// moments. So the debt of indifference is found between the two points, and the part of a point's interval
// that lies beyond it crosses to the other point on arrival.

// A crossover is the share of a cell's mass that behaves as a neighbouring debt's.
type crossover struct {
	from, to int
	share    float64
}

// A choice that rises by more than shortestJump grid points from one debt to the next is a jump. It counts
// in full from twice that, so that none appears suddenly.
const shortestJump = 3

func (p *process) findJumps() {
	s, n, periods := p.solution, p.incomes, p.solution.repayments()
	p.crossovers, p.crossoverAt = p.crossovers[:0], reuse.Zeroed(p.crossoverAt, len(p.next))
	for k := 0; s.Solver.Method == quadratic && k+n < len(p.next); k++ {
		size, low, high := (p.next[k+n]-p.next[k])/shortestJump-1, &periods[k], &periods[k+n]
		if size <= 0 || !(high.spending > low.spending && low.spending > 0) {
			continue
		}
		// Each side's value falls at the marginal utility of its spending. The two lines meet at t.
		cost := func(at *period) float64 {
			return (float64(s.weight*solver.CRRA(s.RiskAversion).Marginal(at.spending)) - s.private) * (high.debt - low.debt)
		}
		t := (s.repay.at(k%n, k/n) - s.repay.at(k%n, k/n+1) - float64(cost(high))) / (float64(cost(low)) - float64(cost(high)))
		c := crossover{k, k + n, 0.5 - t}
		if t > 0.5 {
			c = crossover{k + n, k, t - 0.5}
		}
		// Of two jumps in a row the second is left as it is.
		if c.share = min(c.share, 0.5) * min(size, 1); c.share >= 0 && p.crossoverAt[k] == 0 {
			p.crossovers = append(p.crossovers, c)
			p.crossoverAt[k], p.crossoverAt[k+n] = int32(len(p.crossovers)), int32(len(p.crossovers))
		}
	}
}

// cross moves the mass that has just arrived.
func (p *process) cross(mass []float64) {
	for _, c := range p.crossovers {
		moved := float64(c.share * mass[c.from])
		mass[c.from], mass[c.to] = mass[c.from]-moved, mass[c.to]+moved
	}
}

// expectCrossing turns a function of the state after cross into its expectation before.
func (p *process) expectCrossing(f []float64) {
	for _, c := range p.crossovers {
		f[c.from] += float64(c.share * (f[c.to] - f[c.from]))
	}
}

// takeSide moves a window that arrives beside a jump to a grid point, as no choice lies between the two
// sides. Each point's chance is in proportion to its chance of leading to the default.
func (w *windowLaw) takeSide(at place, arriving []float64, u float64) place {
	l := w.lotteryOf(at)
	if w.crossoverAt[l.cell]|w.crossoverAt[l.cell+w.incomes] == 0 {
		return at
	}
	cell, weight, rest := l.cell, 1-l.up, float64(u*w.mean(arriving, l))
	if low := float64(weight * arriving[cell]); rest > low && l.up*arriving[cell+w.incomes] > 0 || low == 0 {
		cell, weight, rest = cell+w.incomes, l.up, rest-low
	}
	if index := w.crossoverAt[cell]; index > 0 {
		if c := w.crossovers[index-1]; c.from == cell && rest < weight*c.share*arriving[c.to] {
			cell = c.to
		}
	}
	return w.placeAt(int(at.income), float64(cell/w.incomes))
}
