package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/results"
)

// lossText gives the loss, the J tests and the data.
func lossText(r *results.Estimate) string {
	summary := fmt.Sprintf("The loss is %.4g under %s weighting", r.Loss, r.Weighting.Method)
	if r.Weighting.FirstStep != nil {
		summary += " (two-step, with the model's covariance)"
	}
	if r.Weighting.Shrinkage > 0 {
		summary += ", with correlations shrunk by " + percent(r.Weighting.Shrinkage)
	}
	if r.Inference != nil && r.Inference.Fresh != nil {
		summary += fmt.Sprintf(", and %.4g under %d new simulation seeds", r.Inference.Fresh.Loss, r.Inference.Fresh.Seeds)
	}
	summary += "."
	if r.Inference != nil && r.Inference.ShortOfMinimum {
		summary += " That is well above a minimum, so the J test is not shown."
	} else if r.Inference != nil && r.Inference.JTest != nil {
		j := r.Inference.JTest
		summary += fmt.Sprintf(" The J test, which assumes normal targets, %s the model at the %s level: J = %.3g on %s, %s.",
			verdict(j.PValue, r.Inference.Level), percent(1-r.Inference.Level), j.Statistic, plural(j.Freedom, "degree")+" of freedom", pValue(j.PValue))
		if other := r.Inference.ModelJTest; other != nil && *other != *j {
			summary += fmt.Sprintf(" Against the spread of data sets drawn from the model, it %s it: J = %.3g, %s.",
				verdict(other.PValue, r.Inference.Level), other.Statistic, pValue(other.PValue))
		}
	}
	if d := r.Data; d != nil {
		summary += fmt.Sprintf(" The data are %s to %s (%d periods)", d.From, d.To, d.Periods)
		if slices.ContainsFunc(r.Order.Moments, func(name string) bool { return r.Moments[name].StdErrorFrom == results.FromData }) {
			summary += fmt.Sprintf(", resampled by the %s bootstrap with block length %.3g", d.Bootstrap, d.BlockLength)
		}
		summary += "."
	}
	return summary
}

func verdict(p, level float64) string {
	if p <= 1-level {
		return "rejects"
	}
	return "does not reject"
}

func pValue(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return fmt.Sprintf("p = %.3f", p)
}

func restrictionTexts(r *results.Estimate) []string {
	if r.Inference == nil {
		return nil
	}
	var texts []string
	for _, restriction := range r.Inference.Restrictions {
		summary := fmt.Sprintf("With %s = %v the loss is %.4g.", restriction.Parameter, restriction.Value, restriction.Loss)
		if test := restriction.Test; test != nil {
			summary += fmt.Sprintf(" The test %s that value: %s", verdict(test.PValue, r.Inference.Level), pValue(test.PValue))
			if restriction.OnBoundary {
				summary += ", allowing for the boundary"
			}
			summary += "."
		}
		if test := restriction.ModelTest; test != nil && (restriction.Test == nil || *test != *restriction.Test) {
			summary += fmt.Sprintf(" Against data sets drawn from the model, it %s it: %s.", verdict(test.PValue, r.Inference.Level), pValue(test.PValue))
		}
		texts = append(texts, summary)
	}
	return texts
}

func effortText(r *results.Estimate) string {
	total := 0
	for _, stage := range r.Effort {
		total += stage.Evaluations
	}
	summary := "This took " + plural(total, "evaluation")
	if r.Search != nil {
		summary += fmt.Sprintf(", %d of them in the search", r.Evaluations)
	}
	return summary + "." + failureText(r.Failures)
}

func failureText(failures []results.Failures) string {
	var kinds []string
	for _, f := range failures {
		kinds = append(kinds, fmt.Sprintf("%d %s", f.Count, words(string(f.Kind))))
	}
	if len(kinds) == 0 {
		return ""
	}
	return " Failed: " + strings.Join(kinds, ", ") + "."
}

func words(identifier string) string { return strings.ReplaceAll(identifier, "_", " ") }

func number(x float64) string { return table.Format(x) }

func optional(x *float64) string { return table.Optional(x).Text }

func percent(share float64) string { return fmt.Sprintf("%.3g%%", 100*share) }

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
