package oneperiod

import (
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

// A process is an equilibrium as a finite Markov chain, over the debts that can be chosen. A debt between
// two grid points is a lottery over them (Young 2010). Its tables have a cell for each state, at
// debt*incomes + income.
type process struct {
	solution       *solution
	incomes, debts int
	// forward is income's transition matrix, and backward its transpose.
	forward, backward []float64
	// lowest[i] is the first income that can follow income i.
	lowest []int

	// next is each state's choice as a position on the debt grid, and chosen the same as a lottery.
	next   []float64
	chosen []lottery
	// hazard is the chance of default on arriving in a state in good standing.
	hazard []float64

	// crossoverAt is, in the two cells of each crossover, one more than its index, and elsewhere zero.
	crossovers  []crossover
	crossoverAt []int32

	longRun longRun
	// borrowed is advance's own.
	borrowed []float64
}

// A lottery is over one income's cell and that of the next debt up, which has the chance up.
type lottery struct {
	cell int
	up   float64
}

func (p *process) lotteryAt(income int, position float64) lottery {
	lower := min(int(position), p.debts-2)
	return lottery{lower*p.incomes + income, position - float64(lower)}
}

// mean is the lottery's expectation of a table.
func (p *process) mean(table []float64, l lottery) float64 {
	low := table[l.cell]
	return low + float64(l.up*(table[l.cell+p.incomes]-low))
}

// negligibleChance is that of a move of income which is left out: about seven standard deviations.
const negligibleChance = 1e-12

// markovProcess returns the solution's process, which is tabulated when it is first needed.
func (s *solution) markovProcess() *process {
	p := &s.process
	if p.solution == s {
		return p
	}
	p.solution, p.incomes, p.debts = s, len(s.incomes), max(s.limit, 2)
	n, cells := p.incomes, p.incomes*p.debts
	p.forward, p.backward, p.lowest = reuse.Zeroed(p.forward, n*n), reuse.Zeroed(p.backward, n*n), reuse.Resized(p.lowest, n)
	for i := range n {
		for j := n - 1; j >= 0; j-- {
			if chance := s.chain.Row(i)[j]; chance > negligibleChance {
				p.forward[i*n+j], p.backward[j*n+i], p.lowest[i] = chance, chance, j
			}
		}
	}
	p.next, p.chosen, p.borrowed = reuse.Resized(p.next, cells), reuse.Resized(p.chosen, cells), reuse.Resized(p.borrowed, cells)
	p.hazard = reuse.Resized(p.hazard, cells)
	for b := range p.debts {
		for i := range n {
			k, next := b*n+i, s.next.at(i, b)
			p.next[k], p.chosen[k], p.hazard[k] = next, p.lotteryAt(i, next), s.hazard(i, b)
		}
	}
	p.findJumps()
	p.longRun.found = false
	return p
}

// advance moves the mass that repays in each state to the states in which it arrives. The two may be the same.
func (p *process) advance(arriving, repaying []float64) {
	clear(p.borrowed)
	low, high := p.borrowed[:len(p.borrowed)-p.incomes], p.borrowed[p.incomes:]
	repaying, high = repaying[:len(p.chosen)], high[:len(low)]
	for k, to := range p.chosen {
		up := float64(repaying[k] * to.up)
		low[to.cell] += repaying[k] - up
		high[to.cell] += up
	}
	kernel.MatMul(arriving, p.borrowed, p.forward, p.debts, p.incomes, p.incomes)
	p.cross(arriving)
}

// survive removes from the mass that arrives the part that defaults, and returns that part's total.
func (p *process) survive(mass []float64) (defaults float64) {
	mass = mass[:len(p.hazard)]
	for k, hazard := range p.hazard {
		lost := float64(mass[k] * hazard)
		mass[k] -= lost
		defaults += lost
	}
	return defaults
}
