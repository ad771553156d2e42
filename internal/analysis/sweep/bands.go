package sweep

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// bandRequests repeats each point's request at every point of the spec's uncertainty.
func (s *Sweep) bandRequests() (all []evaluation.Request) {
	for _, plan := range s.uncertain {
		for _, values := range plan.values {
			all = append(all, evaluation.Request{Problem: plan.problem, Parameters: values, Seed: plan.seed})
		}
	}
	return all
}

// An uncertainPoint is what a point's bands need evaluated. Its problem has no diagnosis.
type uncertainPoint struct {
	problem *evaluation.Problem
	values  [][]float64
	seed    uint64
}

// addBands takes the outcomes of bandRequests.
func (s *Sweep) addBands(outcomes []evaluation.Outcome) {
	u := s.base.Uncertainty
	if u.Len() == 0 {
		return
	}
	var failures []error
	for _, outcome := range outcomes {
		if outcome.Failure != nil {
			failures = append(failures, outcome.Failure)
		}
	}
	summary, warnings := bands.Summary(u, len(outcomes), failures)
	s.result.Bands = summary
	s.warn(warnings)
	for i := range s.result.Points {
		intervals := map[string]*bands.Band{}
		for m, name := range s.result.Order {
			values := make([]float64, u.Len())
			for k, outcome := range outcomes[i*u.Len():][:u.Len()] {
				// Whole paths that stand in for windows say nothing of those.
				value, ok := outcome.Moment(m)
				if values[k] = value; !ok || outcome.Fallback != s.result.Points[i].Fallback {
					values[k] = math.NaN()
				}
			}
			intervals[name] = bands.Of(u, values)
		}
		s.result.Points[i].Intervals = intervals
	}
}
