package solver

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

const (
	reentryShock economy.Shock = iota + 1
	moveShock
	lotteryShock
)

// A path holds the states of a history, and computes series from them on demand.
type path struct {
	process   *Process
	states    []uint16
	steps     []step
	standings []model.Standing
}

type step struct {
	position, next int32
	draw           float64
}

func (h *path) begin(p *Process, states []uint16) {
	h.process, h.states = p, states
	h.steps, h.standings = reuse.Resized(h.steps, len(states)), reuse.Resized(h.standings, len(states))
}

// advance makes the move of period t, and returns the next position.
func (h *path) advance(t, position int, draw float64) int {
	next := h.process.Rules[h.states[t]].next(position, draw)
	h.steps[t] = step{int32(position), int32(next), draw}
	h.standings[t] = h.process.standing(position, next)
	return next
}

func (h *path) Standings() []model.Standing { return h.standings }

func (h *path) Read(series, from int, into []float64) {
	observe, shock := h.process.Series[series], h.process.Shock
	for i := range into {
		t := from + i
		s := h.steps[t]
		period := Period{State: int(h.states[t]), Position: int(s.position), Next: int(s.next), Standing: h.standings[t]}
		if shock != nil {
			period.Shock = shock.Quantile(s.draw)
		}
		into[i] = observe(period)
	}
}

// Simulate implements [model.Solution].
func (p *Process) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	p.exogenousPaths.Use(p.Exogenous.Transition, p.Exogenous.Middle(), sim.Seed, sim.Periods)
	for n := range sim.Paths {
		if err := ctx.Err(); err != nil {
			return err
		}
		p.path.begin(p, p.exogenousPaths.Path(n))
		reentries, moves := economy.Draws(sim.Seed, n, reentryShock), economy.Draws(sim.Seed, n, moveShock)
		position, lotteries := p.Start, economy.Draws(sim.Seed, n, lotteryShock)
		for t := range sim.Periods {
			if position >= p.Good && reentries.Uniform(t) < p.Reentry {
				position = p.Returns[position-p.Good]
			}
			if position = p.path.advance(t, position, moves.Uniform(t)); position < 0 {
				position = p.land(position, lotteries.Uniform(t))
			}
		}
		if !visit(&p.path) {
			break
		}
	}
	return nil
}
