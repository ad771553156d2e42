package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// A replication is the estimation of one simulated data set.
type replication struct {
	*study
	number int
	result *results.Estimate
	// atTruth is the test of fit at the true parameters, if there is one.
	atTruth *results.Fit
	// err is why it has no estimate.
	err error
}

// An experiment is a Monte Carlo study in progress.
type experiment struct {
	// truth has the true parameters as its given ones, and no targets. It does the work that no one
	// replication owns.
	truth        *study
	replications []*replication
	// warnings are of the spec, and of the economy at the true parameters.
	warnings warnings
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
func CheckMonteCarlo(s *spec.Spec) ([]results.Warning, error) {
	e, err := newExperiment(context.Background(), s, nil, Options{})
	if err != nil {
		return nil, err
	}
	return e.warnings, nil
}

// MonteCarlo draws data sets from the model at the spec's values, estimates each as [Estimate] would, and
// compares the estimates, intervals and tests with the truth. The data sets are drawn in this process,
// under the given host.
func MonteCarlo(ctx context.Context, s *spec.Spec, pool evaluation.Pool, host model.Host, options Options) (*results.MonteCarlo, error) {
	e, err := newExperiment(ctx, s, pool, options)
	if err != nil {
		return nil, err
	}
	if err := e.drawData(host); err != nil {
		return nil, err
	}
	if first := e.live()[0]; s.MonteCarlo.Share {
		err = e.shared()
	} else {
		e.truth.ev.meter.state.Total = len(e.replications) * (total(first.plan(true)) + 1)
		err = e.each(func(r *replication) (err error) {
			r.result, err = r.estimate()
			return err
		})
	}
	if err == nil {
		err = e.each((*replication).testTruth)
	}
	if err != nil {
		return nil, err
	}
	e.truth.ev.meter.update(func(p *Progress) { p.Total = p.Done })
	return e.summarise(), nil
}

func (r *replication) testTruth() (err error) {
	if r.whyNoTest() == "" {
		r.atTruth, err = r.testFit(r.parameters.given)
	}
	if errors.As(err, new(unavailable)) {
		return nil // it counts as a rejection
	}
	return err
}

func newExperiment(ctx context.Context, s *spec.Spec, pool evaluation.Pool, options Options) (*experiment, error) {
	if err := cmp.Or(CheckValues(s), checkEstimated(s), checkTargets(s)); err != nil {
		return nil, blame(s, err)
	}
	if !s.Inference.Enabled {
		return nil, blame(s, model.BadSetting("inference.enabled", "must be true for a Monte Carlo study"))
	}
	in, err := readInputs(s)
	if err != nil {
		return nil, blame(s, err)
	}
	in.config.Inference.Checks, in.config.Inference.Coverage = false, nil // the checks change no estimate, interval or test
	if _, known := samplePeriods(in, nil); !known && s.Data.HasFiles() {
		actual, err := readTargets(s, in)
		if err != nil {
			return nil, blame(s, err)
		}
		if actual.data != nil {
			in.config.Inference.SamplePeriods = actual.data.Periods
		}
	}
	ev := newEvaluator(ctx, pool, &meter{Options: options, manyBests: true}, in)
	truth := &study{inputs: in, dataSets: planDataSets(in, nil), ev: ev}
	return &experiment{truth: truth, warnings: diagnose.MonteCarlo(s)}, blame(s, cmp.Or(truth.dataSets.err, truth.checkInterval()))
}

func (e *experiment) draws(label int) random.Stream {
	return random.New(e.truth.config.MonteCarlo.Seed).Split(label)
}

// drawData gives each replication its series, and its values of the targets that are not functions of them.
func (e *experiment) drawData(host model.Host) error {
	t, n := e.truth, e.truth.config.MonteCarlo.Replications
	t.ev.stage = "data sets"
	series, err := e.drawSeries(host)
	if err != nil {
		return err
	}
	atTruth, err := t.ev.all([]evaluation.Request{t.ev.request(t.reported, t.parameters.given, t.seed)})
	if err != nil {
		return err
	}
	e.warnings = append(e.warnings, atTruth[0].Warnings...)
	records := make([][]float64, n)
	if slices.ContainsFunc(t.problem.Required, func(name string) bool { return !ofSeries(name) }) {
		if records, err = t.simulateTargets(t.parameters.given, n, e.draws(recordSeeds)); err != nil {
			return err
		}
	}
	for k := range n {
		e.replications = append(e.replications, &replication{number: k})
	}
	return e.each(func(r *replication) error {
		k := r.number
		in, own := t.inputs, e.draws(replicationSeeds).Split(k)
		in.stated = slices.Clone(in.stated)
		for j := range in.stated {
			if in.stated[j].Value = nil; records[k] != nil {
				in.stated[j].Value = &records[k][j]
			}
		}
		in.bootstrap.Seed, in.config.Search.Seed, in.config.Inference.Seed = own.Seed(0), own.Seed(1), own.Seed(2)
		if !in.config.MonteCarlo.Share {
			in.seed = own.Seed(3)
		}
		drawn, err := newTargets(in, series[k])
		if err == nil {
			r.study, err = newStudy(in, drawn, newEvaluator(t.ev.ctx, t.ev.pool, t.ev.meter, in))
		}
		return asUnavailable(err)
	})
}

// drawSeries returns one sample for each replication, each from a simulation of its own.
func (e *experiment) drawSeries(host model.Host) (all []map[string][]float64, err error) {
	t := e.truth
	all = make([]map[string][]float64, t.config.MonteCarlo.Replications)
	if !slices.ContainsFunc(t.problem.Required, ofSeries) {
		return all, nil
	}
	described := t.problem.Model.Describe()
	sampler, err := sampling.New(t.dataSets.rule, described, nil)
	if err != nil {
		return nil, err
	}
	truth := t.parameters.valuesWith(nil, nil)
	sampler.SetParameters(truth)
	local := evaluation.NewEvaluator(host)
	defer func() { err = errors.Join(err, local.Close()) }()
	solution, err := local.Solve(t.ev.ctx, t.problem, truth)
	if err != nil {
		return nil, fmt.Errorf("solving at the true parameters: %w", err)
	}
	for k := range all {
		err := sampler.Samples(t.ev.ctx, solution, e.draws(dataSeeds).Seed(k), func(columns moments.Columns) bool {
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
	group, ctx := errgroup.WithContext(e.truth.ev.ctx)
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
