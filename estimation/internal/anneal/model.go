package anneal

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A linearModel takes the residuals near a centre to be r + Jd, so that the loss at a step d is
// loss + 2 gradient'd + d'Hd, with H = J'J.
type linearModel struct {
	centre            *Trial
	jacobian, hessian [][]float64
	gradient          []float64
}

// fit regresses the trials' residuals on their coordinates by weighted least squares. The model is
// flat in any direction in which the trials do not vary.
func fit(centre *Trial, trials []*Trial, weight func(k int) float64) linearModel {
	p := len(centre.At)
	xx, xy := zeros(p+1, p+1), zeros(len(centre.residual), p+1)
	x := make([]float64, p+1)
	x[0] = 1
	for k, t := range trials {
		w := weight(k)
		if w == 0 {
			continue
		}
		for i, at := range t.At {
			x[i+1] = at - centre.At[i]
		}
		for i := range x {
			addScaled(xx[i][:i+1], w*x[i], x)
		}
		for j, r := range t.residual {
			addScaled(xy[j], w*(r-centre.residual[j]), x)
		}
	}
	m, factor := linearModel{centre, make([][]float64, len(xy)), zeros(p, p), make([]float64, p)}, factorise(xx, 0)
	for j, r := range centre.residual {
		slopes := factor.solve(xy[j])[1:]
		m.jacobian[j] = slopes
		addScaled(m.gradient, r, slopes)
		for i, slope := range slopes {
			addScaled(m.hessian[i], slope, slopes)
		}
	}
	return m
}

// change returns the squared length of the change in the residuals that the model expects at u.
func (m linearModel) change(u []float64) float64 {
	step, sum := difference(u, m.centre.At), 0.0
	for i, row := range m.hessian {
		sum += float64(step[i] * dot(row, step))
	}
	return max(sum, 0)
}

// miss returns the squared length of the model's error in a trial's residuals.
func (m linearModel) miss(t *Trial) float64 {
	step, errors := difference(t.At, m.centre.At), difference(t.residual, m.centre.residual)
	for j, slopes := range m.jacobian {
		errors[j] -= dot(slopes, step)
	}
	return dot(errors, errors)
}

// gain returns the fall in the loss that the model expects at u.
func (m linearModel) gain(u []float64) float64 {
	return -float64(2*dot(m.gradient, difference(u, m.centre.At))) - m.change(u)
}

// minimise returns the point of the cube within about radius of the centre at which the model's loss
// is least. Where a step leaves the cube, it holds the coordinate that leaves first at its bound, and
// solves again for the others.
func (m linearModel) minimise(radius float64) []float64 {
	from := m.centre.At
	u := slices.Clone(from)
	var free []int
	for i, x := range from {
		if pressed := x <= 0 && m.gradient[i] > 0 || x >= 1 && m.gradient[i] < 0; !pressed {
			free = append(free, i)
		}
	}
	for len(free) > 0 {
		moved := difference(u, from)
		hessian, pull := zeros(len(free), len(free)), make([]float64, len(free))
		for k, i := range free {
			pull[k] = -m.gradient[i] - dot(m.hessian[i], moved)
			for l, j := range free {
				hessian[k][l] = m.hessian[i][j]
			}
		}
		step := trustStep(hessian, pull, radius)
		first, share, bound := -1, 1.0, 0.0
		for k, i := range free {
			if to := from[i] + step[k]; to < 0 || to > 1 {
				edge := min(max(to, 0), 1)
				if inside := (edge - from[i]) / step[k]; inside < share {
					first, share, bound = k, inside, edge
				}
			}
		}
		if first < 0 {
			for k, i := range free {
				u[i] += step[k]
			}
			break
		}
		u[free[first]] = bound
		free = slices.Delete(free, first, first+1)
	}
	return u
}

// trustStep solves (H + damping I) d = pull with the least damping that keeps d within about radius,
// by Newton's method on the reciprocal of d's length (Moré and Sorensen 1983).
func trustStep(hessian [][]float64, pull []float64, radius float64) []float64 {
	const (
		slack         = 1.1   // a radius is a guess, so it need not be met closely
		leastDamping  = 1e-10 // of the damping that alone would keep any step within the radius
		maxIterations = 20    // it usually takes three
	)
	damping := leastDamping * math.Sqrt(dot(pull, pull)) / radius
	for iteration := 0; ; iteration++ {
		factor := factorise(hessian, damping)
		step := factor.solve(slices.Clone(pull))
		length := math.Sqrt(dot(step, step))
		if length <= slack*radius || iteration == maxIterations {
			return step
		}
		q := factor.forward(slices.Clone(step))
		damping += length * length / dot(q, q) * (length - radius) / radius
	}
}

// longStep is a long step in the unit cube. It bounds random steps where the loss is flat.
const longStep = 0.25

// scatter moves u by a normal step, shaped like the valley, that adds about rise to the loss at its floor.
func (m linearModel) scatter(u []float64, rise float64, draws random.Stream) []float64 {
	step := make([]float64, len(u))
	for i := range step {
		step[i] = draws.Normal(i) * math.Sqrt(rise/float64(len(u)))
	}
	factorise(m.hessian, m.centre.Loss/(longStep*longStep)).backward(step)
	addScaled(step, 1, u)
	return step
}

// mostDoublings is the most that regress is asked to double its number of neighbours.
const mostDoublings = 3

// regress fits a model to the trials nearest to a centre, and returns those too. It takes twice as many as a
// regression needs, doubled so many times more. Distance counts residuals as well as coordinates, so it
// is long along a valley of the loss, short across it, and stops at a cliff.
func regress(centre *Trial, trials []*Trial, doublings int) (linearModel, []*Trial) {
	near := shortlist{size: 2 * BatchSize(len(centre.At)) << doublings}
	for _, t := range trials {
		if apart := squaredDistance(t.At, centre.At); apart > 0 {
			near.offer(t, float64(apart/(longStep*longStep)*centre.Loss)+squaredDistance(t.residual, centre.residual))
		}
	}
	return fit(centre, append(near.trials, centre), func(k int) float64 {
		if k <= len(near.keys)/2 || k == len(near.keys) || near.keys[k] == 0 {
			return 1
		}
		share := near.keys[len(near.keys)/2] / near.keys[k] // so that one far trial does not decide a slope
		return share * share
	}), near.trials
}
