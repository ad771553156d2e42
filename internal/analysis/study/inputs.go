package study

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

// inputs is a spec as the stages need it.
type inputs struct {
	title      string
	parameters parameters
	// problem gives the targets' moments, and reported the spec's other moments after them, with warnings of what they rest on.
	problem, reported *evaluation.Problem
	// seed is the simulation's, which the search holds fixed.
	seed uint64
	// stated is what the spec says of each target.
	stated    []spec.Target
	bootstrap bootstrap.Config
	config    estimation.Config
}

func readInputs(s *spec.Spec) (in inputs, err error) {
	in = inputs{title: s.Title, seed: s.Simulation.Seed, stated: s.Targets, bootstrap: s.Bootstrap, config: effective(s.Config)}
	p := parameters{declared: s.Model.Describe().Parameters, derived: s.Derived, valuesWith: s.ValuesWith}
	for _, free := range s.Free() {
		p.names, p.given = append(p.names, free.Name), append(p.given, free.Value)
		p.box.Low, p.box.High = append(p.box.Low, free.Low), append(p.box.High, free.High)
	}
	in.parameters = p
	if in.problem, err = s.Problem(s.TargetNames(), nil); err == nil {
		in.reported, err = s.DiagnosedProblem(s.TargetNames(), s.Moments)
	}
	return in, err
}

// The labels of a study's random streams.
const (
	freshSeeds = iota
	sampleSeeds
	jacobianDraws
	resampleDraws
	reestimateDraws
	profileDraws
	exploreDraws
	fitSeeds
	setDraws
)

func (in inputs) draws(label int) random.Stream {
	return random.New(in.config.Inference.Seed).Split(label)
}

// parameters are the model's. A point has a value for each that is estimated, in the order of names.
type parameters struct {
	names []string
	box   estimation.Box
	// given is the point that the spec gives, which may be outside the box.
	given    []float64
	declared []model.Parameter
	// derived has the formula of each parameter that follows from others.
	derived map[string]string
	// valuesWith returns every declared parameter, with the named ones replaced.
	valuesWith func(names []string, values []float64) []float64
}

// start returns the given point, moved within the box.
func (p parameters) start() []float64 {
	start := make([]float64, len(p.given))
	for i, x := range p.given {
		start[i] = p.box.Clamp(i, x)
	}
	return start
}

func (p parameters) bounds(i int) estimation.Interval {
	return estimation.Interval{Low: p.box.Low[i], High: p.box.High[i]}
}

func (p parameters) validRange(name string) model.Range {
	return p.declared[slices.IndexFunc(p.declared, func(d model.Parameter) bool { return d.Name == name })].Range
}

// canWiden reports whether the model allows values beyond a bound of parameter i.
func (p parameters) canWiden(i int, side string) bool {
	const near = 0.02 // of the distance between the bounds
	valid := p.validRange(p.names[i])
	if side == "lower" {
		return p.box.Low[i]-valid.Low > near*p.box.Span(i)
	}
	return valid.High-p.box.High[i] > near*p.box.Span(i)
}

func (p parameters) text(at []float64) string {
	var parts []string
	for i, name := range p.names {
		parts = append(parts, fmt.Sprintf("%s=%.6g", name, at[i]))
	}
	return strings.Join(parts, ", ")
}

func byName(names []string, values []float64) map[string]float64 {
	named := map[string]float64{}
	for i, name := range names {
		named[name] = values[i]
	}
	return named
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

func checkTargets(s *spec.Spec) error {
	if len(s.Targets) == 0 {
		return model.BadSetting("target", "the spec has no moment to match: add a [[target]] table for each")
	}
	return nil
}

func checkEstimated(s *spec.Spec) error {
	if len(s.Estimate) == 0 {
		return model.BadSetting("estimate", "the spec estimates nothing: give bounds in [estimate], as in beta = [0.9, 0.99]")
	}
	declared := parameters{declared: s.Model.Describe().Parameters}
	for _, name := range slices.Sorted(maps.Keys(s.Inference.Restrictions)) {
		key, value := "inference.restrictions."+name, s.Inference.Restrictions[name]
		if _, ok := s.Estimate[name]; !ok {
			return model.BadSetting(key, "%s", suggest.Unknown("estimated parameter", name, slices.Sorted(maps.Keys(s.Estimate))))
		}
		if valid := declared.validRange(name); !valid.Contains(value) {
			return model.BadSetting(key, "%v is outside the valid range %v", value, valid)
		}
	}
	return nil
}
