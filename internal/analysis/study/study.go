// Package study runs an estimation: it joins a spec, its data and the methods of package estimation to a
// pool of workers. What it computes depends on the spec and the data alone, so running it again on a
// journal of evaluations resumes it.
//
// The spec is read once, into inputs and targets. Each stage then has a file, takes the results of earlier
// stages and returns its own:
//
//	search -> fit -> variation -> slopes -> sets -> intervals -> restrictions -> checks
package study

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// A study is what the stages of one estimation start from.
type study struct {
	inputs
	targets  *targets
	dataSets dataSets
	ev       *evaluator
}

// Check reports what is wrong with a spec or its data as the input of an estimation, and the warnings that
// need no search. It evaluates nothing.
func Check(s *spec.Spec) ([]results.Warning, error) {
	st, err := open(context.Background(), s, nil, Options{})
	if err != nil {
		return nil, err
	}
	return st.targets.warnings, nil
}

// Estimate searches for the parameters that fit best, and says how precise they are.
func Estimate(ctx context.Context, s *spec.Spec, pool evaluation.Pool, options Options) (*results.Estimate, error) {
	st, err := open(ctx, s, pool, options)
	if err != nil {
		return nil, err
	}
	st.ev.meter.announce(st.plan(true))
	return st.estimate()
}

func (st *study) estimate() (*results.Estimate, error) {
	found, err := st.search()
	if err != nil {
		return nil, err
	}
	return st.conclude(found)
}

// StandardErrors is Estimate with the spec's values taken as the estimate.
func StandardErrors(ctx context.Context, s *spec.Spec, pool evaluation.Pool, options Options) (*results.Estimate, error) {
	if err := CheckValues(s); err != nil {
		return nil, err
	}
	st, err := open(ctx, s, pool, options)
	if err != nil {
		return nil, err
	}
	st.ev.meter.announce(st.plan(false))
	weighted, err := st.weigh(st.parameters.given)
	if err != nil {
		return nil, err
	}
	return st.conclude(optimum{at: st.parameters.given, weighted: weighted})
}

// Loss returns the spec's objective, whose Loss method takes moments in the order of the spec's targets.
// It uses the pool only if the weights need the model's covariance, which it draws at the spec's values.
func Loss(ctx context.Context, s *spec.Spec, pool evaluation.Pool) (estimation.Objective, error) {
	st, err := read(ctx, s, pool, Options{})
	if err != nil {
		return estimation.Objective{}, blame(s, err)
	}
	weighted, err := st.weigh(st.parameters.given)
	return weighted.objective, err
}

// open is read, for a spec that must estimate something.
func open(ctx context.Context, s *spec.Spec, pool evaluation.Pool, options Options) (*study, error) {
	if err := cmp.Or(checkTargets(s), checkEstimated(s), checkCalibrated(s)); err != nil {
		return nil, blame(s, err)
	}
	st, err := read(ctx, s, pool, options)
	return st, blame(s, err)
}

func read(ctx context.Context, s *spec.Spec, pool evaluation.Pool, options Options) (*study, error) {
	if err := checkTargets(s); err != nil {
		return nil, err
	}
	in, err := readInputs(s)
	if err != nil {
		return nil, err
	}
	t, err := readTargets(s, in)
	if err != nil {
		return nil, err
	}
	return newStudy(in, t, newEvaluator(ctx, pool, &meter{Options: options}, in))
}

// newStudy refuses targets that could not be weighted.
func newStudy(in inputs, t *targets, ev *evaluator) (*study, error) {
	st := &study{inputs: in, targets: t, dataSets: planDataSets(in, t.data), ev: ev}
	if in.config.Calibration.Enabled {
		return st, nil
	}
	if err := cmp.Or(t.check(in.config.Weighting), st.checkInterval()); err != nil || !t.needsModel() {
		return st, err
	}
	return st, cmp.Or(st.checkSamples(), st.dataSets.err)
}

// blame marks an error as one in the spec or its data.
func blame(s *spec.Spec, err error) error {
	if err = s.Locate(err); err == nil || errors.As(err, new(*spec.Error)) {
		return err
	}
	return &spec.Error{Reason: err.Error()}
}

// conclude runs the stages that follow the search.
func (st *study) conclude(found optimum) (*results.Estimate, error) {
	f, err := st.measureFit(found)
	if err != nil {
		return nil, err
	}
	r := st.describe(found, f)
	st.judgeCalibration(r)
	st.ev.meter.reach(HasEstimate, r)
	if st.config.Inference.Enabled {
		evaluated := estimation.NewEvaluations(st.parameters.box)
		evaluated.Add(found.points...)
		evaluated.Add(f.Point)
		if err := st.infer(f, evaluated, r); err != nil {
			return nil, err
		}
	}
	rank(r.Warnings)
	r.Effort, r.Failures = st.ev.effort, append([]results.Failures{}, st.ev.failures...)
	st.ev.meter.update(func(p *Progress) { p.Total = p.Done })
	return r, nil
}

// infer adds to the result how well the model fits, how precise the estimate is, and what the checks find.
func (st *study) infer(f fit, evaluated *estimation.Evaluations, r *results.Estimate) error {
	s, err := st.atEstimate(f, r)
	if err != nil {
		return err
	}
	if r.Inference.Interval == estimation.InversionInterval {
		set, err := st.invert(f)
		if err != nil {
			return err
		}
		set.record(r)
		st.ev.meter.reach(HasSets, r)
	}
	if s != nil {
		if err := st.aroundEstimate(f, s, evaluated, r); err != nil {
			return err
		}
	}
	warn(r, st.intervalWarnings(r)...)
	st.addCoverage(r)
	return nil
}

// atEstimate adds the test of fit and the standard errors. It returns nil if there are no slopes.
func (st *study) atEstimate(f fit, r *results.Estimate) (*slopes, error) {
	r.Inference = &results.Inference{Level: st.config.Inference.Level}
	if err := st.addFit(f, r); err != nil {
		return nil, err
	}
	if r.Inference.Fit != nil {
		st.ev.meter.reach(HasFitTest, r)
	}
	if st.config.Inference.Points == 0 {
		if len(st.config.Inference.Restrictions) > 0 {
			warn(r, results.Warning{Code: "no_restriction_test", Message: "A restriction's test needs slopes, and inference.points is 0."})
		}
		return nil, nil
	}
	s, err := st.linearise(f, r)
	if s != nil {
		st.ev.meter.reach(HasStdErrors, r)
	}
	return s, err
}

// aroundEstimate adds the other kinds of interval, the restrictions' tests and the checks.
func (st *study) aroundEstimate(f fit, s *slopes, evaluated *estimation.Evaluations, r *results.Estimate) error {
	if err := st.explore(f, s, evaluated); err != nil {
		return err
	}
	if err := st.addIntervals(f, s, evaluated, st.resampleRounds(), r); err != nil {
		return err
	}
	if st.config.Inference.Checks {
		c, err := st.check(f, s, evaluated, r.Parameters)
		if err != nil {
			return err
		}
		c.record(r)
	}
	warn(r, slices.Concat(st.minimumWarnings(f, s, evaluated, r), precisionWarnings(r), noiseWarnings(s, r), widthWarnings(r), refinementWarnings(r))...)
	return nil
}

// linearise adds the standard errors and their tests to the result. It returns nil if there can be none.
func (st *study) linearise(f fit, r *results.Estimate) (*slopes, error) {
	excuse := func(err error) error { return excuse(r, err, "no_std_errors", "There are no standard errors") }
	n, err := st.measureNoise(f)
	if err != nil {
		return nil, excuse(err)
	}
	n.record(r)
	v, err := st.measureVariation(f, n)
	if warn(r, v.warnings...); err != nil {
		return nil, excuse(err)
	}
	v.record(r)
	s, err := st.differentiate(f, v)
	if err != nil {
		return nil, excuse(err)
	}
	s.record(r)
	return s, nil
}

// addIntervals adds what needs the loss away from the estimate: the intervals, and the restrictions' tests.
func (st *study) addIntervals(f fit, s *slopes, evaluated *estimation.Evaluations, rounds int, r *results.Estimate) error {
	resampled, err := st.resample(f, s, evaluated, rounds)
	if err != nil {
		return err
	}
	profiled, err := st.profile(f, s, evaluated)
	if err != nil {
		return err
	}
	append(resampled, profiled...).record(r)
	tested, err := st.restrict(f, s, evaluated)
	tested.record(r)
	return err
}
