package oneperiod

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

const (
	commitmentShock economy.Shock = iota + 1
	reentryShock
)

// A path is one history. It is not a [solver.Process]'s, whose debt would be a lottery between grid points.
type path struct {
	*solution
	states []uint16
	// The draws, and the probabilities that they are compared with.
	commitments, reentries random.Stream
	commitment, reentry    float64
	// moves is empty unless debt stays on the grid. It is laid out as next, and complemented where there may be a default.
	moves []int32

	positions []float64
	standings []model.Standing
}

// Simulate implements model.Solution. Each path starts at middle income with no debt.
func (s *solution) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	s.incomePaths.Use(s.chain.Transition, s.chain.Middle(), sim.Seed, sim.Periods)
	p := &s.path
	p.solution, p.commitment, p.reentry, p.moves = s, s.Commitment, s.Reentry, p.moves[:0]
	for i := 0; s.Solver.Method.onGrid() && i < len(s.incomes); i++ {
		for b, next := range s.next.row(i) {
			if s.defaultRisk(i, b) > 0 {
				next = -1 - next
			}
			p.moves = append(p.moves, int32(next))
		}
	}
	for n := 0; n < sim.Paths && ctx.Err() == nil; n++ {
		p.commitments, p.reentries = economy.Draws(sim.Seed, n, commitmentShock), economy.Draws(sim.Seed, n, reentryShock)
		if p.walk(s.incomePaths.Path(n), float64(s.debts.Zero)); !visit(p) {
			break
		}
	}
	return ctx.Err()
}

// Follow implements model.Follower. Each income is taken at the nearest state.
func (s *solution) Follow(scenario model.Scenario) (model.Path, error) {
	states, err := s.chain.Place(scenario, s.debts)
	if err != nil {
		return nil, err
	}
	p := &path{solution: s}
	if scenario.Committed {
		p.commitment = 1
	}
	p.walk(states, s.position(scenario.Debt))
	return p, nil
}

func (p *path) walk(states []uint16, position float64) {
	p.states, p.positions, p.standings = states, reuse.Resized(p.positions, len(states)), reuse.Zeroed(p.standings, len(states))
	standing := model.Repaying
	for t := 0; t < len(states); t++ {
		if standing == model.Repaying && len(p.moves) > 0 {
			t, position = p.repay(t, int(position))
		}
		income, reentered := int(states[t]), standing != model.Repaying && p.reentries.Uniform(t) < p.reentry
		if reentered {
			position = p.restructured(position)
		}
		switch {
		case standing != model.Repaying && !reentered:
			standing = model.Excluded
		case p.CannotRepay == forcedDefault && p.cannotRepay(income, position),
			!reentered && p.prefersDefault(income, position) && p.commitments.Uniform(t) >= p.commitment:
			standing = model.Defaulting
		default:
			standing = model.Repaying
		}
		if p.positions[t], p.standings[t] = position, standing; standing == model.Repaying {
			position = interpolate(p.next.row(income), position)
		}
	}
}

// repay takes a period in one look-up, until the last one or one that may be a default.
func (p *path) repay(t, debt int) (int, float64) {
	states, moves, stride := p.states[:len(p.states)-1], p.moves, p.next.stride
	positions, draws, commitment := p.positions[:len(states)], p.commitments, p.commitment
	if p.CannotRepay == forcedDefault {
		commitment = 0 // walk looks at every such period
	}
	for ; t < len(states); t++ {
		next := moves[int(states[t])*stride+debt]
		if next < 0 {
			if draws.Uniform(t) >= commitment {
				break
			}
			next = ^next
		}
		positions[t], debt = float64(debt), int(next)
	}
	return t, float64(debt)
}

func (p *path) Standings() []model.Standing { return p.standings }

func (p *path) Read(series, from int, into []float64) {
	var table []float64
	if len(p.moves) > 0 {
		table = p.table(series)
	}
	states, positions, standings, incomes := p.states[from:], p.positions[from:], p.standings[from:], len(p.incomes)
	for t := range into {
		if table != nil && standings[t] == model.Repaying {
			into[t] = table[int(positions[t])*incomes+int(states[t])]
		} else {
			into[t] = p.read(series, int(states[t]), positions[t], standings[t])
		}
	}
}
