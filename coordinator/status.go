package coordinator

import (
	"maps"
	"time"

	"github.com/sovsmm/sovsmm/model/evaluation"
)

// Totals counts a coordinator's work since it started.
type Totals struct {
	// Evaluated counts the distinct evaluations that plans used, and Restored those known beforehand.
	Evaluated int `json:"evaluated"`
	Restored  int `json:"restored"`
	// Failures covers both.
	Failures map[evaluation.FailureKind]int `json:"failures"`
	// Duplicated counts further attempts at stragglers.
	Duplicated int `json:"duplicated"`
	// Checks counts the evaluations that were repeated to check a worker or the journal, and Discarded the
	// outcomes that were dropped as a result.
	Checks    int `json:"checks"`
	Discarded int `json:"discarded"`
	// Joined counts the connections of workers.
	Joined int `json:"joined"`
	// Of the SlotSeconds for which slots were connected, BusySeconds went on evaluating, and
	// UsefulSeconds on evaluations that a plan used.
	SlotSeconds   float64 `json:"slot_seconds"`
	BusySeconds   float64 `json:"busy_seconds"`
	UsefulSeconds float64 `json:"useful_seconds"`
}

// count adds an entry, or with n = -1 takes it away.
func (t *Totals) count(e *entry, n int) {
	if e.restored {
		t.Restored += n
	} else {
		t.Evaluated += n
	}
	if f := e.outcome.Failure; f != nil {
		if t.Failures[f.Kind] += n; t.Failures[f.Kind] == 0 {
			delete(t.Failures, f.Kind)
		}
	}
}

// Status is a snapshot of a coordinator.
type Status struct {
	Totals
	Workers []WorkerStatus `json:"workers"`
}

// WorkerStatus is a snapshot of one connected worker.
type WorkerStatus struct {
	Name        string `json:"name"`
	Slots       int    `json:"slots"`
	Running     int    `json:"running"`
	Evaluations int    `json:"evaluations"`
	// Use is the share of its slots' time that the worker has spent evaluating.
	Use    float64 `json:"use"`
	Silent bool    `json:"silent"`
}

// Status returns a snapshot.
func (c *Coordinator) Status() Status {
	c.mu.Lock()
	defer c.mu.Unlock()
	status := Status{Totals: c.totals, Workers: make([]WorkerStatus, 0, len(c.sessions))}
	status.Failures = maps.Clone(c.totals.Failures)
	for _, s := range c.sessions {
		offered, busy := max(time.Since(s.joined), 1)*time.Duration(s.slots), s.busy
		for _, t := range s.tasks {
			if !t.started.IsZero() && !s.silent {
				busy += time.Since(t.started)
			}
		}
		status.SlotSeconds += offered.Seconds()
		status.Workers = append(status.Workers, WorkerStatus{
			Name: s.source.name, Slots: s.slots, Running: min(len(s.tasks), s.slots), Evaluations: s.evaluations,
			Use: min(busy.Seconds()/offered.Seconds(), 1), Silent: s.silent,
		})
	}
	return status
}

// Slots counts the evaluations that can run at a time on workers that are answering.
func (s Status) Slots() (n int) {
	for _, w := range s.Workers {
		if !w.Silent {
			n += w.Slots
		}
	}
	return n
}
