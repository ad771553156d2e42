// Package report presents results to people: in a terminal, as a web page, and as tables and figures for a paper.
package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// The files of a document, and its folders.
const (
	PageFile   = "report.html"
	PaperFile  = "report.tex"
	TablesDir  = "tables"
	FiguresDir = "figures"
)

// A Document is sections of text, tables and figures.
type Document struct {
	Title, Subtitle string
	// Refresh is the seconds after which a browser loads the page again, or zero.
	Refresh  int
	Sections []*Section
}

// A Section is not shown if it has no blocks.
type Section struct {
	Title  string
	Blocks []Block
}

// A Block has one field set.
type Block struct {
	Text, Warning, Code string
	Table               *table.Table
	Figure              *chart.Figure
	Progress            *Fraction
	Facts               []Fact
	// FilesOnly keeps a table out of the page and the LaTeX document.
	FilesOnly bool
	// InPaper puts Code in the LaTeX document too.
	InPaper bool
}

// A Fraction is work done of a total.
type Fraction struct{ Done, Total int }

// A Fact is a named value.
type Fact struct{ Name, Value string }

func (d *Document) section(title string) *Section {
	d.Sections = append(d.Sections, &Section{Title: title})
	return d.Sections[len(d.Sections)-1]
}

// insert puts the section of another run, with that run's warnings and labels, after the first sections.
func (d *Document) insert(after int, s *Section, warnings []results.Warning, of *spec.Spec, moments ...string) {
	for _, warning := range warnings {
		s.add(Block{Warning: warning.Message})
	}
	(&Document{Sections: []*Section{s}}).labelled(of, moments...)
	d.Sections = slices.Insert(d.Sections, min(after, len(d.Sections)), s)
}

func (s *Section) add(b Block) { s.Blocks = append(s.Blocks, b) }

func (s *Section) say(paragraphs ...string) {
	for _, paragraph := range paragraphs {
		s.add(Block{Text: paragraph})
	}
}

func (s *Section) tabulate(tables ...*table.Table) {
	for _, t := range tables {
		if len(t.Rows) > 0 {
			s.add(Block{Table: t})
		}
	}
}

// draw adds the figures that have panels.
func (s *Section) draw(figures ...chart.Figure) {
	for _, f := range figures {
		if len(f.Panels) > 0 {
			s.add(Block{Figure: &f})
		}
	}
}

//go:embed page.html
var pageText string

// HTML returns a page that has no script and loads nothing else.
func (d *Document) HTML() ([]byte, error) {
	page, err := template.New(PageFile).Funcs(template.FuncMap{
		"svg": inlineSVG, "capital": table.Capital, "classes": classes, "unit": unitOf, "stacked": isStacked,
	}).Parse(pageText)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = page.Execute(&text, d)
	return text.Bytes(), err
}

// classes styles a heading, or a cell. A narrow screen wraps words and intervals, and moves units under the names.
func classes(column table.Column, cell ...table.Cell) string {
	switch {
	case column.Title == unitColumn && !column.Verbatim:
		return "left unit"
	case column.Left:
		return "left"
	case len(cell) > 0 && strings.Contains(cell[0].Text, " "):
		return "range"
	}
	return ""
}

// isStacked reports whether a narrow screen puts each row's name above its figures, to leave them the whole width.
func isStacked(t *table.Table) bool {
	const most = 4
	shown := len(t.Columns)
	if slices.Contains(t.Columns, table.Left(unitColumn)) {
		shown--
	}
	return shown > most && t.Columns[0].Left
}

func unitOf(t *table.Table, row table.Row) string {
	if at := slices.Index(t.Columns, table.Left(unitColumn)); at >= 0 {
		return t.Filled(row)[at].Text
	}
	return ""
}

// inlineSVG can be trusted as markup because the drawing escapes its text.
func inlineSVG(f *chart.Figure) (template.HTML, error) {
	image, err := f.Image(chart.SVG)
	_, element, _ := strings.Cut(string(image), "<svg ")
	return template.HTML(`<svg role="img" aria-label="` + template.HTMLEscapeString(f.Title) + `" ` + element), err
}

// signature is near the top of the page and of the LaTeX document.
const signature = "Written by sovsmm"

// Replaceable refuses a directory in which a file of one of the names is someone's own.
func Replaceable(dir string, names ...string) error {
	for _, name := range names {
		if text, err := os.ReadFile(filepath.Join(dir, name)); err == nil && !bytes.Contains(text, []byte(signature)) {
			return fmt.Errorf("%s was not written by sovsmm, and is left as it is: move it, or choose another --out", filepath.Join(dir, name))
		}
	}
	return nil
}

// Export passes to save the page, each table and figure with its data, and a LaTeX document that gathers them.
// It calls save from several goroutines.
func (d *Document) Export(formats []chart.Format, save func(name string, content []byte) error) error {
	var group errgroup.Group
	group.SetLimit(min(runtime.GOMAXPROCS(0), mostCanvases))
	write := func(dir string, render func() (map[string][]byte, error)) {
		group.Go(func() error {
			files, err := render()
			for name, content := range files {
				err = cmp.Or(err, save(path.Join(dir, name), content))
			}
			return err
		})
	}
	for _, block := range d.blocks() {
		if block.Table != nil {
			write(TablesDir, func() (map[string][]byte, error) { return block.Table.Files(), nil })
		} else if block.Figure != nil {
			write(FiguresDir, func() (map[string][]byte, error) { return block.Figure.Files(formats) })
		}
	}
	write("", func() (map[string][]byte, error) {
		page, err := d.HTML()
		if err != nil {
			return nil, err
		}
		return map[string][]byte{PageFile: page, PaperFile: d.latex(formats)}, nil
	})
	return group.Wait()
}

// mostCanvases bounds the memory that PNG images take.
const mostCanvases = 4

func (d *Document) blocks() []Block {
	var blocks []Block
	for _, section := range d.Sections {
		blocks = append(blocks, section.Blocks...)
	}
	return blocks
}

// Written says in a sentence what Export puts in a directory.
func (d *Document) Written(dir string) string {
	written := []string{filepath.Join(dir, PageFile)}
	tables, figures := d.Contents()
	if len(tables) > 0 {
		written = append(written, plural(len(tables), "table")+" in "+filepath.Join(dir, TablesDir))
	}
	if len(figures) > 0 {
		written = append(written, plural(len(figures), "figure")+" in "+filepath.Join(dir, FiguresDir))
	}
	last := len(written) - 1
	return "Wrote " + strings.TrimPrefix(strings.Join(written[:last], ", ")+" and ", " and ") + written[last] + "."
}

// Contents returns the names of the tables and the figures.
func (d *Document) Contents() (tables, figures []string) {
	tables, figures = []string{}, []string{}
	for _, block := range d.blocks() {
		if block.Table != nil {
			tables = append(tables, block.Table.Name)
		} else if block.Figure != nil {
			figures = append(figures, block.Figure.Name)
		}
	}
	return tables, figures
}

func (d *Document) latex(formats []chart.Format) []byte {
	var text bytes.Buffer
	text.WriteString("% " + signature + "\n")
	text.WriteString("\\documentclass{article}\n\\usepackage[margin=1in]{geometry}\n\\usepackage{booktabs,graphicx}\n\\begin{document}\n\\sloppy\n")
	fmt.Fprintf(&text, "\\section*{%s}\n", table.EscapeLaTeX(d.Title))
	includable := slices.Contains(formats, chart.PDF) || slices.Contains(formats, chart.PNG)
	// LaTeX can hold only so many floats before it places them.
	const mostFloats = 12
	floats := 0
	for _, block := range d.blocks() {
		switch f := block.Figure; {
		case block.Table != nil && !block.FilesOnly:
			fmt.Fprintf(&text, "\n\\input{%s/%s}\n", TablesDir, block.Table.Name)
		case f != nil && includable:
			fmt.Fprintf(&text, "\n\\begin{figure}[htbp]\n\\centering\n\\includegraphics[width=\\linewidth,height=0.85\\textheight,keepaspectratio]{%s/%s}\n"+
				"\\caption{%s. %s}\n\\label{fig:%[2]s}\n\\end{figure}\n", FiguresDir, f.Name, table.EscapeProse(f.Title), table.EscapeProse(f.Caption))
		case block.InPaper:
			text.WriteString(latexListing(block.Code))
			continue
		default:
			continue
		}
		if floats++; floats%mostFloats == 0 {
			text.WriteString("\\clearpage\n")
		}
	}
	text.WriteString("\n\\end{document}\n")
	return text.Bytes()
}

// latexListing sets lines that begin with a space as code, which may break, and the others as headings.
func latexListing(listing string) string {
	var text strings.Builder
	text.WriteString("\n\\begin{flushleft}\\small\n")
	for line := range strings.Lines(listing) {
		if strings.HasPrefix(line, " ") {
			fmt.Fprintf(&text, "\\hangindent=3em\\quad\\texttt{%s}\\par\n", table.EscapeProse(strings.TrimSpace(line)))
		} else if line = strings.TrimSpace(line); line != "" {
			fmt.Fprintf(&text, "\\medskip\\emph{%s}\\par\\nopagebreak\n", table.EscapeLaTeX(line))
		}
	}
	return text.String() + "\\end{flushleft}\n"
}

// Album returns a document of figures alone.
func Album(s *spec.Spec, subject string, figures ...chart.Figure) *Document {
	d := &Document{Title: cmp.Or(s.Title, s.Family), Subtitle: "The " + s.Family + " model, at the parameters of its spec"}
	d.section(subject).draw(figures...)
	return d.labelled(s)
}
