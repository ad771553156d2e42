package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
)

// A Style is how a layer looks.
type Style struct {
	color  color.NRGBA
	dashes []vg.Length
	width  vg.Length
	shape  shape
	radius vg.Length
	marked bool
}

type shape int

const (
	disc shape = iota
	triangle
	square
	diamond
	shapes
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

// palette is that of Okabe and Ito (2008), without its yellow, which is too faint on white.
var palette = [...]uint32{0x0072B2, 0xD55E00, 0x009E73, 0x000000, 0xCC79A7, 0xE69F00, 0x56B4E9}

var dashes = [...][]vg.Length{nil, {5, 2}, {1.3, 1.5}, {6, 1.7, 1.3, 1.7}, {10, 2.5}, {2.8, 1.5}}

// Pen returns the style of a figure's ith series.
func Pen(i int) Style {
	return Style{color: rgb(palette[i%len(palette)]), dashes: dashes[i%len(dashes)], width: 1.3, shape: shape(i) % shapes, radius: 2.3}
}

// Ink is the style of what stands out from the series, such as an estimate or the data.
func Ink() Style { return Style{color: rgb(0), width: 1, shape: diamond, radius: 2.6} }

// Guide is the style of a reference, such as zero.
func Guide() Style { return Style{color: rgb(0x777777), width: 0.6, dashes: dashes[5]} }

// Backdrop is the style of a region behind the series.
func Backdrop() Style { return Style{color: rgb(0xE6E6E6)} }

// Shade returns a blue that darkens as level goes from 0 to 1.
func Shade(level float64) Style {
	light, dark := rgb(0xC6DBEF), rgb(0x08306B)
	middle := rgb(0x4292C6)
	if level < 0.5 {
		return Style{color: mix(light, middle, 2*level)}
	}
	return Style{color: mix(middle, dark, 2*level-1)}
}

func mix(a, b color.NRGBA, weight float64) color.NRGBA {
	channel := func(x, y uint8) uint8 { return uint8(float64(x) + weight*(float64(y)-float64(x)) + 0.5) }
	return color.NRGBA{channel(a.R, b.R), channel(a.G, b.G), channel(a.B, b.B), 255}
}

// Pale returns a tint of the style, for a fill.
func (s Style) Pale() Style {
	s.color = mix(s.color, rgb(0xFFFFFF), 0.68)
	return s
}

// Solid returns the style without its dashes.
func (s Style) Solid() Style {
	s.dashes = nil
	return s
}

// Dashed returns the style with the dashes of Pen(i).
func (s Style) Dashed(i int) Style {
	s.dashes = Pen(i).dashes
	return s
}

// Small returns the style for a crowd of points.
func (s Style) Small() Style {
	s.radius, s.width = 1.1, 0.7
	return s
}

// Medium returns the style for some dozens of points.
func (s Style) Medium() Style {
	s.radius = 1.6
	return s
}

// Marked returns the style of a line that has a symbol at each point.
func (s Style) Marked() Style {
	s.marked = true
	return s
}

// Broad returns the style of a line that another is drawn along.
func (s Style) Broad() Style {
	s.width = 4
	return s.Solid().Pale()
}
