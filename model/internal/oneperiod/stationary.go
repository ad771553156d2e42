package oneperiod

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// A longRun is the stationary distribution of a process.
type longRun struct {
	found bool
	// mass has the share of all periods that are repayment in each state, and then the same for default
	// and exclusion, by the debt that will be owed on re-entry.
	mass []float64
	// defaults is the share of all periods in which a default is declared.
	defaults float64

	restructured   []lottery
	waiting, spare []float64
	search         markov.LongRun
}

// stationaryTolerance is the mass that may still move in a period.
const stationaryTolerance = 2e-6

// findLongRun follows the distribution from no debt until it stops changing.
func (p *process) findLongRun(ctx context.Context) error {
	r, s := &p.longRun, p.solution
	r.restructured = reuse.Resized(r.restructured, p.debts)
	var excluded int
	for b := range r.restructured {
		r.restructured[b] = p.lotteryAt(0, s.restructured(float64(max(b, s.debts.Zero))))
		excluded = max(excluded, r.restructured[b].cell+2*p.incomes)
	}
	cells := len(p.hazard)
	r.mass, r.waiting, r.spare = reuse.Zeroed(r.mass, cells+excluded), reuse.Resized(r.waiting, excluded), reuse.Resized(r.spare, cells)
	copy(r.mass[s.debts.Zero*p.incomes:], s.chain.Stationary())
	return r.search.Find(ctx, r.mass, stationaryTolerance, func() float64 {
		r.defaults = p.step()
		return r.defaults
	})
}

// step moves the long run's mass on by a period, and returns that of the defaults.
func (p *process) step() (defaults float64) {
	r, s, n := &p.longRun, p.solution, p.incomes
	repaying, excluded := r.mass[:len(p.hazard)], r.mass[len(p.hazard):]
	p.advance(repaying, repaying)
	kernel.MatMul(r.waiting, excluded, p.forward, len(excluded)/n, n, n)
	for k, mass := range r.waiting {
		excluded[k] = (1 - s.Reentry) * mass
	}
	for b, to := range r.restructured {
		row, low, high := repaying[b*n:][:n], excluded[to.cell:][:n], excluded[to.cell+n:][:n]
		for i, hazard := range p.hazard[b*n:][:n] {
			if hazard == 0 {
				continue
			}
			lost := float64(row[i] * hazard)
			up := float64(lost * to.up)
			row[i], low[i], high[i], defaults = row[i]-lost, low[i]+(lost-up), high[i]+up, defaults+lost
		}
	}
	// The period of re-entry has no default, unless it is forced.
	for k, mass := range r.waiting {
		if returning := float64(s.Reentry * mass); s.CannotRepay != forcedDefault || !s.forced(k%n, k/n) {
			repaying[k] += returning
		} else {
			to := r.restructured[k/n] // a grid point, as forced default needs choices on the grid
			excluded[to.cell+int(to.up)*n+k%n] += returning
			defaults += returning
		}
	}
	return defaults
}

// settled returns the long-run shares of the periods of repayment that follow at least settle others,
// and of the defaults that do. The first is valid until the next call.
func (p *process) settled(ctx context.Context, settle int) (repaying []float64, defaults float64, err error) {
	if !p.longRun.found {
		if err := p.findLongRun(ctx); err != nil {
			return nil, 0, err
		}
		p.longRun.found = true
	}
	repaying, defaults = p.longRun.spare, p.longRun.defaults
	copy(repaying, p.longRun.mass)
	for range settle {
		p.advance(repaying, repaying)
		defaults = p.survive(repaying)
	}
	return repaying, defaults, nil
}

// Stationary implements model.Ergodic.
func (s *solution) Stationary(ctx context.Context, settle int) (model.Distribution, error) {
	p := s.markovProcess()
	weights, defaults, err := p.settled(ctx, settle)
	d := model.Distribution{Weights: weights, Defaults: p.longRun.defaults, SettledDefaults: defaults}
	for series := range s.series {
		d.Series = append(d.Series, s.table(series))
	}
	return d, err
}
