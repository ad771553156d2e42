package partial

import (
	"context"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// Stationary implements model.Ergodic. It puts the simulated economy on a fine chain of theta, with lotteries between
// the nodes of capital and debt. A default is an exclusion that always ends before the next year.
func (s *gridSolver) Stationary(ctx context.Context, settle int) (model.Distribution, error) {
	positions := s.row(1, 0)
	chain, err := s.fineChain(positions)
	if err != nil {
		return model.Distribution{}, err
	}
	process := solver.Process{
		Exogenous: chain, Rules: make([]solver.Rule, len(chain.States)), Start: s.locate(0, 0, s.firstCapital, 0).state,
		Good: positions, Reentry: 1, Returns: make([]int, positions),
	}
	var y year
	last := [2]int{unknown}
	yearAt := func(state, position int) *year {
		if at := [2]int{state, position}; at != last {
			_, capital, debt := s.node(position)
			s.live(&y, chain.States[state], capital, debt)
			last = at
		}
		return &y
	}
	for state := range process.Rules {
		rule := &process.Rules[state]
		rule.Reset(2 * positions)
		for position := range positions {
			process.Returns[position] = position
			yearAt(state, position)
			next := s.locate(0, 0, y.nextCapital, y.nextDebt)
			if y.nextDebt > 0 && y.nextDebt < s.debts[1] { // any debt can be defaulted on, so a lottery must not clear it
				next.debtUp = 1
			}
			if y.defaults() {
				next.state += positions
			}
			for k, chance := range [...]float64{1 - next.capitalUp, next.capitalUp} {
				rule.Add(position, next.state+s.row(0, k), float64(chance*(1-next.debtUp)))
				rule.Add(position, next.state+s.row(0, k)+1, float64(chance*next.debtUp))
			}
		}
	}
	for _, x := range series {
		process.Series = append(process.Series, func(t solver.Period) float64 { return x.of(s, yearAt(t.State, t.Position)) })
	}
	return process.Stationary(ctx, settle)
}

// fineChain has steps of at most half an innovation, and shorter ones if there are few positions.
func (s *gridSolver) fineChain(positions int) (solver.Chain, error) {
	const width, cheap = 4, 50_000
	reach, sd := economy.IncomeAxis(2, width, s.p.Rho, s.p.InnovationSD).High(), s.p.InnovationSD
	states := max(int(4*reach/sd)+1, min(cheap/positions, 201)) | 1
	if states > min(solver.MaxStates, maxStates/positions) {
		return solver.Chain{}, model.BadSetting("simulation.exact", "needs %d states of theta at this rho, which is too many for these grids", states)
	}
	// Rounding theta to a state adds variance, which the innovation leaves out (Sheppard's correction).
	step := 2 * reach / float64(states-1)
	less := math.Sqrt(float64(sd*sd) - step*step/12)
	return solver.AR1{Width: width * sd / less}.Chain(states, s.p.Rho, less)
}
