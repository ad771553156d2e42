package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lengths are in points.
const (
	pageWidth  vg.Length = 6.5 * vg.Inch
	edge       vg.Length = 4
	gap        vg.Length = 14
	tickLength vg.Length = 3
	// overhang is how far text may reach past the ends of an axis.
	overhang vg.Length = 6
	// tickRoom is under an axis, for its ticks and their labels.
	tickRoom vg.Length = 16
)

// A layout is where a figure's parts go. It stands in for plot.Align, which can push panels off the page
// when their labels are long.
type layout struct {
	frames []*frame
	legend legend
	height vg.Length
}

// A frame is a panel with its text broken into lines, and its place.
type frame struct {
	Panel
	plot                  *plot.Plot
	title, xLabel, yLabel []string
	xTicks, yTicks        []plot.Tick
	// area is that within the axes, and gutter the room to its left.
	area   vg.Rectangle
	gutter vg.Length
}

func (f Figure) columns() int {
	if f.Columns > 0 {
		return max(min(len(f.Panels), f.Columns, 3), 1)
	} else if len(f.Panels) == 4 {
		return 2
	}
	return max(min(len(f.Panels), 3), 1)
}

// areaHeight is the same for every panel.
func (f Figure) areaHeight() vg.Length {
	switch n := len(f.Panels); {
	case n > 0 && len(f.Panels[0].Y.Categories) > 0:
		return max(16*vg.Length(len(f.Panels[0].Y.Categories)), 48)
	case n > 2*f.columns() || f.columns() == 3:
		return 105
	case f.columns() == 2:
		return 140
	}
	return 200
}

// layout fits the vertical axes first, since their labels decide what width is left.
func (f Figure) layout() layout {
	l := layout{legend: f.legend()}
	columns, height := f.columns(), f.areaHeight()
	gutters, width := make([]vg.Length, columns), pageWidth-2*edge-overhang+gap
	for i, panel := range f.Panels {
		fr := &frame{Panel: panel, plot: &plot.Plot{}}
		repeats := i%columns > 0 && len(panel.Y.Categories) > 0 && slices.Equal(panel.Y.Categories, f.Panels[i-1].Y.Categories)
		l.frames, gutters[i%columns] = append(l.frames, fr), max(gutters[i%columns], fr.fitUp(height, repeats))
	}
	for _, gutter := range gutters {
		width -= gutter + gap
	}
	width /= vg.Length(columns)
	// Rows are placed downwards from zero, and raised once their height is known.
	top := -edge
	for row := range slices.Chunk(l.frames, columns) {
		var above, below int
		for column, fr := range row {
			fr.gutter = gutters[column]
			fr.fitAcross(width)
			above, below = max(above, len(fr.title)), max(below, len(fr.xLabel))
		}
		top -= leading*vg.Length(above) + overhang
		left := edge
		for _, fr := range row {
			left += fr.gutter
			fr.area = vg.Rectangle{Min: vg.Point{X: left, Y: top - height}, Max: vg.Point{X: left + width, Y: top}}
			left += width + gap
		}
		top -= height + tickRoom + leading*vg.Length(below) + overhang
	}
	l.height = -top - overhang + l.legend.height() + edge
	for _, fr := range l.frames {
		fr.area = fr.area.Add(vg.Point{Y: l.height})
	}
	return l
}

// fitUp returns the room that the vertical axis needs.
func (fr *frame) fitUp(height vg.Length, unnamed bool) vg.Length {
	var values []float64
	bars := false
	for _, layer := range fr.Layers {
		values, bars = append(append(values, layer.Y...), layer.ToY...), bars || layer.Kind == Boxes
	}
	if fr.yTicks = fr.Y.fit(&fr.plot.Y, values, int(height/24)+2, bars); unnamed {
		fr.yTicks = nil
	}
	if len(fr.Y.Categories) > 0 {
		fr.plot.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	}
	fr.yTicks = spaced(fr.yTicks, func(a, b plot.Tick) bool {
		return vg.Length(max(fr.plot.Y.Norm(b.Value)-fr.plot.Y.Norm(a.Value), fr.plot.Y.Norm(a.Value)-fr.plot.Y.Norm(b.Value)))*height > tickSize
	})
	fr.yLabel = wrap(fr.Y.Label, labelSize, height+2*overhang, 3)
	var widest vg.Length
	for _, tick := range fr.yTicks {
		widest = max(widest, lettering(tickSize).Width(tick.Label)+tickLength+2)
	}
	if len(fr.yLabel) == 0 {
		return widest
	}
	return widest + 3 + leading*vg.Length(len(fr.yLabel))
}

// fitAcross takes as many ticks as leave space between their labels.
func (fr *frame) fitAcross(width vg.Length) {
	var values []float64
	for _, layer := range fr.Layers {
		values = append(append(values, layer.X...), layer.ToX...)
	}
	apart := func(a, b plot.Tick) bool {
		return fr.labelStart(b, width) > fr.labelStart(a, width)+lettering(tickSize).Width(a.Label)+tickSize
	}
	for most := min(int(width/28)+2, 8); ; most-- {
		ticks := fr.X.fit(&fr.plot.X, values, most, false)
		if fr.xTicks = spaced(ticks, apart); len(fr.xTicks) == len(ticks) || most <= 2 {
			break
		}
	}
	fr.title, fr.xLabel = wrap(fr.Title, titleSize, width+2*overhang, 3), wrap(fr.X.Label, labelSize, width+2*overhang, 3)
}

// labelStart centres a label under its tick, as far as the ends of the axis allow.
func (fr *frame) labelStart(tick plot.Tick, width vg.Length) vg.Length {
	size := lettering(tickSize).Width(tick.Label)
	return max(min(vg.Length(fr.plot.X.Norm(tick.Value))*width-size/2, width+overhang+edge-1-size), -fr.gutter-edge+1)
}

// spaced drops each tick that is too close to the one before.
func spaced(ticks []plot.Tick, apart func(a, b plot.Tick) bool) []plot.Tick {
	var kept []plot.Tick
	for _, tick := range ticks {
		if len(kept) == 0 || apart(kept[len(kept)-1], tick) {
			kept = append(kept, tick)
		}
	}
	return kept
}

func (l layout) draw(canvas vg.CanvasSizer) {
	c := draw.New(canvas)
	Style{color: rgb(0xFFFFFF)}.fill(c, c.Path())
	for _, fr := range l.frames {
		fr.draw(draw.Canvas{Canvas: canvas, Rectangle: fr.area})
	}
	l.legend.draw(c)
}

func (fr *frame) draw(c draw.Canvas) {
	for _, layer := range fr.Layers {
		marks(layer).Plot(c, fr.plot)
	}
	axes := [][]vg.Point{{{X: c.Min.X, Y: c.Max.Y}, c.Min, {X: c.Max.X, Y: c.Min.Y}}}
	for _, tick := range fr.xTicks {
		x := c.X(fr.plot.X.Norm(tick.Value))
		axes = append(axes, []vg.Point{{X: x, Y: c.Min.Y}, {X: x, Y: c.Min.Y - tickLength}})
		write(c, tickSize, vg.Point{X: c.Min.X + fr.labelStart(tick, c.Size().X), Y: c.Min.Y - tickLength - 6}, draw.XLeft, false, tick.Label)
	}
	for _, tick := range fr.yTicks {
		y := c.Y(fr.plot.Y.Norm(tick.Value))
		axes = append(axes, []vg.Point{{X: c.Min.X, Y: y}, {X: c.Min.X - tickLength, Y: y}})
		write(c, tickSize, vg.Point{X: c.Min.X - tickLength - 2, Y: y}, draw.XRight, false, tick.Label)
	}
	c.StrokeLines(Style{color: rgb(0), width: 0.5}.line(), axes...)
	line := func(k int) vg.Length { return leading * (vg.Length(k) + 0.5) }
	for k, text := range fr.title {
		write(c, titleSize, vg.Point{X: c.Center().X, Y: c.Max.Y + overhang + line(len(fr.title)-1-k)}, draw.XCenter, false, text)
	}
	for k, text := range fr.xLabel {
		write(c, labelSize, vg.Point{X: c.Center().X, Y: c.Min.Y - tickRoom - line(k)}, draw.XCenter, false, text)
	}
	for k, text := range fr.yLabel {
		write(c, labelSize, vg.Point{X: c.Min.X - fr.gutter + line(k), Y: c.Center().Y}, draw.XCenter, true, text)
	}
}
