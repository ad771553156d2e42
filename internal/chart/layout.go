package chart

import (
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sovsmm/sovsmm/internal/table"
)

// Lengths are in points.
const (
	pageWidth  vg.Length = 6.5 * vg.Inch
	edge       vg.Length = 4
	gap        vg.Length = 14
	keyWidth   vg.Length = 22
	legendLine vg.Length = 13
	labelSize  vg.Length = 9
	tickSize   vg.Length = 8
)

func lettering(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: sans(size), Handler: plot.DefaultTextHandler, YAlign: draw.YCenter}
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// A layout is where a figure's parts go.
type layout struct {
	Figure
	columns, rows int
	// panel is the size of each, with its labels.
	panel  vg.Point
	legend [][]entry
	height vg.Length
}

type entry struct {
	label  string
	layers []Layer
}

func (e entry) width() vg.Length { return keyWidth + 4 + lettering(labelSize).Width(e.label) }

func (f Figure) layout() layout {
	n := len(f.Panels)
	l := layout{Figure: f, columns: min(max(n, 1), 3), legend: f.legendLines()}
	if f.Columns > 0 {
		l.columns = min(l.columns, f.Columns)
	} else if n == 4 {
		l.columns = 2
	}
	l.rows = (max(n, 1) + l.columns - 1) / l.columns
	l.panel = vg.Point{X: (pageWidth - 2*edge + gap) / vg.Length(l.columns), Y: [...]vg.Length{1: 230, 2: 175, 3: 145}[l.columns]}
	if n > 2*l.columns {
		l.panel.Y = min(l.panel.Y, 135)
	}
	if n > 0 && len(f.Panels[0].Y.Categories) > 0 {
		l.panel.Y = 62 + 15*vg.Length(len(f.Panels[0].Y.Categories))
	}
	l.height = 2*edge + vg.Length(l.rows)*(l.panel.Y+gap) - gap + l.legendHeight()
	return l
}

func (l layout) legendHeight() vg.Length {
	if len(l.legend) == 0 {
		return 0
	}
	return 5 + legendLine*vg.Length(len(l.legend))
}

// legendLines has an entry for each label, in the order of first use, in lines that fit the page.
func (f Figure) legendLines() [][]entry {
	var entries []entry
	for _, p := range f.Panels {
		for _, layer := range p.Layers {
			if len(layer.X)+len(layer.Y) == 0 {
				continue
			}
			label := wrap(layer.Label, labelSize, pageWidth-3*keyWidth, 1)
			at := slices.IndexFunc(entries, func(e entry) bool { return e.label == label })
			if label != "" && at < 0 {
				entries = append(entries, entry{label, []Layer{layer}})
			} else if label != "" && !slices.ContainsFunc(entries[at].layers, func(l Layer) bool { return l.Kind == layer.Kind }) {
				entries[at].layers = append(entries[at].layers, layer)
			}
		}
	}
	var lines [][]entry
	for _, e := range entries {
		if last := len(lines) - 1; last >= 0 && lineWidth(lines[last])+gap+e.width() <= pageWidth-2*edge {
			lines[last] = append(lines[last], e)
		} else {
			lines = append(lines, []entry{e})
		}
	}
	return lines
}

func lineWidth(entries []entry) vg.Length {
	width := -gap
	for _, e := range entries {
		width += e.width() + gap
	}
	return width
}

func (l layout) draw(canvas vg.CanvasSizer) {
	c := draw.New(canvas)
	Style{color: rgb(0xFFFFFF)}.fill(c, c.Path())
	c = draw.Crop(c, edge, -edge, edge, -edge)
	for k, line := range l.legend {
		x, y := c.Center().X-lineWidth(line)/2, c.Min.Y+legendLine*vg.Length(len(l.legend)-1-k)
		for _, e := range line {
			box := vg.Rectangle{Min: vg.Point{X: x, Y: y + 1}, Max: vg.Point{X: x + keyWidth, Y: y + legendLine - 1}}
			for _, layer := range e.layers {
				marks(layer).key(draw.Canvas{Canvas: c.Canvas, Rectangle: box})
			}
			c.FillText(lettering(labelSize), vg.Point{X: x + keyWidth + 4, Y: y + legendLine/2 + 1}, e.label)
			x += e.width() + gap
		}
	}
	plots := make([][]*plot.Plot, l.rows)
	for row := range plots {
		plots[row] = make([]*plot.Plot, l.columns)
	}
	for i := range l.Panels {
		plots[i/l.columns][i%l.columns] = l.plot(i)
	}
	tiles := draw.Tiles{Rows: l.rows, Cols: l.columns, PadX: gap, PadY: gap, PadBottom: l.legendHeight()}
	for row, canvases := range plot.Align(plots, tiles, c) {
		for column, canvas := range canvases {
			if p := plots[row][column]; p != nil {
				p.Draw(canvas)
			}
		}
	}
}

func (l layout) plot(i int) *plot.Plot {
	panel, p := l.Panels[i], plot.New()
	p.BackgroundColor = nil
	var xs, ys []float64
	bars := false
	for _, layer := range panel.Layers {
		xs, ys = append(append(xs, layer.X...), layer.ToX...), append(append(ys, layer.Y...), layer.ToY...)
		bars = bars || layer.Kind == Boxes
		p.Add(marks(layer))
	}
	// The widest tick label and the room for the axis say how many ticks fit.
	room := l.panel.X - gap - 45
	if len(panel.Y.Categories) > 0 {
		room = (pageWidth-labelsWidth(panel.Y.Categories))/vg.Length(l.columns) - gap - 14
	}
	for most := min(int(room/30), 6); ; most-- {
		panel.X.fit(&p.X, xs, most+2, false)
		if ticks := p.X.Tick.Marker.Ticks(0, 0); most <= 0 || vg.Length(len(ticks))*(widest(ticks)+6) <= room {
			break
		}
	}
	panel.Y.fit(&p.Y, ys, int(l.panel.Y/26)+1, bars)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(labelSize), sans(tickSize)
		axis.Padding, axis.Label.Padding, axis.Tick.Length = 0, 3, 3
	}
	p.Title.TextStyle.Font, p.Title.Padding = sans(labelSize+0.5), 4
	p.Title.Text = wrap(panel.Title, labelSize+0.5, room+30, 3)
	p.X.Label.Text = wrap(panel.X.Label, labelSize, room+10, 3)
	p.Y.Label.Text = wrap(panel.Y.Label, labelSize, l.panel.Y-40, 3)
	if len(panel.Y.Categories) > 0 {
		p.Y.Scale, p.Y.Tick.Length = plot.InvertedScale{Normalizer: plot.LinearScale{}}, 0
		if i%l.columns > 0 && slices.Equal(panel.Y.Categories, l.Panels[i-1].Y.Categories) {
			p.Y.Tick.Marker = plot.ConstantTicks{}
		}
	}
	return p
}

func widest(ticks []plot.Tick) vg.Length {
	var width vg.Length
	for _, tick := range ticks {
		width = max(width, lettering(tickSize).Width(tick.Label))
	}
	return width
}

func labelsWidth(names []string) vg.Length {
	var width vg.Length
	for _, name := range names {
		width = max(width, lettering(tickSize).Width(shorten(name)))
	}
	return width
}

// wrap breaks text to a width, after a space or an operator where it can, and cuts it at the given lines.
func wrap(label string, size, width vg.Length, most int) string {
	style := lettering(size)
	var lines []string
	for rest := []rune(strings.TrimSpace(table.OneLine(label))); len(rest) > 0; {
		fits := min(len(rest), 200)
		for fits > 1 && style.Width(string(rest[:fits])) > width {
			fits--
		}
		if fits < len(rest) && len(lines) == most-1 {
			return strings.Join(append(lines, string(rest[:fits-1])+"…"), "\n")
		} else if fits < len(rest) {
			fits = breakBefore(rest, fits)
		}
		lines, rest = append(lines, strings.TrimSpace(string(rest[:fits]))), []rune(strings.TrimSpace(string(rest[fits:])))
	}
	return strings.Join(lines, "\n")
}

// breakBefore returns the best place for a break that is no later than limit. A unit starts a new line.
func breakBefore(letters []rune, limit int) int {
	for _, suits := range []func(at int) bool{
		func(at int) bool { return letters[at] == ' ' && at+1 < len(letters) && letters[at+1] == '(' },
		func(at int) bool { return letters[at] == ' ' },
		func(at int) bool { return strings.ContainsRune("/,*+-(_", letters[at-1]) },
	} {
		for at := limit; at > 0; at-- {
			if suits(at) {
				return at
			}
		}
	}
	return limit
}
