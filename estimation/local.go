package estimation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A trial is a Point as one Objective sees it.
type trial struct {
	Point
	unit, residual []float64
	loss           float64
}

func newTrial(box Box, o Objective, p Point) *trial {
	t := &trial{Point: p, unit: box.unit(p.At), loss: o.Loss(p.Moments)}
	if t.ok() {
		t.residual = o.residual(p.Moments)
	}
	return t
}

// hugeLoss is a loss that is as good as a failure, and keeps squares of residuals finite.
const hugeLoss = 1e100

func (t *trial) ok() bool { return t != nil && t.loss < hugeLoss }

// A shortlist keeps the trials with the lowest keys, in order.
type shortlist struct {
	size   int
	trials []*trial
	keys   []float64
}

func (s *shortlist) offer(t *trial, key float64) {
	if len(s.trials) == s.size && key >= s.keys[s.size-1] {
		return
	}
	at, _ := slices.BinarySearch(s.keys, key)
	kept := min(len(s.trials), s.size-1)
	s.trials, s.keys = slices.Insert(s.trials[:kept], at, t), slices.Insert(s.keys[:kept], at, key)
}

// reach is a long step in unit coordinates.
const reach = 0.25

// A neighbourhood collects the trials nearest to a centre. Distance counts residuals as well as
// parameters, so it is long along a valley of the loss, short across it, and stops at a cliff.
type neighbourhood struct {
	nearest shortlist
	centre  *trial
	// scale is the squared change in the residuals that counts as much as a step of reach.
	scale float64
}

// newNeighbourhood has room for twice the points that a regression needs, doubled so many times more.
func newNeighbourhood(centre *trial, scale float64, doublings int) *neighbourhood {
	return &neighbourhood{shortlist{size: (2*len(centre.unit) + 2) << doublings}, centre, scale}
}

func (n *neighbourhood) offer(t *trial) {
	apart, differs := matrix.SquaredDistance(t.unit, n.centre.unit), matrix.SquaredDistance(t.residual, n.centre.residual)
	if apart > 0 && differs < hugeLoss {
		n.nearest.offer(t, float64(apart/(reach*reach)*n.scale)+differs)
	}
}

// A localModel takes the residuals near a centre to be r + Jd, so that the loss at a step d is
// loss + 2 gradient'd + d'Hd, with H = J'J.
type localModel struct {
	centre   *trial
	hessian  *mat.SymDense
	gradient []float64
}

// fit regresses the neighbours' residuals on their parameters, and returns the model of the objective
// whose view of the centre is given. With too few neighbours the model is flat.
func (n *neighbourhood) fit(centre *trial) localModel {
	p, m := len(n.centre.unit), len(n.centre.residual)
	local := localModel{centre, mat.NewSymDense(p, nil), make([]float64, p)}
	trials, distances := n.nearest.trials, n.nearest.keys
	if len(trials) < p || !centre.ok() {
		return local
	}
	// The weights fall with distance, so that one far point does not decide the slope.
	typical := distances[len(distances)/2]
	xx, xy := make([]float64, (p+1)*(p+1)), make([]float64, (p+1)*m)
	xx[0] = 1 // the centre itself
	x := make([]float64, p+1)
	for k, t := range trials {
		weight := 1.0
		if distances[k] > typical {
			weight = typical / distances[k] * typical / distances[k]
		}
		x[0] = 1
		floats.SubTo(x[1:], t.unit, n.centre.unit)
		for i, xi := range x {
			for j := i; j <= p; j++ {
				xx[i*(p+1)+j] += float64(weight * xi * x[j])
			}
			for j, r := range t.residual {
				xy[i*m+j] += float64(weight * xi * (r - n.centre.residual[j]))
			}
		}
	}
	for i := 1; i <= p; i++ {
		xx[i*(p+1)+i] = float64(xx[i*(p+1)+i]*(1+1e-9)) + 1e-16 // no slope where the neighbours do not vary
	}
	factor, ok := matrix.NewCholesky(mat.NewSymDense(p+1, xx))
	if !ok {
		return local
	}
	moves, slopes := mat.NewDense(p+1, m, xy), mat.NewDense(p+1, m, nil)
	for j := range m {
		slopes.SetCol(j, factor.Solve(mat.Col(nil, j, moves)))
	}
	for i := range p {
		local.gradient[i] = matrix.Dot(slopes.RawRowView(i+1), centre.residual)
		for j := i; j < p; j++ {
			local.hessian.SetSym(i, j, matrix.Dot(slopes.RawRowView(i+1), slopes.RawRowView(j+1)))
		}
	}
	return local
}

// damped factorises H + damping I over the free parameters. The damping has a floor that keeps the
// sum positive definite in floating point.
func (l localModel) damped(damping float64, free []int) matrix.Cholesky {
	damping = max(damping, 1e-12*matrix.Trace(l.hessian), 1e-200)
	var h mat.SymDense
	h.SubsetSym(l.hessian, free)
	for i := range free {
		h.SetSym(i, i, h.At(i, i)+damping)
	}
	factor, ok := matrix.NewCholesky(&h)
	if !ok {
		panic("estimation: a damped Gram matrix is not positive definite")
	}
	return factor
}

// A pin holds one parameter at a value in unit coordinates.
type pin struct {
	parameter int
	value     float64
}

// descend returns the Levenberg-Marquardt point. Where that is outside the box, it pins the parameter
// that is furthest out to its bound and solves again.
func (l localModel) descend(damping float64, pins ...pin) []float64 {
	u := slices.Clone(l.centre.unit)
	free := indices(len(u))
	for _, p := range pins {
		u[p.parameter] = p.value
		free = slices.DeleteFunc(free, func(i int) bool { return i == p.parameter })
	}
	if len(free) == 0 {
		return u
	}
	pull := make([]float64, len(free))
	for k, i := range free {
		slope := l.gradient[i]
		for _, p := range pins {
			slope += float64(l.hessian.At(i, p.parameter) * (p.value - l.centre.unit[p.parameter]))
		}
		pull[k] = -slope
	}
	step := l.damped(damping, free).Solve(pull)
	worst, excess := 0, 0.0
	for k, i := range free {
		u[i] += step[k]
		if out := max(-u[i], u[i]-1); out > excess {
			worst, excess = i, out
		}
	}
	if excess > 0 {
		return l.descend(damping, append(slices.Clip(pins), pin{worst, min(max(u[worst], 0), 1)})...)
	}
	return u
}

// predict returns the loss that the model expects at u.
func (l localModel) predict(u []float64) float64 {
	step := matrix.Difference(u, l.centre.unit)
	loss := l.centre.loss + 2*matrix.Dot(l.gradient, step)
	for i, a := range step {
		for j, b := range step {
			loss += float64(a * l.hessian.At(i, j) * b)
		}
	}
	return loss
}

// scatter moves u by a normal step, shaped like the valley, that adds about rise to the loss at its floor.
func (l localModel) scatter(u []float64, rise, damping float64, draws random.Stream) []float64 {
	p := len(u)
	step := make([]float64, p)
	for i := range step {
		step[i] = draws.Normal(i) * math.Sqrt(rise/float64(p))
	}
	step = l.damped(damping, indices(p)).SolveUpper(step)
	for i := range step {
		step[i] = reflect(u[i] + step[i])
	}
	return step
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// halvings returns 2 to the power of minus x, interpolated linearly between whole numbers. It stands
// in for math.Exp, whose last bit depends on the processor.
func halvings(x float64) float64 {
	whole := math.Floor(x)
	return math.Ldexp(1-float64((x-whole)/2), -int(whole))
}

// spread returns point n of a sequence that fills the unit cube evenly: Halton's, with each digit
// shifted at random.
func spread(n, dimensions int, draws random.Stream) []float64 {
	u := make([]float64, dimensions)
	base := 1
	for i := range u {
		base = nextPrime(base)
		shifts := draws.Split(i)
		for digit, rest, place := 0, n, 1.0; place*lattice > 1; digit, rest = digit+1, rest/base {
			place /= float64(base)
			u[i] += float64(place * float64((rest+shifts.Below(digit, base))%base))
		}
	}
	return u
}

func nextPrime(after int) int {
	for n, divisor := after+1, 2; ; divisor++ {
		if divisor*divisor > n {
			return n
		}
		if n%divisor == 0 {
			n, divisor = n+1, 1
		}
	}
}
