package estimation

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/estimation/internal/anneal"
)

// A Search minimises a loss over a box, by least-squares descents from independent starts and by
// simulated annealing where the loss is rough. It is a state machine: Ask for points, and Tell their
// moments in any order. Its points depend on its arguments alone.
type Search struct {
	search    *anneal.Search
	box       Box
	objective Objective
	start     []float64
	// points has one for each ticket, and best is the ticket of the least loss told so far.
	points []Point
	best   int
	lowest float64
}

// NewSearch starts a search under a valid config. Its first point is start, which must be in the box.
func NewSearch(config SearchConfig, box Box, objective Objective, start []float64) *Search {
	p := box.size()
	return &Search{box: box, objective: objective, start: start, best: -1, lowest: hugeLoss, search: anneal.New(anneal.Config{
		Start: box.unit(start), Seed: config.Seed, Chains: config.ChainCount(p), Stagger: config.stagger(p),
		Cap: config.Cap(p), Extensions: config.Extensions, Repeats: config.Repeats,
		Temperature: config.Temperature, Polish: config.Polish, Unit: objective.Weights.LossUnit(),
	})}
}

// Ask returns a point to evaluate and its ticket, or false if there is none until more are told. The
// search is over when it returns false and every ticket has been told.
func (s *Search) Ask() (ticket int, at []float64, ok bool) {
	ticket, u, ok := s.search.Ask()
	if !ok {
		return 0, nil, false
	}
	if at = s.start; ticket > 0 {
		at = s.box.snap(u)
	}
	for len(s.points) <= ticket {
		s.points = append(s.points, Point{})
	}
	s.points[ticket].At = at
	return ticket, at, true
}

// Tell delivers a ticket's moments, or nil if its evaluation failed.
func (s *Search) Tell(ticket int, moments []float64) {
	s.points[ticket].Moments = moments
	if loss := s.objective.Loss(moments); loss < s.lowest || loss == s.lowest && ticket < s.best {
		s.best, s.lowest = ticket, loss
	}
	var residual []float64
	if moments != nil {
		residual = s.objective.residual(moments)
	}
	s.search.Tell(ticket, residual)
}

// Hopeless reports that the search has stopped because its first evaluations all failed.
func (s *Search) Hopeless() bool { return s.search.Hopeless() }

// Leader returns the best point told so far, or false if none has a finite loss.
func (s *Search) Leader() (at []float64, loss float64, ok bool) {
	if s.best < 0 {
		return nil, math.Inf(1), false
	}
	return s.points[s.best].At, s.lowest, true
}

// A Minimum is a distinct local minimum of the loss.
type Minimum struct {
	Point
	Loss float64
	// Starts is the number of independent starts that reached it. It is zero if the search found it from
	// another minimum, or was cut short on its way there.
	Starts int
}

// A SearchResult is what a search has found.
type SearchResult struct {
	// Minima has the best first. It is empty only if no evaluation succeeded.
	Minima []Minimum
	// Settled reports that the best was reached often enough for the search to stop by itself.
	Settled bool
	// Points are the evaluations, each at the index of its ticket.
	Points []Point
}

// Result returns what a finished search has found.
func (s *Search) Result() SearchResult {
	minima, settled := s.search.Minima()
	r := SearchResult{Settled: settled, Points: slices.Clone(s.points)}
	for _, m := range minima {
		point := s.points[m.Best.Ticket]
		r.Minima = append(r.Minima, Minimum{point, s.objective.Loss(point.Moments), m.Starts()})
	}
	return r
}

// Minimise runs a [Search] to its end. It gives evaluate as many points at a time as it can.
func Minimise(config SearchConfig, box Box, objective Objective, start []float64, evaluate Evaluate) (SearchResult, error) {
	if err := errors.Join(config.validate(), box.check(start)); err != nil {
		return SearchResult{}, err
	}
	s := NewSearch(config, box, objective, start)
	for {
		var tickets []int
		var points [][]float64
		for ticket, at, ok := s.Ask(); ok; ticket, at, ok = s.Ask() {
			tickets, points = append(tickets, ticket), append(points, at)
		}
		if len(points) == 0 {
			break
		}
		moments, err := evaluate(points)
		if err != nil {
			return SearchResult{}, err
		}
		if len(moments) != len(points) {
			return SearchResult{}, fmt.Errorf("evaluate returned %d results for %d points", len(moments), len(points))
		}
		for k, m := range moments {
			if m != nil && len(m) != len(objective.Targets) {
				return SearchResult{}, fmt.Errorf("evaluate returned %d moments at %v, and there are %d targets", len(m), points[k], len(objective.Targets))
			}
			s.Tell(tickets[k], m)
		}
	}
	r := s.Result()
	if len(r.Minima) == 0 {
		return r, fmt.Errorf("none of the search's %d evaluations gave a finite loss", len(r.Points))
	}
	return r, nil
}
