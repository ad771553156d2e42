package anneal

import (
	"cmp"
	"math"
	"slices"
)

// A Minimum is a place at which descents have ended.
type Minimum struct {
	Best *Trial
	// ends has the loss at which each of them ended, if it was from an independent start.
	ends []float64
	// roughness is the part of the loss near Best that no linear model explains, as of fewer ends than measured.
	roughness float64
	measured  int
	// annealed is the loss at which its last annealing began, or zero if there has been none.
	annealed float64
}

// Starts returns the number of independent starts that reached the minimum.
func (m Minimum) Starts() int { return len(m.ends) }

// resolution is the difference in every coordinate within which two ends are one minimum. On a noisy
// loss, descents into one valley stall about this far apart.
const resolution = 0.05

// merged returns the minima, the best first, with each that is near a better one joined to it. It reorders its argument.
func merged(minima []Minimum) []Minimum {
	slices.SortStableFunc(minima, func(a, b Minimum) int {
		return cmp.Or(cmp.Compare(a.Best.Loss, b.Best.Loss), cmp.Compare(a.Best.Ticket, b.Best.Ticket))
	})
	var distinct []Minimum
	for _, m := range minima {
		k := slices.IndexFunc(distinct, func(d Minimum) bool { return separation(d.Best.At, m.Best.At) <= resolution })
		if k < 0 {
			distinct = append(distinct, m)
		} else {
			distinct[k].ends, distinct[k].annealed = slices.Concat(distinct[k].ends, m.ends), max(distinct[k].annealed, m.annealed)
		}
	}
	return distinct
}

// measure sets the roughness from the trials nearest to the minimum, unless no descent has reached it since the last time.
func (m *Minimum) measure(trials []*Trial) {
	if m.measured > len(m.ends) {
		return
	}
	model, near := regress(m.Best, trials, 1) // more would reach far enough to take curvature for noise
	misses := []float64{0}                    // at the centre
	for _, t := range near {
		misses = append(misses, model.miss(t))
	}
	slices.Sort(misses)
	noise := float64(misses[len(misses)/2] / 2) // a miss holds the noise of two trials
	m.roughness, m.measured = float64(2*math.Sqrt(m.Best.Loss*noise/float64(len(m.Best.residual))))+noise, len(m.ends)+1
}

// disagreement returns how far above the minimum the second best of its descents ended.
func (m Minimum) disagreement() float64 {
	if len(m.ends) < 2 {
		return math.Inf(1)
	}
	return slices.Sorted(slices.Values(m.ends))[1] - m.Best.Loss
}
