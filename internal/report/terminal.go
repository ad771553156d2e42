// Package report presents the result of an estimation to people.
package report

import (
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/sovsmm/sovsmm/internal/estimation"
	"github.com/sovsmm/sovsmm/internal/study"
)

// Terminal writes a summary in plain words.
func Terminal(w io.Writer, r *study.Result) error {
	var t text
	if r.Title != "" {
		t.paragraph("%s", r.Title)
	}
	t.parameters(r)
	t.moments(r)
	t.fit(r)
	if r.Inference != nil {
		t.intervals(r)
		t.restrictions(r)
		t.refinements(r)
	}
	t.effort(r)
	t.warnings(r.Warnings)
	return t.flush(w)
}

func (t *text) parameters(r *study.Result) {
	rows := [][]string{{"parameter", "estimate"}}
	if r.Search == nil {
		rows[0][1] = "value"
	}
	if r.Inference != nil {
		rows[0] = append(rows[0], "std. error", percent(r.Inference.Level)+" interval")
	}
	for _, name := range r.Order.Parameters {
		p := r.Parameters[name]
		row := []string{name, number(p.Estimate)}
		if r.Inference != nil {
			row = append(row, optional(p.StdError), intervalText(p, r.Inference.Interval))
		}
		if p.NotIdentified {
			row[2] = "not identified"
		}
		if p.OnBound != "" {
			row = append(row, "on its "+p.OnBound+" bound")
		}
		rows = append(rows, row)
	}
	t.table(rows)
}

func intervalText(p *study.Parameter, kind estimation.IntervalKind) string {
	if interval, ok := p.Intervals[kind]; ok {
		return number(interval.Low) + " to " + number(interval.High)
	}
	return "-"
}

func (t *text) moments(r *study.Result) {
	rows := [][]string{{"target", "data", "model", "std. error", "from"}}
	if r.Inference != nil {
		rows[0] = append(rows[0], "new seeds", "t")
	}
	for _, name := range r.Order.Moments {
		m := r.Moments[name]
		row := []string{name, number(m.Data), number(m.Model), optional(m.StdError), string(m.StdErrorFrom)}
		if m.StdError == nil {
			row[4] = "-"
		} else if m.StdErrorFrom == study.FromData {
			row[4] = "bootstrap"
		}
		if r.Inference != nil {
			row = append(row, optional(m.Fresh), "-")
		}
		if m.T != nil {
			row[6] = fmt.Sprintf("%.1f", *m.T)
		}
		rows = append(rows, row)
	}
	if len(r.Order.OtherMoments) > 0 {
		rows = append(rows, nil, []string{"not targeted", "data", "model"})
	}
	for _, name := range r.Order.OtherMoments {
		rows = append(rows, []string{name, optional(r.OtherMoments[name].Data), optional(r.OtherMoments[name].Model)})
	}
	t.table(rows)
}

func (t *text) fit(r *study.Result) {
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
	if r.Inference != nil && r.Inference.JTest != nil {
		j := r.Inference.JTest
		summary += fmt.Sprintf(" The J test %s the model at the %s level: J = %.3g on %s, %s.",
			verdict(j, r.Inference.Level), percent(1-r.Inference.Level), j.Statistic, plural(j.Freedom, "degree")+" of freedom", pValue(j))
		if j = r.Inference.ModelJTest; j != nil {
			summary += fmt.Sprintf(" Against the spread of data sets drawn from the model, it %s it: J = %.3g, %s.",
				verdict(j, r.Inference.Level), j.Statistic, pValue(j))
		}
	}
	if d := r.Data; d != nil {
		summary += fmt.Sprintf(" The data are %s to %s (%d periods), resampled by the %s bootstrap with block length %.3g.",
			d.From, d.To, d.Periods, d.Bootstrap, d.BlockLength)
	}
	t.paragraph("%s", summary)
}

func verdict(test *estimation.Test, level float64) string {
	if test.PValue < 1-level {
		return "rejects"
	}
	return "does not reject"
}

func pValue(test *estimation.Test) string {
	if test.PValue < 0.001 {
		return "p < 0.001"
	}
	return fmt.Sprintf("p = %.3f", test.PValue)
}

func (t *text) intervals(r *study.Result) {
	rows := [][]string{append([]string{percent(r.Inference.Level) + " intervals"}, r.Order.Parameters...)}
	for _, kind := range estimation.IntervalKinds() {
		row, found := []string{string(kind)}, false
		if kind == r.Inference.Interval {
			row[0] += " (above)"
		}
		for _, name := range r.Order.Parameters {
			_, ok := r.Parameters[name].Intervals[kind]
			row, found = append(row, intervalText(r.Parameters[name], kind)), found || ok
		}
		if found {
			rows = append(rows, row)
		}
	}
	if len(rows) > 1 {
		t.table(rows)
	}
}

func (t *text) restrictions(r *study.Result) {
	for _, restriction := range r.Inference.Restrictions {
		summary := fmt.Sprintf("With %s = %v the loss is %.4g.", restriction.Parameter, restriction.Value, restriction.Loss)
		if test := restriction.Test; test != nil {
			summary += fmt.Sprintf(" The test %s that value: %s", verdict(test, r.Inference.Level), pValue(test))
			if restriction.OnBoundary {
				summary += ", allowing for the boundary"
			}
			summary += "."
		}
		if test := restriction.ModelTest; test != nil {
			summary += fmt.Sprintf(" Against data sets drawn from the model, it %s it: %s.", verdict(test, r.Inference.Level), pValue(test))
		}
		t.paragraph("%s", summary)
	}
}

func (t *text) refinements(r *study.Result) {
	rows := [][]string{{"numerical check", "largest move of a target", "largest shift of an estimate"}}
	for _, refinement := range r.Inference.Refinements {
		row := []string{refinement.Change, "failed", "-"}
		if name, move := study.Largest(r.Order.Moments, refinement.Moves); name != "" {
			row[1] = inStdErrors(name, move)
		}
		shifts := map[string]float64{}
		for name, shift := range refinement.Shifts {
			shifts[name] = shift / *r.Parameters[name].StdError
		}
		if name, shift := study.Largest(r.Order.Parameters, shifts); name != "" {
			row[2] = inStdErrors(name, shift)
		}
		rows = append(rows, row)
	}
	if len(rows) > 1 {
		t.table(rows)
	}
}

func inStdErrors(name string, move float64) string {
	if move == 0 {
		return "none"
	}
	return fmt.Sprintf("%s %+.2f s.e.", name, move)
}

func (t *text) effort(r *study.Result) {
	total := 0
	for _, stage := range r.Effort {
		total += stage.Evaluations
	}
	summary := fmt.Sprintf("This took %s", plural(total, "evaluation"))
	if r.Search != nil {
		summary += fmt.Sprintf(", %d of them in the search", r.Evaluations)
	}
	t.paragraph("%s.%s", summary, failureText(r.Failures))
}

func failureText(failures []study.Failures) string {
	var kinds []string
	for _, f := range failures {
		kinds = append(kinds, fmt.Sprintf("%d %s", f.Count, strings.ReplaceAll(string(f.Kind), "_", " ")))
	}
	if len(kinds) == 0 {
		return ""
	}
	return " Failed: " + strings.Join(kinds, ", ") + "."
}

func (t *text) warnings(warnings []study.Warning) {
	for _, warning := range warnings {
		t.paragraph("Warning: %s", warning.Message)
	}
}

// text is blocks with a blank line between them.
type text struct{ blocks []string }

const lineWidth = 100

func (t *text) flush(w io.Writer) error {
	_, err := io.WriteString(w, strings.Join(t.blocks, "\n"))
	return err
}

func (t *text) paragraph(format string, args ...any) {
	var block strings.Builder
	column := 0
	for word := range strings.FieldsSeq(fmt.Sprintf(format, args...)) {
		if width := utf8.RuneCountInString(word); column == 0 {
			column = width
		} else if column += 1 + width; column > lineWidth {
			block.WriteByte('\n')
			column = width
		} else {
			block.WriteByte(' ')
		}
		block.WriteString(word)
	}
	t.blocks = append(t.blocks, block.String()+"\n")
}

// table aligns its first column to the left, and the others to the right.
func (t *text) table(rows [][]string) {
	widths := map[int]int{}
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	widths[0] = -widths[0]
	var block strings.Builder
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			line += fmt.Sprintf("%*s  ", widths[i], cell)
		}
		block.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	t.blocks = append(t.blocks, block.String())
}

func number(x float64) string {
	if x != 0 && math.Abs(x) < 1e-3 || math.Abs(x) >= 1e7 {
		return fmt.Sprintf("%.2e", x)
	}
	return fmt.Sprintf("%.4f", x)
}

func optional(x *float64) string {
	if x == nil {
		return "-"
	}
	return number(*x)
}

func percent(share float64) string { return fmt.Sprintf("%.3g%%", 100*share) }

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
