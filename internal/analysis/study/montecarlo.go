package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// A replication is the estimation of one simulated data set.
type replication struct {
	*study
	number int
	in     *inference
	// added is what it last evaluated beyond a shared atlas.
	added []estimation.Point
	// err is why it has no estimate.
	err error
}

// An experiment is a Monte Carlo study in progress.
type experiment struct {
	// template has the true parameters as its start, and does the work that no one replication owns.
	template     *study
	replications []*replication
}

// atOnce is how many replications are in progress at a time.
const atOnce = 16

// The labels of a Monte Carlo study's random streams.
const (
	dataSeeds = iota
	recordSeeds
	replicationSeeds
	sharedDraws
)

// CheckMonteCarlo is Check for [MonteCarlo], which needs no data and no values of the targets.
func CheckMonteCarlo(s *spec.Spec) error {
	_, err := newExperiment(context.Background(), s, nil, Options{})
	return err
}

// MonteCarlo draws data sets from the model at the spec's values, estimates each as [Estimate] would, and
// compares the estimates, intervals and tests with the truth. The data sets are drawn in this process,
// under the given host.
func MonteCarlo(ctx context.Context, s *spec.Spec, pool evaluation.Pool, host model.Host, options Options) (*MonteCarloResult, error) {
	e, err := newExperiment(ctx, s, pool, options)
	if err != nil {
		return nil, err
	}
	if err := e.drawData(host); err != nil {
		return nil, err
	}
	if s.MonteCarlo.Share {
		err = e.shared()
	} else {
		e.template.meter.state.Total = len(e.replications) * (e.template.searchCost() + e.template.inferenceCost())
		err = e.each(func(r *replication) error {
			_, err := r.conclude(r.search())
			r.atlas = nil
			return err
		})
	}
	if err != nil {
		return nil, err
	}
	e.template.meter.update(func(p *Progress) { p.Total = p.Done })
	return e.summarise(), nil
}

func newExperiment(ctx context.Context, s *spec.Spec, pool evaluation.Pool, options Options) (*experiment, error) {
	if err := cmp.Or(CheckValues(s), checkEstimated(s), checkTargets(s)); err != nil {
		return nil, blame(s, err)
	}
	if !s.Inference.Enabled {
		return nil, blame(s, model.BadSetting("inference.enabled", "must be true for a Monte Carlo study"))
	}
	base := *s
	base.Inference.Checks, base.Inference.Coverage = false, nil // the checks change no estimate, interval or test
	placeholder := &observed{Targets: estimation.Targets{Names: s.TargetNames()}}
	if _, known := samplePeriods(s, nil); !known && s.Data.HasFiles() {
		actual, err := observe(s)
		if err != nil {
			return nil, blame(s, err)
		}
		base.Inference.SamplePeriods = actual.data.Periods
	}
	template, err := newStudy(ledger{ctx: ctx, pool: pool, meter: &meter{report: options.Progress, manyBests: true}}, &base, placeholder)
	if err == nil {
		_, err = template.dataSized()
	}
	return &experiment{template: template}, blame(s, err)
}

// drawData gives each replication its series, and its values of the targets that are not functions of them.
func (e *experiment) drawData(host model.Host) error {
	t := e.template
	t.stage = "data sets"
	config, draws := t.spec.MonteCarlo, random.New(t.spec.MonteCarlo.Seed)
	series, err := e.drawSeries(host, draws.Split(dataSeeds))
	if err != nil {
		return err
	}
	records := make([][]float64, config.Replications)
	if slices.ContainsFunc(t.observed.Names, func(name string) bool { return !ofSeries(name) }) {
		if records, err = t.simulateTargets(t.start(), config.Replications, draws.Split(recordSeeds)); err != nil {
			return err
		}
	}
	t.warnOfAssumedLengths()
	for k := range config.Replications {
		e.replications = append(e.replications, &replication{number: k})
	}
	return e.each(func(r *replication) error {
		k := r.number
		s, own := *t.spec, draws.Split(replicationSeeds).Split(k)
		s.Targets = slices.Clone(s.Targets)
		for j := range s.Targets {
			if s.Targets[j].Value = nil; records[k] != nil {
				s.Targets[j].Value = &records[k][j]
			}
		}
		s.Bootstrap.Seed, s.Search.Seed, s.Inference.Seed = estimation.Seed(own, 0), estimation.Seed(own, 1), estimation.Seed(own, 2)
		if !config.Share {
			s.Simulation.Seed = estimation.Seed(own, 3)
		}
		o, err := newObserved(&s, series[k])
		if err == nil {
			r.study, err = newCheckedStudy(ledger{ctx: t.ctx, pool: t.pool, meter: t.meter}, &s, o)
		}
		return asUnavailable(err)
	})
}

// drawSeries returns one sample for each replication, each from a simulation of its own.
func (e *experiment) drawSeries(host model.Host, seeds random.Stream) (all []map[string][]float64, err error) {
	t := e.template
	all = make([]map[string][]float64, t.spec.MonteCarlo.Replications)
	if !slices.ContainsFunc(t.observed.Names, ofSeries) {
		return all, nil
	}
	described := t.spec.Model.Describe()
	periods, _ := samplePeriods(t.spec, nil)
	sampler, err := sampling.New(sampleRule(t.spec, periods), described, nil)
	if err != nil {
		return nil, err
	}
	sampler.SetParameters(t.spec.Values())
	evaluator := evaluation.NewEvaluator(host)
	defer func() { err = errors.Join(err, evaluator.Close()) }()
	solution, err := evaluator.Solve(t.ctx, t.problem, t.spec.Values())
	if err != nil {
		return nil, fmt.Errorf("solving at the true parameters: %w", err)
	}
	for k := range all {
		err := sampler.Samples(t.ctx, solution, estimation.Seed(seeds, k), func(columns moments.Columns) bool {
			all[k] = map[string][]float64{}
			for i, series := range described.Series {
				all[k][series.Name] = columns[i]
			}
			return false
		})
		if err != nil {
			return nil, err
		}
		if all[k] == nil {
			return nil, errors.New("a simulation at the true parameters gave no sample to stand for the data: " +
				"raise simulation.paths, or choose parameters at which the country defaults")
		}
	}
	return all, nil
}

// each does the work of every replication that has not failed. A failure of the model or of the data
// ends that replication, and any other error ends them all.
func (e *experiment) each(work func(*replication) error) error {
	group, ctx := errgroup.WithContext(e.template.ctx)
	group.SetLimit(atOnce)
	for _, r := range e.live() {
		group.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			err := work(r)
			if errors.As(err, new(unavailable)) {
				r.err, err = err, nil
			}
			return err
		})
	}
	if err := group.Wait(); err != nil || len(e.live()) > 0 {
		return err
	}
	return fmt.Errorf("every replication failed. The first: %w", e.replications[0].err)
}

func (e *experiment) live() []*replication {
	return slices.DeleteFunc(slices.Clone(e.replications), func(r *replication) bool { return r.err != nil })
}

// surveyed is how many resamples of each kind each replication adds to the shared search.
const surveyed = 10

// shared runs the replications side by side on one atlas. One search serves all their targets. Each
// then has its own Jacobian, samples and profiles, and takes its bootstrap estimates from the atlas.
func (e *experiment) shared() error {
	t, n := e.template, len(e.replications)
	c, draws := t.spec.Inference, random.New(t.spec.MonteCarlo.Seed).Split(sharedDraws)
	rounds, filled := max(t.spec.MonteCarlo.Rounds, t.spec.Search.Budget()/n), 100*len(t.names)
	t.meter.state.Total = filled + n*(rounds+t.inferenceCost()-2*max(c.Resamples-surveyed, 0)*c.Rounds)
	t.stage = "shared search"
	if err := t.atlas.Fill(filled, draws.Split(0), t.evaluate); err != nil {
		return err
	}
	if t.atlas.Len() == 0 {
		return fmt.Errorf("the model failed at each of %d points within the bounds. The first: %s", filled, t.failures[0].First)
	}
	if e.live()[0].twoStep() {
		if err := e.searchAll((*study).firstObjective, rounds/2, draws.Split(1)); err != nil {
			return err
		}
	}
	if err := e.each(func(r *replication) error { return r.weigh(r.estimate.At) }); err != nil {
		return err
	}
	if err := e.searchAll(func(st *study) estimation.Objective { return st.objective }, rounds, draws.Split(2)); err != nil {
		return err
	}
	err := e.onAtlas(func(r *replication) (err error) {
		if err = r.describe(); err == nil {
			r.in, err = r.linearise()
		}
		return err
	})
	if err != nil {
		return err
	}
	if err := e.survey(draws.Split(3)); err != nil {
		return err
	}
	return e.onAtlas(func(r *replication) error {
		if r.in == nil {
			return nil
		}
		err := inTurn(r.in.profile, func() error { return r.in.resample(0) }, r.in.restrict)
		r.in = nil
		return err
	})
}

func (e *experiment) searchAll(objective func(*study) estimation.Objective, rounds int, draws random.Stream) error {
	var objectives []estimation.Objective
	for _, r := range e.live() {
		objectives = append(objectives, objective(r.study))
	}
	best, err := e.template.atlas.Minimise(objectives, rounds, draws, e.template.evaluate)
	if err != nil {
		return err
	}
	for k, r := range e.live() {
		r.estimate = best[k]
	}
	return nil
}

// survey extends the atlas to where the bootstrap estimates will fall.
func (e *experiment) survey(draws random.Stream) error {
	t := e.template
	t.stage = "bootstrap intervals"
	var objectives []estimation.Objective
	for _, r := range e.live() {
		if r.in == nil {
			continue
		}
		for _, resampling := range r.in.resamplings() {
			objectives = append(objectives, resampling.objectives[:min(surveyed, len(resampling.objectives))]...)
		}
	}
	_, err := t.atlas.Minimise(objectives, t.spec.Inference.Rounds, draws, t.evaluate)
	return err
}

// onAtlas gives each replication the atlas as it stands, and adds what they evaluated once all are done.
func (e *experiment) onAtlas(work func(*replication) error) error {
	shared := e.template.atlas
	err := e.each(func(r *replication) error {
		r.atlas = shared.Fork()
		err := work(r)
		r.added, r.atlas = slices.Clone(r.atlas.Since(shared.Len())), nil
		return err
	})
	for _, r := range e.live() {
		shared.Add(r.added...)
	}
	return err
}
