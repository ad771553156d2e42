package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/results"
)

// A table with no rows is one that the result has nothing for, and is not shown.

func estimatesTable(r *results.Estimate, l labels) *table.Table {
	t := &table.Table{Name: "estimates", Title: "Parameter estimates", Columns: []table.Column{table.Left("parameter"), table.Right("estimate")}}
	if r.Search == nil {
		t.Title, t.Columns[1].Title = "Parameters, as given", "value"
	}
	var meanings []string
	for _, name := range r.Order.Parameters {
		p := r.Parameters[name]
		row := []table.Cell{table.Words(name), table.Number(p.Estimate)}
		if r.Inference != nil {
			row = append(row, stdErrorCell(p), shownInterval(r, p))
		}
		if note := boundNote(r, p); note != "" {
			row = append(row, table.Words(note))
		}
		if t.Add(row...); p.Meaning != "" {
			meanings = append(meanings, l[name].full()+": "+p.Meaning)
		}
	}
	if len(meanings) > 0 {
		t.Notes = append(t.Notes, strings.Join(meanings, "; ")+".")
	}
	if r.Inference != nil {
		t.Columns = append(t.Columns, table.Right("std. error"), table.Right(intervalHeading(r.Inference)))
		t.Notes = append(t.Notes, "Standard errors are by the sandwich formula, and include simulation noise.", citeText(r))
	}
	if slices.ContainsFunc(t.Rows, func(row table.Row) bool { return len(row.Cells) > len(t.Columns) }) {
		t.Columns = append(t.Columns, table.Left("note"))
	}
	return t
}

func intervalCell(p *results.Parameter, kind estimation.IntervalKind) table.Cell {
	interval, ok := p.Intervals[kind]
	if !ok {
		return table.Missing("-")
	}
	cell := table.Interval(interval.Low, interval.High)
	if kind == estimation.InversionInterval && len(p.Pieces) > 0 {
		var pieces []string
		for _, piece := range p.Pieces {
			pieces = append(pieces, table.Interval(piece.Low, piece.High).Text)
		}
		cell.Text = strings.Join(pieces, ", ")
	}
	return cell
}

// intervalKinds returns those that some parameter has.
func intervalKinds(r *results.Estimate) []estimation.IntervalKind {
	return slices.DeleteFunc(estimation.IntervalKinds(), func(kind estimation.IntervalKind) bool {
		return r.Inference == nil || !slices.ContainsFunc(r.Order.Parameters, func(name string) bool {
			_, ok := r.Parameters[name].Intervals[kind]
			return ok
		})
	})
}

const modelKindsNote = "A method that starts with \u201cmodel\u201d takes its uncertainty from data sets drawn from the model, in place of the data's own."

func intervalsTable(r *results.Estimate) *table.Table {
	t := &table.Table{Name: "intervals", Title: "Confidence intervals, by method", Notes: []string{modelKindsNote}}
	for _, kind := range intervalKinds(r) {
		t.Columns = append([]table.Column{table.Left(percent(r.Inference.Level) + " intervals")}, table.Named(r.Order.Parameters...)...)
		row := []table.Cell{table.Labelled(words(string(kind)), string(kind))}
		for _, name := range r.Order.Parameters {
			row = append(row, intervalCell(r.Parameters[name], kind))
		}
		if share, ok := r.Inference.Coverage[kind]; ok {
			row = append(row, table.Shown(100*share, fmt.Sprintf("%.0f%%", 100*share)))
		}
		t.Add(row...)
	}
	if len(t.Rows) > 0 && len(r.Inference.Coverage) > 0 {
		t.Columns = append(t.Columns, table.Right("coverage"))
		t.Notes = append(t.Notes, "Coverage is how often the method held the truth in the Monte Carlo study that the specification records.")
	}
	return t
}

func fixedTable(r *results.Estimate) *table.Table {
	t := &table.Table{Name: "fixed", Title: "Parameters that were not estimated",
		Columns: []table.Column{table.Left("parameter"), table.Right("value"), table.Left("meaning")}}
	for _, name := range r.Order.Fixed {
		p := r.Fixed[name]
		if t.Add(table.Words(name), table.Number(p.Value), table.Words(p.Meaning)); p.Formula != "" {
			t.Notes = append(t.Notes, name+" = "+p.Formula+".")
		}
	}
	return t
}

// The columns of momentsTable that a terminal or a paper does without.
const (
	unitColumn   = "unit"
	originColumn = "from"
	freshColumn  = "new seeds"
)

func momentsTable(r *results.Estimate, described model.Description) *table.Table {
	t := &table.Table{Name: "moments", Title: "Moments of the data and the model", Columns: []table.Column{
		table.Left("moment"), table.Left(unitColumn), table.Right("data"), table.Right("model"), table.Right("std. error"),
		table.Right(originColumn), table.Right(freshColumn), {Title: "t", Verbatim: true},
	}}
	label := func(name string) []table.Cell {
		return []table.Cell{table.Words(name), table.Words(modelplot.Unit(name, described))}
	}
	t.AddGroup("targeted")
	for _, name := range r.Order.Moments {
		m := r.Moments[name]
		origin, ratio := table.Words(string(m.StdErrorFrom)), table.Missing("-")
		if m.StdError == nil {
			origin = table.Missing("-")
		} else if m.StdErrorFrom == results.FromData {
			origin = table.Words("bootstrap")
		}
		if m.T != nil && !r.Inference.ShortOfMinimum {
			ratio = table.Shown(*m.T, fmt.Sprintf("%.1f", *m.T))
		}
		t.Add(append(label(name), table.Number(m.Data), table.Number(m.Model), table.Optional(m.StdError), origin, table.Optional(m.Fresh), ratio)...)
	}
	if len(r.Order.OtherMoments) > 0 {
		t.AddGroup("not targeted")
	}
	for _, name := range r.Order.OtherMoments {
		t.Add(append(label(name), table.Optional(r.OtherMoments[name].Data), table.Optional(r.OtherMoments[name].Model))...)
	}
	t.Notes = append(originNotes(r), lossText(r))
	if r.Inference == nil {
		return t.Without(freshColumn, "t")
	}
	t.Notes = slices.Insert(t.Notes, len(t.Notes)-1, "t is the part of the gap between data and model, under new simulation seeds, that no change of the parameters would close, over its standard error.")
	if _, test, _ := strings.Cut(fitText(r), ", and "); r.Inference.Fit != nil {
		t.Notes = append(t.Notes, table.Capital(test))
	}
	return t
}

func originNotes(r *results.Estimate) []string {
	var notes []string
	for _, source := range []struct {
		origin results.Origin
		words  string
	}{
		{results.FromData, "from a block bootstrap of the data"},
		{results.FromSpec, "as the specification gives them"},
		{results.FromModel, "from data sets drawn from the model"},
	} {
		names := slices.DeleteFunc(slices.Clone(r.Order.Moments), func(name string) bool {
			return r.Moments[name].StdError == nil || r.Moments[name].StdErrorFrom != source.origin
		})
		if len(names) == len(r.Order.Moments) {
			notes = append(notes, "The data's standard errors are "+source.words+".")
		} else if len(names) > 0 {
			notes = append(notes, "Standard errors "+source.words+": "+strings.Join(names, ", ")+".")
		}
	}
	return notes
}

func noiseTable(r *results.Estimate) *table.Table {
	t := &table.Table{Name: "simulation-noise", Title: "Simulation noise", Columns: []table.Column{
		table.Left("moment"), table.Right("model"), table.Right(freshColumn), table.Right("simulation error"), table.Right("data's std. error"),
	}, Notes: []string{"The mean and the standard deviation of each moment at the estimate, under simulation seeds that the search never saw."}}
	for _, name := range r.Order.Moments {
		if m := r.Moments[name]; m.Fresh != nil {
			t.Add(table.Words(name), table.Number(m.Model), table.Optional(m.Fresh), table.Optional(m.SimulationError), table.Optional(m.StdError))
		}
	}
	return t
}

// effectsTable has a column for each estimate, and a row for each cause that has an effect on any.
func effectsTable(r *results.Estimate, t *table.Table, causes []string, effect func(cause, parameter string) (float64, bool)) *table.Table {
	t.Columns = append(t.Columns, table.Named(r.Order.Parameters...)...)
	for _, cause := range causes {
		row, found := []table.Cell{table.Words(cause)}, false
		for _, name := range r.Order.Parameters {
			cell := table.Missing("-")
			if value, ok := effect(cause, name); ok {
				cell, found = table.Number(value), true
			}
			row = append(row, cell)
		}
		if found {
			t.Add(row...)
		}
	}
	return t
}

func sensitivityTable(r *results.Estimate) *table.Table {
	t := &table.Table{Name: "sensitivity", Title: "Sensitivity of the estimates to the targets", Columns: []table.Column{table.Left("moment")},
		Notes: []string{"The change in each estimate per unit of each target (Andrews, Gentzkow and Shapiro 2017)."}}
	return effectsTable(r, t, r.Order.Moments, func(moment, parameter string) (float64, bool) {
		value, ok := r.Parameters[parameter].Sensitivity[moment]
		return value, ok
	})
}

func calibrationTable(r *results.Estimate) *table.Table {
	t := &table.Table{Name: "calibration", Title: "Sensitivity of the estimates to the fixed parameters", Columns: []table.Column{table.Left("fixed")},
		Notes: []string{"The change in each estimate per unit of each parameter that was not estimated, to first order."}}
	return effectsTable(r, t, r.Order.Fixed, func(fixed, parameter string) (float64, bool) {
		value, ok := r.Fixed[fixed].Effect[parameter]
		return value, ok
	})
}

func widthsTable(r *results.Estimate) *table.Table {
	t := &table.Table{Name: "derivative-widths", Title: "Standard errors, by the width of the numerical derivative",
		Columns: append([]table.Column{table.Left("width")}, table.Named(r.Order.Parameters...)...),
		Notes:   []string{"The width is that of the cloud of points through which the slopes are fitted. Standard errors should depend little on it."}}
	if r.Inference == nil || r.Inference.Jacobian == nil {
		return t
	}
	used := results.Width{Width: r.Inference.Jacobian.Width, StdErrors: map[string]*float64{}}
	for name, p := range r.Parameters {
		used.StdErrors[name] = p.StdError
	}
	widths := r.Inference.Jacobian.Widths
	if len(widths) > 0 {
		widths = slices.Insert(slices.Clone(widths), 1, used) // between its half and its double
	}
	for _, width := range widths {
		row := []table.Cell{table.Shown(width.Width, fmt.Sprint(width.Width))}
		if width.Width == used.Width {
			row[0].Text += " (as used)"
		}
		for _, name := range r.Order.Parameters {
			row = append(row, table.Optional(width.StdErrors[name]))
		}
		t.Add(row...)
	}
	return t
}

func refinementsTable(r *results.Estimate) *table.Table {
	t := &table.Table{Name: "numerical-checks", Title: "Numerical checks", Columns: []table.Column{
		table.Left("numerical check"), table.Right("largest move of a target"), table.Right("largest shift of an estimate"),
	}, Notes: []string{"The model at the estimate, solved again with one numerical setting changed. Moves are in standard errors (s.e.)."}}
	if r.Inference == nil {
		return t
	}
	for _, refinement := range r.Inference.Refinements {
		row := []table.Cell{table.Words(refinement.Change), table.Words("failed"), table.Missing("-")}
		if name, move := study.Largest(r.Order.Moments, refinement.Moves); name != "" {
			row[1] = inStdErrors(name, move)
		}
		shifts := map[string]float64{}
		for _, name := range r.Order.Parameters {
			if shift, ok := refinement.Shifts[name]; ok && r.Parameters[name].StdError != nil {
				shifts[name] = shift / *r.Parameters[name].StdError
			}
		}
		if name, shift := study.Largest(r.Order.Parameters, shifts); name != "" {
			row[2] = inStdErrors(name, shift)
		}
		t.Add(row...)
	}
	return t
}

func inStdErrors(name string, move float64) table.Cell {
	if move == 0 {
		return table.Words("none")
	}
	return table.Words(fmt.Sprintf("%s %+.2f s.e.", name, move))
}
