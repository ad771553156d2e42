package anneal

import "slices"

// A summary is what all chains know after some number of steps. It does not change once it is made.
type summary struct {
	best   *Trial
	minima []Minimum
	// cooling is the latest annealing, if there has been one, and recent are the trials that its moves draw on.
	cooling *cooling
	recent  []*Trial
	// end is the number of tickets before any extension: the cap, until the search has settled.
	end     int
	settled *settlement
}

// A settlement is a decision to stop. The steps under way when it is made may yet undo it.
type settlement struct {
	// step is the first that is not taken.
	step int
	loss float64
}

const (
	// negligible is a loss, in units, that is as good as none.
	negligible = 0.01
	// Two losses tie if they differ by less than tieUnits or by less than tieShare of the lower.
	tieUnits, tieShare = 0.3, 0.05
)

func (n *summary) margin(unit float64) float64 {
	return max(tieUnits*unit, tieShare*n.minima[0].Best.Loss)
}

func (n *summary) exact(unit float64) bool { return n.minima[0].Best.Loss < negligible*unit }

// few is the number of starts among which a best minimum that is easy to find draws at least one.
const few = 4

// crowded reports that the best minimum is one of many, and draws few of the starts. A better one is then
// likely to be its neighbour, so half of the starts are drawn near it, as in TikTak (Arnoud, Guvenen and Kleineberg 2019).
func (n *summary) crowded(unit float64) bool {
	if len(n.minima) < 2*few || n.exact(unit) {
		return false
	}
	starts := 0
	for _, m := range n.minima {
		starts += m.Starts()
	}
	return few*n.minima[0].Starts() < starts
}

// summarise adds step k to the last summary.
func (s *Search) summarise(k int) *summary {
	next := *s.summaries[k]
	next.minima, next.recent = slices.Clone(next.minima), slices.Clip(next.recent)
	known := len(next.minima)
	for _, b := range s.steps[k].batches {
		best := lowest(b.trials...)
		next.best = lowest(next.best, best)
		if b.end != nil && (b.end.Starts() > 0 || b.end.Best.Loss < next.minima[0].Best.Loss) {
			next.minima = append(next.minima, *b.end)
		}
		if b.walked && best != nil && best.Loss < next.minima[0].Best.Loss {
			next.minima[0].Best, known = best, 0
		}
		for _, t := range b.trials {
			if t.ok() {
				if s.succeeded = append(s.succeeded, t); b.walked {
					next.recent = append(next.recent, t)
				}
			}
		}
	}
	if len(next.minima) > known {
		next.minima = merged(next.minima)
	}
	next.recent = next.recent[max(0, len(next.recent)-memory):]
	if stop := next.settled; stop != nil && stop.step == k+1 && next.best.Loss < stop.loss-next.margin(s.config.Unit) {
		next.settled, next.end = nil, s.config.Cap
	}
	stopping := next.settled != nil && k+1 < next.settled.step
	if from := k + s.lag; len(next.minima) > 0 && !stopping && (next.cooling == nil || from >= next.cooling.until) {
		s.decide(&next, from)
	}
	if k >= s.lag { // every chain is past reading it
		s.summaries[k-s.lag] = nil
	}
	return &next
}

// decide says what happens from the first step that will read the summary: an annealing, the end, or more starts.
func (s *Search) decide(n *summary, step int) {
	ticket, end := s.layout.first(step), n.end
	for _, more := range s.config.Extensions {
		if ticket >= end { // a round plans within its own end, so that a later one changes nothing
			end += more
		}
	}
	width := s.layout.chains * s.layout.batch
	steps := min(max(annealingEvaluations*len(s.config.Start)/width, annealingSteps), (end-ticket)/width)
	switch {
	case steps > 0 && s.needsAnnealing(n, 2*ticket > end):
		n.cooling, n.minima[0].annealed = &cooling{step, step + steps}, n.minima[0].Best.Loss
		n.recent = bestOf(s.succeeded, firstMemory)
		slices.Reverse(n.recent) // the worst are forgotten first
	case s.config.Repeats > 0 && n.settled == nil && ticket <= n.end && n.confirmed(&s.config):
		n.settled, n.end = &settlement{step, n.best.Loss}, ticket
	}
}

// needsAnnealing reports that the best minimum is too rough for descents, and is likely enough to remain the
// best. Late in a round it is the best that there will be.
func (s *Search) needsAnnealing(n *summary, late bool) bool {
	const (
		rough   = 0.6 // of the margin: noise that is less is not worth fitting
		several = 3   // descents, of which no two agree, show roughness on a wider scale
		ahead   = 1.5 // a descent under way with a loss so many times lower will end at a better minimum
	)
	top, margin := &n.minima[0], n.margin(s.config.Unit)
	switch {
	case n.exact(s.config.Unit) || top.Best.Loss > ahead*n.best.Loss:
		return false
	case top.annealed > 0: // again while it pays, or to spend an extension
		return top.annealed-top.Best.Loss > margin || n.settled != nil
	case top.disagreement() < negligible*s.config.Unit:
		return false
	}
	top.measure(s.succeeded)
	likely := late || top.Starts() > 1 || len(n.minima) > len(s.config.Start) && top.roughness > margin
	return likely && (top.roughness > rough*margin || top.Starts() >= several && top.disagreement() > margin)
}

// confirmed reports that the best loss has been reached often enough. A basin as large as the best's is
// missed by then with a chance of about e to the minus that number. More is asked where a better basin may
// well be a smaller one: with more parameters, with more other minima, and if the best draws few of the starts.
// Nothing beats an exact fit.
func (n *summary) confirmed(config *Config) bool {
	const (
		othersPerRepeat = 16  // other minima times parameters
		more            = 5   // starts, for a best that draws few
		unfinished      = 0.2 // of the margin: a descent under way that leads by more must end first
	)
	top, margin, p := n.minima[0], n.margin(config.Unit), len(config.Start)
	starts, ties, others := 0, 0, 0
	for _, m := range n.minima {
		if starts += m.Starts(); m.Best.Loss <= top.Best.Loss+margin {
			ties += m.Starts()
		} else {
			others++
		}
	}
	repeats := max(config.Repeats, 2)
	if n.best.Loss < top.Best.Loss-float64(unfinished*margin) {
		return false
	} else if n.exact(config.Unit) {
		return ties >= repeats
	}
	needed := max(repeats, 2*p-3) + others*p/othersPerRepeat
	return ties >= needed && few*ties >= starts || top.Starts() >= needed+more
}

// Minima returns the distinct minima of a finished search, the best first, and whether that was reached
// often enough. The first holds the best trial, even if the cap cut its descent short.
func (s *Search) Minima() (minima []Minimum, settled bool) {
	last := *s.summaries[len(s.summaries)-1]
	if last.best == nil {
		return nil, false
	}
	if len(last.minima) == 0 || last.best.Loss < last.minima[0].Best.Loss {
		last.minima = merged(append(slices.Clone(last.minima), Minimum{Best: last.best}))
	}
	return last.minima, last.confirmed(&s.config) || last.settled != nil && len(s.config.Extensions) == 0
}
