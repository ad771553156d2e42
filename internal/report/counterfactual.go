package report

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// A Counterfactual is a counterfactual's result with its spec.
type Counterfactual struct {
	*results.Counterfactual
	Spec *spec.Spec
	// Name is that of its table and figure.
	Name string
}

// LoadCounterfactual reads a finished run of counterfactual.
func LoadCounterfactual(dir, name string) (c Counterfactual, err error) {
	c = Counterfactual{Counterfactual: &results.Counterfactual{}, Name: name}
	c.Spec, err = loadResult(dir, c.Counterfactual, &c.Version, func() bool { return hasAll(c.Moments, c.Order) })
	return c, err
}

func (c Counterfactual) subject() string { return "The effect of " + strings.Join(c.Changes, ", ") }

// An effect is a row of the table, and a panel of the figure.
type effect struct {
	name, label string
	results.Effect
}

func (c Counterfactual) effects() (moments, welfare []effect) {
	for _, name := range c.Order {
		moments = append(moments, effect{name, modelplot.MomentLabel(name, c.Spec.Model.Describe()), *c.Moments[name]})
	}
	add := func(when string, gain *float64, interval *bands.Band) {
		if gain != nil {
			welfare = append(welfare, effect{when, "Welfare gain " + when + " (%)", results.Effect{Difference: gain, Interval: interval}})
		}
	}
	add("on impact", c.WelfareGain, c.WelfareGainInterval)
	add("in the long run", c.LongRunWelfareGain, c.LongRunWelfareGainInterval)
	return moments, welfare
}

func (c Counterfactual) table() *table.Table {
	t := &table.Table{Name: c.Name, Title: c.subject(), Notes: []string{bands.Sentence(c.Spec.Uncertainty)},
		Columns: []table.Column{table.Left("moment"), table.Right("baseline"), table.Right("changed"), table.Right("difference")}}
	if c.Bands != nil {
		t.Columns = append(t.Columns, table.Right(percent(c.Bands.Level)+" band"))
	}
	add := func(e effect, levels ...table.Cell) {
		row := slices.Concat([]table.Cell{table.Words(e.name)}, levels, []table.Cell{table.Optional(e.Difference), bandCell(e.Interval)})
		t.Add(row[:len(t.Columns)]...)
	}
	moments, welfare := c.effects()
	for _, e := range moments {
		add(e, table.Optional(e.Baseline), table.Optional(e.Changed))
	}
	if len(welfare) > 0 {
		t.AddGroup("welfare, % of consumption")
		t.Notes = append(t.Notes, "On impact, both economies start from the same state. The long run leaves out the transition.")
	}
	for _, e := range welfare {
		add(e, table.Cell{}, table.Cell{})
	}
	return t
}

// Text returns the table and its notes for a terminal.
func (c Counterfactual) Text() string {
	t := c.table()
	return Paragraph(t.Title) + "\n\n" + t.Text() + "\n" + Paragraph(strings.Join(t.Notes, " ")) + "\n"
}

// Terminal writes the text and the warnings.
func (c Counterfactual) Terminal(w io.Writer) error {
	t := text{[]string{c.Text()}}
	t.warnings(c.Warnings)
	return t.flush(w)
}

func (c Counterfactual) figure() chart.Figure {
	f := chart.Figure{Name: c.Name, Title: c.subject(), Caption: "The changed economy less the baseline. " + bands.Sentence(c.Spec.Uncertainty)}
	moments, welfare := c.effects()
	for _, e := range slices.Concat(welfare, moments) {
		if e.Difference == nil {
			continue
		}
		panel := chart.Panel{X: chart.Axis{Label: e.label}, Y: chart.Axis{Categories: []string{""}}}
		if e.Interval != nil {
			band := chart.Layer{Kind: chart.Boxes, Label: percent(c.Bands.Level) + " band", Style: chart.Pen(0).Pale()}
			band.Span(e.Interval[0], -0.2, e.Interval[1], 0.2)
			panel.Add(band)
		}
		panel.Add(chart.Vertical("No effect", chart.Guide(), 0), chart.Dots("At the estimate", chart.Ink(), []float64{*e.Difference}, []float64{0}))
		f.Panels = append(f.Panels, panel)
	}
	return f
}

// AddTo puts the table and the figure in a document, after its first sections.
func (c Counterfactual) AddTo(d *Document, after int) {
	s := &Section{Title: c.subject()}
	s.tabulate(c.table())
	s.draw(c.figure())
	d.insert(after, s, c.Warnings, c.Spec, c.Order...)
}

// Document returns the counterfactual's own report.
func (c Counterfactual) Document() *Document {
	d := &Document{Title: cmp.Or(c.Title, c.Model), Subtitle: "A counterfactual in the " + c.Model + " model"}
	c.AddTo(d, 0)
	return d
}
