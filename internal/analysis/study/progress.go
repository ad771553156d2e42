package study

import (
	"sync"

	"github.com/sovsmm/sovsmm/estimation"
)

// Options are what does not affect a result.
type Options struct {
	// Progress, if set, is called after each evaluation, by one goroutine at a time.
	Progress func(Progress)
}

// Progress is how far a study has come.
type Progress struct {
	Stage string
	// Done and Total count the evaluations of all stages. Total is an estimate, and never below Done.
	Done, Total int
	// Loss is that of Best, which is empty until the search has a point.
	Loss float64
	Best []Value
}

// A Value is a parameter's.
type Value struct {
	Name  string
	Value float64
}

// A meter reports progress. The replications of a Monte Carlo study share one.
type meter struct {
	sync.Mutex
	report func(Progress)
	state  Progress
	// manyBests is set if several searches report, so that no one best point is shown.
	manyBests bool
}

func (m *meter) update(change func(*Progress)) {
	if m.report == nil {
		return
	}
	m.Lock()
	defer m.Unlock()
	change(&m.state)
	m.state.Total = max(m.state.Total, m.state.Done)
	m.report(m.state)
}

func (st *study) inferenceCost() int {
	c, p := st.config.Inference, len(st.parameters.names)
	if !c.Enabled {
		return 1
	}
	cost := 1 + c.Seeds + c.Samples + estimation.PilotCost(p, c.Points*p) + c.Points*p +
		2*c.Resamples*c.Rounds + 2*p*estimation.ProfileCost(c.Rounds) + len(c.Restrictions)*st.sideSearch().Budget()
	if c.Checks {
		cost += 2*c.Points*p + p*slicePoints + (len(st.parameters.declared)-p)*fixedPoints + len(st.refinements())*refinementSeeds
	}
	return cost
}
