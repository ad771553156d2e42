package anneal

import (
	"math/bits"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// Config directs a search.
type Config struct {
	// Start is the first point.
	Start []float64
	Seed  uint64
	// Chains is the number of batches in a step.
	Chains int
	// Stagger, if positive, starts with one chain and doubles them after every so many steps.
	Stagger int
	// Cap is the most evaluations that the search takes before it has settled. Each of Extensions adds
	// so many more, settled or not, and leaves the earlier ones as they were.
	Cap        int
	Extensions []int
	// Repeats is the fewest starts that must reach the best minimum. With zero it never settles.
	Repeats int
	// Temperature is the relative rise in the loss that is typically accepted before any cooling, and
	// Polish is the share of an annealing that accepts none.
	Temperature, Polish float64
	// Unit is a difference in the loss that just matters: 1 for a chi-square.
	Unit float64
}

// A Search is a state machine: Ask for points, and Tell their residuals in any order.
type Search struct {
	config Config
	chains []*chain
	// lag is the age in steps of the summary that a chain reads.
	lag    int
	layout layout
	steps  []*step
	// summaries[k] is of the first k steps.
	summaries []*summary
	// succeeded holds the trials of the summarised steps that did not fail.
	succeeded []*Trial

	// idle chains wait for a summary, and unasked trials for a call of Ask.
	idle    []*chain
	unasked []*Trial
	// failedFirst counts the failures among the first tickets.
	failedFirst int
}

// New starts a search.
func New(config Config) *Search {
	s := &Search{config: config, summaries: []*summary{{end: config.Cap}}, layout: layout{config.Chains, BatchSize(len(config.Start)), config.Stagger}}
	// The slowest of n evaluations takes longer as n grows, so more chains need more slack.
	s.lag = max(2, 2*bits.Len(uint(config.Chains))-6)
	for id := range config.Chains {
		s.chains = append(s.chains, &chain{id: id, step: s.layout.joins(id), draws: random.New(config.Seed).Split(id)})
	}
	for _, c := range s.chains {
		s.advance(c)
	}
	return s
}

// Ask returns a point of the unit cube and its ticket, or false if there is none until more are told.
// The tickets of a finished search run from 0 with no gap, by step and then by chain.
func (s *Search) Ask() (ticket int, at []float64, ok bool) {
	if len(s.unasked) == 0 || s.Hopeless() {
		return 0, nil, false
	}
	t := s.unasked[0]
	s.unasked = s.unasked[1:]
	return t.Ticket, t.At, true
}

// Tell delivers a ticket's residuals, or nil if its evaluation failed.
func (s *Search) Tell(ticket int, residual []float64) {
	k, id, place := s.layout.locate(ticket)
	c, step := s.chains[id], s.steps[k]
	b := &step.batches[id]
	if b.trials[place].record(residual); !b.trials[place].ok() && ticket < hopelessAfter {
		s.failedFirst++
	}
	step.untold--
	if b.untold--; b.untold > 0 {
		return
	}
	c.learn(b, s.summaryFor(k), &s.config)
	ready := []*chain{c}
	// The last step may lack some chains, and so finish before the one that it follows.
	for k := len(s.summaries) - 1; k < len(s.steps) && s.steps[k].untold == 0; k++ {
		s.summaries = append(s.summaries, s.summarise(k))
		ready, s.idle = append(ready, s.idle...), nil
	}
	for _, c := range ready {
		s.advance(c)
	}
}

// summaryFor returns what the chains know at step k, or nil if some have yet to report it.
func (s *Search) summaryFor(k int) *summary {
	n := max(0, k-s.lag+1)
	if n < len(s.summaries) {
		if stop := s.summaries[n].settled; stop != nil && stop.step <= k {
			n = max(n, stop.step) // only that one says whether the search has stopped
		}
	}
	if n >= len(s.summaries) {
		return nil
	}
	return s.summaries[n]
}

// advance has a chain propose its next batch, if it can.
func (s *Search) advance(c *chain) {
	news := s.summaryFor(c.step)
	if news == nil {
		s.idle = append(s.idle, c)
		return
	}
	first := s.layout.first(c.step) + c.id*s.layout.batch
	size := min(s.layout.batch, s.limit(c.step)-first)
	if size <= 0 {
		return
	}
	for k := len(s.steps); k <= c.step; k++ {
		size := min(s.layout.first(k+1), s.limit(k)) - s.layout.first(k)
		s.steps = append(s.steps, &step{make([]batch, s.layout.active(k)), size})
	}
	b := c.propose(first, size, news, &s.config)
	s.steps[c.step].batches[c.id], s.unasked = b, append(s.unasked, b.trials...)
}

// limit returns the number of tickets in the search, as far as is known at step k.
func (s *Search) limit(k int) int {
	limit := s.summaryFor(k).end
	for _, more := range s.config.Extensions {
		limit += more
	}
	return limit
}

// hopelessAfter is how many evaluations must fail, with no success among them, to end a search.
const hopelessAfter = 64

// Hopeless reports that the search has stopped because its first evaluations all failed.
func (s *Search) Hopeless() bool { return s.failedFirst == hopelessAfter }

// A step is one batch from each chain that has joined.
type step struct {
	batches []batch
	untold  int
}
