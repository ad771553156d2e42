package counterfactual

import (
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// A quasiLinear model has households whose utility is linear in private consumption, plus other terms.
type quasiLinear interface {
	// LongRunWelfare returns the mean of that utility as a moment.
	LongRunWelfare(logUtility bool) string
}

// welfare says which measures both economies give. Each is in units of consumption.
type welfare struct{ onImpact, longRun, linear bool }

func welfareOf(before, after *spec.Spec) welfare {
	_, linear := before.Model.(quasiLinear)
	return welfare{welfareOnImpact(before) != "" && welfareOnImpact(after) != "", longRunWelfare(before) != "" && longRunWelfare(after) != "", linear}
}

// moments has the measures, and last the mean of consumption if the gain is a share of that.
func (w welfare) moments(s *spec.Spec) (names []string) {
	if w.onImpact {
		names = append(names, welfareOnImpact(s))
	}
	if w.longRun {
		names = append(names, longRunWelfare(s))
	}
	if w.linear {
		names = append(names, "overall(exp(consumption/100))")
	}
	return names
}

// gain returns the percent by which the baseline's consumption must rise to be as good, by measure i.
func (w welfare) gain(p pair, i int) float64 {
	base := i
	if w.linear {
		base = len(p.before.Moments) - 1
	}
	if consumption, ok := p.before.Moment(base); ok && consumption > 0 {
		return 100 * p.difference(i) / consumption
	}
	return math.NaN()
}

// hasStatistic passes over one that is a comparison already.
func hasStatistic(s *spec.Spec, name string) bool {
	return slices.ContainsFunc(s.Model.Describe().Statistics, func(q model.Quantity) bool {
		return q.Name == name && !strings.HasPrefix(q.Unit, "%")
	})
}

// welfareOnImpact returns the statistic that values the starting state, or nothing if the model has none.
func welfareOnImpact(s *spec.Spec) string {
	for _, name := range []string{"welfare_on_impact", "welfare"} {
		if hasStatistic(s, name) {
			return name
		}
	}
	return ""
}

// longRunWelfare returns a moment for the constant consumption that gives the mean utility over all periods,
// or nothing if the model does not say what utility is.
func longRunWelfare(s *spec.Spec) string {
	if own, ok := s.Model.(quasiLinear); ok {
		return own.LongRunWelfare(isLog(s))
	}
	switch {
	case hasStatistic(s, "long_run_welfare"):
		return "long_run_welfare"
	case !slices.Contains(s.ParameterNames(), "risk_aversion") || !slices.Contains(sampling.Names(s.Model.Describe().Series), "consumption"):
		return ""
	case isLog(s):
		return "exp(overall(consumption)/100)"
	}
	return "overall(exp((1-risk_aversion)*consumption/100))^(1/(1-risk_aversion))"
}

func isLog(s *spec.Spec) bool {
	_, uncertain := s.Uncertainty.Points["risk_aversion"]
	return s.Parameters["risk_aversion"] == 1 && !uncertain
}
