package solver

import (
	"context"
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

const (
	// stationaryTolerance is the total probability that may still move in one period.
	stationaryTolerance = 1e-10
	// negligibleMass is not carried forward. It is below the rounding error of a total probability.
	negligibleMass = 1e-18
	maxPeriods     = 100_000
	// After patientPeriods some mass is held back in each period, which damps a deterministic cycle.
	patientPeriods = 1000
)

// A population is a distribution over exogenous states (rows) and positions (columns).
type population struct {
	*Process
	positions          int
	mass, moved, spare []float64
	// arrivals is the transpose of the exogenous transition matrix.
	arrivals []float64
}

// Stationary implements [model.Ergodic]. The result is valid until the next call.
func (p *Process) Stationary(ctx context.Context, settle int) (model.Distribution, error) {
	shares, err := p.LongRun(ctx)
	if err != nil {
		return model.Distribution{}, err
	}
	return p.settled(ctx, shares, settle)
}

// LongRun returns the share of all periods that start in each exogenous state (rows) and at each
// position (columns), after any re-entry.
func (p *Process) LongRun(ctx context.Context) ([]float64, error) {
	people := p.newPopulation()
	err := people.converge(ctx)
	return people.mass, err
}

func (p *Process) settled(ctx context.Context, shares []float64, settle int) (model.Distribution, error) {
	people := p.newPopulation()
	copy(people.mass, shares)
	defaults := people.defaults()
	for range settle {
		if err := ctx.Err(); err != nil {
			return model.Distribution{}, err
		}
		people.dropExcluded()
		people.advance(0)
	}
	people.tabulate(&p.distribution)
	p.distribution.Defaults, p.distribution.SettledDefaults = defaults, people.defaults()
	return p.distribution, nil
}

// newPopulation starts where paths do, but with the exogenous state already in its long run.
func (p *Process) newPopulation() *population {
	states, positions := len(p.Rules), p.Positions()
	matrix := func() []float64 { return make([]float64, states*positions) }
	people := &population{p, positions, matrix(), matrix(), matrix(), make([]float64, states*states)}
	for i, share := range p.Exogenous.Stationary() {
		people.row(people.mass, i)[p.Start] = share
		for j, probability := range p.Exogenous.Row(i) {
			people.arrivals[j*states+i] = probability
		}
	}
	return people
}

func (c *population) row(matrix []float64, state int) []float64 {
	return matrix[state*c.positions:][:c.positions]
}

func (c *population) converge(ctx context.Context) error {
	var change float64
	for period := range maxPeriods {
		if err := ctx.Err(); err != nil {
			return err
		}
		c.advance(c.Reentry)
		if period%8 != 0 {
			continue
		}
		change = 0
		for i, before := range c.spare {
			change += math.Abs(c.mass[i] - before)
			if period > patientPeriods {
				c.mass[i] = (c.mass[i] + before) / 2
			}
		}
		if change < stationaryTolerance {
			return nil
		}
	}
	return fmt.Errorf("%w: the stationary distribution still moves by %.2g after %d periods; set simulation.exact = false",
		model.ErrNotConverged, change, maxPeriods)
}

// advance moves the population on by a period, and leaves the old one in spare.
func (c *population) advance(reentry float64) {
	clear(c.moved)
	for state := range c.Rules {
		rule, moved := &c.Rules[state], c.row(c.moved, state)
		for position, mass := range c.row(c.mass, state) {
			if mass < negligibleMass {
				continue
			}
			var from float64
			for _, move := range rule.from(position) {
				c.scatter(moved, move.next, mass*(move.upTo-from))
				from = move.upTo
			}
		}
		for x, position := range c.Returns {
			returning := reentry * moved[c.Good+x]
			moved[c.Good+x] -= returning
			moved[position] += returning
		}
	}
	c.mass, c.spare = c.spare, c.mass
	kernel.MatMul(c.mass, c.arrivals, c.moved, len(c.Rules), len(c.Rules), c.positions)
}

func (c *population) dropExcluded() {
	for state := range c.Rules {
		clear(c.row(c.mass, state)[c.Good:])
	}
}

func (c *population) defaults() float64 {
	var total float64
	for state := range c.Rules {
		for position, mass := range c.row(c.mass, state)[:c.Good] {
			total += mass * c.DefaultProbability(state, position)
		}
	}
	return total
}

// tabulate lists the periods of repayment. The transitory shock under each move becomes two outcomes
// that have its mean and variance.
func (c *population) tabulate(d *model.Distribution) {
	d.Weights, d.Series = d.Weights[:0], reuse.Resized(d.Series, len(c.Series))
	for s := range d.Series {
		d.Series[s] = d.Series[s][:0]
	}
	add := func(period Period, shock, weight float64) {
		period.Shock = shock
		d.Weights = append(d.Weights, weight)
		for s, observe := range c.Series {
			d.Series[s] = append(d.Series[s], observe(period))
		}
	}
	for state := range c.Rules {
		for position, mass := range c.row(c.mass, state)[:c.Good] {
			var from float64
			for _, move := range c.Rules[state].from(position) {
				period, weight := Period{State: state, Position: position, Next: move.next}, mass*(move.upTo-from)
				switch {
				case move.next >= c.Good || weight < negligibleMass:
				case c.Shock == nil:
					add(period, 0, weight)
				default:
					mean, sd := c.Shock.Between(from, move.upTo)
					add(period, mean-sd, weight/2)
					add(period, mean+sd, weight/2)
				}
				from = move.upTo
			}
		}
	}
}
