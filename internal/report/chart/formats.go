package chart

import (
	"bytes"
	"fmt"
	"io"
	"regexp"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Format is a kind of image file, by its extension.
type Format string

// The formats.
const (
	PDF Format = "pdf"
	SVG Format = "svg"
	PNG Format = "png"
)

// Formats lists them all.
func Formats() []Format { return []Format{PDF, SVG, PNG} }

const pngDotsPerInch = 300

// Image draws the figure.
func (f Figure) Image(format Format) ([]byte, error) {
	l := f.layout()
	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	}
	switch format {
	case PDF:
		canvas = outlined{vgpdf.New(pageWidth, l.height)}
	case SVG:
		canvas = &fitted{Canvas: vgsvg.New(pageWidth, l.height)}
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(pageWidth, l.height), vgimg.UseDPI(pngDotsPerInch))}
	default:
		return nil, fmt.Errorf("%q is not an image format", format)
	}
	l.draw(canvas)
	var image bytes.Buffer
	if _, err := canvas.WriteTo(&image); err != nil {
		return nil, fmt.Errorf("drawing %s.%s: %w", f.Name, format, err)
	}
	return image.Bytes(), nil
}

// fitted is an SVG whose every text states its width, so that it fits in whichever font a viewer has.
type fitted struct {
	*vgsvg.Canvas
	widths []vg.Length
}

// FillString implements vg.Canvas.
func (c *fitted) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

var svgFont = regexp.MustCompile(`\s+style="font-family:[^"]*?font-style:normal;`)

// WriteTo implements io.WriterTo.
func (c *fitted) WriteTo(w io.Writer) (int64, error) {
	var plain bytes.Buffer
	if _, err := c.Canvas.WriteTo(&plain); err != nil {
		return 0, err
	}
	widths := c.widths
	return bytes.NewReader(svgFont.ReplaceAllFunc(plain.Bytes(), func([]byte) []byte {
		width := widths[0]
		widths = widths[1:]
		return fmt.Appendf(nil, ` textLength="%.1f" lengthAdjust="spacingAndGlyphs" style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`, width)
	})).WriteTo(w)
}

// Files returns the figure in the given formats, and its data, by file name.
func (f Figure) Files(formats []Format) (map[string][]byte, error) {
	files := map[string][]byte{f.Name + ".csv": f.CSV()}
	for _, format := range formats {
		image, err := f.Image(format)
		if err != nil {
			return nil, err
		}
		files[f.Name+"."+string(format)] = image
	}
	return files, nil
}

// outlined is a PDF whose letters are shapes. Gonum's own text is limited to Windows-1252, which has no
// minus sign or Greek, and embeds a whole font in every file.
type outlined struct{ *vgpdf.Canvas }

// FillString implements vg.Canvas.
func (c outlined) FillString(face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	var path vg.Path
	em := fixed.I(int(face.Face.UnitsPerEm()))
	scale := face.Font.Size / vg.Length(em)
	letters := []rune(text)
	for i, letter := range letters {
		// Measuring from the end places each letter after its kerning.
		origin := vg.Point{X: at.X + face.Width(text) - face.Width(string(letters[i:])), Y: at.Y}
		point := func(p fixed.Point26_6) vg.Point {
			return origin.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(scale))
		}
		index, _ := face.Face.GlyphIndex(&buffer, letter)           // a letter that the font lacks is index 0, a box
		segments, _ := face.Face.LoadGlyph(&buffer, index, em, nil) // the font is built in
		var pen vg.Point
		for _, s := range segments {
			to := point(s.Args[0])
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(to)
			case sfnt.SegmentOpLineTo:
				path.Line(to)
			default: // TrueType has quadratic curves, and PDF cubic ones
				control := to.Scale(2.0 / 3)
				to = point(s.Args[1])
				path.CubeTo(pen.Scale(1.0/3).Add(control), to.Scale(1.0/3).Add(control), to)
			}
			pen = to
		}
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
