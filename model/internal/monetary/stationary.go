package monetary

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// Productivity and debt are continuous in a simulation. The stationary distribution puts them on grids that are finer
// than the solver's, with a debt between two points as a lottery over them (Young 2010).
const (
	fineDebts = 601
	// The chain reaches fineWidth long-run standard deviations, in steps of fineStep innovations.
	fineWidth, fineStep = 4, 0.125
	// stationaryTolerance is the mass that may still move in a year. A cell with negligibleMass is left out.
	stationaryTolerance, negligibleMass = 1e-7, 1e-12
)

// A population is spread over cells of the shocks (rows) and debt (columns). A mass has the share of all years that
// are spent in each cell under repayment, and then the same in autarky.
type population struct {
	*history
	shocks solver.Chain
	debts  solver.Grid
	cells  []fineCell
	// arrivals is the transpose of the shocks' transition matrix, and moved is a mass between two years.
	arrivals, moved []float64
}

type fineCell struct {
	point
	// risk is the part of the cell's interval of productivity in which default is preferred.
	risk float64
	next [regimes]solver.Lottery
}

// Stationary implements model.Ergodic.
func (s *gridSolver) Stationary(ctx context.Context, settle int) (d model.Distribution, err error) {
	c, err := s.newPopulation()
	if err != nil {
		return d, err
	}
	mass := make([]float64, len(c.moved))
	mass[c.shocks.Middle()*fineDebts+c.debts.Nearest(c.restingDebt())] = 1
	err = new(markov.LongRun).Find(ctx, mass, stationaryTolerance, func() float64 {
		d.Defaults = c.advance(mass)
		return 0
	})
	for year := range settle {
		if year > 0 && ctx.Err() == nil {
			c.advance(mass)
		}
		clear(mass[len(c.cells):])
	}
	d.SettledDefaults = c.tabulate(&d, mass)
	return d, cmp.Or(err, ctx.Err())
}

func (s *gridSolver) newPopulation() (*population, error) {
	p, c := &s.p, &population{history: s.newHistory(1), debts: solver.NewGrid(fineDebts, 0, s.debts.High())}
	points := min(1+2*int(fineWidth/fineStep/math.Sqrt(1-float64(p.Rho*p.Rho))), solver.MaxStates/len(s.spending.States))
	chain, err := solver.AR1{Width: fineWidth}.Chain(points, p.Rho, p.InnovationSD)
	if err == nil {
		c.shocks, err = solver.Product(s.spending, chain)
	}
	for state, x := range c.shocks.States {
		for from := range c.shocks.States {
			c.arrivals = append(c.arrivals, c.shocks.Row(from)[state])
		}
		for _, debt := range c.debts.Points {
			gain := func(x float64) float64 { return c.gainFromDefault(c.locate(state/points, x, debt), x) }
			cell, step := fineCell{point: c.locate(state/points, x, debt)}, chain.States[1]-chain.States[0]
			cell.risk, cell.next[repaying] = markov.PositiveShare(gain(x-step), gain(x), gain(x+step)), c.debts.Lottery(c.at(nextDebt, cell.point))
			if s.regimes > 1 {
				cell.next[inDefault] = c.debts.Lottery(c.at(nextDebt, c.inAutarky(cell.point)))
			}
			c.cells = append(c.cells, cell)
		}
	}
	c.moved = make([]float64, s.regimes*len(c.cells))
	return c, err
}

// scatter adds mass to the two debts of a lottery, in the row of cell k.
func scatter(into []float64, k int, to solver.Lottery, mass float64) {
	row, up := into[k-k%fineDebts:], float64(mass*to.Weight)
	row[to.Low] += mass - up
	row[to.High] += up
}

// advance moves a mass on by a year, and returns that of the defaults. A refused offer is not a new one.
func (c *population) advance(mass []float64) (defaults float64) {
	cells, states := len(c.cells), len(c.shocks.States)
	clear(c.moved)
	for regime := range c.regimes {
		part, moved := mass[regime*cells:][:cells], c.moved[regime*cells:][:cells]
		for k, m := range part {
			scatter(moved, k, c.cells[k].next[regime], m)
		}
		kernel.MatMul(part, c.arrivals, moved, states, states, fineDebts)
	}
	if c.regimes == 1 {
		return 0
	}
	good, excluded, offered := mass[:cells], mass[cells:], c.moved[:cells]
	clear(offered)
	for j, debt := range c.debts.Points {
		to := c.debts.Lottery(c.p.Recovery * debt)
		for k := j; k < cells; k += fineDebts {
			scatter(offered, k, to, float64(c.p.Reentry*excluded[k]))
		}
	}
	for k := range c.cells {
		risk, choosing := c.cells[k].risk, good[k]+offered[k]
		defaults += float64(risk * good[k])
		good[k], excluded[k] = (1-risk)*choosing, float64((1-c.p.Reentry)*excluded[k])+float64(risk*choosing)
	}
	return defaults
}

// tabulate lists the years of repayment that follow a mass, and returns the defaults that do. Inflation depends on
// the year before too, so each cell is two outcomes that have the mean and variance of the real money brought into it.
func (c *population) tabulate(d *model.Distribution, mass []float64) (defaults float64) {
	sums, squares := slices.Clone(mass), slices.Clone(mass)
	for k := range mass {
		at := c.cells[k%len(c.cells)].point
		if k >= len(c.cells) {
			at = c.inAutarky(at)
		}
		money := c.moneyCarried(at)
		sums[k], squares[k] = mass[k]*money, mass[k]*money*money
	}
	c.advance(sums)
	c.advance(squares)
	defaults, d.Series = c.advance(mass), make([][]float64, len(series))
	for k, cell := range c.cells {
		if mass[k] < negligibleMass {
			continue
		}
		c.points[0], c.logProductivity[0], c.debt[0] = cell.point, c.shocks.States[k/fineDebts], c.debts.Points[k%fineDebts]
		mean := sums[k] / mass[k]
		sd := math.Sqrt(max(0, squares[k]/mass[k]-float64(mean*mean)))
		for s := range d.Series {
			var x [2]float64
			c.Read(s, 0, x[:1])
			if x[1] = x[0]; s == inflation {
				x = [2]float64{c.inflation(mean-sd, cell.point), c.inflation(mean+sd, cell.point)}
			}
			d.Series[s] = append(d.Series[s], x[:]...)
		}
		d.Weights = append(d.Weights, mass[k]/2, mass[k]/2)
	}
	return defaults
}
