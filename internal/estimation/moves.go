package estimation

import (
	"iter"
	"slices"

	"github.com/sovsmm/sovsmm/internal/random"
)

const (
	// memory is how many of its peers' latest steps a chain reads.
	memory = 320
	// probeShare of the steps are probes, and differenceShare of the others need no regression either. Of
	// the rest, descentShare go to the minimum that the regression predicts, and leapShare are random steps
	// too long for the temperature.
	probeShare, differenceShare, descentShare, leapShare = 0.4, 0.3, 0.4, 0.1
	// fewestElite good points are needed before their differences say anything.
	fewestElite = 4
)

// recent yields the steps that chain c may read at step k.
func (s *Search) recent(c *chain, k int) iter.Seq[*step] {
	return func(yield func(*step) bool) {
		origin := s.origin(c, k)
		for _, peer := range c.peers {
			seen := s.horizon(c, peer, k)
			for i := max(origin, seen-memory/len(c.peers)); i < seen; i++ {
				if !yield(&peer.steps[i]) {
					return
				}
			}
		}
	}
}

// probe sometimes draws a point near the best one, so that the best improves while the chains are still
// hot. Most of its steps are differences between places where chains have stood: the temperature keeps
// those apart, whereas the best evaluations soon huddle.
func (s *Search) probe(c *chain, k int, best *trial, draws random.Stream) ([]float64, bool) {
	if draws.Uniform(0) >= probeShare {
		return nil, false
	}
	if draws.Uniform(5) < 0.2 {
		return axisStep(best.unit, draws.Split(6)), true
	}
	elite := shortlist{size: 8 << draws.Below(1, 3)}
	var last *trial
	for past := range s.recent(c, k) {
		if t := past.after.current; t != last && t.ok() && !slices.Contains(elite.trials, t) {
			elite.offer(t, t.loss)
			last = t
		}
	}
	if len(elite.trials) < fewestElite {
		return nil, false
	}
	if draws.Uniform(2) < 0.2 {
		best = elite.trials[draws.Below(3, fewestElite)]
	}
	return differenceStep(best.unit, elite.trials, draws.Split(4)), true
}

// move draws the chain's next point. Most moves come from a regression of the residuals on the points
// nearby, whose number is drawn too: few follow a bend of the valley, and many see through its jaggedness.
func (s *Search) move(c *chain, k int, from state, temperature float64, draws random.Stream) (move, []float64) {
	here, choice, noise := from.current, draws.Uniform(1), draws.Split(2)
	if draws.Uniform(4) < differenceShare {
		elite := shortlist{size: 12 << draws.Below(5, 3)}
		for past := range s.recent(c, k) {
			if past.trial.ok() {
				elite.offer(past.trial, past.trial.loss)
			}
		}
		if len(elite.trials) >= fewestElite {
			return leap, differenceStep(here.unit, elite.trials, noise)
		}
	}
	near := newNeighbourhood(here, here.loss, draws.Below(0, 4))
	for past := range s.recent(c, k) {
		if past.trial.ok() {
			near.offer(past.trial)
		}
	}
	local, damping := near.fit(here), here.loss/(reach*reach)
	switch {
	case choice < descentShare:
		goal := local.descend(here.loss / (from.radius * from.radius) / 16)
		gain := max(0, here.loss-local.predict(goal))
		return descent, local.scatter(goal, temperature*max(0, here.loss-gain)/4+gain/1e4, damping, noise)
	case temperature == 0: // the polish tries every scale
		return leap, local.scatter(here.unit, here.loss*halvings(3+14*draws.Uniform(3)), damping, noise)
	case choice < descentShare+leapShare:
		return leap, local.scatter(here.unit, here.loss*halvings(5*draws.Uniform(3)-2), damping, noise)
	}
	return walk, local.scatter(here.unit, from.stride*from.stride*temperature*here.loss, damping, noise)
}

// differenceStep moves by the difference between two good points, as in differential evolution. It needs
// no slope, so it serves among cliffs. It mostly leads from the worse point to the better. A whole
// difference carries it from one trough to the next where a grid makes them repeat, and a step in only some
// coordinates stays in a trough that runs along an axis.
func differenceStep(from []float64, elite []*trial, draws random.Stream) []float64 {
	first := draws.Below(0, len(elite))
	second := (first + 1 + draws.Below(1, len(elite)-1)) % len(elite)
	if draws.Uniform(2) < 0.8 {
		first, second = min(first, second), max(first, second)
	}
	length := halvings(max(0, 1.5*draws.Uniform(3)-0.5))
	partial, always := draws.Uniform(4) < 0.5, draws.Below(5, len(from))
	u := slices.Clone(from)
	for i := range u {
		if !partial || i == always || draws.Uniform(6+i) < 0.4 {
			u[i] = reflect(u[i] + length*(elite[first].unit[i]-elite[second].unit[i]))
		}
	}
	return u
}

// axisStep moves one coordinate by a length of any scale, so it can leave a well that holds every chain.
func axisStep(from []float64, draws random.Stream) []float64 {
	u := slices.Clone(from)
	i := draws.Below(0, len(u))
	u[i] = reflect(u[i] + draws.Split(1).Normal(0)*halvings(2+8*draws.Uniform(2)))
	return u
}
