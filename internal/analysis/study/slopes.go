package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
)

// slopes are the model's derivative at the estimate, and the standard errors and tests that follow from it.
type slopes struct {
	variation
	parameters parameters
	design     *estimation.JacobianDesign
	width      float64
	jacobian   *estimation.Jacobian
	// linear takes the data's covariance, and modelLinear, which may be nil, that of the samples.
	linear, modelLinear *estimation.Linearisation
	jTest, modelJTest   *estimation.Test
	tStatistics         []*float64
	// worstCase has standard errors if the correlation of some targets is not known.
	worstCase []float64
	// short reports that a step of the parameters should lower the loss by far more than chance.
	short    bool
	warnings warnings
}

func (st *study) jacobianPoints() int { return st.config.Inference.Points * len(st.parameters.names) }

func (st *study) differentiate(f fit, v variation) (_ *slopes, err error) {
	st.ev.stage = stageJacobian
	s := &slopes{variation: v, parameters: st.parameters, width: st.config.Inference.Width}
	s.design, err = estimation.NewJacobianDesign(st.parameters.box, f.At, v.gap, s.width, st.jacobianPoints(),
		uint64(st.draws(jacobianDraws)), st.ev.near(f.outcome))
	if err != nil {
		return nil, err
	}
	if s.jacobian, s.linear, err = sandwich(s.design, s.width, st.jacobianPoints(), f.objective.Weights, v.gap); err != nil {
		return nil, err
	}
	if v.usable {
		modelGap := estimation.Targets{Names: v.gap.Names, Covariance: matrix.Sum(v.samples.covariance, v.noise.covariance)}
		if s.modelLinear, err = estimation.Linearise(s.jacobian, f.objective.Weights, modelGap); err != nil {
			return nil, unavailable{err}
		}
	}
	if groups := st.targets.groups; len(groups) > 1 {
		s.worstCase = s.linear.WorstCase(groups, v.data.Covariance, v.noise.covariance)
	}
	s.checkIdentification()
	s.testRestrictions()
	s.checkMinimum(f)
	return s, nil
}

// near evaluates points around an outcome, and fails those that are not comparable with it.
func (ev *evaluator) near(centre evaluation.Outcome) estimation.EvaluateSeeded {
	return func(points [][]float64, seeds []uint64) ([][]float64, error) {
		requests := ev.requests(ev.problem, points, 0)
		for k, seed := range seeds {
			requests[k].Seed = seed
		}
		outcomes, err := ev.all(requests)
		moments := make([][]float64, len(outcomes))
		for k, outcome := range outcomes {
			// Moments of whole paths say nothing of those of windows, and a handful of samples is an outlier.
			if outcome.Fallback == centre.Fallback && outcome.Samples >= centre.Samples/20 {
				moments[k] = momentsOf(outcome)
			}
		}
		return moments, err
	}
}

func sandwich(design *estimation.JacobianDesign, width float64, points int, w *estimation.Weights, gap estimation.Targets,
) (*estimation.Jacobian, *estimation.Linearisation, error) {
	jacobian, err := design.Jacobian(width, points)
	if errors.Is(err, estimation.ErrNoJacobian) {
		return nil, nil, unavailable{fmt.Errorf("%w: see to the failures, or lower inference.width", err)}
	} else if err != nil {
		return nil, nil, err
	}
	linear, err := estimation.Linearise(jacobian, w, gap)
	return jacobian, linear, asUnavailable(err)
}

// testRestrictions tests the over-identifying ones. It takes the mean of the fresh simulations, as the
// search chose its own to fit well.
func (s *slopes) testRestrictions() {
	gap, ofMean := matrix.Difference(s.data.Values, s.noise.mean), &mat.SymDense{}
	ofMean.ScaleSym(1/float64(s.noise.summary.Seeds), s.noise.covariance)
	jTest := func(covariance *mat.SymDense, whose string) *estimation.Test {
		test, err := s.linear.JTest(gap, matrix.Sum(covariance, ofMean))
		if err == nil {
			return &test
		} else if !errors.Is(err, estimation.ErrExactlyIdentified) {
			s.warnings.add("no_j_test", "There is no J test with %s covariance: %v.", whose, err)
		}
		return nil
	}
	if s.jTest = jTest(s.data.Covariance, "the data's"); s.usable {
		s.modelJTest = jTest(s.samples.covariance, "the model's")
	}
	s.tStatistics = s.linear.TStatistics(gap, matrix.Sum(s.data.Covariance, ofMean))
}

func (s *slopes) checkMinimum(f fit) {
	const far = 10 // units of a chi-square
	left := s.linear.Unexplained(matrix.Difference(f.objective.Targets, f.Moments))
	floor := estimation.Objective{Targets: left, Weights: f.objective.Weights}.Loss(make([]float64, len(left)))
	if unit := slices.Max(s.linear.LossScale); unit > 0 && f.loss-floor > far*unit {
		s.short = true
		s.warnings.add("short_of_minimum", "The slopes say that the loss could fall from %.4g to %.4g, so the J test and the t statistics do not "+
			"judge these parameters. Widen any bound that they are on, or search for longer.", f.loss, floor)
	}
}

func (s *slopes) checkIdentification() {
	j := s.jacobian
	if 3*j.Lost > j.Points {
		s.warnings.add("cloud_failures", "Failures of the model cost %d of the %d points around the estimate, so the standard errors describe "+
			"only where it succeeds. See to the cause, or lower inference.width.", j.Lost, j.Points)
	}
	if j.Uncertain {
		s.warnings.add("weakly_identified", "One combination of the parameters moves the targets so little that its slope is within the roughness "+
			"of the moments, so the standard errors and the J test are rough. Prefer a confidence set, add a target, or raise inference.points.")
	}
	for _, flat := range j.Flat {
		s.warnFlat(flat)
	}
}

// warnFlat names a direction in which the moments do not move, scaled to a unit of its main parameter.
func (s *slopes) warnFlat(flat []float64) {
	names, box := s.parameters.names, s.parameters.box
	main := slices.Index(flat, slices.MaxFunc(flat, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }))
	var others []string
	for i, name := range names {
		if i != main && !s.linear.Identified[i] && math.Abs(flat[i]) > 1e-3 {
			others = append(others, fmt.Sprintf("%s by %+.3g", name, flat[i]*box.Span(i)/(flat[main]*box.Span(main))))
		}
	}
	const remedy = "Fix a parameter, or add a target that responds to it."
	if len(others) == 0 {
		s.warnings.add("not_identified", "%s is not identified: no target measurably responds to it. %s", names[main], remedy)
		return
	}
	s.warnings.add("not_identified", "A combination of parameters is not identified: no target measurably responds when each unit of %s "+
		"comes with a change in %s. %s", names[main], strings.Join(others, " and in "), remedy)
}

// stdError returns nil if there is no linearisation, or it does not identify parameter i.
func stdError(linear *estimation.Linearisation, i int) *float64 {
	if linear == nil || !linear.Identified[i] {
		return nil
	}
	return new(math.Sqrt(linear.Covariance.At(i, i)))
}

// shifts returns how far a change in the model's moments moves each identified estimate.
func (s *slopes) shifts(change []float64) map[string]float64 {
	shifts := map[string]float64{}
	for i, shift := range s.linear.Shift(change) {
		if s.linear.Identified[i] {
			shifts[s.parameters.names[i]] = shift
		}
	}
	return shifts
}

// lossUnit returns a rise in the loss that is worth one unit of a chi-square, or infinity if none is known.
func (s *slopes) lossUnit() float64 {
	unit := math.Inf(1)
	for i, scale := range s.linear.LossScale {
		if s.linear.Identified[i] {
			unit = min(unit, scale)
		}
	}
	return unit
}

func (s *slopes) record(r *results.Estimate) {
	in := r.Inference
	in.Jacobian = &results.Jacobian{Slopes: matrix.Rows(s.jacobian.Slopes), Width: s.width, Points: s.jacobian.Points, Roughness: s.jacobian.Roughness}
	in.JTest, in.ModelJTest, in.ShortOfMinimum = s.jTest, s.modelJTest, s.short
	if !slices.Contains(s.linear.Identified, false) {
		in.Covariance = matrix.Rows(s.linear.Covariance)
	}
	for j, t := range s.tStatistics {
		r.Moments[s.data.Names[j]].T = t
	}
	var around intervals
	z, box := estimation.CriticalValue(in.Level), s.parameters.box
	for i, name := range s.parameters.names {
		p := r.Parameters[name]
		p.StdError, p.ModelStdError, p.NotIdentified = stdError(s.linear, i), stdError(s.modelLinear, i), !s.linear.Identified[i]
		if p.NotIdentified {
			continue
		}
		if s.worstCase != nil {
			p.WorstCaseStdError = &s.worstCase[i]
		}
		p.Sensitivity = byName(s.data.Names, s.linear.Sensitivity.RawRowView(i))
		for kind, se := range map[estimation.IntervalKind]*float64{
			estimation.SandwichInterval: p.StdError, estimation.ModelSandwichInterval: p.ModelStdError,
			estimation.WorstCaseInterval: p.WorstCaseStdError,
		} {
			if se != nil {
				half := float64(z * *se)
				ends := estimation.Interval{Low: box.Clamp(i, p.Estimate-half), High: box.Clamp(i, p.Estimate+half)}
				around = append(around, interval{kind: kind, parameter: i, Interval: ends})
			}
		}
	}
	around.record(r)
	warn(r, s.warnings...)
}
