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

// sideSearch is the search of a first step or a restriction. It has half the cap.
func (st *study) sideSearch() estimation.SearchConfig {
	config := st.config.Search
	config.Evaluations, config.Extensions = new((config.Cap(len(st.parameters.names))+1)/2), nil
	return config
}

func (st *study) searchCost() int {
	p := len(st.parameters.names)
	if st.twoStep() {
		return st.config.Search.Budget(p) + st.sideSearch().Budget(p) + st.config.Inference.Samples
	}
	return st.config.Search.Budget(p)
}

// search finds the estimate. With a budget of zero it is the start.
func (st *study) search() (found optimum, err error) {
	config, box := st.config.Search, st.parameters.box
	found.at = st.parameters.start()
	limit := config.Cap(len(st.parameters.names))
	if st.twoStep() && limit > 0 {
		st.ev.stage = "first step"
		first, err := st.ev.minimise(st.sideSearch(), st.firstObjective(), box, found.at, nil)
		if err != nil {
			return found, err
		}
		found.at, found.points = first.Minima[0].At, first.Points
	}
	if found.weighted, err = st.weigh(found.at); err != nil {
		return found, err
	}
	st.ev.stage = "search"
	searched, err := st.ev.minimise(config, found.objective, box, found.at, nil)
	if err != nil {
		return found, err
	}
	if len(searched.Minima) > 0 {
		found.at = searched.Minima[0].At
	}
	found.points = append(found.points, searched.Points...)
	found.summary = &results.Search{
		Seed: config.Seed, Chains: config.ChainCount(len(st.parameters.names)), Rounds: slices.Concat([]int{limit}, config.Extensions),
		History: improvements(found.objective, searched.Points),
	}
	recordMinima(searched, found.summary)
	found.warnings = slices.Concat(found.warnings, st.minimaWarnings(searched, found.objective), failureWarnings(searched.Points, st.ev.failures))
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

// minimise runs a search to its end. If widen is set, it turns a point of the box into the estimated parameters.
func (ev *evaluator) minimise(config estimation.SearchConfig, o estimation.Objective, box estimation.Box, start []float64,
	widen func([]float64) []float64,
) (none estimation.SearchResult, _ error) {
	plan := &searchPlan{
		ev: ev, search: estimation.NewSearch(config, box, o, start), widen: widen, failures: map[int]*evaluation.Failure{},
	}
	if err := cmp.Or(ev.run(plan), plan.badSetting); err != nil {
		return none, err
	}
	found := plan.search.Result()
	if first := plan.failures[0]; first != nil && (plan.search.Hopeless() || len(plan.failures) == len(found.Points)) {
		return none, unavailable{fmt.Errorf("the search stopped, as each of its first evaluations failed. The first, at %s: %w",
			ev.parameters.text(plan.parameters(start)), first)}
	}
	if len(found.Minima) == 0 && len(found.Points) > 0 {
		return none, unavailable{errors.New("the loss overflows wherever the model succeeds: rescale the targets")}
	}
	for ticket, point := range found.Points {
		ev.count(plan.failures[ticket])
		found.Points[ticket].At = plan.parameters(point.At)
	}
	for k, m := range found.Minima {
		found.Minima[k].At = plan.parameters(m.At)
	}
	return found, nil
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

func (p *searchPlan) parameters(at []float64) []float64 {
	if p.widen != nil {
		return p.widen(at)
	}
	return at
}

func (p *searchPlan) Ask() (evaluation.Ticket, evaluation.Request, bool) {
	ticket, at, ok := p.search.Ask()
	if !ok || p.badSetting != nil {
		return 0, evaluation.Request{}, false
	}
	return evaluation.Ticket(ticket), p.ev.request(p.ev.problem, p.parameters(at), p.ev.seed), true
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
