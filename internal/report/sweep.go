package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/analysis/sweep"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/spec"
)

// A Sweep is a sweep's result with its spec.
type Sweep struct {
	*sweep.Result
	Spec    *spec.Spec
	HasLoss bool
}

const lossName = "loss"

// A quantity is a moment, or the loss, at every point.
type quantity struct {
	name   string
	values []float64
	// bands is nil, or has one for each value, which may be nil.
	bands []*bands.Band
}

func (s Sweep) quantities() []quantity {
	var all []quantity
	add := func(name string, value func(sweep.Point) *float64) {
		q := quantity{name: name}
		for _, point := range s.Points {
			q.values = append(q.values, *cmp.Or(value(point), new(math.NaN())))
		}
		all = append(all, q)
	}
	for _, name := range s.Order {
		add(name, func(p sweep.Point) *float64 { return p.Moments[name] })
		for _, point := range s.Points {
			if q := &all[len(all)-1]; s.Bands != nil {
				q.bands = append(q.bands, point.Intervals[name])
			}
		}
	}
	if s.HasLoss {
		add(lossName, func(p sweep.Point) *float64 { return p.Loss })
	}
	return all
}

// fewPoints fit across a page.
const fewPoints = 8

// table has a row for each point or, if across, a column for each, as a paper would.
func (s Sweep) table(across bool) *table.Table {
	t := &table.Table{Name: "sweep", Title: "Moments by " + words(s.keys())}
	var names []string
	rows := make([][]table.Cell, len(s.Points))
	for a, axis := range s.Axes {
		names = append(names, axis.Key)
		for i, point := range s.Points {
			cell := table.Words(point.Values[a])
			if x, ok := numeric(point.Values[a]); ok {
				cell = table.Shown(x, point.Values[a])
			}
			rows[i] = append(rows[i], cell)
		}
	}
	for _, q := range s.quantities() {
		names = append(names, q.name)
		for i, value := range q.values {
			rows[i] = append(rows[i], table.Number(value))
		}
		if q.bands != nil {
			names = append(names, q.name+" ("+percent(s.Bands.Level)+" band)")
		}
		for i, band := range q.bands {
			rows[i] = append(rows[i], bandCell(band))
		}
	}
	if s.Bands != nil {
		t.Notes = []string{bands.Sentence(s.Spec.Uncertainty)}
	}
	if !across {
		t.Columns = table.Named(names...)
		for _, row := range rows {
			t.Add(row...)
		}
		return t
	}
	t.Name, t.Columns = "sweep-across", []table.Column{{Title: names[0], Left: true, Verbatim: true}}
	for k, name := range names {
		row := []table.Cell{table.Words(name)}
		if s.Bands != nil && strings.HasSuffix(name, " band)") { // it is under its moment
			row[0] = table.Labelled(percent(s.Bands.Level)+" band", name)
		}
		for i := range rows {
			if row = append(row, rows[i][k]); k == 0 {
				t.Columns = append(t.Columns, table.Named(rows[i][k].Text)...)
			}
		}
		if k > 0 {
			t.Add(row...)
		}
	}
	return t
}

func numeric(value string) (float64, bool) {
	x, err := strconv.ParseFloat(value, 64)
	return x, err == nil && !math.IsInf(x, 0) && !math.IsNaN(x)
}

func (s Sweep) keys() string {
	var keys []string
	for _, axis := range s.Axes {
		keys = append(keys, axis.Key)
	}
	return strings.Join(keys, " and ")
}

func (s Sweep) fitsAcross() bool { return len(s.Points) <= fewPoints && len(s.Points) <= len(s.Order) }

func (s Sweep) remarks() []string {
	var remarks []string
	for _, point := range s.Points {
		if point.Failure != nil {
			remarks = append(remarks, fmt.Sprintf("At %v: %v.", point.Values, point.Failure))
		} else if point.Fallback {
			remarks = append(remarks, fmt.Sprintf("At %v no window before a default was kept, so whole paths stand in.", point.Values))
		}
	}
	return remarks
}

// Text returns the table for a terminal, turned whichever way is narrower.
func (s Sweep) Text() string {
	text := s.table(false).Text()
	if across := s.table(true).Text(); strings.Index(across, "\n") < strings.Index(text, "\n") {
		text = across
	}
	for _, remark := range slices.Concat(s.table(false).Notes, s.remarks()) {
		text += Paragraph(remark) + "\n"
	}
	return text
}

// Document returns the sweep's figure and tables.
func (s Sweep) Document() *Document {
	d := &Document{Title: cmp.Or(s.Spec.Title, s.Spec.Family), Subtitle: "A sweep over " + s.keys()}
	section := d.section("Sweep")
	section.draw(s.figures()...)
	if s.fitsAcross() {
		section.tabulate(s.table(true))
	}
	// A program finds the table sweep whichever way it is shown.
	section.add(Block{Table: s.table(false), FilesOnly: s.fitsAcross()})
	section.say(s.remarks()...)
	return d.labelled(s.Spec, s.Order...)
}

// positions returns where an axis's values lie, in order, and which value each is.
func positions(axis sweep.Axis) (drawn chart.Axis, at []float64, order []int) {
	drawn.Label = axis.Key
	for i, value := range axis.Values {
		x, ok := numeric(value)
		if at, order = append(at, x), append(order, i); !ok {
			drawn.Categories = axis.Values
		}
	}
	if drawn.Categories != nil {
		for i := range at {
			at[i] = float64(i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(at[a], at[b]) })
	slices.Sort(at)
	return drawn, at, order
}

// mostCurves can be told apart.
const mostCurves = 6

// figures has a panel for each quantity. A second axis gives a curve for each value or, if both axes are
// long, a map.
func (s Sweep) figures() []chart.Figure {
	along, by, stride, step := s.Axes[0], sweep.Axis{Values: []string{""}}, 1, 0
	if len(s.Axes) == 2 {
		by, stride, step = s.Axes[1], len(s.Axes[1].Values), 1
		if len(by.Values) > len(along.Values) {
			along, by, stride, step = by, along, step, stride
		}
	}
	f := chart.Figure{Name: "sweep", Title: "Moments by " + words(s.keys()), Caption: "Every point has the same simulation seed. A gap is a point with no value."}
	if s.Bands != nil && len(by.Values) <= mostCurves {
		f.Caption += " " + bands.Sentence(s.Spec.Uncertainty)
	}
	var maps []chart.Figure
	x, at, order := positions(along)
	for k, q := range s.quantities() {
		label := modelplot.MomentLabel(q.name, s.Spec.Model.Describe())
		value := func(i, j int) float64 { return q.values[i*stride+j*step] }
		if len(by.Values) > mostCurves {
			maps = append(maps, chart.Figure{Name: fmt.Sprintf("sweep-%d", k+1), Title: label + " by " + s.keys(),
				Caption: "Each shade holds about as many points. White is a point with no value.", Panels: []chart.Panel{sweepMap(label, along, by, value)}})
			continue
		}
		panel := chart.Panel{X: x, Y: chart.Axis{Label: label, Log: q.name == lossName}}
		for j, setting := range by.Values {
			curve := chart.Layer{Style: chart.Pen(j), X: at}
			if by.Key != "" {
				curve.Label = by.Key + " = " + setting
			}
			for _, i := range order {
				curve.Y = append(curve.Y, value(i, j))
			}
			if q.bands != nil {
				var ordered []*bands.Band
				for _, i := range order {
					ordered = append(ordered, q.bands[i*stride+j*step])
				}
				panel.Layers = slices.Insert(panel.Layers, j, bandLayer(s.Bands.Level, j, at, ordered, x.Categories != nil))
			}
			if x.Categories != nil {
				curve.Kind = chart.Points
			} else if len(at) <= 25 {
				curve.Style = curve.Style.Medium().Marked()
			}
			panel.Add(curve)
		}
		f.Panels = append(f.Panels, panel)
	}
	return append(maps, f)
}

func sweepMap(label string, along, by sweep.Axis, value func(i, j int) float64) chart.Panel {
	x, xs, columns := positions(along)
	y, ys, rows := positions(by)
	cells := make([][]float64, len(rows))
	for r, j := range rows {
		for _, i := range columns {
			cells[r] = append(cells[r], value(i, j))
		}
	}
	return chart.Panel{Title: label, X: x, Y: y, Layers: chart.Map(xs, ys, cells)}
}
