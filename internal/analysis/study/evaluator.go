package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/results"
)

// An evaluator runs a study's evaluations, and counts them by stage and their failures by kind.
type evaluator struct {
	ctx   context.Context
	pool  evaluation.Pool
	meter *meter

	parameters     parameters
	problem        *evaluation.Problem
	seed           uint64
	minWindowShare float64

	stage    string
	effort   []results.Effort
	failures []results.Failures
}

func newEvaluator(ctx context.Context, pool evaluation.Pool, m *meter, in inputs) *evaluator {
	return &evaluator{
		ctx: ctx, pool: pool, meter: m,
		parameters: in.parameters, problem: in.problem, seed: in.seed, minWindowShare: in.config.Search.MinWindowShare,
	}
}

func (ev *evaluator) request(problem *evaluation.Problem, at []float64, seed uint64) evaluation.Request {
	return evaluation.Request{Problem: problem, Parameters: ev.parameters.valuesWith(ev.parameters.names, at), Seed: seed}
}

func (ev *evaluator) requests(problem *evaluation.Problem, points [][]float64, seed uint64) []evaluation.Request {
	requests := make([]evaluation.Request, len(points))
	for k, at := range points {
		requests[k] = ev.request(problem, at, seed)
	}
	return requests
}

// tooFewWindows is the failure of a point that search.min_window_share rules out.
const tooFewWindows evaluation.FailureKind = "too_few_windows"

// screen fails the outcome of a candidate for an estimate if it rests on too few windows.
func (ev *evaluator) screen(outcome evaluation.Outcome) evaluation.Outcome {
	rule := ev.problem.Sampling
	if outcome.Failure != nil || rule.Sample != sampling.BeforeDefault || outcome.Samples == 0 || rule.Windows > 0 {
		return outcome
	}
	share := 0.0
	if !outcome.Fallback {
		share = float64(outcome.Samples*rule.Window) / float64(rule.Paths*rule.Periods)
	}
	if share >= ev.minWindowShare {
		return outcome
	}
	message := fmt.Sprintf("the windows before a default are %.2g of the simulated periods, and search.min_window_share is %v",
		share, ev.minWindowShare)
	return evaluation.Outcome{Failure: &evaluation.Failure{Kind: tooFewWindows, Message: message}}
}

// candidates is an [estimation.Evaluate] at the search's seed.
func (ev *evaluator) candidates(points [][]float64) ([][]float64, error) {
	outcomes, err := evaluation.All(ev.ctx, metered{ev}, ev.requests(ev.problem, points, ev.seed))
	moments := make([][]float64, len(outcomes))
	for k, outcome := range outcomes {
		outcome = ev.screen(outcome)
		ev.count(outcome.Failure)
		moments[k] = momentsOf(outcome)
	}
	return moments, err
}

// moments returns nil for a request that fails.
func (ev *evaluator) moments(requests []evaluation.Request) ([][]float64, error) {
	outcomes, err := ev.all(requests)
	moments := make([][]float64, len(outcomes))
	for k, outcome := range outcomes {
		moments[k] = momentsOf(outcome)
	}
	return moments, err
}

func momentsOf(outcome evaluation.Outcome) []float64 {
	if outcome.Failure != nil {
		return nil
	}
	return outcome.Moments
}

func (ev *evaluator) run(plan evaluation.Plan) error {
	return cmp.Or(ev.pool.Run(ev.ctx, plan), ev.ctx.Err())
}

func (ev *evaluator) tick(p *Progress) { p.Stage, p.Done = ev.stage, p.Done+1 }

// count must be called in an order that does not depend on the order of replies.
func (ev *evaluator) count(failure *evaluation.Failure) {
	at := slices.IndexFunc(ev.effort, func(e results.Effort) bool { return e.Stage == ev.stage })
	if at < 0 {
		at, ev.effort = len(ev.effort), append(ev.effort, results.Effort{Stage: ev.stage})
	}
	ev.effort[at].Evaluations++
	if failure == nil {
		return
	}
	at = slices.IndexFunc(ev.failures, func(f results.Failures) bool { return f.Kind == failure.Kind })
	if at < 0 {
		at, ev.failures = len(ev.failures), append(ev.failures, results.Failures{Kind: failure.Kind, First: failure.Message})
	}
	ev.failures[at].Count++
}

// all returns the outcomes in the order of the requests.
func (ev *evaluator) all(requests []evaluation.Request) ([]evaluation.Outcome, error) {
	outcomes, err := evaluation.All(ev.ctx, metered{ev}, requests)
	for _, outcome := range outcomes {
		ev.count(outcome.Failure)
	}
	return outcomes, err
}

// metered is the evaluator's pool, with a tick for each outcome.
type metered struct{ ev *evaluator }

func (m metered) Run(_ context.Context, plan evaluation.Plan) error {
	return m.ev.run(meteredPlan{plan, m.ev})
}

type meteredPlan struct {
	evaluation.Plan
	ev *evaluator
}

func (p meteredPlan) Tell(ticket evaluation.Ticket, outcome evaluation.Outcome) {
	p.Plan.Tell(ticket, outcome)
	p.ev.meter.update(p.ev.tick)
}
