package study

import (
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/results"
)

// nearBound is the share of the distance between its bounds within which an estimate is on one.
const nearBound = 1e-3

// fewWindows is the number of simulated windows below which an estimate earns a warning.
const fewWindows = 100

// A fit is the model at the estimate, under the search's seed.
type fit struct {
	estimation.Point
	objective estimation.Objective
	loss      float64
	// outcome has the spec's other moments after the targets'.
	outcome  evaluation.Outcome
	warnings warnings
}

func (st *study) measureFit(found optimum) (fit, error) {
	st.ev.stage = stageFit
	outcomes, err := st.ev.all([]evaluation.Request{st.ev.request(st.reported, found.at, st.seed)})
	if err != nil {
		return fit{}, err
	}
	f := fit{objective: found.objective, outcome: outcomes[0], warnings: slices.Clone(outcomes[0].Warnings)}
	if f.outcome.Failure != nil {
		return f, unavailable{fmt.Errorf("the model fails at %s: %w", st.parameters.text(found.at), f.outcome.Failure)}
	}
	f.Point = estimation.Point{At: found.at, Moments: f.outcome.Moments[:len(st.stated)]}
	if f.loss = f.objective.Loss(f.Moments); math.IsInf(f.loss, 0) {
		return f, unavailable{fmt.Errorf("the loss overflows at %s, where the moments are %v", st.parameters.text(f.At), f.Moments)}
	}
	if samples := f.outcome.Samples; f.outcome.Fallback {
		f.warnings.add("fallback", "At the estimate no window before a default was kept, so the model's moments are those of whole paths "+
			"and may not be comparable with the data. Raise simulation.paths, or narrow the bounds to where the country defaults.")
	} else if st.problem.Sampling.Sample == sampling.BeforeDefault && samples > 0 && samples < fewWindows {
		f.warnings.add("few_samples", "The model's moments average only %d windows before a default, so noise alone may have made the loss low. "+
			"Raise simulation.paths, or set search.min_window_share.", samples)
	}
	return f, nil
}

// describe returns the result as far as it needs no inference.
func (st *study) describe(found optimum, f fit) *results.Estimate {
	t, c := st.targets, st.config.Weighting
	r := &results.Estimate{
		Version: results.Version, Title: st.title, Model: st.problem.Family, Data: t.data, Warnings: []results.Warning{},
		Order:   results.Order{Parameters: st.parameters.names, Fixed: []string{}, Moments: t.Names, OtherMoments: append([]string{}, st.reported.Optional...)},
		Moments: map[string]*results.Moment{}, OtherMoments: map[string]*results.OtherMoment{},
		Loss: f.loss, Samples: f.outcome.Samples, Evaluations: len(found.points), Search: found.summary,
		Weighting: results.Weighting{Method: c.Method, Matrix: matrix.Rows(f.objective.Weights.Matrix()), Shrinkage: c.Shrinkage},
	}
	warn(r, slices.Concat(t.warnings, found.warnings, f.warnings)...)
	if found.firstStep != nil {
		r.Weighting.FirstStep = byName(st.parameters.names, found.firstStep)
	}
	for j, se := range matrix.StdErrors(t.Covariance) {
		r.Moments[t.Names[j]] = &results.Moment{
			Data: t.Values[j], Model: f.Moments[j], StdError: positive(se), DataFrom: t.valueFrom[j], StdErrorFrom: t.errorFrom[j],
		}
	}
	for j, name := range r.Order.OtherMoments {
		r.OtherMoments[name] = &results.OtherMoment{Data: t.untargeted[name]}
		if value, ok := f.outcome.Moment(len(t.Names) + j); ok {
			r.OtherMoments[name].Model = &value
		}
	}
	st.parameters.record(f.At, r)
	return r
}

func (p parameters) record(at []float64, r *results.Estimate) {
	r.Parameters, r.Fixed = map[string]*results.Parameter{}, map[string]*results.Fixed{}
	var w warnings
	for k, value := range p.valuesWith(p.names, at) {
		name, meaning := p.declared[k].Name, p.declared[k].Meaning
		i := slices.Index(p.names, name)
		if i < 0 {
			r.Order.Fixed = append(r.Order.Fixed, name)
			r.Fixed[name] = &results.Fixed{Meaning: meaning, Value: value, Formula: p.derived[name]}
			continue
		}
		side := p.onBound(i, value)
		r.Parameters[name] = &results.Parameter{Meaning: meaning, Estimate: value, Start: p.start()[i], Bounds: p.bounds(i), OnBound: side}
		if side == "" {
			continue
		}
		remedy := "The model allows no more, so cite a confidence set or a profile interval."
		if p.canWiden(i, side) {
			remedy = "Widen estimate." + name + "."
		}
		w.add("on_bound", "%s is on its %s bound, where standard errors and the J test do not hold. %s", name, side, remedy)
	}
	warn(r, w...)
}

// onBound returns "lower", "upper" or nothing.
func (p parameters) onBound(i int, x float64) string {
	switch margin := nearBound * p.box.Span(i); {
	case x-p.box.Low[i] <= margin:
		return "lower"
	case p.box.High[i]-x <= margin:
		return "upper"
	}
	return ""
}

// positive returns nil in place of a standard error of zero.
func positive(x float64) *float64 {
	if x > 0 {
		return &x
	}
	return nil
}
