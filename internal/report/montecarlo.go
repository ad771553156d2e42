package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// A MonteCarlo is a Monte Carlo study's result with its spec.
type MonteCarlo struct {
	*results.MonteCarlo
	Spec *spec.Spec
	// Name begins those of its tables and its figure.
	Name string
}

// LoadMonteCarlo reads a finished run of montecarlo.
func LoadMonteCarlo(dir, name string) (m MonteCarlo, err error) {
	m = MonteCarlo{MonteCarlo: &results.MonteCarlo{}, Name: name}
	m.Spec, err = loadResult(dir, m.MonteCarlo, &m.Version, func() bool {
		return len(m.Order) > 0 && hasAll(m.Parameters, m.Order) && hasAll(m.Restrictions, slices.Collect(maps.Keys(m.Restrictions)))
	})
	return m, err
}

// Terminal writes a summary.
func (m MonteCarlo) Terminal(w io.Writer) error {
	var t text
	if m.Title != "" {
		t.paragraph("%s", m.Title)
	}
	t.paragraph("%s", m.design())
	for _, part := range m.tables() {
		if len(part.Rows) > 0 {
			t.blocks = append(t.blocks, part.Text())
		}
		for _, note := range part.Notes {
			t.paragraph("%s", note)
		}
	}
	for _, sentence := range m.testOfFit() {
		t.paragraph("%s", sentence)
	}
	t.warnings(m.Warnings)
	if m.Digest != "" {
		t.coverageToKeep(m.MonteCarlo)
	}
	return t.flush(w)
}

// AddTo puts the tables and the figure in a document, after its first sections.
func (m MonteCarlo) AddTo(d *Document, after int) {
	s := &Section{Title: "Monte Carlo study"}
	s.say(m.design())
	s.tabulate(m.tables()...)
	s.say(m.testOfFit()...)
	s.draw(m.figure())
	d.insert(after, s, m.Warnings, m.Spec)
}

// Document returns the study's own report.
func (m MonteCarlo) Document() *Document {
	d := &Document{Title: cmp.Or(m.Title, m.Model), Subtitle: "A Monte Carlo study of the " + m.Model + " model"}
	m.AddTo(d, 0)
	return d
}

func (m MonteCarlo) design() string {
	searches := "Each had its own search and simulation seed."
	if m.Shared {
		searches = "They shared one simulation seed, one search and their evaluations."
	}
	return fmt.Sprintf("%d data sets of %d periods were drawn from the model and estimated, in %d evaluations. %s",
		m.Replications, m.Periods, m.Evaluations, searches)
}

func (m MonteCarlo) tables() []*table.Table {
	return []*table.Table{m.accuracy(), m.coverage(), m.rejections()}
}

func (m MonteCarlo) accuracy() *table.Table {
	t := &table.Table{Name: m.Name + "-accuracy", Title: "Accuracy of the estimates", Columns: []table.Column{table.Left("parameter")}}
	for _, title := range []string{"truth", "bias", "RMSE", "median s.e.", "from model", "on a bound", "not identified"} {
		t.Columns = append(t.Columns, table.Right(title))
	}
	count := func(n int) table.Cell { return table.Shown(float64(n), strconv.Itoa(n)) }
	for _, name := range m.Order {
		a := m.Parameters[name]
		t.Add(table.Words(name), table.Number(a.Truth), table.Number(a.Bias), table.Number(a.RMSE),
			table.Optional(a.StdError), table.Optional(a.ModelStdError), count(a.OnBound), count(a.NotIdentified))
	}
	return t
}

func (m MonteCarlo) coverage() *table.Table {
	t := &table.Table{
		Name: m.Name + "-coverage", Title: "Coverage of the intervals",
		Columns: append([]table.Column{table.Left("coverage (median share of the bounds)")}, table.Named(m.Order...)...),
		Notes: []string{fmt.Sprintf("The intervals aim at %s. A share near that has a standard error of %.1f points here.",
			percent(m.Level), 100*math.Sqrt(m.Level*(1-m.Level)/float64(m.Replications)))},
	}
	for _, kind := range estimation.IntervalKinds() {
		row, found := []table.Cell{table.Words(string(kind))}, false
		for _, name := range m.Order {
			cell := table.Missing("-")
			if a := m.Parameters[name]; a.Coverage[kind] != nil {
				cell, found = rateCell(*a.Coverage[kind]), true
				if width := a.Bounds.High - a.Bounds.Low; width > 0 { // an older result has no bounds
					cell.Text += fmt.Sprintf(" (%.0f%%)", 100*a.Length[kind]/width)
				}
			}
			row = append(row, cell)
		}
		if found {
			t.Add(row...)
		}
	}
	return t
}

func (m MonteCarlo) rejections() *table.Table {
	t := &table.Table{Name: m.Name + "-rejections", Title: "Rejections of the true model", Columns: []table.Column{
		table.Left("rejections at " + percent(1-m.Level)), table.Right("data's covariance"), table.Right("model's covariance"),
	}}
	add := func(test string, ofData, ofModel results.Rate) {
		t.Add(table.Words(test), rateCell(ofData), rateCell(ofModel))
	}
	if m.JTest.Of+m.ModelJTest.Of > 0 {
		add("J test", m.JTest, m.ModelJTest)
	}
	for _, name := range slices.Sorted(maps.Keys(m.Restrictions)) {
		add("restriction on "+name, m.Restrictions[name].Test, m.Restrictions[name].ModelTest)
	}
	return t
}

func (m MonteCarlo) testOfFit() []string {
	if m.FitTest.Of == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The test of fit rejected %s of the data sets at the true parameters, where it aims at %s, and %s at their estimates.",
		rateCell(m.FitTest).Text, percent(1-m.Level), rateCell(m.FitTestAtEstimate).Text)}
}

func rateCell(rate results.Rate) table.Cell {
	if rate.Share == nil {
		return table.Missing("-")
	}
	return table.Shown(*rate.Share, fmt.Sprintf("%.1f%%", 100**rate.Share))
}

func (m MonteCarlo) figure() chart.Figure {
	f := chart.Figure{Name: m.Name + "-estimates", Title: "Estimates on data drawn from the model",
		Caption: fmt.Sprintf("%d of the %d replications have an estimate. %s", m.Replications-m.Failed, m.Replications, chart.TailsNote)}
	for i, name := range m.Order {
		var estimates []float64
		for _, draw := range m.Draws {
			if i < len(draw.Estimates) {
				estimates = append(estimates, draw.Estimates[i])
			}
		}
		f.Panels = append(f.Panels, chart.Panel{X: chart.Axis{Label: name}, Y: chart.Axis{Label: "% of the estimates"}, Layers: []chart.Layer{
			chart.NewBins(estimates).Bars("Estimates", chart.Pen(0).Pale(), estimates), chart.Vertical("Truth", chart.Ink(), m.Parameters[name].Truth),
		}})
	}
	return f
}

// coverageToKeep gives each kind's lowest coverage as a spec records it.
func (t *text) coverageToKeep(r *results.MonteCarlo) {
	lines := fmt.Sprintf("To have estimates of this same spec show the coverage, add to its [inference] table:\n  coverage_of = %q\n", r.Digest)
	for _, kind := range estimation.IntervalKinds() {
		var shares []float64
		for _, a := range r.Parameters {
			if rate := a.Coverage[kind]; rate != nil && rate.Share != nil {
				shares = append(shares, *rate.Share)
			}
		}
		if len(shares) > 0 {
			lines += fmt.Sprintf("  coverage.%s = %.3f\n", kind, slices.Min(shares))
		}
	}
	t.blocks = append(t.blocks, lines)
}
