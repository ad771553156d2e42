package solver

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

const (
	// stationaryTolerance is the total probability that may still move in one period.
	stationaryTolerance = 1e-10
	// negligibleMass is not carried forward. It is below the rounding error of a total probability.
	negligibleMass = 1e-18
)

// A population is a distribution over exogenous states (rows) and positions (columns).
type population struct {
	*Process
	positions   int
	mass, moved []float64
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
	err := new(markov.LongRun).Find(ctx, people.mass, stationaryTolerance, func() float64 {
		people.advance(p.Reentry)
		return 0
	})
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
	people := &population{p, positions, matrix(), matrix(), make([]float64, states*states)}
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

// advance moves the population on by a period.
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
				c.scatter(moved, move.next, float64(mass*(move.upTo-from)))
				from = move.upTo
			}
		}
		for x, position := range c.Returns {
			returning := float64(reentry * moved[c.Good+x])
			moved[c.Good+x] -= returning
			moved[position] += returning
		}
	}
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
			total += float64(mass * c.DefaultProbability(state, position))
		}
	}
	return total
}

// tabulate lists the periods of repayment.
func (c *population) tabulate(d *model.Distribution) {
	var count int
	c.eachOutcome(func(Period, float64) { count++ })
	d.Weights, d.Series = reuse.Resized(d.Weights, count)[:0], reuse.Resized(d.Series, len(c.Series))
	for s := range d.Series {
		d.Series[s] = reuse.Resized(d.Series[s], count)
	}
	c.eachOutcome(func(period Period, weight float64) {
		for s, observe := range c.Series {
			d.Series[s][len(d.Weights)] = observe(period)
		}
		d.Weights = append(d.Weights, weight)
	})
}

// eachOutcome makes the transitory shock under each move two outcomes that have its mean and variance.
func (c *population) eachOutcome(visit func(period Period, weight float64)) {
	for state := range c.Rules {
		for position, mass := range c.row(c.mass, state)[:c.Good] {
			var from float64
			for _, move := range c.Rules[state].from(position) {
				period, weight := Period{State: state, Position: position, Next: move.next}, mass*(move.upTo-from)
				switch {
				case move.next >= c.Good || weight < negligibleMass:
				case c.Shock == nil:
					visit(period, weight)
				default:
					mean, sd := c.Shock.Between(from, move.upTo)
					for _, period.Shock = range [2]float64{mean - sd, mean + sd} {
						visit(period, weight/2)
					}
				}
				from = move.upTo
			}
		}
	}
}
