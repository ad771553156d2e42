package study

import (
	"errors"
	"maps"
	"slices"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/results"
)

// restrictions are the tests of the values in inference.restrictions.
type restrictions struct {
	tests    []results.Restriction
	warnings warnings
}

func (tested restrictions) record(r *results.Estimate) {
	r.Inference.Restrictions = tested.tests
	warn(r, tested.warnings...)
}

// restrict tests each restriction by searching again with it imposed.
func (st *study) restrict(f fit, s *slopes, evaluated *estimation.Evaluations) (tested restrictions, err error) {
	st.ev.stage = stageRestrict
	p, imposed := st.parameters, st.config.Inference.Restrictions
	for _, name := range slices.Sorted(maps.Keys(imposed)) {
		i, value := slices.Index(p.names, name), imposed[name]
		found, err := st.searchWith(f, i, value)
		if errors.As(err, new(unavailable)) {
			tested.warnings.add("no_restriction_test", "%s = %v was not tested: %v", name, value, err)
			continue
		} else if err != nil {
			return tested, err
		}
		evaluated.Add(found.Points...)
		best, valid := found.Minima[0], p.validRange(name)
		r := results.Restriction{
			Parameter: name, Value: value, Estimates: byName(p.names, best.At), Loss: best.Loss,
			OnBoundary: slices.Contains([]float64{p.box.Low[i], p.box.High[i], valid.Low, valid.High}, value),
		}
		test := func(linear *estimation.Linearisation) *estimation.Test {
			if stdError(linear, i) == nil {
				return nil
			}
			return new(estimation.RestrictionTest(r.Loss-f.loss, linear.LossScale[i], r.OnBoundary))
		}
		r.Test, r.ModelTest = test(s.linear), test(s.modelLinear)
		tested.tests = append(tested.tests, r)
		for k, other := range p.names {
			if k != i && p.onBound(k, best.At[k]) != "" {
				tested.warnings.add("restricted_on_bound", "With %s = %v, %s is on a bound, so the test may reject because of that bound. "+
					"Widen estimate.%[3]s.", name, value, other)
			}
		}
	}
	return tested, nil
}

// searchWith searches with parameter i held at the given value.
func (st *study) searchWith(f fit, i int, value float64) (estimation.SearchResult, error) {
	without := func(x []float64) []float64 { return slices.Delete(slices.Clone(x), i, i+1) }
	config, box := st.sideSearch(), st.parameters.box
	if len(f.At) == 1 || *config.Evaluations == 0 {
		config.Evaluations = new(1)
	}
	return st.ev.minimise(config, f.objective, estimation.Box{Low: without(box.Low), High: without(box.High)},
		without(f.At), func(x []float64) []float64 { return slices.Insert(slices.Clone(x), i, value) })
}
