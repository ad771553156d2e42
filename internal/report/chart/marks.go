package chart

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// marks is a layer as a gonum plotter. Gonum's own refuse NaN, which here is a gap.
type marks Layer

// Plot implements plot.Plotter.
func (m marks) Plot(c draw.Canvas, p *plot.Plot) {
	across, up := p.Transforms(&c)
	at := func(x, y float64) (vg.Point, bool) {
		if !finite(x) || !finite(y) {
			return vg.Point{}, false
		}
		return vg.Point{X: across(x), Y: up(y)}, true
	}
	stroke := func(points ...vg.Point) { c.StrokeLines(m.Style.line(), c.ClipLinesXY(points)...) }
	switch m.Kind {
	case Line:
		for _, run := range runs(m.X, m.Y, at) {
			stroke(run...)
			for _, point := range run {
				if (m.Style.marked || len(run) == 1) && c.Contains(point) {
					m.Style.Medium().symbol(c, point)
				}
			}
		}
	case Points:
		for i := range m.X {
			if point, ok := at(m.X[i], m.Y[i]); ok && c.Contains(point) {
				m.Style.symbol(c, point)
			}
		}
	case Segments, Boxes:
		// One path for all the boxes leaves no seam where they touch.
		var boxes vg.Path
		for i := range m.X {
			from, ok := at(m.X[i], m.Y[i])
			if to, alsoOK := at(m.ToX[i], m.ToY[i]); ok && alsoOK && m.Kind == Segments {
				stroke(from, to)
			} else if ok && alsoOK {
				boxes = append(boxes, outline(c.ClipPolygonXY([]vg.Point{from, {X: to.X, Y: from.Y}, to, {X: from.X, Y: to.Y}}))...)
			}
		}
		m.Style.fill(c, boxes)
	case Band:
		upper := runs(m.X, m.ToY, at)
		for k, run := range runs(m.X, m.Y, at) {
			for i := len(upper[k]) - 1; i >= 0; i-- {
				run = append(run, upper[k][i])
			}
			m.Style.fill(c, outline(c.ClipPolygonXY(run)))
		}
	case Area:
		for _, run := range runs(m.X, m.Y, at) {
			m.Style.fill(c, outline(c.ClipPolygonXY(run)))
		}
	case Verticals:
		if point, ok := at(m.X[0], p.Y.Min); ok {
			stroke(vg.Point{X: point.X, Y: c.Min.Y}, vg.Point{X: point.X, Y: c.Max.Y})
		}
	case Horizontals:
		if point, ok := at(p.X.Min, m.Y[0]); ok {
			stroke(vg.Point{X: c.Min.X, Y: point.Y}, vg.Point{X: c.Max.X, Y: point.Y})
		}
	}
}

// runs splits a series at the points that do not exist.
func runs(x, y []float64, at func(x, y float64) (vg.Point, bool)) [][]vg.Point {
	var all [][]vg.Point
	broken := true
	for i := range x {
		point, ok := at(x[i], y[i])
		if ok && broken {
			all = append(all, nil)
		}
		if broken = !ok; ok {
			all[len(all)-1] = append(all[len(all)-1], point)
		}
	}
	return all
}

func outline(corners []vg.Point) vg.Path {
	if len(corners) < 3 {
		return nil
	}
	var path vg.Path
	path.Move(corners[0])
	for _, corner := range corners[1:] {
		path.Line(corner)
	}
	path.Close()
	return path
}

func (s Style) line() draw.LineStyle {
	return draw.LineStyle{Color: s.color, Width: s.width, Dashes: s.dashes}
}

func (s Style) fill(c draw.Canvas, path vg.Path) {
	if len(path) > 0 {
		c.SetColor(s.color)
		c.Fill(path)
	}
}

// symbol draws a regular polygon, enlarged so that every shape has about the same weight.
func (s Style) symbol(c draw.Canvas, centre vg.Point) {
	form := [shapes]struct{ sides, turn, scale float64 }{
		disc: {16, 0, 1}, triangle: {3, math.Pi / 2, 1.35}, square: {4, math.Pi / 4, 1.2}, diamond: {4, 0, 1.25},
	}[s.shape]
	if s.radius < 1.5 {
		form.sides = min(form.sides, 8)
	}
	corners := make([]vg.Point, int(form.sides))
	for k := range corners {
		sin, cos := math.Sincos(form.turn + 2*math.Pi*float64(k)/form.sides)
		corners[k] = centre.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(s.radius * vg.Length(form.scale)))
	}
	s.fill(c, outline(corners))
}

// key draws the layer's sample in a legend, over the width of c.
func (m marks) key(c draw.Canvas) {
	middle := c.Center()
	switch m.Kind {
	case Points:
		m.Style.radius = Pen(0).radius
		m.Style.symbol(c, middle)
	case Boxes, Band, Area:
		m.Style.fill(c, draw.Crop(c, 4, -4, 2, -2).Path())
	default:
		c.StrokeLine2(m.Style.line(), c.Min.X, middle.Y, c.Max.X, middle.Y)
		if m.Style.marked {
			m.Style.symbol(c, middle)
		}
	}
}
