package study

import (
	"sync"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/results"
)

// Options are what does not affect a result. Each function that is set is called by one goroutine at a time.
type Options struct {
	// Planned is called first, with the most evaluations that each stage will take.
	Planned func([]results.Effort)
	// Progress is called after each evaluation.
	Progress func(Progress)
	// Reached is called as each part of the answer becomes known. The result goes on changing afterwards.
	Reached func(Milestone, *results.Estimate)
}

// A Milestone is a part of the answer.
type Milestone int

// The milestones, in their order.
const (
	HasEstimate Milestone = iota
	HasFitTest
	HasStdErrors
	HasSets
)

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
	Options
	state Progress
	// manyBests is set if several searches report, so that no one best point is shown.
	manyBests bool
}

func (m *meter) update(change func(*Progress)) {
	if m.Progress == nil {
		return
	}
	m.Lock()
	defer m.Unlock()
	change(&m.state)
	m.state.Total = max(m.state.Total, m.state.Done)
	m.Progress(m.state)
}

func (m *meter) announce(plan []results.Effort) {
	if m.state.Total = total(plan); m.Planned != nil {
		m.Planned(plan)
	}
}

func (m *meter) reach(milestone Milestone, r *results.Estimate) {
	if m.Reached != nil && !m.manyBests {
		m.Reached(milestone, r)
	}
}

// The stages, as progress and the result's effort name them.
const (
	stageFit      = "fit"
	stageTest     = "test of fit"
	stageNoise    = "simulation noise"
	stageSamples  = "model's sampling distribution"
	stageJacobian = "Jacobian"
	stageSets     = "confidence sets"
	stageResample = "bootstrap intervals"
	stageProfile  = "profile intervals"
	stageRestrict = "restrictions"
	stageRefine   = "numerical check"
	stageFixed    = "fixed parameters"
	stageSlices   = "loss slices"
)

// plan returns the evaluations of the stages that follow a search, or that follow none.
func (st *study) plan(searched bool) []results.Effort {
	c, p := st.config.Inference, len(st.parameters.names)
	var plan []results.Effort
	add := func(stage string, evaluations int, runs bool) {
		if runs && evaluations > 0 {
			plan = append(plan, results.Effort{Stage: stage, Evaluations: evaluations})
		}
	}
	sloped, cloud := c.Enabled && c.Points > 0, st.jacobianPoints()
	checked, clouds, resamples := sloped && c.Checks, cloud, 2*c.Resamples*st.resampleRounds()
	if checked {
		clouds *= 3
	}
	if !searched && c.Rounds > 0 {
		resamples += cloud
	}
	add("search", st.searchCost(), searched)
	add(stageFit, 1, true)
	add(stageTest, 1, c.Enabled && st.whyNoTest() == "")
	add(stageNoise, c.Seeds, sloped)
	add(stageSamples, c.Samples*len(st.dataSets.records), sloped)
	add(stageJacobian, estimation.PilotCost(p, cloud)+clouds, sloped)
	add(stageSets, st.setCost(), c.Enabled && st.shown() == estimation.InversionInterval)
	add(stageResample, resamples, sloped)
	add(stageProfile, 2*p*estimation.ProfileCost(c.Rounds), sloped)
	add(stageRestrict, len(c.Restrictions)*st.sideSearch().Budget(p), sloped)
	if checked {
		add(stageRefine, (1+len(st.refinements()))*refinementSeeds, len(st.refinements()) > 0)
		add(stageFixed, (len(st.parameters.declared)-len(st.parameters.derived)-p)*fixedPoints, true)
		add(stageSlices, p*slicePoints, true)
	}
	return plan
}

func total(effort []results.Effort) int {
	sum := 0
	for _, stage := range effort {
		sum += stage.Evaluations
	}
	return sum
}
