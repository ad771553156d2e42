package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
)

// A proof is a canvas that keeps where each text lands, and whether any coordinate is not a number.
type proof struct {
	recorder.Canvas
	height vg.Length
	turned []bool
	boxes  []vg.Rectangle
	texts  []string
	broken bool
}

func (p *proof) Size() (w, h vg.Length) { return pageWidth, p.height }
func (p *proof) Push()                  { p.turned = append(p.turned, false) }
func (p *proof) Pop()                   { p.turned = p.turned[:len(p.turned)-1] }
func (p *proof) Rotate(float64)         { p.turned[len(p.turned)-1] = true }
func (p *proof) Fill(path vg.Path)      { p.Stroke(path) }

func (p *proof) Stroke(path vg.Path) {
	for _, part := range path {
		p.broken = p.broken || !finite(float64(part.Pos.X+part.Pos.Y))
	}
}

func (p *proof) FillString(face font.Face, at vg.Point, text string) {
	box := vg.Rectangle{
		Min: vg.Point{X: at.X, Y: at.Y - 0.2*face.Font.Size},
		Max: vg.Point{X: at.X + face.Width(text), Y: at.Y + 0.72*face.Font.Size},
	}
	if slices.Contains(p.turned, true) { // a quarter turn
		box = vg.Rectangle{Min: vg.Point{X: -box.Max.Y, Y: box.Min.X}, Max: vg.Point{X: -box.Min.Y, Y: box.Max.X}}
	}
	if text != "" {
		p.boxes, p.texts = append(p.boxes, box), append(p.texts, text)
	}
}

func checkLegible(t *testing.T, f Figure) {
	t.Helper()
	l := f.layout()
	p := &proof{height: l.height}
	if l.draw(p); p.broken {
		t.Errorf("%s: a mark has no position", f.Name)
	}
	for i, a := range p.boxes {
		if !(a.Min.X >= 0 && a.Min.Y >= 0 && a.Max.X <= pageWidth && a.Max.Y <= p.height) {
			t.Errorf("%s: %q is clipped, at %v", f.Name, p.texts[i], a)
		}
		for j, b := range p.boxes[:i] {
			if a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y {
				t.Errorf("%s: %q overlaps %q", f.Name, p.texts[i], p.texts[j])
			}
		}
	}
}

func TestNoTextIsClippedOrOverlaps(t *testing.T) {
	labels := []string{"beta", "Spread (% a year)", "sd(consumption)/sd(output)", "mean(debt) (% of a period's output)", strings.Repeat("corr(trade_balance,output)+", 5)}
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		label := func() string { return labels[random.IntN(len(labels))] }
		series := func() []float64 {
			scale := math.Pow10(random.IntN(16) - 8)
			centre := scale * random.NormFloat64() * math.Pow10(random.IntN(4))
			return []float64{centre, centre + scale*random.Float64(), centre + scale}
		}
		f, categorical := Figure{Name: fmt.Sprint("seed ", seed)}, random.IntN(4) == 0
		categories := []string{label(), label(), label()}
		for range 1 + random.IntN(7) {
			panel := Panel{X: Axis{Label: label()}, Y: Axis{Label: label(), Log: random.IntN(3) == 0}}
			if categorical {
				panel.Title, panel.Y = label(), Axis{Categories: categories}
			}
			panel.Add(Curve(label(), Pen(0), series(), series()))
			f.Panels = append(f.Panels, panel)
		}
		checkLegible(t, f)
	}
}

func TestDegenerateDataStillDraw(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, ys := range map[string][]float64{
		"constant": {2, 2, 2}, "zero": {0, 0, 0}, "missing": {nan, nan, nan}, "one point": {nan, 1, inf}, "through zero": {0, 1, 1e6},
		"last digit": {1, 1 + 2e-16, 1}, "huge": {1e-300, 1, 1e300}, "widest": {-1.7e308, 0, 1.7e308}, "tiny": {0, 5e-324, 0},
	} {
		for _, log := range []bool{false, true} {
			checkLegible(t, Figure{Name: name, Panels: []Panel{{Y: Axis{Log: log}, Layers: []Layer{
				Curve("line", Pen(0), []float64{0, 1, 2}, ys), Dots("dots", Pen(1), []float64{0, 1, 2}, ys), Horizontal("", Guide(), ys[1]),
			}}, {X: Axis{Whole: true}, Layers: []Layer{NewBins(ys).Bars("bars", Pen(0), ys)}}}})
		}
	}
}

func TestTickLabelsAreTheirValues(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		span := math.Pow10(random.IntN(20)-10) * (0.1 + random.Float64())
		low := span * random.NormFloat64() * math.Pow10(random.IntN(5))
		ticks := linearTicks(low, low+span, 2+random.IntN(7), false)
		if len(ticks) < 2 {
			t.Fatalf("%v to %v has %d ticks", low, low+span, len(ticks))
		}
		for _, tick := range ticks {
			if x, err := strconv.ParseFloat(strings.ReplaceAll(tick.Label, "−", "-"), 64); err != nil || math.Abs(x-tick.Value) > 1e-6*span {
				t.Fatalf("%v is labelled %s", tick.Value, tick.Label)
			}
		}
	}
}

func TestSeriesDifferWithoutColour(t *testing.T) {
	for i := range dashes {
		for j := range i {
			if a, b := Pen(i), Pen(j); slices.Equal(a.dashes, b.dashes) || a.color == b.color || i < int(shapes) && a.shape == b.shape {
				t.Errorf("pens %d and %d are alike", i, j)
			}
		}
	}
	previous := 255.0
	for level := range 6 {
		c := Shade(float64(level) / 5).color
		grey := 0.3*float64(c.R) + 0.59*float64(c.G) + 0.11*float64(c.B)
		if grey > previous-20 {
			t.Errorf("in grey, shade %d is %v after %v", level, grey, previous)
		}
		previous = grey
	}
}

func hostile() Figure {
	return Figure{Name: "hostile", Panels: []Panel{{
		Title: "</text><script>", X: Axis{Label: "=β & \x01 中"}, Y: Axis{Categories: []string{"-a", "b"}},
		Layers: []Layer{Dots("100%", Pen(0), []float64{0.1, math.NaN()}, []float64{0, 1})},
	}}}
}

func TestEveryFormatIsWellFormed(t *testing.T) {
	files, err := hostile().Files(Formats())
	if err != nil {
		t.Fatal(err)
	}
	if config, err := png.DecodeConfig(bytes.NewReader(files["hostile.png"])); err != nil || config.Width != 1950 {
		t.Errorf("the PNG is %d wide: %v", config.Width, err)
	}
	if pdf := files["hostile.pdf"]; !bytes.HasPrefix(pdf, []byte("%PDF-")) || !bytes.Contains(pdf, []byte("%%EOF")) {
		t.Error("the PDF has no header or no end")
	}
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(files["hostile.svg"])); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
	if !slices.Contains(texts, "</text><script>") {
		t.Errorf("the SVG's texts are %q", texts)
	}
	want := "panel,series,mark,x_axis,y_axis,x,y\n" +
		"</text><script>,100%,point,'=β & \x01 中,,0.1,'-a\n</text><script>,100%,point,'=β & \x01 中,,,b\n"
	if got := string(files["hostile.csv"]); got != want {
		t.Errorf("the data are %q, want %q", got, want)
	}
}

func TestHistogramOfAUniformSampleIsFlat(t *testing.T) {
	values := append(floats.Span(make([]float64, 36_000), 0, 1), math.NaN())
	bars := NewBins(values).Bars("", Pen(0), values)
	if low, high := slices.Min(bars.ToY), slices.Max(bars.ToY); high-low > 0.01 || math.Abs(floats.Sum(bars.ToY)-99) > 0.01 {
		t.Errorf("the bars are %v", bars.ToY)
	}
}

func TestMapPutsEachCellInItsClass(t *testing.T) {
	layers := Map([]float64{0, 1, 2}, []float64{10, 20}, [][]float64{{1.0001, 1.0002, math.NaN()}, {1.0002, 1.0001, 7}})
	var got []string
	for _, l := range layers {
		got = append(got, fmt.Sprint(l.Label, l.X, l.Y))
	}
	want := []string{"1.0001 to 1.0001[-0.5 0.5] [5 15]", "1.0001 to 1.0002[0.5 -0.5] [5 15]", "1.0002 to 7[1.5] [15]"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
