package estimation

import (
	"math"
	"math/bits"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A Search is simulated annealing with several chains, as a state machine: Ask for points, and Tell
// their moments in any order.
//
// Each chain spends its share of the budget on points that fill the box, then anneals, then polishes.
// A chain's step k reads only its own state and what a few peers knew some steps before k. So the
// result does not depend on the order of replies, and a slow evaluation holds up one chain, not all.
type Search struct {
	config    SearchConfig
	box       Box
	objective Objective
	start     []float64
	filling   random.Stream
	chains    []*chain
	// opening is the number of space-filling steps with which each chain begins.
	opening int
	// lag is how many steps old a chain's news of its peers is.
	lag int

	best *trial
	// failedProbes counts failures among the first probes evaluations.
	probes, failedProbes int
}

const (
	// probeCount is how many evaluations must fail, with no success among them, to end a search.
	probeCount = 64
	maxPeers   = 8
)

// NewSearch starts a search under a valid config. Its first point is start.
func NewSearch(config SearchConfig, box Box, objective Objective, start []float64) *Search {
	draws := random.New(config.Seed)
	n := config.Chains
	s := &Search{
		config: config, box: box, objective: objective, start: start, filling: draws.Split(0),
		opening: max(1, min(config.Evaluations/10, 20*box.size())/n),
		lag:     max(3, 2*bits.Len(uint(n))-6),
		probes:  min(probeCount, config.Evaluations),
	}
	for id := range n {
		c := &chain{id: id, draws: draws.Split(id + 1), ends: []int{0}}
		for _, budget := range append([]int{config.Evaluations}, config.Extensions...) {
			c.ends = append(c.ends, c.ends[len(c.ends)-1]+(budget+n-1-id)/n)
		}
		s.chains = append(s.chains, c)
	}
	for _, c := range s.chains {
		for k := range min(n, maxPeers) {
			offset := k
			if n > maxPeers && k > 0 {
				offset = (k-1)*(n-1)/(maxPeers-1) + 1
			}
			c.peers = append(c.peers, s.chains[(c.id+offset)%n])
		}
	}
	return s
}

// Ask returns a point to evaluate and its ticket, or false if there is none until more are told. The
// chain that is furthest behind goes first. Tickets from 0 up are the first evaluations in order.
func (s *Search) Ask() (ticket int, at []float64, ok bool) {
	var next *chain
	for _, c := range s.chains {
		if (next == nil || len(c.steps) < len(next.steps)) && s.ready(c) {
			next = c
		}
	}
	if next == nil || s.Hopeless() {
		return 0, nil, false
	}
	k := len(next.steps)
	proposed := s.propose(next, k, next.state())
	next.steps, next.guesses = append(next.steps, step{proposal: proposed}), nil
	return k*len(s.chains) + next.id, proposed.at, true
}

func (s *Search) ready(c *chain) bool {
	k := len(c.steps)
	return k < c.length() && (k < s.opening || c.settled == k && s.informed(c, k))
}

// horizon returns how many of a peer's steps chain c may read at step k. It stops at the end of the
// round, so that a later round changes nothing.
func (s *Search) horizon(c, peer *chain, k int) int {
	return min(max(k-s.lag+1, s.opening), peer.ends[c.round(k)+1])
}

func (s *Search) informed(c *chain, k int) bool {
	for _, peer := range c.peers {
		if peer.settled < s.horizon(c, peer, k) {
			return false
		}
	}
	return true
}

// Tell delivers a ticket's moments, or nil if its evaluation failed.
func (s *Search) Tell(ticket int, moments []float64) {
	c, told := s.chains[ticket%len(s.chains)], s.step(ticket)
	told.trial = newTrial(s.box, s.objective, Point{told.at, moments})
	s.best = better(s.best, told.trial)
	if ticket < s.probes && !told.trial.ok() {
		s.failedProbes++
	}
	for c.settled < len(c.steps) && c.steps[c.settled].trial != nil {
		next := &c.steps[c.settled]
		next.after = next.outcome(next.trial)
		if c.settled < s.opening {
			next.after.current = better(c.state().current, next.after.current)
			next.after.best = next.after.current
		}
		c.settled++
	}
}

// Hopeless reports that the search has stopped because its first evaluations all failed.
func (s *Search) Hopeless() bool { return s.probes > 0 && s.failedProbes == s.probes }

// Guess returns up to n points that Ask will return if the proposals now outstanding are rejected, as
// most are. Those that need the fewest rejections come first.
func (s *Search) Guess(n int) [][]float64 {
	var guesses [][]float64
	for depth := range s.lag - 1 {
		for _, c := range s.chains {
			if len(guesses) >= n {
				return guesses
			}
			if s.foresee(c, depth) {
				guesses = append(guesses, c.guesses[depth].at)
			}
		}
	}
	return guesses
}

// foresee reports whether the chain has a guess at this depth, and works it out if it is the next one.
func (s *Search) foresee(c *chain, depth int) bool {
	k := len(c.steps) + depth
	if depth == len(c.guesses) && k < c.length() && c.settled == len(c.steps)-1 && c.settled >= s.opening && s.informed(c, k) {
		last := c.steps[c.settled].proposal
		if depth > 0 {
			last = c.guesses[depth-1]
		}
		c.guesses = append(c.guesses, s.propose(c, k, last.outcome(nil)))
	}
	return depth < len(c.guesses)
}

// Leader returns the best point told so far, for a display of progress. Of points that tie, which it
// returns depends on the order of replies.
func (s *Search) Leader() (at []float64, loss float64, ok bool) {
	if !s.best.ok() {
		return nil, math.Inf(1), false
	}
	return s.best.At, s.best.loss, true
}

// Tickets returns those of a finished search by round, then step, then chain.
func (s *Search) Tickets() []int {
	var tickets []int
	for round := range len(s.config.Extensions) + 1 {
		first := s.chains[0]
		for k := range first.ends[round+1] - first.ends[round] {
			for _, c := range s.chains {
				if at := c.ends[round] + k; at < min(c.ends[round+1], c.settled) {
					tickets = append(tickets, at*len(s.chains)+c.id)
				}
			}
		}
	}
	return tickets
}

// Points returns the evaluations in the order of Tickets.
func (s *Search) Points() []Point {
	var points []Point
	for _, ticket := range s.Tickets() {
		points = append(points, s.step(ticket).trial.Point)
	}
	return points
}

func (s *Search) step(ticket int) *step {
	return &s.chains[ticket%len(s.chains)].steps[ticket/len(s.chains)]
}
