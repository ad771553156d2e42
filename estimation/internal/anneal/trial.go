package anneal

import (
	"math"
	"slices"
)

// A Trial is an evaluation.
type Trial struct {
	Ticket int
	// At is in the unit cube.
	At []float64
	// Loss is the sum of the squared residuals. It is infinite if the evaluation failed.
	Loss     float64
	residual []float64
}

// hugeLoss is as good as a failure. Below it, products of residuals and slopes stay finite.
const hugeLoss = 1e100

func (t *Trial) record(residual []float64) {
	t.Loss = math.Inf(1)
	if loss := dot(residual, residual); residual != nil && loss < hugeLoss {
		t.residual, t.Loss = residual, loss
	}
}

func (t *Trial) ok() bool { return t != nil && t.residual != nil }

// lowest returns the first trial with the least loss, or nil if none succeeded.
func lowest(trials ...*Trial) *Trial {
	var best *Trial
	for _, t := range trials {
		if t.ok() && (best == nil || t.Loss < best.Loss) {
			best = t
		}
	}
	return best
}

// A shortlist keeps the trials with the least keys, in order.
type shortlist struct {
	size   int
	trials []*Trial
	keys   []float64
}

func (s *shortlist) offer(t *Trial, key float64) {
	if len(s.trials) == s.size && key >= s.keys[s.size-1] {
		return
	}
	at, _ := slices.BinarySearch(s.keys, key)
	kept := min(len(s.trials), s.size-1)
	s.trials, s.keys = slices.Insert(s.trials[:kept], at, t), slices.Insert(s.keys[:kept], at, key)
}

// bestOf returns the n trials with the least losses, the best first.
func bestOf(trials []*Trial, n int) []*Trial {
	best := shortlist{size: n}
	for _, t := range trials {
		best.offer(t, t.Loss)
	}
	return best.trials
}

// Lattice is the number of steps across each side of the cube. Proposals are rounded to it, so that
// estimates have few digits and a search that has converged repeats points, which cost nothing.
const Lattice = 1_000_000

func snap(u []float64) []float64 {
	snapped := make([]float64, len(u))
	for i, x := range u {
		snapped[i] = math.Round(min(max(x, 0), 1)*Lattice) / Lattice
	}
	return snapped
}

// reflect folds a coordinate back into the unit interval.
func reflect(u float64) float64 {
	u = math.Mod(math.Abs(u), 2)
	return min(u, 2-u)
}
