package study

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/sovsmm/sovsmm/model/evaluation"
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

// A ledger runs evaluations, and counts them by stage and their failures by kind.
type ledger struct {
	ctx      context.Context
	pool     evaluation.Pool
	meter    *meter
	effort   []Effort
	failures []Failures
	stage    string
}

func (l *ledger) run(plan evaluation.Plan) error {
	return cmp.Or(l.pool.Run(l.ctx, plan), l.ctx.Err())
}

func (l *ledger) tick(p *Progress) { p.Stage, p.Done = l.stage, p.Done+1 }

// count must be called in an order that does not depend on the order of replies.
func (l *ledger) count(failure *evaluation.Failure) {
	at := slices.IndexFunc(l.effort, func(e Effort) bool { return e.Stage == l.stage })
	if at < 0 {
		at, l.effort = len(l.effort), append(l.effort, Effort{Stage: l.stage})
	}
	l.effort[at].Evaluations++
	if failure == nil {
		return
	}
	at = slices.IndexFunc(l.failures, func(f Failures) bool { return f.Kind == failure.Kind })
	if at < 0 {
		at, l.failures = len(l.failures), append(l.failures, Failures{Kind: failure.Kind, First: failure.Message})
	}
	l.failures[at].Count++
}

func (l *ledger) spent() int {
	total := 0
	for _, stage := range l.effort {
		total += stage.Evaluations
	}
	return total
}

// all returns the outcomes in the order of the requests.
func (l *ledger) all(requests []evaluation.Request) ([]evaluation.Outcome, error) {
	outcomes, err := evaluation.All(l.ctx, metered{l}, requests)
	for _, outcome := range outcomes {
		l.count(outcome.Failure)
	}
	return outcomes, err
}

// metered is the ledger's pool, with a tick for each outcome.
type metered struct{ ledger *ledger }

func (m metered) Run(_ context.Context, plan evaluation.Plan) error {
	return m.ledger.run(meteredPlan{plan, m.ledger})
}

type meteredPlan struct {
	evaluation.Plan
	ledger *ledger
}

func (p meteredPlan) Tell(ticket evaluation.Ticket, outcome evaluation.Outcome) {
	p.Plan.Tell(ticket, outcome)
	p.ledger.meter.update(p.ledger.tick)
}
