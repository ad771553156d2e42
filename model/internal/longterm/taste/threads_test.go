package taste

import (
	"sync"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

// Each task waits until all the threads have one, so this ends only if they all work at once.
func TestCapitalUsesMoreThreadsThanIncomes(t *testing.T) {
	const threads = 64
	m := newModel()
	m.Grid.Income, m.Capital.Enabled = 5, true
	e := newExtended(m, model.Host{Threads: threads})
	var first [threads]sync.Once
	var started sync.WaitGroup
	if started.Add(threads); e.Threads != threads {
		t.Fatalf("the solver has %d threads", e.Threads)
	}
	e.Each(m.Grid.Income*m.Capital.Points, func(thread, _ int) {
		first[thread].Do(started.Done)
		started.Wait()
	})
}
