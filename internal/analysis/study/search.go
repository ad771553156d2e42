package study

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// twoStep reports whether the weights need the model's covariance, and so a first estimate.
func (st *study) twoStep() bool {
	return st.spec.Weighting.Method.NeedsCovariance() && st.observed.needsModel()
}

// sideSearch is the search of a first step or a restriction. It has half the first round's budget.
func (st *study) sideSearch() estimation.SearchConfig {
	config := st.spec.Search
	config.Evaluations, config.Extensions = (config.Evaluations+1)/2, nil
	return config
}

func (st *study) searchCost() int {
	if st.twoStep() {
		return st.spec.Search.Budget() + st.sideSearch().Budget() + st.spec.Inference.Samples
	}
	return st.spec.Search.Budget()
}

// firstObjective serves until the model's covariance is known. It does not depend on units.
func (st *study) firstObjective() estimation.Objective {
	return estimation.Objective{Targets: st.observed.Values, Weights: estimation.RelativeWeights(st.observed.Values)}
}

// weigh builds the objective. If that needs the model's covariance, it is drawn at the given parameters.
func (st *study) weigh(at []float64) error {
	targets := st.observed.Targets
	if st.twoStep() {
		samples, err := st.drawSamples(at)
		if err != nil {
			return fmt.Errorf("weighting by the model's covariance at %s: %w", st.pointText(at), err)
		}
		_, covariance := estimation.MeanAndCovariance(samples)
		targets, st.result.Weighting.FirstStep = st.observed.completed(covariance, 0), st.byName(at)
	}
	targets.Covariance = estimation.Shrink(targets.Covariance, st.spec.Weighting.Shrinkage)
	weights, err := estimation.NewWeights(st.spec.Weighting, targets)
	st.objective = estimation.Objective{Targets: targets.Values, Weights: weights}
	return asUnavailable(err)
}

// search finds the estimate. With a budget of zero it is the start.
func (st *study) search() error {
	config, start := st.spec.Search, st.start()
	if st.twoStep() && config.Evaluations > 0 {
		st.stage = "first step"
		points, err := st.anneal(st.sideSearch(), st.firstObjective(), st.box, start, nil)
		if err != nil {
			return err
		}
		st.atlas.Add(points...)
		st.result.Evaluations += len(points)
		history := improvements(st.firstObjective(), points)
		start = history[len(history)-1].Parameters
	}
	if err := st.weigh(start); err != nil {
		return err
	}
	st.stage = "search"
	points, err := st.anneal(config, st.objective, st.box, start, nil)
	if err != nil {
		return err
	}
	st.atlas.Add(points...)
	st.result.Evaluations += len(points)
	history := improvements(st.objective, points)
	st.result.Search = &Search{config.Seed, config.Chains, slices.Concat([]int{config.Evaluations}, config.Extensions), history}
	if st.estimate.At = start; len(history) > 0 {
		st.estimate.At = history[len(history)-1].Parameters
	}
	st.reviewSearch(points)
	return nil
}

func improvements(o estimation.Objective, points []estimation.Point) []Improvement {
	history, lowest := []Improvement{}, math.Inf(1)
	for k, p := range points {
		if loss := o.Loss(p.Moments); loss < lowest {
			history, lowest = append(history, Improvement{k + 1, loss, p.At}), loss
		}
	}
	return history
}

func (st *study) reviewSearch(points []estimation.Point) {
	failed := 0
	for _, p := range points {
		if p.Moments == nil {
			failed++
		}
	}
	if 4*failed > len(points) {
		st.warn("failures", "%d of the search's %d evaluations failed, so it may have missed the best point. "+
			"Narrow the bounds in [estimate], or see to the cause. The first was: %s", failed, len(points), st.failures[0].First)
	}
}

// anneal runs a search to its end. If widen is set, it turns a point of the box into the estimated parameters.
func (st *study) anneal(config estimation.SearchConfig, o estimation.Objective, box estimation.Box, start []float64,
	widen func([]float64) []float64,
) ([]estimation.Point, error) {
	plan := &searchPlan{
		study: st, search: estimation.NewSearch(config, box, o, start), widen: widen, failures: map[int]*evaluation.Failure{},
	}
	if err := st.run(plan); err != nil {
		return nil, err
	}
	points := plan.search.Points()
	if first := plan.failures[0]; first != nil && (plan.search.Hopeless() || len(plan.failures) == len(points)) {
		return nil, unavailable{fmt.Errorf("the search stopped, as each of its first evaluations failed. The first, at %s: %w",
			st.pointText(plan.parameters(start)), first)}
	}
	if _, _, ok := plan.search.Leader(); !ok && len(points) > 0 {
		return nil, unavailable{errors.New("the loss overflows wherever the model succeeds: rescale the targets")}
	}
	for k, ticket := range plan.search.Tickets() {
		st.count(plan.failures[ticket])
		points[k].At = plan.parameters(points[k].At)
	}
	return points, nil
}

// A searchPlan is a search as an [evaluation.Plan].
type searchPlan struct {
	study    *study
	search   *estimation.Search
	widen    func([]float64) []float64
	failures map[int]*evaluation.Failure
}

var _ evaluation.Guesser = (*searchPlan)(nil)

func (p *searchPlan) parameters(at []float64) []float64 {
	if p.widen != nil {
		return p.widen(at)
	}
	return at
}

func (p *searchPlan) request(at []float64) evaluation.Request {
	return p.study.request(p.study.problem, p.parameters(at), p.study.spec.Simulation.Seed)
}

func (p *searchPlan) Ask() (evaluation.Ticket, evaluation.Request, bool) {
	ticket, at, ok := p.search.Ask()
	if !ok {
		return 0, evaluation.Request{}, false
	}
	return evaluation.Ticket(ticket), p.request(at), true
}

func (p *searchPlan) Tell(ticket evaluation.Ticket, outcome evaluation.Outcome) {
	if outcome = p.study.screen(outcome); outcome.Failure != nil {
		p.failures[int(ticket)] = outcome.Failure
	}
	p.search.Tell(int(ticket), momentsOf(outcome))
	p.study.meter.update(func(progress *Progress) {
		p.study.tick(progress)
		if at, loss, ok := p.search.Leader(); ok && p.widen == nil && !p.study.meter.manyBests && loss != progress.Loss {
			progress.Loss, progress.Best = loss, nil
			for i, name := range p.study.names {
				progress.Best = append(progress.Best, Value{name, at[i]})
			}
		}
	})
}

func (p *searchPlan) Guess(n int) []evaluation.Request {
	var requests []evaluation.Request
	for _, at := range p.search.Guess(n) {
		requests = append(requests, p.request(at))
	}
	return requests
}
