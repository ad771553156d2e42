package spec

import (
	"errors"
	"maps"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/model"
)

// A Free parameter is one to be estimated.
type Free struct {
	Name string
	// Value is the spec's. It need not be within the bounds.
	Value     float64
	Low, High float64
}

// Free returns the parameters to be estimated, in the model's order.
func (s *Spec) Free() []Free {
	var free []Free
	for _, p := range s.declared {
		if bounds, ok := s.Estimate[p.Name]; ok {
			free = append(free, Free{p.Name, s.Parameters[p.Name], bounds[0], bounds[1]})
		}
	}
	return free
}

// ParameterNames returns all of the model's parameters, in its order.
func (s *Spec) ParameterNames() []string {
	names := make([]string, len(s.declared))
	for i, p := range s.declared {
		names[i] = p.Name
	}
	return names
}

// Values returns every parameter's value, in the model's order.
func (s *Spec) Values() []float64 { return s.ValuesWith(nil, nil) }

// ValuesWith is Values with the named parameters replaced, and the derived ones following them. A
// derived value may then be out of its range, or NaN, which an evaluation reports as invalid.
func (s *Spec) ValuesWith(names []string, replacements []float64) []float64 {
	values := make([]float64, len(s.declared))
	for i, p := range s.declared {
		values[i] = s.Parameters[p.Name]
		if at := slices.Index(names, p.Name); at >= 0 {
			values[i] = replacements[at]
		}
	}
	for _, d := range s.derivation {
		values[d.index] = d.formula(values)
	}
	return values
}

// A derivation computes one parameter from those that are given.
type derivation struct {
	index   int
	formula func(values []float64) float64
}

func (s *Spec) validateParameters() error {
	names := s.ParameterNames()
	for _, given := range []struct {
		table string
		names []string
	}{
		{"parameters", slices.Sorted(maps.Keys(s.Parameters))},
		{"derived", slices.Sorted(maps.Keys(s.Derived))},
		{"estimate", slices.Sorted(maps.Keys(s.Estimate))},
	} {
		for _, name := range given.names {
			if !slices.Contains(names, name) {
				return &model.SettingError{Key: join(given.table, name), Reason: suggest.Unknown("parameter", name, names)}
			}
		}
	}
	if s.Parameters == nil {
		s.Parameters = map[string]float64{}
	}
	for i, p := range s.declared {
		if err := s.resolveParameter(i, p); err != nil {
			return err
		}
	}
	values := s.Values()
	for _, d := range s.derivation {
		if p := s.declared[d.index]; !p.Range.Contains(values[d.index]) {
			return model.BadSetting("derived."+p.Name, "gives %v, which is outside %v", values[d.index], p.Range)
		}
	}
	return nil
}

func (s *Spec) resolveParameter(index int, p model.Parameter) error {
	value, given := s.Parameters[p.Name]
	bounds, estimated := s.Estimate[p.Name]
	if formula, derived := s.Derived[p.Name]; derived {
		if given || estimated {
			return model.BadSetting("derived."+p.Name, "a derived parameter cannot also be in [parameters] or [estimate]")
		}
		return s.derive(index, formula)
	}
	switch {
	case !given && p.Default == nil:
		return model.BadSetting("parameters", "%s (%s) needs a value", p.Name, p.Meaning)
	case !given:
		s.Parameters[p.Name] = *p.Default
	case !p.Range.Contains(value):
		return model.BadSetting("parameters."+p.Name, "%v is outside the valid range %v", value, p.Range)
	}
	switch {
	case estimated && bounds[0] >= bounds[1]:
		return model.BadSetting("estimate."+p.Name, "the lower bound %v must be below the upper bound %v", bounds[0], bounds[1])
	case estimated && !(p.Range.Contains(bounds[0]) && p.Range.Contains(bounds[1])):
		return model.BadSetting("estimate."+p.Name, "the bounds [%v, %v] reach outside the valid range %v", bounds[0], bounds[1], p.Range)
	}
	return nil
}

func (s *Spec) derive(index int, text string) error {
	names := s.ParameterNames()
	resolve := func(n *expr.Node) (func([]float64) float64, error) {
		if n.Kind != expr.Name {
			return nil, nil
		}
		at := slices.Index(names, n.Name)
		if at < 0 {
			return nil, errors.New(suggest.Unknown("parameter", n.Name, names))
		}
		if _, derived := s.Derived[n.Name]; derived {
			return nil, errors.New(n.Name + " is derived too: write its formula here in its place")
		}
		return func(values []float64) float64 { return values[at] }, nil
	}
	d := derivation{index: index}
	root, err := expr.Parse(text)
	if err == nil {
		d.formula, err = expr.Compile(root, resolve)
	}
	if err != nil {
		return &model.SettingError{Key: "derived." + names[index], Reason: err.Error()}
	}
	s.derivation = append(s.derivation, d)
	return nil
}
