package taste

import (
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// Follow implements [model.Follower]. Capital starts at its steady state, the price of risk stays at its
// mean, and there is no sunspot.
func (e *extended) Follow(scenario model.Scenario) (model.Path, error) {
	states, err := e.NearestStates(scenario, e.lenders.income)
	if err != nil {
		return nil, err
	}
	for t := range states {
		states[t] += uint16(len(e.lenders.risk.States) / 2 * len(e.lenders.income.States))
	}
	start := e.Process.Start + e.Debt.Nearest(scenario.Debt)
	if e.technology.levels() > 1 {
		return e.meanPath(states, start), nil
	}
	return e.Process.Lead(states, start, e.medianDraw), nil
}

// calmRisk is the probability of default from a position with no sunspot, unless there always is one.
func (e *extended) calmRisk(state, position int) float64 {
	if position >= e.good() {
		return 1
	}
	risk := e.Process.DefaultProbability(state, position)
	if e.SunspotProbability < 1 {
		risk -= e.SunspotProbability * e.decision(state, position).crisis
	}
	return risk
}

// medianDraw defaults if that is more likely than not, and then takes the median move.
func (e *extended) medianDraw(state, position int) float64 {
	risk := e.Process.DefaultProbability(state, position)
	if e.calmRisk(state, position) < 0.5 {
		return (1 + risk) / 2
	}
	return risk / 2
}

// meanPath averages each series over the taste shocks. Capital often moves by less than a step of its grid
// in a period, so a path of median choices would leave it where it is. All the governments default together,
// in the first period in which most would.
func (e *extended) meanPath(states []uint16, start int) model.Columns {
	path := model.Columns{Series: make([][]float64, len(e.Process.Series))}
	mass, moved := make([]float64, e.Positions), make([]float64, e.Positions)
	mass[start] = 1
	for t, state := range states {
		period := solver.Period{State: int(state), Standing: model.Excluded}
		if t == 0 || path.Standing[t-1] == model.Repaying {
			period.Standing = e.likelierStanding(period.State, mass)
		}
		var total float64
		sums := make([]float64, len(path.Series))
		clear(moved)
		e.eachMove(period, mass, func(p solver.Period, weight float64) {
			total, moved[p.Next] = total+weight, moved[p.Next]+weight
			for s, observe := range e.Process.Series {
				sums[s] += weight * observe(p)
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
	return path
}

func (e *extended) likelierStanding(state int, mass []float64) model.Standing {
	var risk float64
	for position, share := range mass[:e.good()] {
		risk += share * e.calmRisk(state, position)
	}
	if risk < 0.5 {
		return model.Repaying
	}
	return model.Defaulting
}

// eachMove visits the moves of a population that have a period's standing, with their shares of it when
// there is no sunspot.
func (e *extended) eachMove(p solver.Period, mass []float64, visit func(solver.Period, float64)) {
	for position, share := range mass {
		if share < e.Taste.Negligible/float64(len(mass)) {
			continue
		}
		calm, either := e.calmRisk(p.State, position), e.Process.DefaultProbability(p.State, position)
		if p.Standing == model.Repaying {
			calm, either = 1-calm, 1-either
		}
		var from float64
		for _, move := range e.Process.Rules[p.State].Moves(position) {
			if (move.Next < e.good()) == (p.Standing == model.Repaying) && calm > 0 && either > 0 {
				p.Position, p.Next = position, move.Next
				visit(p, share*calm*(move.UpTo-from)/either)
			}
			from = move.UpTo
		}
	}
}
