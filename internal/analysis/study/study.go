// Package study runs an estimation: it joins a spec, its data and the methods of package estimation to a
// pool of workers. What it computes depends on the spec and the data alone, so running it again on a
// journal of evaluations resumes it.
package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// A study is one estimation in progress.
type study struct {
	ledger
	spec     *spec.Spec
	observed *observed
	// problem gives the targets' moments, and names and box are those of the estimated parameters.
	problem *evaluation.Problem
	names   []string
	box     estimation.Box
	atlas   *estimation.Atlas

	objective estimation.Objective
	// estimate is the parameters found or given, and their moments at the spec's seed.
	estimate estimation.Point
	// fallback is whether those moments are of whole paths, for want of a window.
	fallback bool
	result   *Result
}

// Check reports what is wrong with a spec or its data as the input of an estimation. It evaluates nothing.
func Check(s *spec.Spec) error {
	_, err := open(context.Background(), s, nil, Options{})
	return err
}

// Estimate searches for the parameters that fit best, and says how precise they are.
func Estimate(ctx context.Context, s *spec.Spec, pool evaluation.Pool, options Options) (*Result, error) {
	st, err := open(ctx, s, pool, options)
	if err != nil {
		return nil, err
	}
	st.meter.state.Total = st.searchCost() + st.inferenceCost()
	return st.conclude(st.search())
}

// StandardErrors is Estimate with the spec's values taken as the estimate.
func StandardErrors(ctx context.Context, s *spec.Spec, pool evaluation.Pool, options Options) (*Result, error) {
	if err := CheckValues(s); err != nil {
		return nil, err
	}
	st, err := open(ctx, s, pool, options)
	if err != nil {
		return nil, err
	}
	st.meter.state.Total = st.inferenceCost() + s.Inference.Points*len(st.names)
	st.estimate.At = st.start()
	return st.conclude(st.weigh(st.estimate.At))
}

// CheckValues refuses a spec whose values are outside the bounds of its estimated parameters.
func CheckValues(s *spec.Spec) error {
	for _, free := range s.Free() {
		if free.Value < free.Low || free.Value > free.High {
			return s.Locate(model.BadSetting("estimate."+free.Name, "the bounds [%v, %v] leave out the value %v: widen them",
				free.Low, free.High, free.Value))
		}
	}
	return nil
}

// Loss returns the spec's objective, whose Loss method takes moments in the order of the spec's targets.
// It uses the pool only if the weights need the model's covariance, which it draws at the spec's values.
func Loss(ctx context.Context, s *spec.Spec, pool evaluation.Pool) (estimation.Objective, error) {
	o, err := observe(s)
	if err != nil {
		return estimation.Objective{}, blame(s, err)
	}
	st, err := newCheckedStudy(ledger{ctx: ctx, pool: pool, meter: &meter{}}, s, o)
	if err != nil {
		return estimation.Objective{}, blame(s, err)
	}
	var values []float64
	for _, free := range s.Free() {
		values = append(values, free.Value)
	}
	err = st.weigh(values)
	return st.objective, err
}

func open(ctx context.Context, s *spec.Spec, pool evaluation.Pool, options Options) (*study, error) {
	o, err := observe(s)
	if err = cmp.Or(err, checkEstimated(s)); err != nil {
		return nil, blame(s, err)
	}
	st, err := newCheckedStudy(ledger{ctx: ctx, pool: pool, meter: &meter{report: options.Progress}}, s, o)
	return st, blame(s, err)
}

// blame marks an error as one in the spec or its data.
func blame(s *spec.Spec, err error) error {
	if err = s.Locate(err); err == nil || errors.As(err, new(*spec.Error)) {
		return err
	}
	return &spec.Error{Reason: err.Error()}
}

func checkEstimated(s *spec.Spec) error {
	if len(s.Estimate) == 0 {
		return model.BadSetting("estimate", "the spec estimates nothing: give bounds in [estimate], as in beta = [0.9, 0.99]")
	}
	for _, name := range slices.Sorted(maps.Keys(s.Inference.Restrictions)) {
		key, value := "inference.restrictions."+name, s.Inference.Restrictions[name]
		if _, ok := s.Estimate[name]; !ok {
			return model.BadSetting(key, "%s", suggest.Unknown("estimated parameter", name, slices.Sorted(maps.Keys(s.Estimate))))
		}
		if valid := declared(s, name).Range; !valid.Contains(value) {
			return model.BadSetting(key, "%v is outside the valid range %v", value, valid)
		}
	}
	return nil
}

func declared(s *spec.Spec, name string) model.Parameter {
	return s.Model.Describe().Parameters[slices.Index(s.ParameterNames(), name)]
}

// newCheckedStudy refuses targets that could not be weighted.
func newCheckedStudy(l ledger, s *spec.Spec, o *observed) (*study, error) {
	st, err := newStudy(l, s, o)
	if err = cmp.Or(err, o.check(s.Weighting)); err != nil || !o.needsModel() {
		return st, err
	}
	if s.Inference.Samples < fewestSamples(len(o.Names)) && (s.Inference.Enabled || st.twoStep()) {
		return nil, model.BadSetting("inference.samples", "must be at least %d, as the model gives the standard error of %s",
			fewestSamples(len(o.Names)), o.Names[slices.Index(o.errorFrom, FromModel)])
	}
	_, err = st.dataSized()
	return st, err
}

func newStudy(l ledger, s *spec.Spec, o *observed) (*study, error) {
	problem, err := s.Problem(o.Names, nil)
	if err != nil {
		return nil, err
	}
	st := &study{ledger: l, spec: s, observed: o, problem: problem}
	for _, free := range s.Free() {
		st.names = append(st.names, free.Name)
		st.box.Low, st.box.High = append(st.box.Low, free.Low), append(st.box.High, free.High)
	}
	st.atlas = estimation.NewAtlas(st.box)
	st.result = &Result{Version: Version, Title: s.Title, Model: s.Family, Data: o.data, Warnings: []Warning{}}
	for _, message := range o.warnings {
		st.warn("data", "%s", message)
	}
	return st, nil
}

func (st *study) warn(code, format string, args ...any) {
	warning := Warning{code, fmt.Sprintf(format, args...)}
	if !slices.Contains(st.result.Warnings, warning) {
		st.result.Warnings = append(st.result.Warnings, warning)
	}
}

// The labels of a study's random streams.
const (
	freshSeeds = iota
	sampleSeeds
	cloudDraws
	resampleDraws
	minimiseDraws
	profileDraws
	exploreDraws
)

func (st *study) draws(label int) random.Stream {
	return random.New(st.spec.Inference.Seed).Split(label)
}

// start returns the spec's values, moved within their bounds.
func (st *study) start() []float64 {
	start := make([]float64, len(st.names))
	for i, name := range st.names {
		start[i] = st.box.Clamp(i, st.spec.Parameters[name])
	}
	return start
}

func (st *study) request(problem *evaluation.Problem, at []float64, seed uint64) evaluation.Request {
	return evaluation.Request{Problem: problem, Parameters: st.spec.ValuesWith(st.names, at), Seed: seed}
}

// tooFewWindows is the failure of a point that search.min_window_share rules out.
const tooFewWindows evaluation.FailureKind = "too_few_windows"

// screen fails the outcome of a candidate for an estimate if it rests on too few windows.
func (st *study) screen(outcome evaluation.Outcome) evaluation.Outcome {
	rule, least := st.spec.Simulation, st.spec.Search.MinWindowShare
	if outcome.Failure != nil || rule.Sample != sampling.BeforeDefault || outcome.Samples == 0 {
		return outcome
	}
	share := 0.0
	if !outcome.Fallback {
		share = float64(outcome.Samples*rule.Window) / float64(rule.Paths*rule.Periods)
	}
	if share >= least {
		return outcome
	}
	message := fmt.Sprintf("the windows before a default are %.2g of the simulated periods, and search.min_window_share is %v", share, least)
	return evaluation.Outcome{Failure: &evaluation.Failure{Kind: tooFewWindows, Message: message}}
}

// evaluate is an [estimation.Evaluate] for candidates, at the spec's seed.
func (st *study) evaluate(points [][]float64) ([][]float64, error) {
	requests := make([]evaluation.Request, len(points))
	for k, at := range points {
		requests[k] = st.request(st.problem, at, st.spec.Simulation.Seed)
	}
	outcomes, err := evaluation.All(st.ctx, metered{&st.ledger}, requests)
	moments := make([][]float64, len(outcomes))
	for k, outcome := range outcomes {
		outcome = st.screen(outcome)
		st.count(outcome.Failure)
		moments[k] = momentsOf(outcome)
	}
	return moments, err
}

// moments returns nil for a request that fails.
func (st *study) moments(requests []evaluation.Request) ([][]float64, error) {
	outcomes, err := st.all(requests)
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

func (st *study) byName(values []float64) map[string]float64 {
	named := map[string]float64{}
	for i, name := range st.names {
		named[name] = values[i]
	}
	return named
}

// conclude takes the error of the stage that found the estimate, and does the rest.
func (st *study) conclude(err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	if err := st.describe(); err != nil {
		return nil, err
	}
	if st.spec.Inference.Enabled {
		if err := st.infer(); err != nil {
			return nil, err
		}
	}
	st.result.Effort, st.result.Failures = st.effort, append([]Failures{}, st.failures...)
	st.meter.update(func(p *Progress) { p.Total = p.Done })
	return st.result, nil
}
