package coordinator

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/coordinator/internal/journal"
	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// ErrModelChanged stops a coordinator whose journal is not that of the model as it now is: an external
// program gives other numbers, or a model fails where it worked.
var ErrModelChanged = errors.New("the model has changed since the journal was written")

const (
	// sampleSize outcomes of each family are evaluated again before a journal is trusted, and
	// foreignSampleSize of each problem that another build of the program worked on.
	sampleSize, foreignSampleSize = 8, 32
	// If the outcomes of more than mostFaulty workers differ, the cause is taken to be the model.
	mostFaulty = 2
)

// restored is what is known of a journal's outcomes.
type restored struct {
	path string
	// unseen has, by id, the problems that no plan has asked for yet.
	unseen map[string]*sample
	// families is by name.
	families map[string]*restoredFamily
	// open counts the samples that are being checked. Meanwhile requests are held, so that a changed
	// model adds nothing to the journal.
	open int
	held []heldRequest
}

type restoredFamily struct {
	agreed, faulty int
	changed        bool
}

type heldRequest struct {
	waiter
	request evaluation.Request
}

// A sample is the check of one problem's outcomes in the journal.
type sample struct {
	keys    []journal.Key
	foreign bool
	problem *evaluation.Problem
	// pending counts the open checks, and differing has those that have found another outcome.
	pending   int
	differing []mismatch
	// benchmark is a success that was reproduced.
	benchmark *benchmark
}

type mismatch struct {
	request       evaluation.Request
	recorded, now answer
}

// Open is New with a journal: a file of JSON lines, created if need be, to which each outcome is added
// before a plan has it. Only one Coordinator may have a journal open.
//
// The outcomes in it are not evaluated again, but for a few, which show whether the model still gives
// the same numbers. If it does not, they are discarded with a warning in the log; or, for an external
// program, the Coordinator stops with [ErrModelChanged].
func Open(path string, config Config) (*Coordinator, error) {
	c := newCoordinator(config)
	c.restored = restored{path: path, unseen: map[string]*sample{}, families: map[string]*restoredFamily{}}
	sources := map[string]*source{}
	writer, found, err := journal.Open(path, func(r journal.Record) {
		key := r.Key()
		// These may have been the machine's fault, which the user may have put right.
		if modelError(r.Outcome) || failedAs(r.Outcome, evaluation.KilledWorkers) || c.outcomes[key] != nil {
			return
		}
		if sources[r.Worker] == nil {
			sources[r.Worker] = &source{name: r.Worker}
			c.sources = append(c.sources, sources[r.Worker])
		}
		c.keep(key, &entry{answer: answer{outcome: r.Outcome, source: sources[r.Worker]}, restored: true})
		s := c.restored.unseen[r.Problem]
		if s == nil {
			s = new(sample)
			c.restored.unseen[r.Problem] = s
		}
		s.keys, s.foreign = append(s.keys, key), s.foreign || r.Executable != cluster.Executable()
	})
	if err != nil {
		return nil, fmt.Errorf("reading the journal: %w", err)
	}
	if s := sources[embeddedName]; s != nil {
		// Only a change of model can make them wrong, and the samples look for that.
		c.sources = slices.DeleteFunc(c.sources, func(other *source) bool { return other == s })
	}
	if found.Torn {
		c.log.Info("dropped the journal's unfinished last line")
	}
	if len(found.Damaged) > 0 {
		c.log.Warn("the journal has damaged lines, whose evaluations are done again", "lines", len(found.Damaged), "first", found.Damaged[0])
	}
	if found.Records > 0 {
		c.log.Info("resuming from the journal", "evaluations", len(c.outcomes))
	}
	c.store = writer
	c.start()
	return c, nil
}

// meet is called with the problem of each request. The journal names a problem without defining it, so
// its outcomes can be checked only from the first such call.
func (c *Coordinator) meet(p *evaluation.Problem) {
	if c.problems[p.ID()] != nil {
		return
	}
	c.problems[p.ID()] = p
	s := c.restored.unseen[p.ID()]
	if s == nil {
		if len(c.problems) == 1 && c.restored.foreign() {
			c.log.Warn("the journal is from another build of sovsmm, which posed the problem differently, so it is evaluated afresh")
		}
		return
	}
	delete(c.restored.unseen, p.ID())
	s.problem = p
	if c.restored.families[p.Family] == nil {
		c.restored.families[p.Family] = new(restoredFamily)
	}
	switch family := c.restored.families[p.Family]; {
	case family.changed:
		c.discardSample(s)
	case s.foreign || family.agreed < sampleSize:
		c.drawSample(s)
	}
}

func (r restored) foreign() bool {
	for _, s := range r.unseen {
		if s.foreign {
			return true
		}
	}
	return false
}

// drawSample checks outcomes that are evenly spread from the first to the last, and one failure of each kind.
func (c *Coordinator) drawSample(s *sample) {
	s.keys = slices.DeleteFunc(s.keys, func(key journal.Key) bool { return c.outcomes[key] == nil })
	size := sampleSize
	if s.foreign {
		size = foreignSampleSize
	}
	size = min(size, len(s.keys))
	drawn, kinds := 0, map[string]bool{}
	for i, key := range s.keys {
		kind, due := kindOf(c.outcomes[key].outcome), i == drawn*(len(s.keys)-1)/max(size-1, 1)
		if due {
			drawn++
		}
		if due || !kinds[kind] {
			kinds[kind] = true
			c.checkOutcome(key).sample = s
			s.pending++
		}
	}
	if s.pending > 0 {
		c.restored.open++
	}
}

// sampled takes the verdict of one of a sample's checks.
func (c *Coordinator) sampled(k *check, right answer) {
	s, voter := k.sample, right.source
	family := c.restored.families[s.problem.Family]
	if !same(right.outcome, k.recorded.outcome) {
		s.differing = append(s.differing, mismatch{k.job.request, k.recorded, right})
	} else {
		family.agreed++
		voter = k.votes[slices.IndexFunc(k.votes, func(a answer) bool { return same(a.outcome, right.outcome) })].source
	}
	if right.outcome.Failure == nil && (s.benchmark == nil || !s.benchmark.confirmed) {
		// A worker that repeats its own outcome has confirmed nothing.
		s.benchmark = &benchmark{k.job.request, answer{outcome: right.outcome, source: voter}, voter.embedded || voter.name != k.recorded.source.name}
	}
	if s.pending--; s.pending > 0 {
		return
	}
	if s.benchmark != nil && c.benchmarkOf(s.problem) < 0 {
		c.setBenchmark(s.benchmark)
	}
	if len(s.differing) > 0 {
		c.explainDifferences(s, family)
	}
	if c.restored.open--; c.restored.open == 0 && c.cause == nil {
		for _, h := range c.restored.held {
			c.need(h.waiter, h.request)
		}
		c.restored.held = nil
	}
}

// explainDifferences tells a few workers that had gone wrong from a model that has changed.
func (c *Coordinator) explainDifferences(s *sample, family *restoredFamily) {
	differing, authors := s.differing, map[string]bool{}
	s.differing = nil
	for _, m := range differing {
		authors[m.recorded.source.name] = true
	}
	if family.faulty += len(authors); family.agreed > 0 && family.faulty <= mostFaulty && !authors[embeddedName] {
		for _, m := range differing {
			c.reject(m.request, m.recorded, m.now)
		}
		c.drawSample(s)
		return
	}
	at := slices.IndexFunc(differing, func(m mismatch) bool { return !nearlySame(m.now.outcome, m.recorded.outcome) })
	m := differing[max(at, 0)]
	shown := difference(m.request, m.now.outcome, m.recorded.outcome)
	if cluster.External(s.problem) && at >= 0 {
		c.stop(fmt.Errorf("%w: %s", ErrModelChanged, shown))
		return
	}
	family.changed = true
	c.log.Warn("the model's numbers are no longer those in the journal, so they are evaluated afresh",
		"difference", shown, "old_numbers", journal.DiscardedPath(c.restored.path))
	c.discardSample(s)
}

func (c *Coordinator) discardSample(s *sample) {
	keys := make(map[journal.Key]bool, len(s.keys))
	for _, key := range s.keys {
		keys[key] = true
	}
	c.discard(func(key journal.Key, _ answer) bool { return keys[key] })
}
