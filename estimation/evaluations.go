package estimation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// Evaluations are the successful ones of one model at one simulation seed. The model's moments do
// not depend on the data, so an evaluation made for one set of targets serves every other.
type Evaluations struct {
	box    Box
	points []Point
	units  [][]float64
}

// NewEvaluations returns an empty collection.
func NewEvaluations(box Box) *Evaluations { return &Evaluations{box: box} }

// Fork returns a collection that starts with the same points and grows on its own.
func (e *Evaluations) Fork() *Evaluations {
	return &Evaluations{e.box, slices.Clip(e.points), slices.Clip(e.units)}
}

// Add keeps the points that succeeded and are in the box.
func (e *Evaluations) Add(points ...Point) {
	for _, p := range points {
		if u := e.box.unit(p.At); p.Moments != nil && slices.Min(u) >= 0 && slices.Max(u) <= 1 {
			e.points, e.units = append(e.points, p), append(e.units, u)
		}
	}
}

// Recording returns an Evaluate that also adds what it evaluates.
func (e *Evaluations) Recording(evaluate Evaluate) Evaluate {
	return func(points [][]float64) ([][]float64, error) {
		moments, err := evaluate(points)
		for k, m := range moments {
			e.Add(Point{points[k], m})
		}
		return moments, err
	}
}

// Len returns the number of points.
func (e *Evaluations) Len() int { return len(e.points) }

// Since returns the points after the first n.
func (e *Evaluations) Since(n int) []Point { return e.points[n:] }

// Fill evaluates n points that are spread evenly over the box.
func (e *Evaluations) Fill(n int, seed uint64, evaluate Evaluate) error {
	points := make([][]float64, n)
	for k := range points {
		points[k] = e.box.snap(spread(k, e.box.size(), random.Stream(seed)))
	}
	_, err := e.Recording(evaluate)(points)
	return err
}

// Visit evaluates the points at the given offsets from a centre, moved within the box.
func (e *Evaluations) Visit(centre []float64, offsets [][]float64, evaluate Evaluate) error {
	points := make([][]float64, len(offsets))
	for k, offset := range offsets {
		points[k] = e.box.snap(e.box.unit(floats.AddTo(make([]float64, len(centre)), centre, offset)))
	}
	_, err := e.Recording(evaluate)(points)
	return err
}

// Best returns the first point with the lowest loss, or false if no loss is finite.
func (e *Evaluations) Best(o Objective) (Point, bool) {
	best, lowest := Point{}, hugeLoss
	for _, p := range e.points {
		if loss := o.Loss(p.Moments); loss < lowest {
			best, lowest = p, loss
		}
	}
	return best, best.Moments != nil
}

// A view is the evaluations under one weighting. Its trials' residuals are those of targets of zero, so they
// differ from any objective's by a constant, and its losses mean nothing.
type view struct {
	all     *Evaluations
	weights *Weights
	trials  []trial
	storage []float64
}

// update brings the view to the given weights and the latest points.
func (v *view) update(w *Weights) {
	if v.weights != w {
		v.weights, v.trials, v.storage = w, v.trials[:0], v.storage[:0]
	}
	for k := len(v.trials); k < len(v.all.points); k++ {
		p, from := v.all.points[k], len(v.storage)
		for i := range p.Moments {
			v.storage = append(v.storage, -matrix.Dot(w.root.RawRowView(i), p.Moments))
		}
		v.trials = append(v.trials, trial{Point: p, unit: v.all.units[k], residual: v.storage[from:]})
	}
}

// model fits a local model of an objective around point k.
func (v *view) model(o Objective, k, doublings int, scale float64) localModel {
	v.update(o.Weights)
	near := newNeighbourhood(&v.trials[k], scale, doublings)
	for i := range v.trials {
		near.offer(&v.trials[i])
	}
	return near.fit(newTrial(v.all.box, o, v.all.points[k]))
}

// An incumbent is an objective's best point among the first seen points.
type incumbent struct {
	best, seen int
	loss       float64
}

func (in *incumbent) update(e *Evaluations, o Objective) (improved bool) {
	for ; in.seen < len(e.points); in.seen++ {
		if loss := o.Loss(e.points[in.seen].Moments); in.seen == 0 || loss < in.loss {
			in.best, in.loss, improved = in.seen, loss, true
		}
	}
	return improved
}

// Reestimate returns the best point for each objective. There must be a point to start from. In each
// round every objective proposes one damped Gauss-Newton step from its best point, and all see all results.
func (e *Evaluations) Reestimate(objectives []Objective, rounds int, seed uint64, evaluate Evaluate) ([]Point, error) {
	draws := random.Stream(seed)
	incumbents, setbacks := make([]incumbent, len(objectives)), make([]int, len(objectives))
	v := view{all: e}
	for round := range rounds {
		proposals := make([][]float64, len(objectives))
		for k, o := range objectives {
			in, own := &incumbents[k], draws.Split(round).Split(k)
			if setbacks[k]++; in.update(e, o) {
				setbacks[k] = 0
			}
			loss := min(in.loss, hugeLoss)
			local := v.model(o, in.best, own.Below(0, 4), loss)
			u := local.descend(loss * halvings(float64(4-3*(setbacks[k]%4))))
			if setbacks[k] > 0 {
				u = local.scatter(u, loss*halvings(1+float64(6*own.Uniform(1))), loss/(reach*reach), own.Split(2))
			}
			proposals[k] = e.box.snap(u)
		}
		if _, err := e.Recording(evaluate)(proposals); err != nil {
			return nil, err
		}
	}
	best := make([]Point, len(objectives))
	for k, o := range objectives {
		incumbents[k].update(e, o)
		best[k] = e.points[incumbents[k].best]
	}
	return best, nil
}

// Approximate is Reestimate with no evaluation: it returns the parameters after one Gauss-Newton step from
// each objective's best point.
func (e *Evaluations) Approximate(objectives []Objective) [][]float64 {
	v, estimates := view{all: e}, make([][]float64, len(objectives))
	for k, o := range objectives {
		var in incumbent
		in.update(e, o)
		loss := min(in.loss, hugeLoss)
		estimates[k] = e.box.snap(v.model(o, in.best, 2, loss).descend(loss))
	}
	return estimates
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
	tail := int(float64(float64(len(values)+1)*(1-level)/2) + 1e-9)
	return Interval{values[tail-1], values[len(values)-tail]}
}
