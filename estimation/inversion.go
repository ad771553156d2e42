package estimation

import (
	"cmp"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// An Inversion looks for every point of a box that a test does not reject, which is a confidence set
// (Anderson and Rubin 1949; Dufour 2006). In place of moments it is told the test's residual, a vector whose
// squared length is at most one where the test accepts. A point that fails is not in the set.
//
// Regressions on the residuals only choose where to test next. The set holds tested points alone.
type Inversion struct {
	tested    *Evaluations
	view      view
	objective Objective
	ratios    []float64
	draws     random.Stream
	proposed  int
	tried     map[start]bool
	// probes has, for each parameter, the unit values at which a gap in the set was tried.
	probes [][]float64
}

// NewInversion starts an inversion. Test the points of Opening, then those of Propose in some rounds.
func NewInversion(box Box, seed uint64) *Inversion {
	tested := NewEvaluations(box)
	// Inversions that share their points, and propose few each, begin at different ends.
	first := random.Stream(seed).Below(0, 1<<20)
	return &Inversion{
		proposed: first,
		tested:   tested, view: view{all: tested}, draws: random.Stream(seed), tried: map[start]bool{}, probes: make([][]float64, box.size()),
	}
}

// The opening's points for each parameter: over the whole box, and around the estimate.
const (
	openingFill   = 40
	openingNearby = 10
)

// OpeningCost returns the number of points that Opening gives.
func OpeningCost(parameters int) int { return (openingFill + openingNearby) * parameters }

// Opening returns points that fill the box, and some at every scale around the estimate, in case the set is
// too small for those to meet.
func (v *Inversion) Opening(estimate []float64) [][]float64 {
	box, draws := v.tested.box, v.draws.Split(0)
	var points [][]float64
	for k := range openingFill * box.size() {
		points = append(points, box.snap(spread(k, box.size(), draws.Split(0))))
	}
	for k := range openingNearby * box.size() {
		u, own := box.unit(estimate), draws.Split(k+1)
		scale := reach * halvings(8*own.Uniform(len(u)))
		for i := range u {
			u[i] = reflect(u[i] + float64(scale*own.Normal(i)))
		}
		points = append(points, box.snap(u))
	}
	return points
}

// Add tells the residual at a point, or nil if the test failed there.
func (v *Inversion) Add(at, residual []float64) {
	if v.tested.Add(Point{at, residual}); v.tested.Len() == len(v.ratios) {
		return
	}
	if v.objective.Weights == nil {
		v.objective = Objective{make([]float64, len(residual)), &Weights{root: matrix.Identity(len(residual))}}
	}
	v.ratios = append(v.ratios, matrix.Dot(residual, residual))
}

// An attempt proposes a point in unit coordinates.
type attempt func(random.Stream) []float64

// Propose returns n points to test next, or none if the set is known to fill the box.
func (v *Inversion) Propose(n int) [][]float64 {
	attempts := v.attempts()
	var points [][]float64
	for ; len(points) < n && len(attempts) > 0; v.proposed++ {
		draws := v.draws.Split(1).Split(v.proposed)
		points = append(points, v.tested.box.snap(attempts[v.proposed%len(attempts)](draws)))
	}
	return points
}

// attempts returns the ways in which the set could grow: past each end of each parameter, and into its widest gap.
func (v *Inversion) attempts() []attempt {
	box := v.tested.box
	switch {
	case len(v.ratios) == 0:
		return []attempt{func(draws random.Stream) []float64 { return spread(v.proposed, box.size(), draws) }}
	case slices.Min(v.ratios) > 1:
		best := func(draws random.Stream) []float64 {
			return v.descend(slices.Index(v.ratios, slices.Min(v.ratios)), draws)
		}
		return []attempt{best, func(draws random.Stream) []float64 {
			k, _ := v.untried(0, func(k int) float64 { return 1 / v.ratios[k] })
			return v.descend(k, draws)
		}}
	}
	var attempts []attempt
	for i := range box.size() {
		order := v.accepted(i)
		first, last := order[0], order[len(order)-1]
		width := v.unit(last, i) - v.unit(first, i)
		ends := []end{{first, pin{i, 0}, width}, {last, pin{i, 1}, width}}
		if gaps := v.gaps(i, order); len(gaps) > 0 {
			g := slices.MinFunc(gaps, func(a, b gap) int { return cmp.Compare(a.probes, b.probes) })
			low, high := v.unit(g.below, i), v.unit(g.above, i)
			middle := pin{i, (low + high) / 2}
			ends = append(ends, end{g.below, middle, high - low}, end{g.above, middle, high - low})
		}
		for _, e := range ends {
			if v.unit(e.point, i) == e.limit.value {
				continue
			}
			for _, extend := range []func(end, random.Stream) []float64{v.push, v.repair, v.jump, v.repair} {
				attempts = append(attempts, func(draws random.Stream) []float64 {
					u := extend(e, draws)
					if 0 < e.limit.value && e.limit.value < 1 {
						v.probes[i] = append(v.probes[i], u[i])
					}
					return u
				})
			}
		}
	}
	return attempts
}

// An end is a point of the set from which one parameter may go further, as far as a limit.
type end struct {
	point int
	limit pin
	// width is that of the set or of the gap, and scales a step.
	width float64
}

func (v *Inversion) unit(k, i int) float64 { return v.tested.units[k][i] }

// accepted returns the points of the set in the order of parameter i.
func (v *Inversion) accepted(i int) []int {
	order := slices.DeleteFunc(indices(len(v.ratios)), func(k int) bool { return v.ratios[k] > 1 })
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(v.unit(a, i), v.unit(b, i)) })
	return order
}

// around fits the residuals near point k. The neighbourhood's size is random, and so is its shape: from one
// that is long where the residual is flat to one that is round, which a curved ridge needs.
func (v *Inversion) around(k int, draws random.Stream) localModel {
	return v.view.model(v.objective, k, draws.Below(0, 2), max(v.ratios[k], 1)/halvings(12*draws.Uniform(7)))
}

// push goes towards the limit as far as the regression expects the test to accept, or part of the way.
func (v *Inversion) push(e end, draws random.Stream) []float64 {
	local := v.around(e.point, draws)
	ceiling := 1 - float64(0.3*draws.Uniform(1)*draws.Uniform(2)*(1-v.ratios[e.point]))
	u, share := local.push(e.limit, ceiling, 1), halvings(float64(4*draws.Uniform(3))-2)
	if share < 1 {
		for i, from := range local.centre.unit {
			u[i] = from + float64(share*(u[i]-from))
		}
	}
	return u
}

// jump steps past an end whatever the regression expects, as the test is rough, and lets the others adjust.
func (v *Inversion) jump(e end, draws random.Stream) []float64 {
	const narrowest = 1e-3 // so that a set of one point can grow
	from, to := v.unit(e.point, e.limit.parameter), e.limit
	if step := max(e.width, narrowest) * halvings(1+float64(6*draws.Uniform(1))); step < math.Abs(to.value-from) {
		to.value = from + math.Copysign(step, to.value-from)
	}
	return v.settle(e.point, to, draws)
}

// repair takes a rejected point beyond an end, and adjusts its other parameters. That corrects a step that
// left a curved ridge, and finds other pieces of the set. It weighs distance against nearness to acceptance
// differently each time.
func (v *Inversion) repair(e end, draws random.Stream) []float64 {
	i, roots := e.limit.parameter, draws.Below(5, 3)
	from := v.unit(e.point, i)
	aim := float64(e.limit.value-from) * halvings(3*draws.Uniform(8))
	k, ok := v.untried(i, func(k int) float64 {
		share, doubt := (v.unit(k, i)-from)/aim, v.ratios[k]*v.ratios[k]
		for range roots {
			doubt = math.Sqrt(doubt)
		}
		return min(share, 2-share) / doubt
	})
	if !ok {
		return v.jump(e, draws)
	}
	if draws.Uniform(6) < 0.2 {
		return v.descend(k, draws)
	}
	return v.settle(k, pin{i, v.unit(k, i)}, draws)
}

// A start is a rejected point, and the parameter for whose sake it was tried again.
type start struct{ point, parameter int }

// untried returns the rejected point with the highest positive score that has not served parameter i.
func (v *Inversion) untried(i int, score func(k int) float64) (best int, ok bool) {
	highest := 0.0
	for k, ratio := range v.ratios {
		if s := score(k); s > highest && ratio > 1 && !v.tried[start{k, i}] {
			best, highest, ok = k, s, true
		}
	}
	if ok {
		v.tried[start{best, i}] = true
	}
	return best, ok
}

// settle holds one parameter, and moves the others from point k towards where the residual is least.
func (v *Inversion) settle(k int, held pin, draws random.Stream) []float64 {
	local := v.around(k, draws)
	u := local.descend(max(v.ratios[k], 1)*halvings(float64(8*draws.Uniform(2))-4), held)
	u = local.scatter(u, halvings(3+float64(9*draws.Uniform(3))), 1/(reach*reach), draws.Split(4))
	u[held.parameter] = held.value
	return u
}

// descend takes a damped Gauss-Newton step from point k, with a random part.
func (v *Inversion) descend(k int, draws random.Stream) []float64 {
	local, ratio := v.around(k, draws), v.ratios[k]
	u := local.descend(ratio * halvings(float64(10*draws.Uniform(1))-6))
	return local.scatter(u, ratio*halvings(4+float64(8*draws.Uniform(2))), ratio/(reach*reach), draws.Split(3))
}

// A gap is a stretch of one parameter between two points of the set, with none inside it.
type gap struct{ below, above, probes int }

const (
	// leastGap is the share of a set's width from which a gap is probed.
	leastGap = 0.1
	// gapProbes is how many probes must fail before a gap divides the set.
	gapProbes = 16
)

func (v *Inversion) gaps(i int, order []int) []gap {
	var found []gap
	width := v.unit(order[len(order)-1], i) - v.unit(order[0], i)
	for k := 1; k < len(order); k++ {
		low, high := v.unit(order[k-1], i), v.unit(order[k], i)
		if high-low <= leastGap*width {
			continue
		}
		g := gap{below: order[k-1], above: order[k]}
		for _, u := range v.probes[i] {
			if low < u && u < high {
				g.probes++
			}
		}
		found = append(found, g)
	}
	return found
}

// A ConfidenceSet is the points that a test accepted. It may be empty.
type ConfidenceSet struct {
	Points [][]float64
	// Pieces has, for each parameter, the ranges of its values in the set, in rising order.
	Pieces [][]Interval
}

// Set returns the confidence set as far as it has been found.
func (v *Inversion) Set() ConfidenceSet {
	var set ConfidenceSet
	value := func(k, i int) float64 { return v.tested.points[k].At[i] }
	for k, ratio := range v.ratios {
		if ratio <= 1 {
			set.Points = append(set.Points, v.tested.points[k].At)
		}
	}
	for i := 0; i < v.tested.box.size() && len(set.Points) > 0; i++ {
		order := v.accepted(i)
		var pieces []Interval
		low := value(order[0], i)
		for _, g := range v.gaps(i, order) {
			if g.probes >= gapProbes {
				pieces, low = append(pieces, Interval{low, value(g.below, i)}), value(g.above, i)
			}
		}
		set.Pieces = append(set.Pieces, append(pieces, Interval{low, value(order[len(order)-1], i)}))
	}
	return set
}

// Hull returns the interval that spans the pieces of parameter i, in a set that is not empty.
func (s ConfidenceSet) Hull(i int) Interval {
	return Interval{s.Pieces[i][0].Low, s.Pieces[i][len(s.Pieces[i])-1].High}
}
