package estimation

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A Profile asks for the values of one parameter at which the others can bring the loss within Rise of
// its minimum.
type Profile struct {
	Parameter int
	Rise      float64
	// Guess is roughly half of the interval's length. It scales the first steps.
	Guess float64
}

// triesPerEnd is the number of points proposed for each end of a profile interval in a round.
const triesPerEnd = 4

// ProfileCost returns the most evaluations that Profiles takes for each profile.
func ProfileCost(rounds int) int { return 2 * triesPerEnd * rounds }

// Profiles returns, for each profile, the range of its parameter over the points that are low
// enough. Each round tries to push both ends outwards, so more rounds can only find more of the set.
func (e *Evaluations) Profiles(o Objective, profiles []Profile, rounds int, seed uint64, evaluate Evaluate) ([]Interval, error) {
	v, draws := view{all: e}, random.Stream(seed)
	var losses []float64
	lowest := math.Inf(1)
	for round := 0; ; round++ {
		for _, p := range e.points[len(losses):] {
			losses = append(losses, o.Loss(p.Moments))
			lowest = min(lowest, losses[len(losses)-1])
		}
		var intervals []Interval
		var proposals [][]float64
		for k, profile := range profiles {
			i, ceiling := profile.Parameter, lowest+profile.Rise
			ends := e.extremes(i, losses, ceiling)
			intervals = append(intervals, Interval{v.crossing(o, ends, 0, profile, ceiling), v.crossing(o, ends, 1, profile, ceiling)})
			for side, end := range ends {
				for try := 0; try < triesPerEnd && round < rounds && e.units[end][i] != float64(side); try++ {
					own := draws.Split(round).Split(k).Split(side*triesPerEnd + try)
					local := v.model(o, end, 1+own.Below(0, 3), profile.Rise)
					u := local.push(pin{i, float64(side)}, ceiling, profile.Rise)
					if try > 0 { // a jagged loss may dip again further out
						further := max(e.units[ends[1]][i]-e.units[ends[0]][i], profile.Guess/e.box.Span(i)) * halvings(1+float64(4*own.Uniform(1)))
						beyond := min(max(u[i]+float64(float64(2*side-1)*further), 0), 1)
						u = local.descend(profile.Rise, pin{i, beyond})
						u = local.scatter(u, profile.Rise/32, profile.Rise/(reach*reach), own.Split(2))
						u[i] = beyond
					}
					proposals = append(proposals, e.box.snap(u))
				}
			}
		}
		if len(proposals) == 0 {
			return intervals, nil
		}
		if _, err := e.Recording(evaluate)(proposals); err != nil {
			return nil, err
		}
	}
}

// crossing returns where the regression at one end expects the loss to reach the ceiling. The last point under
// it falls short of that, and by enough to cost coverage where the loss has steps.
func (v *view) crossing(o Objective, ends [2]int, side int, profile Profile, ceiling float64) float64 {
	const furthest = 0.1 // of the distance between the ends
	e, i := v.all, profile.Parameter
	end, room := e.units[ends[side]][i], furthest*(e.units[ends[1]][i]-e.units[ends[0]][i])
	limit := min(max(end+math.Copysign(room, float64(side)-0.5), 0), 1)
	if limit == end {
		return e.points[ends[side]].At[i]
	}
	return e.box.snap(v.model(o, ends[side], 2, profile.Rise).push(pin{i, limit}, ceiling, profile.Rise))[i]
}

// extremes returns the points with the least and the greatest parameter i among those under the ceiling.
func (e *Evaluations) extremes(i int, losses []float64, ceiling float64) [2]int {
	ends := [2]int{-1, -1}
	for k, loss := range losses {
		if loss > ceiling {
			continue
		}
		if ends[0] < 0 || e.units[k][i] < e.units[ends[0]][i] {
			ends[0] = k
		}
		if ends[1] < 0 || e.units[k][i] > e.units[ends[1]][i] {
			ends[1] = k
		}
	}
	return ends
}

// push returns the point furthest towards a bound at which the model expects a loss just under the ceiling.
func (l localModel) push(bound pin, ceiling, rise float64) []float64 {
	inside, outside := l.centre.unit[bound.parameter], bound.value
	for range 16 {
		middle := pin{bound.parameter, (inside + outside) / 2}
		if l.predict(l.descend(rise/16, middle)) < ceiling-rise/500 {
			inside = middle.value
		} else {
			outside = middle.value
		}
	}
	if outside == bound.value {
		inside = outside
	}
	return l.descend(rise/16, pin{bound.parameter, inside})
}

// A Curve is the loss against one parameter.
type Curve struct {
	Values []float64 `json:"values"`
	Losses []float64 `json:"losses"`
}

// Envelope divides a range of parameter i into equal parts, and returns the best point in each
// part that has one. It lies on or above the true profile of the loss.
func (e *Evaluations) Envelope(o Objective, i int, over Interval, parts int) Curve {
	values, losses := make([]float64, parts), make([]float64, parts)
	for k := range losses {
		losses[k] = hugeLoss
	}
	for _, p := range e.points {
		if x := p.At[i]; x >= over.Low && x <= over.High && over.Low < over.High {
			k := min(int((x-over.Low)/(over.High-over.Low)*float64(parts)), parts-1)
			if loss := o.Loss(p.Moments); loss < losses[k] {
				values[k], losses[k] = x, loss
			}
		}
	}
	var curve Curve
	for k, loss := range losses {
		if loss < hugeLoss {
			curve.Values, curve.Losses = append(curve.Values, values[k]), append(curve.Losses, loss)
		}
	}
	return curve
}
