package estimation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// An Atlas is the successful evaluations of one model at one simulation seed. The model's moments do
// not depend on the data, so an evaluation made for one set of targets serves every other.
type Atlas struct {
	box    Box
	points []Point
	units  [][]float64
}

// NewAtlas returns an empty atlas.
func NewAtlas(box Box) *Atlas { return &Atlas{box: box} }

// Fork returns an atlas that starts with the same points and grows on its own.
func (a *Atlas) Fork() *Atlas { return &Atlas{a.box, slices.Clip(a.points), slices.Clip(a.units)} }

// Add keeps the points that succeeded and are in the box.
func (a *Atlas) Add(points ...Point) {
	for _, p := range points {
		if u := a.box.unit(p.At); p.Moments != nil && slices.Min(u) >= 0 && slices.Max(u) <= 1 {
			a.points, a.units = append(a.points, p), append(a.units, u)
		}
	}
}

// Recording returns an Evaluate that also adds to the atlas.
func (a *Atlas) Recording(evaluate Evaluate) Evaluate {
	return func(points [][]float64) ([][]float64, error) {
		moments, err := evaluate(points)
		for k, m := range moments {
			a.Add(Point{points[k], m})
		}
		return moments, err
	}
}

// Len returns the number of points.
func (a *Atlas) Len() int { return len(a.points) }

// Since returns the points after the first n.
func (a *Atlas) Since(n int) []Point { return a.points[n:] }

// Fill evaluates n points that are spread evenly over the box.
func (a *Atlas) Fill(n int, draws random.Stream, evaluate Evaluate) error {
	points := make([][]float64, n)
	for k := range points {
		points[k] = a.box.snap(spread(k, a.box.size(), draws))
	}
	_, err := a.Recording(evaluate)(points)
	return err
}

// Visit evaluates the points at the given offsets from a centre, moved within the box.
func (a *Atlas) Visit(centre []float64, offsets [][]float64, evaluate Evaluate) error {
	points := make([][]float64, len(offsets))
	for k, offset := range offsets {
		points[k] = a.box.snap(a.box.unit(floats.AddTo(make([]float64, len(centre)), centre, offset)))
	}
	_, err := a.Recording(evaluate)(points)
	return err
}

// Best returns the first point with the lowest loss, or false if no loss is finite.
func (a *Atlas) Best(o Objective) (Point, bool) {
	best, lowest := Point{}, hugeLoss
	for _, p := range a.points {
		if loss := o.Loss(p.Moments); loss < lowest {
			best, lowest = p, loss
		}
	}
	return best, best.Moments != nil
}

// A view is an atlas under one weighting. Its trials' residuals are those of targets of zero, so they
// differ from any objective's by a constant, and its losses mean nothing.
type view struct {
	atlas   *Atlas
	weights *Weights
	trials  []trial
	storage []float64
}

// update brings the view to the given weights and the atlas's latest points.
func (v *view) update(w *Weights) {
	if v.weights != w {
		v.weights, v.trials, v.storage = w, v.trials[:0], v.storage[:0]
	}
	for k := len(v.trials); k < len(v.atlas.points); k++ {
		p, from := v.atlas.points[k], len(v.storage)
		for _, row := range w.root {
			v.storage = append(v.storage, -dot(row, p.Moments))
		}
		v.trials = append(v.trials, trial{Point: p, unit: v.atlas.units[k], residual: v.storage[from:]})
	}
}

// model fits a local model of an objective around point k of the atlas.
func (v *view) model(o Objective, k, doublings int, scale float64) localModel {
	v.update(o.Weights)
	near := newNeighbourhood(&v.trials[k], scale, doublings)
	for i := range v.trials {
		near.offer(&v.trials[i])
	}
	return near.fit(newTrial(v.atlas.box, o, v.atlas.points[k]))
}

// An incumbent is an objective's best point among the first seen points of an atlas.
type incumbent struct {
	best, seen int
	loss       float64
}

func (in *incumbent) update(a *Atlas, o Objective) (improved bool) {
	for ; in.seen < len(a.points); in.seen++ {
		if loss := o.Loss(a.points[in.seen].Moments); in.seen == 0 || loss < in.loss {
			in.best, in.loss, improved = in.seen, loss, true
		}
	}
	return improved
}

// Minimise returns the best point for each objective, from an atlas that is not empty. In each round
// every objective proposes one damped Gauss-Newton step from its best point, and all see all results.
func (a *Atlas) Minimise(objectives []Objective, rounds int, draws random.Stream, evaluate Evaluate) ([]Point, error) {
	incumbents, setbacks := make([]incumbent, len(objectives)), make([]int, len(objectives))
	v := view{atlas: a}
	for round := range rounds {
		proposals := make([][]float64, len(objectives))
		for k, o := range objectives {
			in, own := &incumbents[k], draws.Split(round).Split(k)
			if setbacks[k]++; in.update(a, o) {
				setbacks[k] = 0
			}
			loss := min(in.loss, hugeLoss)
			local := v.model(o, in.best, own.Below(0, 4), loss)
			u := local.descend(loss * halvings(float64(4-3*(setbacks[k]%4))))
			if setbacks[k] > 0 {
				u = local.scatter(u, loss*halvings(1+6*own.Uniform(1)), loss/(reach*reach), own.Split(2))
			}
			proposals[k] = a.box.snap(u)
		}
		if _, err := a.Recording(evaluate)(proposals); err != nil {
			return nil, err
		}
	}
	best := make([]Point, len(objectives))
	for k, o := range objectives {
		incumbents[k].update(a, o)
		best[k] = a.points[incumbents[k].best]
	}
	return best, nil
}

// An Interval is a confidence interval.
type Interval struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// FewestDraws returns the number of estimates that a percentile interval needs to have both its ends.
func FewestDraws(level float64) int { return int(math.Ceil(2/(1-level)-1e-9)) - 1 }

// Percentiles returns the central interval of at least FewestDraws values, which are in rising order.
func Percentiles(values []float64, level float64) Interval {
	tail := int(float64(len(values)+1)*(1-level)/2 + 1e-9)
	return Interval{values[tail-1], values[len(values)-tail]}
}
