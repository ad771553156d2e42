package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/results"
)

// A Comparison is runs side by side.
type Comparison []*Run

// Document returns their report.
func (c Comparison) Document() *Document {
	d := &Document{Title: "Estimates side by side", Subtitle: plural(len(c), "run") + " of the simulated method of moments"}
	estimates := d.section("Estimates")
	estimates.tabulate(c.parameters())
	estimates.draw(c.intervals())
	d.section("Fit").tabulate(c.moments())
	for _, run := range c {
		s := d.section(run.Label)
		s.say(fitText(run.Result))
		for _, warning := range run.Result.Warnings {
			s.add(Block{Warning: warning.Message})
		}
		s.add(Block{Facts: []Fact{
			{"Title", run.Result.Title}, {"Model", run.Result.Model},
			{"Version", run.Manifest.Build.Version}, {"Digest of its spec and data", run.Manifest.Inputs},
		}})
	}
	all := labels{}
	for _, run := range slices.Backward(c) { // the first run that has a name labels it
		maps.Copy(all, newLabels(run.Spec))
	}
	all.apply(d)
	return d
}

// Text returns the tables for a terminal.
func (c Comparison) Text() string {
	text := ""
	for _, t := range []*table.Table{c.parameters(), c.moments()} {
		text += t.Text() + "\n"
		for _, note := range t.Notes {
			text += Paragraph(note) + "\n"
		}
		text += "\n"
	}
	return text
}

// union returns the names that any run has, in the order of first appearance.
func (c Comparison) union(names func(results.Order) []string) []string {
	var all []string
	for _, run := range c {
		for _, name := range names(run.Result.Order) {
			if !slices.Contains(all, name) {
				all = append(all, name)
			}
		}
	}
	return all
}

func (c Comparison) labels() []string {
	var labels []string
	for _, run := range c {
		labels = append(labels, run.Label)
	}
	return labels
}

func (c Comparison) row(first table.Cell, cell func(*results.Estimate) table.Cell) []table.Cell {
	row := []table.Cell{first}
	for _, run := range c {
		row = append(row, cell(run.Result))
	}
	return row
}

func (c Comparison) estimated() []string {
	return c.union(func(o results.Order) []string { return o.Parameters })
}

func (c Comparison) parameters() *table.Table {
	t := &table.Table{Name: "estimates", Title: "Parameter estimates", Columns: append([]table.Column{table.Left("parameter")}, table.Named(c.labels()...)...),
		Notes: []string{"Standard errors are in parentheses. Losses can be compared only between runs with the same targets and weights."}}
	// A parameter that no run estimates is shown if the runs differ in it.
	names := c.estimated()
	for _, name := range c.union(func(o results.Order) []string { return o.Fixed }) {
		first := c[0].Result.Fixed[name]
		if !slices.Contains(names, name) && slices.ContainsFunc(c, func(run *Run) bool {
			return first == nil || run.Result.Fixed[name] == nil || run.Result.Fixed[name].Value != first.Value
		}) {
			names = append(names, name)
		}
	}
	t.AddGroup("estimates")
	for _, name := range names {
		t.Add(c.row(table.Words(name), func(r *results.Estimate) table.Cell { return valueCell(r, name) })...)
		t.Add(c.row(table.Unseen(name+" std. error"), func(r *results.Estimate) table.Cell { return errorCell(r, name) })...)
	}
	t.AddGroup("fit")
	t.Add(c.row(table.Words("loss"), func(r *results.Estimate) table.Cell { return table.Number(r.Loss) })...)
	for k, label := range []string{"J statistic", "degrees of freedom", "p-value"} {
		t.Add(c.row(table.Words(label), func(r *results.Estimate) table.Cell {
			if r.Inference == nil || r.Inference.JTest == nil || r.Inference.ShortOfMinimum {
				return table.Missing("-")
			}
			j := r.Inference.JTest
			p := strings.NewReplacer("p = ", "", "p ", "").Replace(pValue(j.PValue))
			return []table.Cell{table.Number(j.Statistic), table.Shown(float64(j.Freedom), strconv.Itoa(j.Freedom)), table.Shown(j.PValue, p)}[k]
		})...)
	}
	return t
}

func valueCell(r *results.Estimate, name string) table.Cell {
	if p := r.Parameters[name]; p != nil {
		return table.Number(p.Estimate)
	} else if p := r.Fixed[name]; p != nil {
		return table.Number(p.Value)
	}
	return table.Missing("-")
}

func errorCell(r *results.Estimate, name string) table.Cell {
	switch p, fixed := r.Parameters[name], r.Fixed[name]; {
	case fixed != nil && fixed.Formula != "":
		return table.Missing("derived")
	case fixed != nil:
		return table.Missing("fixed")
	case p == nil:
		return table.Cell{}
	case p.NotIdentified:
		return table.Missing("not identified")
	case p.OnBound != "":
		return table.Missing("on a bound")
	case p.StdError != nil:
		return table.StdError(*p.StdError)
	}
	return table.Cell{}
}

// moments has one column of data if the runs agree on them, and otherwise one for each run.
func (c Comparison) moments() *table.Table {
	targeted := c.union(func(o results.Order) []string { return o.Moments })
	others := slices.DeleteFunc(c.union(func(o results.Order) []string { return o.OtherMoments }), func(name string) bool { return slices.Contains(targeted, name) })
	shared, agreed := c.sharedData(slices.Concat(targeted, others))
	t := &table.Table{Name: "moments", Title: "Moments of the data and the models", Columns: []table.Column{table.Left("moment"), table.Left(unitColumn)},
		Notes: []string{"An asterisk marks a moment that the run targeted. A dash is a moment that its spec does not list, or that is undefined."}}
	if agreed {
		t.Columns = append(t.Columns, table.Right("data"))
	}
	for _, label := range c.labels() {
		if !agreed {
			t.Columns = append(t.Columns, table.Named(label+" data")...)
		}
		t.Columns = append(t.Columns, table.Named(label)...)
	}
	for _, name := range slices.Concat(targeted, others) {
		if len(t.Rows) == 0 {
			t.AddGroup("targeted")
		} else if len(others) > 0 && name == others[0] {
			t.AddGroup("not targeted")
		}
		row := []table.Cell{table.Words(name), table.Words(c.unit(name))}
		if agreed {
			row = append(row, table.Optional(shared[name]))
		}
		for _, run := range c {
			observed, simulated := momentOf(run.Result, name)
			if !agreed {
				row = append(row, table.Optional(observed))
			}
			row = append(row, simulated)
		}
		t.Add(row...)
	}
	return t
}

func (c Comparison) unit(moment string) string {
	for _, run := range c {
		if unit := modelplot.Unit(moment, run.Spec.Model.Describe()); unit != "" {
			return unit
		}
	}
	return ""
}

func (c Comparison) sharedData(names []string) (shared map[string]*float64, agreed bool) {
	shared = map[string]*float64{}
	for _, name := range names {
		for _, run := range c {
			if observed, _ := momentOf(run.Result, name); observed != nil && shared[name] != nil && *observed != *shared[name] {
				return nil, false
			} else if observed != nil {
				shared[name] = observed
			}
		}
	}
	return shared, true
}

func momentOf(r *results.Estimate, name string) (observed *float64, simulated table.Cell) {
	if m := r.Moments[name]; m != nil {
		return &m.Data, table.Starred(m.Model)
	} else if m := r.OtherMoments[name]; m != nil {
		return m.Data, table.Optional(m.Model)
	}
	return nil, table.Missing("-")
}

func (c Comparison) intervals() chart.Figure {
	f := chart.Figure{Name: "intervals", Title: "Estimates and their intervals", Caption: "Each run has the interval of its own summary:"}
	for i, run := range c {
		kind := "none"
		if in := run.Result.Inference; in != nil {
			kind = percent(in.Level) + " " + words(string(in.Interval))
		}
		f.Caption += fmt.Sprintf(" %s, %s%c", run.Label, kind, ";."[(i+1)/len(c)])
	}
	for _, name := range c.estimated() {
		intervals := chart.Layer{Kind: chart.Segments, Label: "Interval", Style: chart.Pen(0)}
		estimates := chart.Layer{Kind: chart.Points, Label: "Estimate", Style: chart.Pen(0)}
		fixed := chart.Layer{Kind: chart.Points, Label: "Fixed", Style: chart.Pen(1)}
		for row, run := range c {
			r, y := run.Result, float64(row)
			if p := r.Fixed[name]; p != nil {
				fixed.Point(p.Value, y)
			} else if p := r.Parameters[name]; p != nil {
				if estimates.Point(p.Estimate, y); r.Inference == nil {
					continue
				}
				if interval, ok := p.Intervals[r.Inference.Interval]; ok {
					intervals.Span(interval.Low, y, interval.High, y)
				}
			}
		}
		f.Panels = append(f.Panels, chart.Panel{X: chart.Axis{Label: name}, Y: chart.Axis{Categories: c.labels()}, Layers: []chart.Layer{intervals, estimates, fixed}})
	}
	return f
}
