// Package chart describes a figure as data, and draws it with gonum/plot as SVG, PDF or PNG.
//
// Every figure is as wide as a page's text, and its type is meant to be printed at that size. Series
// differ in dash or shape as well as in colour, so they survive colour blindness and a grey printer.
package chart

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/report/table"
)

// A Figure is panels over one legend. Its title and caption belong to the document that shows it.
type Figure struct {
	// Name is that of its files, without an extension.
	Name    string
	Title   string
	Caption string
	Panels  []Panel
	// Data, if set, is the panels with names where they have labels, for CSV.
	Data []Panel
	// Columns is how many panels stand side by side, up to three. Zero chooses by their number.
	Columns int
}

// A Panel is layers on one pair of axes. Later layers are drawn over earlier ones.
type Panel struct {
	Title  string
	X, Y   Axis
	Layers []Layer
}

// Add appends layers.
func (p *Panel) Add(layers ...Layer) { p.Layers = append(p.Layers, layers...) }

// An Axis spans its data, unless it is given limits.
type Axis struct {
	// Label names the quantity and its unit.
	Label string
	// Low and High are used if Low < High. What lies beyond them is cut off.
	Low, High float64
	// Log is ignored unless the values are positive and span a factor of ten.
	Log bool
	// Whole keeps the ticks at whole numbers.
	Whole bool
	// Categories name the positions 0, 1, 2 and so on. On a vertical axis they read downwards.
	Categories []string
}

// Kind is how a layer's marks are drawn.
type Kind int

// The kinds of layer.
const (
	// Line joins the points (X, Y), with a gap at a NaN.
	Line Kind = iota
	// Points are symbols at (X, Y).
	Points
	// Segments run from (X, Y) to (ToX, ToY).
	Segments
	// Boxes have opposite corners at (X, Y) and (ToX, ToY).
	Boxes
	// Band fills from Y to ToY along X.
	Band
	// Area fills the polygon with corners (X, Y).
	Area
	// Verticals cross the panel at X, and Horizontals at Y.
	Verticals
	Horizontals
)

var kindNames = [...]string{
	Line: "line", Points: "point", Segments: "segment", Boxes: "box", Band: "band", Area: "area", Verticals: "vertical", Horizontals: "horizontal",
}

// A Layer is one series.
type Layer struct {
	Kind Kind
	// Label is its entry in the legend, which layers of the same label share. It may be empty.
	Label          string
	Style          Style
	X, Y, ToX, ToY []float64
	// Values are the numbers that the style stands for, if any. They go to the figure's data only.
	Values []float64
}

// Curve returns a line.
func Curve(label string, style Style, x, y []float64) Layer {
	return Layer{Kind: Line, Label: label, Style: style, X: x, Y: y}
}

// Dots returns points.
func Dots(label string, style Style, x, y []float64) Layer {
	return Layer{Kind: Points, Label: label, Style: style, X: x, Y: y}
}

// Vertical returns a line across the panel.
func Vertical(label string, style Style, x float64) Layer {
	return Layer{Kind: Verticals, Label: label, Style: style, X: []float64{x}}
}

// Horizontal returns a line across the panel.
func Horizontal(label string, style Style, y float64) Layer {
	return Layer{Kind: Horizontals, Label: label, Style: style, Y: []float64{y}}
}

// Span appends a segment or a box.
func (l *Layer) Span(x, y, toX, toY float64) {
	l.X, l.Y, l.ToX, l.ToY = append(l.X, x), append(l.Y, y), append(l.ToX, toX), append(l.ToY, toY)
}

// Point appends a point.
func (l *Layer) Point(x, y float64) { l.X, l.Y = append(l.X, x), append(l.Y, y) }

// Labelled joins a quantity and its unit, if it has one.
func Labelled(quantity, unit string) string {
	if unit == "" {
		return quantity
	}
	return quantity + " (" + unit + ")"
}

// finite excludes numbers so large that the span of an axis could overflow.
func finite(x float64) bool { return math.Abs(x) < 1e150 }

// CSV returns every number that is drawn, a row for each mark. Columns that no layer uses are left out.
func (f Figure) CSV() []byte {
	records := [][]string{{"panel", "series", "mark", "x_axis", "y_axis", "x", "y", "x_to", "y_to", "value"}}
	const firstNumber = 5
	panels := f.Panels
	if f.Data != nil {
		panels = f.Data
	}
	for _, p := range panels {
		for _, l := range p.Layers {
			for i := range max(len(l.X), len(l.Y)) {
				records = append(records, []string{
					table.Inert(p.Title), table.Inert(l.Label), kindNames[l.Kind], table.Inert(p.X.Label), table.Inert(p.Y.Label),
					p.X.field(l.X, i), p.Y.field(l.Y, i), p.X.field(l.ToX, i), p.Y.field(l.ToY, i), Axis{}.field(l.Values, i),
				})
			}
		}
	}
	for column := len(records[0]) - 1; column >= firstNumber+2; column-- {
		if !slices.ContainsFunc(records[1:], func(record []string) bool { return record[column] != "" }) {
			for i, record := range records {
				records[i] = slices.Delete(record, column, column+1)
			}
		}
	}
	return table.Records(records)
}

func (a Axis) field(values []float64, i int) string {
	if i >= len(values) {
		return ""
	}
	if position := math.Round(values[i]); position >= 0 && position < float64(len(a.Categories)) {
		return table.Inert(a.Categories[int(position)])
	}
	return table.Exact(values[i])
}
