package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
)

// An optimum is the point at which the later stages work: the search's best, or one that was given.
type optimum struct {
	at []float64
	weighted
	// points are the search's evaluations, and summary is nil if there was no search.
	points  []estimation.Point
	summary *results.Search
}

// sideSearch is the search of a first step or a restriction. It has half the first round's budget.
func (st *study) sideSearch() estimation.SearchConfig {
	config := st.config.Search
	config.Evaluations, config.Extensions = (config.Evaluations+1)/2, nil
	return config
}

func (st *study) searchCost() int {
	if st.twoStep() {
		return st.config.Search.Budget() + st.sideSearch().Budget() + st.config.Inference.Samples
	}
	return st.config.Search.Budget()
}

// search finds the estimate. With a budget of zero it is the start.
func (st *study) search() (found optimum, err error) {
	config, box := st.config.Search, st.parameters.box
	found.at = st.parameters.start()
	if st.twoStep() && config.Evaluations > 0 {
		st.ev.stage = "first step"
		if found.points, err = st.ev.anneal(st.sideSearch(), st.firstObjective(), box, found.at, nil); err != nil {
			return found, err
		}
		history := improvements(st.firstObjective(), found.points)
		found.at = history[len(history)-1].Parameters
	}
	if found.weighted, err = st.weigh(found.at); err != nil {
		return found, err
	}
	st.ev.stage = "search"
	points, err := st.ev.anneal(config, found.objective, box, found.at, nil)
	if err != nil {
		return found, err
	}
	history := improvements(found.objective, points)
	found.points = append(found.points, points...)
	found.summary = &results.Search{
		Seed: config.Seed, Chains: config.Chains, Rounds: slices.Concat([]int{config.Evaluations}, config.Extensions), History: history,
	}
	if len(history) > 0 {
		found.at = history[len(history)-1].Parameters
	}
	found.warnings = append(found.warnings, failureWarnings(points, st.ev.failures)...)
	return found, nil
}

func improvements(o estimation.Objective, points []estimation.Point) []results.Improvement {
	history, lowest := []results.Improvement{}, math.Inf(1)
	for k, p := range points {
		if loss := o.Loss(p.Moments); loss < lowest {
			history, lowest = append(history, results.Improvement{Evaluation: k + 1, Loss: loss, Parameters: p.At}), loss
		}
	}
	return history
}

func failureWarnings(points []estimation.Point, failures []results.Failures) (w warnings) {
	failed := 0
	for _, p := range points {
		if p.Moments == nil {
			failed++
		}
	}
	if 4*failed > len(points) {
		w.add("failures", "%d of the search's %d evaluations failed, so it may have missed the best point. "+
			"Narrow the bounds in [estimate], or see to the cause. The first was: %s", failed, len(points), failures[0].First)
	}
	return w
}

// anneal runs a search to its end. If widen is set, it turns a point of the box into the estimated parameters.
func (ev *evaluator) anneal(config estimation.SearchConfig, o estimation.Objective, box estimation.Box, start []float64,
	widen func([]float64) []float64,
) ([]estimation.Point, error) {
	plan := &searchPlan{
		ev: ev, search: estimation.NewSearch(config, box, o, start), widen: widen, failures: map[int]*evaluation.Failure{},
	}
	if err := cmp.Or(ev.run(plan), plan.badSetting); err != nil {
		return nil, err
	}
	points := plan.search.Points()
	if first := plan.failures[0]; first != nil && (plan.search.Hopeless() || len(plan.failures) == len(points)) {
		return nil, unavailable{fmt.Errorf("the search stopped, as each of its first evaluations failed. The first, at %s: %w",
			ev.parameters.text(plan.parameters(start)), first)}
	}
	if _, _, ok := plan.search.Leader(); !ok && len(points) > 0 {
		return nil, unavailable{errors.New("the loss overflows wherever the model succeeds: rescale the targets")}
	}
	for k, ticket := range plan.search.Tickets() {
		ev.count(plan.failures[ticket])
		points[k].At = plan.parameters(points[k].At)
	}
	return points, nil
}

// A searchPlan is a search as an [evaluation.Plan].
type searchPlan struct {
	ev       *evaluator
	search   *estimation.Search
	widen    func([]float64) []float64
	failures map[int]*evaluation.Failure
	// badSetting ends the search, which would otherwise settle where the setting happens to do no harm.
	badSetting error
}

var _ evaluation.Guesser = (*searchPlan)(nil)

func (p *searchPlan) parameters(at []float64) []float64 {
	if p.widen != nil {
		return p.widen(at)
	}
	return at
}

func (p *searchPlan) request(at []float64) evaluation.Request {
	return p.ev.request(p.ev.problem, p.parameters(at), p.ev.seed)
}

func (p *searchPlan) Ask() (evaluation.Ticket, evaluation.Request, bool) {
	ticket, at, ok := p.search.Ask()
	if !ok || p.badSetting != nil {
		return 0, evaluation.Request{}, false
	}
	return evaluation.Ticket(ticket), p.request(at), true
}

func (p *searchPlan) Tell(ticket evaluation.Ticket, outcome evaluation.Outcome) {
	if outcome = p.ev.screen(outcome); outcome.Failure != nil {
		p.failures[int(ticket)] = outcome.Failure
		if bad, ok := errors.AsType[*model.SettingError](outcome.Failure); ok && strings.HasPrefix(bad.Key, "simulation.") {
			p.badSetting = bad
		}
	}
	p.search.Tell(int(ticket), momentsOf(outcome))
	p.ev.meter.update(func(progress *Progress) {
		p.ev.tick(progress)
		if at, loss, ok := p.search.Leader(); ok && p.widen == nil && !p.ev.meter.manyBests && loss != progress.Loss {
			progress.Loss, progress.Best = loss, nil
			for i, name := range p.ev.parameters.names {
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
