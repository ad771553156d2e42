package chart

import (
	"image/color"
	"math"
	"sort"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sovsmm/sovsmm/internal/report/table"
)

// Sizes are in points.
const (
	titleSize vg.Length = 9.5
	labelSize vg.Length = 9
	tickSize  vg.Length = 8
	// leading is the height of a line of a label or a title.
	leading vg.Length = 11
)

func lettering(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// write draws one line, whose middle is at the given height, or distance if it is turned to read upwards.
func write(c draw.Canvas, size vg.Length, at vg.Point, align text.XAlignment, turned bool, line string) {
	style := lettering(size)
	c.Push()
	defer c.Pop()
	if turned {
		c.Rotate(math.Pi / 2)
		at = vg.Point{X: at.Y, Y: -at.X}
	}
	c.SetColor(style.Color)
	const capitalHeight = 0.69
	face := style.Handler.Cache().Lookup(style.Font, size)
	c.FillString(face, at.Add(vg.Point{X: vg.Length(align) * face.Width(line), Y: -capitalHeight / 2 * size}), line)
}

// wrap breaks text to a width, after a space or an operator where it can, and cuts it at the given lines.
func wrap(label string, size, width vg.Length, most int) []string {
	style := lettering(size)
	var lines []string
	for rest := []rune(strings.TrimSpace(table.OneLine(label))); len(rest) > 0; {
		fits := max(1, sort.Search(len(rest), func(n int) bool { return style.Width(string(rest[:n+1])) > width }))
		if fits < len(rest) && len(lines) == most-1 {
			return append(lines, string(rest[:max(fits-2, 0)])+"…")
		} else if fits < len(rest) {
			fits = table.BreakBefore(rest, fits)
		}
		lines, rest = append(lines, strings.TrimSpace(string(rest[:fits]))), []rune(strings.TrimSpace(string(rest[fits:])))
	}
	return lines
}
