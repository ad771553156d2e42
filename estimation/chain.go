package estimation

import (
	"iter"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A chain is one annealer.
type chain struct {
	id    int
	draws random.Stream
	// peers are the chains whose evaluations it reads, itself first.
	peers []*chain
	// ends[r] is the number of steps in the rounds before r.
	ends  []int
	steps []step
	// settled is the number of leading steps that have been told.
	settled int
	// guesses are the proposals after the last step, if it and they are rejected.
	guesses []proposal
}

type step struct {
	proposal
	trial *trial
	after state
}

// A state is what a chain carries from step to step.
type state struct {
	// current is where it stands, and best is the best point that it has heard of.
	current, best *trial
	// stride scales random steps, and radius is the trust region of descents.
	stride, radius float64
}

type move int

const (
	fill move = iota
	walk
	descent
	leap
)

// A proposal is a point, with all that is needed to accept or reject it.
type proposal struct {
	at   []float64
	move move
	from state
	// ceiling is the loss below which it is accepted.
	ceiling float64
}

func (c *chain) length() int { return c.ends[len(c.ends)-1] }

func (c *chain) round(k int) int {
	after, _ := slices.BinarySearch(c.ends, k+1)
	return after - 1
}

func (c *chain) state() state {
	if c.settled == 0 {
		return state{stride: 1, radius: reach}
	}
	return c.steps[c.settled-1].after
}

// outcome returns the state after a proposal's trial, where nil stands for any that is rejected.
func (p proposal) outcome(t *trial) state {
	next := p.from
	accepted := t.ok() && t.loss < p.ceiling
	if accepted {
		next.current, next.best = t, better(next.best, t)
	}
	switch {
	case p.move == walk && accepted:
		next.stride = min(next.stride*1.3, 8) // these factors balance where a quarter of steps are accepted
	case p.move == walk:
		next.stride = max(next.stride*0.92, 1.0/8)
	case p.move == descent && accepted:
		next.radius = min(next.radius*2, 4)
	case p.move == descent:
		next.radius = max(next.radius/2, 1.0/64)
	}
	return next
}

const (
	finalTemperature = 0.01
	// memory is how many of its peers' latest evaluations a chain reads.
	memory = 320
	// exchangeEvery is the number of steps between a chain's comparisons with a peer.
	exchangeEvery = 4
	// differenceShare of the moves need no regression. Of the rest, descentShare go to the minimum that
	// the regression predicts, and leapShare are random steps too long for the temperature.
	differenceShare, descentShare, leapShare = 0.3, 0.25, 0.1
)

// temperature falls geometrically through a round, and is zero in the polish. It is relative to the
// loss, so that it suits any weighting.
func (s *Search) temperature(c *chain, k int) float64 {
	round := c.round(k)
	elapsed := float64(k-c.ends[round]) / float64(c.ends[round+1]-c.ends[round])
	if elapsed >= 1-s.config.Polish {
		return 0
	}
	return s.config.Temperature * halvings(elapsed/(1-s.config.Polish)*math.Log2(s.config.Temperature/finalTemperature))
}

// propose is a pure function of the state and of the peers' steps within the horizon.
func (s *Search) propose(c *chain, k int, from state) proposal {
	draws, temperature := c.draws.Split(k), s.temperature(c, k)
	if k < s.opening {
		from.current, from.best = nil, nil
	} else {
		from = s.exchange(c, k, from, temperature, draws.Split(0))
	}
	if !from.current.ok() {
		at := s.start
		if n := k*len(s.chains) + c.id; n > 0 {
			at = s.box.snap(spread(n, s.box.size(), s.filling))
		}
		return proposal{at: at, move: fill, from: from, ceiling: math.Inf(1)}
	}
	move, u := s.move(c, k, from, temperature, draws.Split(1))
	ceiling := from.current.loss * (1 - temperature*math.Log(draws.Uniform(2))) // Metropolis's rule
	return proposal{at: s.box.snap(u), move: move, from: from, ceiling: ceiling}
}

// exchange moves a chain to where a peer stood, if that is better by more than the temperature explains.
// In the polish it moves to the best point that it has heard of.
func (s *Search) exchange(c *chain, k int, from state, temperature float64, draws random.Stream) state {
	partner := c.peers[draws.Below(0, len(c.peers))]
	for _, peer := range c.peers {
		seen := s.horizon(c, peer, k)
		if seen == 0 {
			continue
		}
		news := peer.steps[seen-1].after
		from.best = better(from.best, news.best)
		if peer == partner && peer != c && k%exchangeEvery == 0 && news.current.ok() && from.current.ok() &&
			news.current.loss*(1+2*temperature) < from.current.loss {
			from.current = news.current
		}
	}
	if temperature == 0 || !from.current.ok() {
		from.current = from.best
	}
	return from
}

// recent yields the evaluations that chain c may read at step k, and that succeeded.
func (s *Search) recent(c *chain, k int) iter.Seq[*trial] {
	return func(yield func(*trial) bool) {
		for _, peer := range c.peers {
			seen := s.horizon(c, peer, k)
			for i := max(0, seen-memory/len(c.peers)); i < seen; i++ {
				if t := peer.steps[i].trial; t.ok() && !yield(t) {
					return
				}
			}
		}
	}
}

// move draws the next point. Most moves come from a regression of the residuals on the points nearby,
// whose number is drawn too: few follow a bend of the valley, and many see through its jaggedness.
func (s *Search) move(c *chain, k int, from state, temperature float64, draws random.Stream) (move, []float64) {
	here, choice, noise := from.current, draws.Uniform(1), draws.Split(2)
	if draws.Uniform(4) < differenceShare {
		elite := shortlist{size: 12 << draws.Below(5, 3)}
		for t := range s.recent(c, k) {
			elite.offer(t, t.loss)
		}
		if len(elite.trials) > 3 {
			return leap, differenceStep(here.unit, elite.trials, noise)
		}
	}
	near := newNeighbourhood(here, here.loss, draws.Below(0, 4))
	for t := range s.recent(c, k) {
		near.offer(t)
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

// differenceStep moves by part of the difference between two good points, as in differential evolution,
// and sometimes in only some coordinates. It needs no slope, so it serves among cliffs.
func differenceStep(from []float64, elite []*trial, draws random.Stream) []float64 {
	first := draws.Below(0, len(elite))
	second := (first + 1 + draws.Below(1, len(elite)-1)) % len(elite)
	length, partial, always := halvings(2*draws.Uniform(2)), draws.Uniform(3) < 0.3, draws.Below(4, len(from))
	u := slices.Clone(from)
	for i := range u {
		if !partial || i == always || draws.Uniform(5+i) < 0.5 {
			u[i] = reflect(u[i] + length*(elite[first].unit[i]-elite[second].unit[i]))
		}
	}
	return u
}
