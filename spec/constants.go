package spec

import (
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// momentParameters returns the parameters that a moment can name: a series hides one of the same name.
func (s *Spec) momentParameters() []string {
	series := sampling.Names(s.Model.Describe().Series)
	return slices.DeleteFunc(s.ParameterNames(), func(name string) bool { return slices.Contains(series, name) })
}

// constants returns those of them that no estimation moves, which a moment of the data can use.
func (s *Spec) constants() map[string]float64 {
	constants, names, values := map[string]float64{}, s.ParameterNames(), s.Values()
	for _, name := range s.momentParameters() {
		inputs := []string{name}
		if formula, err := expr.Parse(s.Derived[name]); err == nil {
			inputs = formula.Names()
		}
		if !slices.ContainsFunc(inputs, func(input string) bool { _, estimated := s.Estimate[input]; return estimated }) {
			constants[name] = values[slices.Index(names, name)]
		}
	}
	return constants
}

// dataSeries takes the parameters out of the names that moments mention.
func (s *Spec) dataSeries(names []string) ([]string, error) {
	var series []string
	for _, name := range names {
		switch _, constant := s.Bootstrap.Constants[name]; {
		case constant:
		case slices.Contains(s.momentParameters(), name):
			return nil, &Error{Reason: name + " changes during the estimation, so a moment that uses it has no one value on the data"}
		default:
			series = append(series, name)
		}
	}
	return series, nil
}
