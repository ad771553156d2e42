package study

import (
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// nearBound is the share of the distance between its bounds within which an estimate is on one.
const nearBound = 1e-3

// fewWindows is the number of simulated windows below which an estimate earns a warning.
const fewWindows = 100

// describe evaluates the estimate with the spec's other moments, and fills in what needs no inference.
func (st *study) describe() error {
	st.stage = "fit"
	s, r, o := st.spec, st.result, st.observed
	problem, err := s.Problem(o.Names, s.Moments)
	if err != nil {
		return err
	}
	outcomes, err := st.all([]evaluation.Request{st.request(problem, st.estimate.At, s.Simulation.Seed)})
	if err != nil {
		return err
	}
	fit := outcomes[0]
	if fit.Failure != nil {
		return unavailable{fmt.Errorf("the model fails at %s: %w", st.pointText(st.estimate.At), fit.Failure)}
	}
	st.estimate.Moments, st.fallback = fit.Moments[:len(o.Names)], fit.Fallback
	st.atlas.Add(st.estimate)
	if r.Loss, r.Samples = st.objective.Loss(st.estimate.Moments), fit.Samples; math.IsInf(r.Loss, 0) {
		return unavailable{fmt.Errorf("the loss overflows at %s, where the moments are %v", st.pointText(st.estimate.At), st.estimate.Moments)}
	}
	if fit.Fallback {
		st.warn("fallback", "At the estimate no window before a default was kept, so the model's moments are those of whole paths "+
			"and may not be comparable with the data. Raise simulation.paths, or narrow the bounds to where the country defaults.")
	}
	if s.Simulation.Sample == sampling.BeforeDefault && !fit.Fallback && fit.Samples > 0 && fit.Samples < fewWindows {
		st.warn("few_samples", "The model's moments average only %d windows before a default, so noise alone may have made the loss low. "+
			"Raise simulation.paths, or set search.min_window_share.", fit.Samples)
	}
	r.Weighting.Method, r.Weighting.Matrix, r.Weighting.Shrinkage = s.Weighting.Method, st.objective.Weights.Matrix(), s.Weighting.Shrinkage
	r.Order.Moments, r.Order.OtherMoments = o.Names, append([]string{}, s.Moments...)
	r.Moments, r.OtherMoments = map[string]*Moment{}, map[string]*OtherMoment{}
	for j, se := range estimation.StdErrors(o.Covariance) {
		r.Moments[o.Names[j]] = &Moment{
			Data: o.Values[j], Model: fit.Moments[j], StdError: positive(se), DataFrom: o.valueFrom[j], StdErrorFrom: o.errorFrom[j],
		}
	}
	for j, name := range s.Moments {
		r.OtherMoments[name] = &OtherMoment{Data: o.untargeted[name]}
		if value, ok := fit.Moment(len(o.Names) + j); ok {
			r.OtherMoments[name].Model = &value
		}
	}
	st.describeParameters()
	return nil
}

func (st *study) describeParameters() {
	s, r := st.spec, st.result
	r.Order.Parameters, r.Order.Fixed = st.names, []string{}
	r.Parameters, r.Fixed = map[string]*Parameter{}, map[string]*Fixed{}
	values := s.ValuesWith(st.names, st.estimate.At)
	for k, declared := range s.Model.Describe().Parameters {
		name := declared.Name
		i := slices.Index(st.names, name)
		if i < 0 {
			r.Order.Fixed = append(r.Order.Fixed, name)
			r.Fixed[name] = &Fixed{Meaning: declared.Meaning, Value: values[k], Formula: s.Derived[name]}
			continue
		}
		p := &Parameter{
			Meaning: declared.Meaning, Estimate: values[k], Start: st.start()[i],
			Bounds: estimation.Interval{Low: st.box.Low[i], High: st.box.High[i]},
		}
		r.Parameters[name] = p
		switch margin := nearBound * st.box.Span(i); {
		case p.Estimate <= p.Bounds.Low+margin:
			p.OnBound = "lower"
		case p.Estimate >= p.Bounds.High-margin:
			p.OnBound = "upper"
		default:
			continue
		}
		st.warn("on_bound", "%s is on its %s bound, where standard errors and the J test do not hold. "+
			"Widen estimate.%s if the model allows it, and otherwise read the profile or bootstrap intervals.", name, p.OnBound, name)
	}
}

func (st *study) pointText(at []float64) string {
	text := ""
	for i, name := range st.names {
		if i > 0 {
			text += ", "
		}
		text += fmt.Sprintf("%s=%.6g", name, at[i])
	}
	return text
}

// positive returns nil in place of a standard error of zero.
func positive(x float64) *float64 {
	if x > 0 {
		return &x
	}
	return nil
}
