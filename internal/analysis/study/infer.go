package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// unavailable is a failure of the model or the data, as opposed to one of the pool. It costs a part of
// the inference, or one replication of a Monte Carlo study, and leaves the rest standing.
type unavailable struct{ error }

func (u unavailable) Unwrap() error { return u.error }

func asUnavailable(err error) error {
	if err == nil {
		return nil
	}
	return unavailable{err}
}

// inTurn runs stages until one fails.
func inTurn(stages ...func() error) error {
	for _, stage := range stages {
		if err := stage(); err != nil {
			return err
		}
	}
	return nil
}

// excuse turns an error that is unavailable into a warning, and passes on any other.
func (st *study) excuse(err error, code, consequence string) error {
	if errors.As(err, new(unavailable)) {
		st.warn(code, "%s: %v.", consequence, err)
		return nil
	}
	return err
}

// An inference is a study that has its estimate.
type inference struct {
	*study
	config estimation.InferenceConfig
	// fresh and noise are the mean and the covariance of the model's moments over new simulation seeds.
	fresh []float64
	noise [][]float64
	// samples are the targets of data sets drawn from the model.
	samples [][]float64
	// modelCovariance is theirs, or nil if it cannot be used.
	modelCovariance [][]float64
	// targets has the whole covariance of the data, and gap adds the noise to it.
	targets, gap estimation.Targets
	cloud        *estimation.Cloud
	// linear takes the data's covariance, and modelLinear that of the samples. Either may be nil.
	linear, modelLinear *estimation.Linearisation
}

func (st *study) inferenceCost() int {
	c, p := st.spec.Inference, len(st.names)
	if !c.Enabled {
		return 1
	}
	cost := 1 + c.Seeds + c.Samples + estimation.PilotCost(p, c.Points*p) + c.Points*p +
		2*c.Resamples*c.Rounds + 2*p*estimation.ProfileCost(c.Rounds) + len(c.Restrictions)*st.sideSearch().Budget()
	if c.Checks {
		cost += 2*c.Points*p + p*slicePoints + (len(st.spec.Parameters)-p)*fixedPoints + len(st.refinements())*refinementSeeds
	}
	return cost
}

func (st *study) infer() error {
	in, err := st.linearise()
	if in == nil {
		return err
	}
	stages := []func() error{in.explore, func() error { return in.resample(in.config.Rounds) }, in.profile, in.restrict}
	if in.config.Checks {
		stages = append(stages, in.otherWidths, in.refine, in.varyFixed, in.slice)
	}
	if err := inTurn(stages...); err != nil {
		return err
	}
	in.review()
	return nil
}

// linearise computes the standard errors and tests. It returns nil if there can be none.
func (st *study) linearise() (*inference, error) {
	in := &inference{study: st, config: st.spec.Inference}
	st.result.Inference = &Inference{Level: in.config.Level, Interval: in.config.Interval}
	if err := inTurn(in.measureNoise, in.completeCovariance, in.differentiate); err != nil {
		return nil, st.excuse(err, "no_std_errors", "There are no standard errors")
	}
	return in, nil
}

func (in *inference) freshRequests(problem *evaluation.Problem, n int) []evaluation.Request {
	requests := make([]evaluation.Request, n)
	for k := range requests {
		requests[k] = in.request(problem, in.estimate.At, estimation.Seed(in.draws(freshSeeds), k))
	}
	return requests
}

func (in *inference) measureNoise() error {
	in.stage = "simulation noise"
	fresh, err := in.moments(in.freshRequests(in.problem, in.config.Seeds))
	if err != nil {
		return err
	}
	fresh = slices.DeleteFunc(fresh, func(m []float64) bool { return math.IsInf(in.objective.Loss(m), 0) })
	if len(fresh) < max(2, in.config.Seeds/2) {
		return unavailable{fmt.Errorf("at the estimate the model succeeds under only %d of %d new seeds: raise simulation.paths",
			len(fresh), in.config.Seeds)}
	}
	var losses []float64
	in.fresh, in.noise = estimation.MeanAndCovariance(fresh)
	for _, moments := range fresh {
		losses = append(losses, in.objective.Loss(moments))
	}
	in.result.Inference.Fresh = &Fresh{
		Seeds: len(fresh), Loss: in.objective.Loss(in.fresh), Covariance: in.noise,
		Losses: estimation.Interval{Low: slices.Min(losses), High: slices.Max(losses)},
	}
	for j, se := range estimation.StdErrors(in.noise) {
		m := in.result.Moments[in.observed.Names[j]]
		m.Fresh, m.SimulationError = &in.fresh[j], &se
	}
	return nil
}

func (in *inference) completeCovariance() (err error) {
	o := in.observed
	fromModel := estimation.Zeros(len(o.Names))
	if in.config.Samples > 0 {
		if in.samples, err = in.drawSamples(in.estimate.At); err == nil {
			_, fromModel = estimation.MeanAndCovariance(in.samples)
		} else if !o.needsModel() {
			err = in.excuse(err, "no_model_samples", "The intervals that draw data sets from the model are missing")
		}
		if err != nil {
			return err
		}
	}
	in.targets = o.completed(fromModel, in.spec.Weighting.Shrinkage)
	in.gap = estimation.Targets{Names: o.Names, Covariance: estimation.Sum(in.targets.Covariance, in.noise)}
	in.result.Weighting.Covariance, in.result.Inference.ModelSamples = in.targets.Covariance, len(in.samples)
	errs, modelErrs := estimation.StdErrors(in.targets.Covariance), estimation.StdErrors(fromModel)
	for j, name := range o.Names {
		in.result.Moments[name].StdError, in.result.Moments[name].ModelStdError = positive(errs[j]), positive(modelErrs[j])
	}
	collinear, err := estimation.CheckCovariance(o.Names, in.targets.Covariance)
	if err != nil {
		return unavailable{err}
	}
	if _, degenerate := estimation.CheckCovariance(o.Names, fromModel); degenerate == nil {
		in.modelCovariance = fromModel
	} else if in.samples != nil {
		in.warn("no_model_samples", "The intervals that draw data sets from the model are missing: in the model, %v.", degenerate)
	}
	if len(collinear) > 0 {
		in.warn("ill_conditioned", "These targets are almost collinear: %s. Optimal weights and the J test then rest on a tiny variance. "+
			"Drop one, or set weighting.shrinkage.", strings.Join(collinear, ", "))
	}
	return nil
}

func (in *inference) cloudSize() int { return in.config.Points * len(in.names) }

func (in *inference) evaluateSeeded(points [][]float64, seeds []uint64) ([][]float64, error) {
	requests := make([]evaluation.Request, len(points))
	for k, at := range points {
		requests[k] = in.request(in.problem, at, seeds[k])
	}
	outcomes, err := in.all(requests)
	moments := make([][]float64, len(outcomes))
	for k, outcome := range outcomes {
		// Moments of whole paths say nothing of those of windows, and a handful of samples is an outlier.
		if outcome.Fallback == in.fallback && outcome.Samples >= in.result.Samples/20 {
			moments[k] = momentsOf(outcome)
		}
	}
	return moments, err
}

func (in *inference) differentiate() (err error) {
	in.stage = "Jacobian"
	in.cloud, err = estimation.NewCloud(in.box, in.estimate.At, in.gap, in.config.Width, in.cloudSize(),
		in.draws(cloudDraws), in.evaluateSeeded)
	if err != nil {
		return err
	}
	jacobian, linear, err := in.sandwich(in.config.Width)
	if err != nil {
		return err
	}
	in.linear = linear
	r := in.result.Inference
	r.Jacobian = &Jacobian{Slopes: jacobian.Slopes, Width: in.config.Width, Points: jacobian.Points, Roughness: jacobian.Roughness}
	if 3*jacobian.Lost > jacobian.Points {
		in.warn("cloud_failures", "Failures of the model cost %d of the %d points around the estimate, so the standard errors describe "+
			"only where it succeeds. See to the cause, or lower inference.width.", jacobian.Lost, jacobian.Points)
	}
	if jacobian.Uncertain {
		in.warn("weakly_identified", "One combination of the parameters moves the targets so little that its slope is within the roughness "+
			"of the moments, so the standard errors and the J test are rough. Prefer a bootstrap interval, add a target, or raise inference.points.")
	}
	for _, flat := range jacobian.Flat {
		in.warnFlat(flat)
	}
	if !slices.Contains(linear.Identified, false) {
		r.Covariance = linear.Covariance
	}
	if in.modelCovariance != nil {
		modelGap := estimation.Targets{Names: in.gap.Names, Covariance: estimation.Sum(in.modelCovariance, in.noise)}
		if in.modelLinear, err = estimation.Linearise(jacobian, in.objective.Weights, modelGap); err != nil {
			return unavailable{err}
		}
	}
	in.testFit()
	in.recordParameters()
	return nil
}

func (in *inference) sandwich(width float64) (*estimation.Jacobian, *estimation.Linearisation, error) {
	jacobian, err := in.cloud.Jacobian(width, in.cloudSize())
	if errors.Is(err, estimation.ErrNoJacobian) {
		return nil, nil, unavailable{fmt.Errorf("%w: see to the failures, or lower inference.width", err)}
	} else if err != nil {
		return nil, nil, err
	}
	linear, err := estimation.Linearise(jacobian, in.objective.Weights, in.gap)
	if err != nil {
		return nil, nil, unavailable{err}
	}
	return jacobian, linear, nil
}

// testFit judges the fit by the mean of the fresh simulations, as the search chose its own to fit well.
func (in *inference) testFit() {
	r := in.result.Inference
	gap, noise := estimation.Difference(in.targets.Values, in.fresh), estimation.Zeros(len(in.noise))
	for j := range noise {
		floats.ScaleTo(noise[j], 1/float64(r.Fresh.Seeds), in.noise[j])
	}
	jTest := func(covariance [][]float64, whose string) *estimation.Test {
		test, err := in.linear.JTest(gap, estimation.Sum(covariance, noise))
		if err == nil {
			return &test
		} else if !errors.Is(err, estimation.ErrExactlyIdentified) {
			in.warn("no_j_test", "There is no J test with %s covariance: %v.", whose, err)
		}
		return nil
	}
	if r.JTest = jTest(in.targets.Covariance, "the data's"); in.modelCovariance != nil {
		r.ModelJTest = jTest(in.modelCovariance, "the model's")
	}
	for j, t := range in.linear.TStatistics(gap, estimation.Sum(in.targets.Covariance, noise)) {
		in.result.Moments[in.targets.Names[j]].T = t
	}
}

// stdError returns nil if there is no linearisation, or it does not identify parameter i.
func stdError(linear *estimation.Linearisation, i int) *float64 {
	if linear == nil || !linear.Identified[i] {
		return nil
	}
	return new(math.Sqrt(linear.Covariance[i][i]))
}

func (in *inference) recordParameters() {
	z := estimation.CriticalValue(in.config.Level)
	for i, name := range in.names {
		p := in.result.Parameters[name]
		p.StdError, p.ModelStdError, p.NotIdentified = stdError(in.linear, i), stdError(in.modelLinear, i), !in.linear.Identified[i]
		if p.NotIdentified {
			continue
		}
		p.Intervals, p.Sensitivity = map[estimation.IntervalKind]estimation.Interval{}, map[string]float64{}
		p.Resampled = map[estimation.IntervalKind][]float64{}
		for j, moment := range in.targets.Names {
			p.Sensitivity[moment] = in.linear.Sensitivity[i][j]
		}
		for kind, se := range map[estimation.IntervalKind]*float64{
			estimation.SandwichInterval: p.StdError, estimation.ModelSandwichInterval: p.ModelStdError,
		} {
			if se != nil {
				p.Intervals[kind] = estimation.Interval{Low: in.box.Clamp(i, p.Estimate-z**se), High: in.box.Clamp(i, p.Estimate+z**se)}
			}
		}
	}
}

// warnFlat names a direction in which the moments do not move, scaled to a unit of its main parameter.
func (in *inference) warnFlat(flat []float64) {
	main := slices.Index(flat, slices.MaxFunc(flat, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }))
	var others []string
	for i, name := range in.names {
		if i != main && !in.linear.Identified[i] && math.Abs(flat[i]) > 1e-3 {
			others = append(others, fmt.Sprintf("%s by %+.3g", name, flat[i]*in.box.Span(i)/(flat[main]*in.box.Span(main))))
		}
	}
	const remedy = "Fix a parameter, or add a target that responds to it."
	if len(others) == 0 {
		in.warn("not_identified", "%s is not identified: no target measurably responds to it. %s", in.names[main], remedy)
		return
	}
	in.warn("not_identified", "A combination of parameters is not identified: no target measurably responds when each unit of %s "+
		"comes with a change in %s. %s", in.names[main], strings.Join(others, " and in "), remedy)
}
