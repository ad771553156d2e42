package estimation

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/random"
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
	// current is where it stands, best is the best point that it has heard of in this attempt, and kept
	// is that of the earlier ones.
	current, best, kept *trial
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
	// exchangeEvery is the number of steps between a chain's comparisons with a peer.
	exchangeEvery = 4
)

// temperature falls geometrically through a round, and is zero in the polish. It is relative to the
// loss, so that it suits any weighting. Each of several attempts cools half as far, since haste would
// trap it, and only the last is followed by a polish.
func (s *Search) temperature(c *chain, k int) float64 {
	round, annealing, fall := c.round(k), 1-s.config.Polish, math.Log2(s.config.Temperature/finalTemperature)
	if s.attempts > 1 && round < s.attempts {
		fall /= 2
	}
	if round < s.attempts-1 {
		annealing = 1
	}
	elapsed := float64(k-c.ends[round]) / float64(c.ends[round+1]-c.ends[round])
	if elapsed >= annealing {
		return 0
	}
	return s.config.Temperature * halvings(elapsed/annealing*fall)
}

// propose is a pure function of the state and of the peers' steps within the horizon.
func (s *Search) propose(c *chain, k int, from state) proposal {
	draws, temperature := c.draws.Split(k), s.temperature(c, k)
	if k > 0 && k == s.origin(c, k) {
		kept := better(from.kept, from.best)
		from = c.steps[s.opening-1].after
		from.kept = kept
	}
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
	if u, ok := s.probe(c, k, from.best, draws.Split(3)); ok {
		return proposal{at: s.box.snap(u), move: leap, from: from, ceiling: from.best.loss}
	}
	move, u := s.move(c, k, from, temperature, draws.Split(1))
	ceiling := from.current.loss * (1 - temperature*math.Log(draws.Uniform(2))) // Metropolis's rule
	return proposal{at: s.box.snap(u), move: move, from: from, ceiling: ceiling}
}

// exchange moves a chain to where a peer stood, if that is better by more than the temperature explains.
// In the polish it moves to the best point that it has heard of.
func (s *Search) exchange(c *chain, k int, from state, temperature float64, draws random.Stream) state {
	partner, origin := c.peers[draws.Below(0, len(c.peers))], s.origin(c, k)
	for _, peer := range c.peers {
		seen := s.horizon(c, peer, k)
		if seen <= origin {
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
		from.best = better(from.best, from.kept)
		from.current = from.best
	}
	return from
}
