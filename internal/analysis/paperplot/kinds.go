package paperplot

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sovsmm/sovsmm/internal/analysis/predict"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

// A drawing is a figure to which each case is added in turn, since one solution exists at a time.
type drawing struct {
	chart.Figure
	plan *Plan
	// samples are those of the cases so far.
	samples []samples
}

// An economy is a case, solved.
type economy struct {
	ctx      context.Context
	index    int
	label    string
	spec     *spec.Spec
	solution model.Solution
}

func (d *drawing) isLast(e economy) bool { return e.index == len(d.plan.specs)-1 }

func (d *drawing) note(sentence string) { d.Caption = strings.TrimSpace(d.Caption + " " + sentence) }

// pen returns the style of a case's kth curve.
func (d *drawing) pen(e economy, k int) chart.Style {
	switch {
	case !d.plan.Coincide:
		return chart.Pen(k*len(d.plan.specs) + e.index)
	case e.index == 0:
		return chart.Pen(k).Broad()
	}
	return chart.Pen(k).Dashed(e.index + k)
}

var errNoGrid = errors.New("the solution has no table over income and debt")

func (e economy) grid(columns ...string) (*modelplot.Grid, error) {
	g := modelplot.NewGrid(e.solution, e.spec.Model.Describe())
	if g == nil {
		return nil, errNoGrid
	}
	for _, column := range columns {
		if !g.Has(column) {
			return nil, fmt.Errorf("the solution has no column %s", column)
		}
	}
	return g, nil
}

func (d *drawing) schedules(e economy) error {
	columns := d.plan.Columns
	g, err := e.grid(columns...)
	if err != nil {
		return err
	}
	if e.index == 0 {
		d.Panels = []chart.Panel{g.Panel(columns[0])}
	}
	panel := &d.Panels[0]
	for k, column := range columns {
		label := e.label
		if name, ok := map[string]string{modelplot.RepayValue: "repayment", modelplot.DefaultValue: "default"}[column]; ok {
			label = table.Capital(strings.TrimPrefix(label+", "+name, ", "))
		}
		debts, values := g.Middle(column)
		panel.Add(chart.Curve(label, d.pen(e, k), debts, values))
	}
	if d.isLast(e) && columns[0] == modelplot.NextDebt {
		panel.Add(g.Diagonal())
	} else if d.isLast(e) && columns[0] != modelplot.Price {
		modelplot.CutPlunge(panel)
	}
	return nil
}

func (d *drawing) frontier(e economy) error {
	g, err := e.grid(modelplot.Default)
	if err != nil {
		return err
	}
	if e.index == 0 {
		d.Panels = []chart.Panel{g.States()}
	}
	if len(d.plan.specs) == 1 {
		d.Panels[0].Add(g.Region(), g.Frontier(modelplot.RegionLabel, chart.Pen(0)))
	} else {
		d.Panels[0].X.High = d.Panels[0].X.Low // the lines alone set the range
		d.Panels[0].Add(g.Frontier(e.label, d.pen(e, 0)))
	}
	return nil
}

func (d *drawing) states(e economy) error {
	p, err := modelplot.New(e.ctx, e.solution, e.spec.Model.Describe(), e.spec.Simulation)
	if err != nil {
		return err
	} else if p.Grid == nil {
		return errNoGrid
	}
	panel := p.States()
	panel.Title = e.label
	if d.Panels = append(d.Panels, panel); d.isLast(e) {
		d.note(modelplot.VisitsCaption)
	}
	return nil
}

func (d *drawing) values(e economy) error {
	g, err := e.grid(modelplot.Value)
	if err != nil {
		return err
	}
	x, err := strconv.ParseFloat(d.plan.axis.Values[e.index], 64)
	if err != nil {
		return err
	}
	debts, values := g.Middle(modelplot.Value)
	for k, debt := range d.plan.Debts {
		if e.index == 0 {
			d.Panels = append(d.Panels, chart.Panel{
				Title: fmt.Sprintf("Debt at %v%% of income", 100*debt), X: chart.Axis{Label: d.plan.Label}, Y: g.Panel(modelplot.Value).Y,
				Layers: []chart.Layer{{Style: chart.Pen(0).Marked()}},
			})
		}
		d.Panels[k].Layers[0].Point(x, interpolate(debts, values, debt))
	}
	return nil
}

// interpolate returns NaN off the grid.
func interpolate(xs, ys []float64, x float64) float64 {
	switch above, exact := slices.BinarySearch(xs, x); {
	case exact:
		return ys[above]
	case above > 0 && above < len(xs):
		return ys[above-1] + float64((x-xs[above-1])/(xs[above]-xs[above-1])*(ys[above]-ys[above-1]))
	}
	return math.NaN()
}

func (d *drawing) history(e economy) error {
	observed := d.plan.history
	predicted, err := predict.Follow(e.spec, e.solution, observed, observed.Series["debt"][0])
	if err != nil {
		return err
	}
	f := modelplot.History(predicted, e.spec.Model.Describe())
	d.Panels, d.Columns = f.Panels, f.Columns
	d.note(f.Caption)
	return nil
}
