package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/results"
)

// mostWarnings is how many the summary shows.
const mostWarnings = 3

// Terminal writes the answer: one table, a sentence on fit, one on what to cite, and the weightiest warnings.
func Terminal(w io.Writer, r *results.Estimate) error {
	var t text
	if r.Title != "" {
		t.paragraph("%s", r.Title)
	}
	t.blocks = append(t.blocks, table.Align("lrrrl", summaryRows(r)))
	t.paragraph("%s", fitText(r))
	if r.Inference != nil {
		t.paragraph("%s", citeText(r))
	}
	for _, sentences := range restrictionTexts(r) {
		t.paragraph("%s", sentences)
	}
	shown := leadingWarnings(r)
	if t.warnings(shown); len(shown) < len(r.Warnings) {
		t.paragraph("The report and the JSON have %s.", plural(len(r.Warnings)-len(shown), "lesser warning"))
	}
	return t.flush(w)
}

// summaryRows has the parameters, and below them the targets.
func summaryRows(r *results.Estimate) [][]string {
	rows := [][]string{{"parameter", "estimate", "", ""}}
	if r.Search == nil {
		rows[0][1] = "value"
	}
	worstCase := hasWorstCase(r) && r.Inference.Interval == estimation.SandwichInterval
	if worstCase {
		rows[0][2], rows[0][3] = "worst-case s.e.", "std. error"
	} else if r.Inference != nil {
		rows[0][2], rows[0][3] = intervalHeading(r.Inference), "std. error"
	}
	for _, name := range r.Order.Parameters {
		p := r.Parameters[name]
		row := []string{name, number(p.Estimate), "", "", boundNote(r, p)}
		if worstCase {
			row[2], row[3] = optional(p.WorstCaseStdError), stdErrorCell(p).Text
		} else if r.Inference != nil {
			row[2], row[3] = shownInterval(r, p).Text, stdErrorCell(p).Text
		}
		rows = append(rows, row)
	}
	if r.Calibration != nil {
		return slices.Concat(rows, [][]string{nil}, verdictRows(r))
	}
	rows = append(rows, nil, []string{"target", "model", "data", "std. error"})
	for _, name := range r.Order.Moments {
		m := r.Moments[name]
		rows = append(rows, []string{name, number(m.Model), number(m.Data), optional(m.StdError)})
	}
	return rows
}

func hasWorstCase(r *results.Estimate) bool {
	return r.Inference != nil && slices.ContainsFunc(r.Order.Parameters, func(name string) bool { return r.Parameters[name].WorstCaseStdError != nil })
}

func intervalHeading(in *results.Inference) string {
	if in.Set != nil {
		return percent(in.Level) + " set"
	}
	return percent(in.Level) + " interval"
}

func stdErrorCell(p *results.Parameter) table.Cell {
	if p.NotIdentified {
		return table.Missing("not identified")
	}
	return table.Optional(p.StdError)
}

func shownInterval(r *results.Estimate, p *results.Parameter) table.Cell {
	if set := r.Inference.Set; set != nil && set.Empty {
		return table.Missing("empty")
	}
	return intervalCell(p, r.Inference.Interval)
}

// boundNote says where a bound of the search, and not the data, ends the estimate or its interval.
func boundNote(r *results.Estimate, p *results.Parameter) string {
	if p.OnBound != "" {
		return "on its " + p.OnBound + " bound"
	}
	if r.Inference == nil {
		return ""
	}
	interval, ok := p.Intervals[r.Inference.Interval]
	switch low, high := ok && interval.Low == p.Bounds.Low, ok && interval.High == p.Bounds.High; {
	case low && high:
		return "reaches both bounds"
	case low:
		return "reaches the lower bound"
	case high:
		return "reaches the upper bound"
	}
	return ""
}

// fitText is the one sentence on fit.
func fitText(r *results.Estimate) string {
	loss, in := fmt.Sprintf("The loss is %.4g under %s weighting", r.Loss, r.Weighting.Method), r.Inference
	switch {
	case r.Calibration != nil:
		return calibrationText(r)
	case in == nil:
		return loss + "."
	case in.Fit != nil:
		test := fmt.Sprintf("%s, and the test of fit %s at the %s level (%s among %d data sets of %d periods drawn from the model)",
			loss, fitVerdict(in), percent(1-in.Level), pValue(in.Fit.PValue), in.Fit.DataSets, in.Fit.Periods)
		if set := in.Set; set != nil && !set.Empty && in.Fit.PValue <= 1-in.Level {
			test += fmt.Sprintf("; other values pass (at best %s)", pValue(set.BestPValue))
		}
		return test + "."
	case in.ShortOfMinimum:
		return loss + ", which is too far above a minimum for a J test."
	case in.JTest != nil:
		return fmt.Sprintf("%s, and the J test %s the model at the %s level (J = %.3g on %s of freedom, %s).", loss,
			verdict(in.JTest.PValue, in.Level), percent(1-in.Level), in.JTest.Statistic, plural(in.JTest.Freedom, "degree"), pValue(in.JTest.PValue))
	}
	return loss + ", and there is no test of fit."
}

// fitVerdict calls a p-value borderline if other data sets could well put it across the level.
func fitVerdict(in *results.Inference) string {
	const errors = 3 // of a share, and one more than usual for the metric's own noise
	if size := 1 - in.Level; math.Abs(in.Fit.PValue-size) < min(errors*math.Sqrt(size*in.Level/float64(in.Fit.DataSets)), size/2) {
		return "is borderline for these values"
	}
	return verdict(in.Fit.PValue, in.Level) + " these values"
}

// citeText is the one sentence on which uncertainty to cite, and why.
func citeText(r *results.Estimate) string {
	in, why := r.Inference, ""
	if in.WhyNoSet != "" {
		why = "; there are no confidence sets, as " + in.WhyNoSet
	}
	switch {
	case in.Set != nil && in.Set.Empty:
		return "Cite the rejection: no values within the bounds pass the test of fit, so the standard errors say only how far the " +
			"best fit of a wrong model would move with the targets."
	case in.Set != nil:
		return fmt.Sprintf("Cite the %s sets, which span the values found to pass the test of fit and hold in a sample of any length; "+
			"the standard errors assume normal targets and a linear model%s.", percent(in.Level), shortfallText(r))
	case in.Interval != estimation.SandwichInterval:
		return fmt.Sprintf("Cite the intervals, by the %s method as inference.interval asks; the standard errors are by the sandwich formula, "+
			"and need not agree with them%s.", words(string(in.Interval)), why)
	case hasWorstCase(r):
		return "Cite the worst-case standard errors, which hold whatever the unknown correlations of the targets are; the others take " +
			"those to be zero" + why + "."
	case in.Jacobian == nil:
		return "There is no uncertainty to cite" + why + "."
	}
	return "Cite the standard errors, which are by the sandwich formula and include simulation noise" + why + "."
}

// shortfallText says by how much the sets contradict the standard errors, if they do.
func shortfallText(r *results.Estimate) string {
	most := 0.0
	for _, p := range r.Parameters {
		set, sandwich := p.Intervals[estimation.InversionInterval], p.Intervals[estimation.SandwichInterval]
		if sandwich.High > sandwich.Low {
			most = max(most, (set.High-set.Low)/(sandwich.High-sandwich.Low))
		}
	}
	if most < 2 {
		return ""
	}
	return fmt.Sprintf(", and here give intervals up to %.0f times narrower", most)
}

// Beside confidence sets the summary omits the warnings about slopes, and those that its table and sentences state.
var besideSets = []string{
	"understated_std_errors", "unstable_std_errors", "weakly_identified", "cloud_failures", "simulation_noise", "point_interval", "no_j_test",
	"interval_on_bound", "set_in_pieces", "empty_set", "estimate_rejected",
}

// leadingWarnings returns the first warnings of different codes.
func leadingWarnings(r *results.Estimate) []results.Warning {
	var shown []results.Warning
	for _, w := range r.Warnings {
		repeats := slices.ContainsFunc(shown, func(other results.Warning) bool { return other.Code == w.Code })
		minor := r.Inference != nil && r.Inference.Set != nil && slices.Contains(besideSets, w.Code)
		if !minor && !repeats {
			shown = append(shown, w)
		}
	}
	return shown[:min(len(shown), mostWarnings)]
}

// Interim is one line on the part of the answer that has just become known.
func Interim(milestone study.Milestone, r *results.Estimate) string {
	each := func(text func(*results.Parameter) string) string {
		var parts []string
		for _, name := range r.Order.Parameters {
			parts = append(parts, name+" "+text(r.Parameters[name]))
		}
		return strings.Join(parts, ", ")
	}
	switch milestone {
	case study.HasEstimate:
		return fmt.Sprintf("parameters: %s, with a loss of %.4g", each(func(p *results.Parameter) string { return number(p.Estimate) }), r.Loss)
	case study.HasFitTest:
		return "test of fit: " + pValue(r.Inference.Fit.PValue)
	case study.HasStdErrors:
		return "standard errors: " + each(func(p *results.Parameter) string { return stdErrorCell(p).Text })
	}
	return intervalHeading(r.Inference) + "s: " + each(func(p *results.Parameter) string { return shownInterval(r, p).Text })
}
