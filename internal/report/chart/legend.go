package chart

import (
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	keyWidth   vg.Length = 22
	legendLine vg.Length = 13
)

// A legend is lines of entries, under the panels.
type legend [][]entry

type entry struct {
	label  string
	layers []Layer
}

func (e entry) width() vg.Length { return keyWidth + 4 + lettering(labelSize).Width(e.label) }

// legend has an entry for each label, in the order of first use, in lines that fit the page.
func (f Figure) legend() legend {
	var entries []entry
	for _, p := range f.Panels {
		for _, layer := range p.Layers {
			if len(layer.X)+len(layer.Y) == 0 {
				continue
			}
			label := strings.Join(wrap(layer.Label, labelSize, pageWidth-3*keyWidth, 1), "")
			at := slices.IndexFunc(entries, func(e entry) bool { return e.label == label })
			if label != "" && at < 0 {
				entries = append(entries, entry{label, []Layer{layer}})
			} else if label != "" && !slices.ContainsFunc(entries[at].layers, func(l Layer) bool { return l.Kind == layer.Kind }) {
				entries[at].layers = append(entries[at].layers, layer)
			}
		}
	}
	var lines legend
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

func (l legend) height() vg.Length {
	if len(l) == 0 {
		return 0
	}
	return 6 + legendLine*vg.Length(len(l))
}

func (l legend) draw(c draw.Canvas) {
	for k, line := range l {
		x, y := (pageWidth-lineWidth(line))/2, edge+legendLine*vg.Length(len(l)-1-k)
		for _, e := range line {
			box := vg.Rectangle{Min: vg.Point{X: x, Y: y + 1}, Max: vg.Point{X: x + keyWidth, Y: y + legendLine - 1}}
			for _, layer := range e.layers {
				marks(layer).key(draw.Canvas{Canvas: c.Canvas, Rectangle: box})
			}
			write(c, labelSize, vg.Point{X: x + keyWidth + 4, Y: y + legendLine/2}, draw.XLeft, false, e.label)
			x += e.width() + gap
		}
	}
}
