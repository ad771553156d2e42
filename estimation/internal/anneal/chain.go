package anneal

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A chain takes one start after another down to a minimum, and joins any annealing that is under way
// between two of them.
type chain struct {
	id    int
	draws random.Stream
	// step is the one that it is taking or waits to take.
	step int
	// starts counts its descents.
	starts int
	// At most one of these is set.
	descent *descent
	walk    *walk
}

// A batch is one chain's part of a step.
type batch struct {
	trials []*Trial
	untold int
	// walked is whether it was part of an annealing.
	walked bool
	// end is the minimum of a descent that it ended.
	end *Minimum
}

// The labels of a step's random streams.
const (
	proposalDraws = iota
	acceptanceDraws
)

// propose returns the chain's next batch, which the end of the search may cut to a smaller size.
func (c *chain) propose(firstTicket, size int, news *summary, config *Config) batch {
	switch {
	case c.descent != nil:
	case news.cooling == nil || c.step >= news.cooling.until:
		c.descent, c.walk = &descent{}, nil
		if c.starts++; (c.starts+c.id)%2 == 0 && news.crowded(config.Unit) {
			c.descent.near = news.minima[0].Best
		}
		if firstTicket == 0 {
			c.descent.given = config.Start
		}
	case c.walk == nil || c.walk.cooling != news.cooling:
		c.walk = &walk{cooling: news.cooling}
	}
	var points [][]float64
	draws := c.draws.Split(c.step).Split(proposalDraws)
	if c.walk != nil {
		points = c.walk.propose(news, c.walk.cooling.temperature(c.step, config), draws)
	} else {
		points = c.descent.propose(len(config.Start), draws)
	}
	b := batch{untold: size, walked: c.walk != nil}
	for k, u := range points[:size] {
		b.trials = append(b.trials, &Trial{Ticket: firstTicket + k, At: snap(u)})
	}
	if firstTicket == 0 {
		b.trials[0].At = config.Start
	}
	return b
}

// learn moves the chain on, once its batch has been told.
func (c *chain) learn(b *batch, news *summary, config *Config) {
	draws, rival := c.draws.Split(c.step).Split(acceptanceDraws), math.Inf(1)
	if news.best != nil {
		rival = news.best.Loss
	}
	if c.walk != nil {
		c.walk.learn(b.trials, c.walk.cooling.temperature(c.step, config), draws)
	} else if c.descent.learn(b.trials, rival, config, draws) {
		b.end = &Minimum{Best: c.descent.best}
		if c.descent.near == nil {
			b.end.ends = []float64{c.descent.best.Loss}
		}
		c.descent = nil
	}
	c.step++
}
