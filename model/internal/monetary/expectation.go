package monetary

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

// The functions of the state that the past needs of the future: V, m and h, for each regime.
const (
	valueOf = iota
	moneyOf
	bondOf
	functions
)

const (
	repaying = iota
	inDefault
	regimes
)

// An integrator takes expectations over next year's log productivity, exactly, of functions that are
// linear between knots and flat outside them, and that switch regime where a gap changes sign.
type integrator struct {
	// knots are the grid's nodes and the kink in the cost of default.
	knots []float64
	// means is the mean of next year's log productivity at each node of the grid.
	means []float64
	sd    float64
	// tails[i*len(knots)+k] is the tail below knot k, seen from node i.
	tails []tail
	// weights[i*len(knots)+k] is the weight of knot k in the expectation at node i.
	weights []float64
}

// A tail is the probability below a point, and the first moment over that range.
type tail struct{ mass, moment float64 }

func normalTail(x, mean, sd float64) tail {
	z := (x - mean) / sd
	mass := portable.Erfc(-z/math.Sqrt2) / 2
	return tail{mass, float64(mean*mass) - sd*portable.Exp(-z*z/2)/(math.Sqrt2*math.SqrtPi)}
}

// split divides the probability between two tails among the ends of the cell [from, to] that holds it.
func split(lower, upper tail, from, to float64) (left, right float64) {
	mass := upper.mass - lower.mass
	right = (upper.moment - lower.moment - float64(from*mass)) / (to - from)
	return mass - right, right
}

func newIntegrator(p *parameters, axis economy.Axis) integrator {
	nodes := make([]float64, axis.Points)
	for i := range nodes {
		nodes[i] = axis.At(i)
	}
	in := integrator{knots: slices.Clone(nodes), sd: p.InnovationSD}
	kink, near := -p.Psi0/p.Psi1, 1e-6*axis.Step
	if at, _ := slices.BinarySearch(nodes, kink); at > 0 && at < len(nodes) && min(nodes[at]-kink, kink-nodes[at-1]) > near {
		in.knots = slices.Insert(in.knots, at, kink)
	}
	n := len(in.knots)
	in.weights = make([]float64, len(nodes)*n)
	for i, x := range nodes {
		in.means = append(in.means, p.Rho*x)
		for _, knot := range in.knots {
			in.tails = append(in.tails, normalTail(knot, p.Rho*x, in.sd))
		}
		tails, weights := in.tails[i*n:], in.weights[i*n:]
		weights[0], weights[n-1] = tails[0].mass, 1-tails[n-1].mass
		for k := range n - 1 {
			left, right := split(tails[k], tails[k+1], in.knots[k], in.knots[k+1])
			weights[k] += left
			weights[k+1] += right
		}
	}
	return in
}

// A layer is the functions of one regime over productivity (rows) and the schedule's debts (columns).
// The last is the chance of default.
type layer [functions + 1][]float64

const riskOf = functions

// resize gives each function n entries, all zero.
func (l *layer) resize(n int) {
	for f := range l {
		l[f] = reuse.Zeroed(l[f], n)
	}
}

// average writes the expectations of functions that have no jump.
func (in *integrator) average(into, of [][]float64, width int) {
	for f := range of {
		kernel.MatMul(into[f], in.weights, of[f], len(in.means), len(in.knots), width)
	}
}

// expect writes the expectation of each function when the better regime is chosen. Chosen is scratch.
func (in *integrator) expect(into, chosen, repay, def *layer, width int) {
	for f := range functions {
		copy(chosen[f], repay[f])
	}
	clear(chosen[riskOf])
	for at, value := range repay[valueOf] {
		if def[valueOf][at] > value {
			for f := range functions {
				chosen[f][at] = def[f][at]
			}
			chosen[riskOf][at] = 1
		}
	}
	in.average(into[:], chosen[:], width)
	for at := range (len(in.knots) - 1) * width {
		switch below, above := chosen[riskOf][at], chosen[riskOf][at+width]; {
		case below > above:
			in.correct(into, def, repay, at, width, 1)
		case below < above:
			in.correct(into, repay, def, at, width, -1)
		}
	}
}

// correct accounts for a change of regime inside the cell above an entry, where the plain expectation
// drew one line from the lower regime's value to the upper's. Drop is the fall in default across it.
func (in *integrator) correct(into, lower, upper *layer, at, width int, drop float64) {
	k, j := at/width, at%width
	from, to := in.knots[k], in.knots[k+1]
	var atFrom, atTo [functions + 1]float64
	for f := range functions {
		atFrom[f], atTo[f] = lower[f][at]-upper[f][at], lower[f][at+width]-upper[f][at+width]
	}
	atFrom[riskOf], atTo[riskOf] = drop, drop
	threshold := from + (to-from)*atFrom[valueOf]/(atFrom[valueOf]-atTo[valueOf])
	for i, mean := range in.means {
		tails, cut := in.tails[i*len(in.knots)+k:], normalTail(threshold, mean, in.sd)
		_, gained := split(tails[0], cut, from, to)
		lost, _ := split(cut, tails[1], from, to)
		for f := range into {
			into[f][i*width+j] += float64(gained*atTo[f]) - float64(lost*atFrom[f])
		}
	}
}
