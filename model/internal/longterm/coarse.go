package longterm

import "github.com/sovsmm/sovsmm/solver"

// A solve starts from that on a grid with fewer points, where prices make their long first swings cheaply. With
// fewer points than these, a solution says too little of the finer one.
const fewestIncomes, fewestDebts = 40, 150

// Coarser returns the grid from which a solve starts, which is the same if there is none. One-period debt has none,
// since a start can select another of its equilibria.
func (g Grid) Coarser(p Parameters) Grid {
	if p.Maturing < 1 {
		g.Income, g.Debt = Fewer(g.Income, fewestIncomes), Fewer(g.Debt, fewestDebts)
	}
	return g
}

// Fewer returns half of some points, unless that is under fewest.
func Fewer(points, fewest int) int {
	if half := (points + 1) / 2; half >= fewest {
		return half
	}
	return points
}

// A Block is a run of positions over two grids, of which the inner varies faster. It interpolates from coarser ones.
type Block struct {
	outer, inner []solver.Lottery
	// rows and columns are the coarse grids' sizes.
	rows, columns int
}

// NewBlock takes the fine and then the coarse points of each grid.
func NewBlock(outer, coarseOuter, inner, coarseInner []float64) Block {
	place := func(fine, coarse []float64) (lotteries []solver.Lottery) {
		for _, x := range fine {
			lotteries = append(lotteries, solver.Grid{Points: coarse}.Lottery(x))
		}
		return lotteries
	}
	return Block{place(outer, coarseOuter), place(inner, coarseInner), len(coarseOuter), len(coarseInner)}
}

// single is the one point of a grid that a block lacks.
var single = []float64{0}

// Exclusion is the block of one position.
var Exclusion = NewBlock(single, single, single, single)

// StartFrom makes a coarser economy the start, given the blocks of a row of values and of prices.
func (e *Equilibrium) StartFrom(coarse *Equilibrium, values, prices []Block) {
	e.Coarse, e.Refine = &coarse.Economy, func(from, to solver.Point) {
		interpolate(to.Values, from.Values, values)
		interpolate(to.Prices, from.Prices, prices)
	}
}

// StartFromOneDebt is StartFrom for the positions of LayOut.
func (e *Equilibrium) StartFromOneDebt(coarse *Equilibrium) {
	debts := NewBlock(single, single, e.Debts, coarse.Debts)
	e.StartFrom(coarse, []Block{debts, Exclusion}, []Block{debts})
}

func interpolate(fine, coarse []float64, blocks []Block) {
	for _, b := range blocks {
		for _, outer := range b.outer {
			low, high := RowOf(coarse, int(outer.Low), b.columns), RowOf(coarse, int(outer.High), b.columns)
			for i, inner := range b.inner {
				fine[i] = float64((1-outer.Weight)*inner.Interpolate(low)) + float64(outer.Weight*inner.Interpolate(high))
			}
			fine = fine[len(b.inner):]
		}
		coarse = coarse[b.rows*b.columns:]
	}
}
