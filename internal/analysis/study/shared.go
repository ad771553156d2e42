package study

import (
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// sharedResamples is how many resamples of each kind each replication adds to the shared search.
const sharedResamples = 10

// A sharedExperiment runs the replications side by side. The model's moments do not depend on the data, so
// one search serves all their targets.
type sharedExperiment struct {
	*experiment
	evaluated *estimation.Evaluations
	// These hold each replication's results, by its number.
	found  []optimum
	fits   []fit
	slopes []*slopes
}

// shared gives each replication its own Jacobian, samples and profiles. It takes its estimate, its
// confidence set and its bootstrap estimates from the evaluations of all.
func (e *experiment) shared() error {
	t, n := e.truth, len(e.replications)
	s := sharedExperiment{e, estimation.NewEvaluations(t.parameters.box), make([]optimum, n), make([]fit, n), make([]*slopes, n)}
	if err := s.search(); err != nil {
		return err
	}
	err := e.each(func(r *replication) (err error) {
		k := r.number
		if s.fits[k], err = r.measureFit(s.found[k]); err != nil {
			return err
		}
		r.result = r.describe(s.found[k], s.fits[k])
		s.slopes[k], err = r.atEstimate(s.fits[k], r.result)
		return err
	})
	if err != nil {
		return err
	}
	if err := s.invert(); err != nil {
		return err
	}
	if err := s.searchResamples(); err != nil {
		return err
	}
	return e.each(func(r *replication) error {
		if k := r.number; s.slopes[k] != nil {
			return r.addIntervals(s.fits[k], s.slopes[k], s.evaluated.Fork(), 0, r.result)
		}
		return nil
	})
}

func (s sharedExperiment) search() error {
	t, n, first := s.truth, len(s.replications), s.live()[0]
	c, draws := t.config, s.draws(sharedDraws)
	rounds, filled := max(c.MonteCarlo.Rounds, c.Search.Budget(len(t.parameters.names))/n), 100*len(t.parameters.names)
	each := rounds + 1
	for _, stage := range first.plan(false) {
		switch stage.Stage {
		case stageSets:
			each += c.MonteCarlo.Rounds
		case stageResample:
			each += 2 * sharedResamples * first.resampleRounds()
		default:
			each += stage.Evaluations
		}
	}
	t.ev.meter.state.Total = filled + n*each
	t.ev.stage = "shared search"
	if err := s.evaluated.Fill(filled, uint64(draws.Split(0)), t.ev.candidates); err != nil {
		return err
	}
	if s.evaluated.Len() == 0 {
		return fmt.Errorf("the model failed at each of %d points within the bounds. The first: %s", filled, t.ev.failures[0].First)
	}
	twoStep := slices.DeleteFunc(s.live(), func(r *replication) bool { return !r.twoStep() })
	if err := s.minimise(twoStep, (*replication).firstObjective, rounds/2, draws.Split(1)); err != nil {
		return err
	}
	err := s.each(func(r *replication) (err error) {
		s.found[r.number].weighted, err = r.weigh(s.found[r.number].at)
		return err
	})
	if err != nil {
		return err
	}
	return s.minimise(s.live(), func(r *replication) estimation.Objective { return s.found[r.number].objective }, rounds, draws.Split(2))
}

func (s sharedExperiment) minimise(some []*replication, objective func(*replication) estimation.Objective, rounds int, draws random.Stream) error {
	var objectives []estimation.Objective
	for _, r := range some {
		objectives = append(objectives, objective(r))
	}
	best, err := s.evaluated.Reestimate(objectives, rounds, uint64(draws), s.truth.ev.candidates)
	if err != nil {
		return err
	}
	for k, r := range some {
		s.found[r.number].at = best[k].At
	}
	return nil
}

// invert finds the replications' confidence sets together. Each adds montecarlo.rounds points to those that
// all test. The truth is not among them, so a set covers it only if it has been found.
func (s sharedExperiment) invert() error {
	var inverted []*replication
	var sets []*confidenceSet
	var observed, estimates [][]float64
	for _, r := range s.live() {
		if r.result.Inference.Interval == estimation.InversionInterval {
			inverted, sets = append(inverted, r), append(sets, r.newConfidenceSet())
			observed, estimates = append(observed, r.targets.Values), append(estimates, s.fits[r.number].At)
		}
	}
	if len(sets) == 0 {
		return nil
	}
	c := s.truth.config
	if err := s.truth.invertAll(sets, observed, estimates, max(c.MonteCarlo.Rounds/(setRounds*c.Inference.Rounds), 1)); err != nil {
		return err
	}
	for k, r := range inverted {
		sets[k].record(r.result)
	}
	return nil
}

// searchResamples extends the evaluations to where the bootstrap estimates will fall.
func (s sharedExperiment) searchResamples() error {
	t := s.truth
	t.ev.stage = stageResample
	var objectives []estimation.Objective
	for _, r := range s.live() {
		if k := r.number; s.slopes[k] != nil {
			for _, resampling := range r.resamplings(s.fits[k], s.slopes[k]) {
				objectives = append(objectives, resampling.objectives[:min(sharedResamples, len(resampling.objectives))]...)
			}
		}
	}
	_, err := s.evaluated.Reestimate(objectives, t.resampleRounds(), uint64(s.draws(sharedDraws).Split(3)), t.ev.candidates)
	return err
}
