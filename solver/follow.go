package solver

import (
	"errors"
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/model"
)

// Follow implements [model.Follower], and so gives impulse responses. Income and debt are taken at the nearest
// points of the chain and of p.Debt, and there is no re-entry. A transitory shock is at its median. With none,
// the government defaults if that is more likely than not, and then makes its median move.
func (p *Process) Follow(scenario model.Scenario) (model.Path, error) {
	states, position, err := p.place(scenario)
	if err != nil {
		return nil, err
	}
	h := new(path)
	h.begin(p, states)
	for t, state := range states {
		draw, risk := 0.5, p.DefaultProbability(int(state), position)
		switch {
		case p.Shock != nil:
		case p.calmRisk(int(state), position) < 0.5:
			draw = (1 + risk) / 2
		default:
			draw = risk / 2
		}
		if position = h.advance(t, position, draw); position < 0 {
			position = p.land(position, 0.5)
		}
	}
	return h, nil
}

// FollowMean is Follow with each series averaged over the taste shocks. It suits a state, such as capital, that
// often moves by less than a step of its grid, which median moves would leave where it is. All the governments
// default together, in the first period in which most would.
func (p *Process) FollowMean(scenario model.Scenario) (model.Path, error) {
	states, start, err := p.place(scenario)
	if err != nil {
		return nil, err
	}
	path := model.Columns{Series: make([][]float64, len(p.Series))}
	mass, moved := make([]float64, p.Positions()), make([]float64, p.Positions())
	mass[start] = 1
	for t, state := range states {
		period := Period{State: int(state), Standing: model.Excluded}
		if t == 0 || path.Standing[t-1] == model.Repaying {
			period.Standing = p.likelierStanding(period.State, mass)
		}
		var total float64
		sums := make([]float64, len(path.Series))
		clear(moved)
		p.eachMove(period, mass, func(period Period, weight float64) {
			total += weight
			p.scatter(moved, period.Next, weight)
			for s, observe := range p.Series {
				sums[s] += float64(weight * observe(period))
			}
		})
		for s, sum := range sums {
			path.Series[s] = append(path.Series[s], sum/total)
		}
		for position, weight := range moved {
			mass[position] = weight / total
		}
		path.Standing = append(path.Standing, period.Standing)
	}
	return path, nil
}

// place returns a scenario's exogenous states and its first position.
func (p *Process) place(scenario model.Scenario) (states []uint16, position int, err error) {
	if len(p.Debt.Points) == 0 {
		return nil, 0, errors.New("the model's process has no grid of debt on which to start a scenario")
	}
	states, err = p.Exogenous.Place(scenario, p.Debt)
	return states, p.Start - p.Debt.Zero + p.Debt.Nearest(scenario.Debt), err
}

// Place returns the state that is nearest to each income of a scenario. It refuses one that starts outside a grid of debt.
func (c Chain) Place(scenario model.Scenario, debt Grid) (states []uint16, err error) {
	if low, high := debt.Points[0], debt.Points[len(debt.Points)-1]; !(scenario.Debt >= low && scenario.Debt <= high) {
		return nil, fmt.Errorf("the starting debt is %.4g in the model's units, outside the grid, which runs from %g to %g", scenario.Debt, low, high)
	}
	for t, logIncome := range scenario.LogIncome {
		if math.IsNaN(logIncome) {
			return nil, fmt.Errorf("income is missing in period %d of the scenario", t+1)
		}
		states = append(states, uint16(c.Nearest(logIncome)))
	}
	return states, nil
}

// calmRisk is the probability of default from a position, less that of a crisis.
func (p *Process) calmRisk(state, position int) float64 {
	switch {
	case position >= p.Good:
		return 1
	case p.Crisis != nil:
		return p.DefaultProbability(state, position) - p.Crisis(state, position)
	}
	return p.DefaultProbability(state, position)
}

func (p *Process) likelierStanding(state int, mass []float64) model.Standing {
	var risk float64
	for position, share := range mass[:p.Good] {
		risk += float64(share * p.calmRisk(state, position))
	}
	if risk < 0.5 {
		return model.Repaying
	}
	return model.Defaulting
}

// eachMove visits the moves of a population that have a period's standing, with their shares of it when
// there is no crisis.
func (p *Process) eachMove(period Period, mass []float64, visit func(Period, float64)) {
	for position, share := range mass {
		if share < negligibleMass {
			continue
		}
		calm, either := p.calmRisk(period.State, position), p.DefaultProbability(period.State, position)
		if period.Standing == model.Repaying {
			calm, either = 1-calm, 1-either
		}
		var from float64
		for _, move := range p.Rules[period.State].from(position) {
			if p.standing(position, move.next) == period.Standing && calm > 0 && either > 0 {
				period.Position, period.Next = position, move.next
				visit(period, share*calm*(move.upTo-from)/either)
			}
			from = move.upTo
		}
	}
}
