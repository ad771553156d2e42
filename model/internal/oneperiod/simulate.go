package oneperiod

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

const (
	commitmentShock economy.Shock = iota + 1
	reentryShock
)

// luck is a path's shocks, and the probabilities that they are compared with.
type luck struct {
	incomes                []uint16
	commitments, reentries random.Stream
	commitment, reentry    float64
}

func (l *luck) mayDefault(t int) bool { return l.commitments.Uniform(t) >= l.commitment }
func (l *luck) reenters(t int) bool   { return l.reentries.Uniform(t) < l.reentry }

func (s *solution) luckOf(seed uint64, path int) luck {
	return luck{
		incomes: s.incomePaths.Path(path), commitment: s.Commitment, reentry: s.Reentry,
		commitments: economy.Draws(seed, path, commitmentShock), reentries: economy.Draws(seed, path, reentryShock),
	}
}

// Simulate implements model.Solution. Each path starts at middle income with no debt.
func (s *solution) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	s.incomePaths.Use(s.chain.Transition, s.chain.Middle(), sim.Seed, sim.Periods)
	for path := 0; path < sim.Paths && ctx.Err() == nil; path++ {
		l := s.luckOf(sim.Seed, path)
		var history model.Path
		if s.method.onGrid() {
			history = s.gridPath.walk(s, &l)
		} else {
			history = s.plainPath.walk(s, &l, float64(s.debts.Zero))
		}
		if !visit(history) {
			break
		}
	}
	return ctx.Err()
}

// Follow implements model.Follower. Each income is taken at the nearest state.
func (s *solution) Follow(scenario model.Scenario) (model.Path, error) {
	if low, high := s.debts.Points[0], s.debts.Points[len(s.debts.Points)-1]; !(scenario.Debt >= low && scenario.Debt <= high) {
		return nil, fmt.Errorf("the starting debt is %.4g in the model's units, and its grid runs from %g to %g", scenario.Debt, low, high)
	}
	l := luck{incomes: make([]uint16, len(scenario.LogIncome))}
	if scenario.Committed {
		l.commitment = 1
	}
	for t, x := range scenario.LogIncome {
		if math.IsNaN(x) {
			return nil, errors.New("an income to be followed is not a number")
		}
		l.incomes[t] = uint16(s.chain.Nearest(x))
	}
	return new(plainPath).walk(s, &l, s.position(scenario.Debt)), nil
}

// A plainPath is a history whose debt may be off the grid. It is the twin of gridPath.
type plainPath struct {
	solution  *solution
	incomes   []uint16
	positions []float64
	standings []model.Standing
}

func (p *plainPath) walk(s *solution, l *luck, position float64) *plainPath {
	p.solution, p.incomes = s, l.incomes
	p.positions, p.standings = reuse.Zeroed(p.positions, len(l.incomes)), reuse.Zeroed(p.standings, len(l.incomes))
	standing := model.Repaying
	for t, state := range l.incomes {
		income, reentered := int(state), standing != model.Repaying && l.reenters(t)
		if reentered {
			position = s.restructured(position)
		}
		switch {
		case standing != model.Repaying && !reentered:
			standing = model.Excluded
		case s.CannotRepay == forcedDefault && s.cannotRepay(income, position),
			!reentered && s.prefersDefault(income, position) && l.mayDefault(t):
			standing = model.Defaulting
		default:
			standing = model.Repaying
		}
		p.positions[t], p.standings[t] = position, standing
		if standing == model.Repaying {
			position = interpolate(s.next.row(income), position)
		}
	}
	return p
}

func (p *plainPath) Standings() []model.Standing { return p.standings }

func (p *plainPath) Read(series, from int, into []float64) {
	of := p.solution.series[series].of
	for k := range into {
		t := from + k
		into[k] = of(p.solution.observe(int(p.incomes[t]), p.positions[t], p.standings[t]))
	}
}
