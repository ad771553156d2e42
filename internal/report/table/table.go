// Package table writes one table for a terminal, LaTeX, Markdown or a spreadsheet. Whatever its cells
// hold stays text in each of them.
package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unicode"
	"unicode/utf8"
)

// A Table is rows under headings. A row may be shorter than the headings.
type Table struct {
	// Name is that of its files, without an extension.
	Name    string
	Title   string
	Columns []Column
	Rows    []Row
	Notes   []string
}

// A Column is a heading. Its cells are aligned to the right unless it is Left.
type Column struct {
	Title string
	Left  bool
	// Verbatim marks a title that is a name, and so keeps its case.
	Verbatim bool
	// Label, if set, heads the column in documents. A terminal and CSV keep the title.
	Label string
}

// Left returns a column of words.
func Left(title string) Column { return Column{Title: title, Left: true} }

// Right returns a column of numbers.
func Right(title string) Column { return Column{Title: title} }

// Named returns a column of numbers for each name.
func Named(names ...string) []Column {
	columns := make([]Column, len(names))
	for i, name := range names {
		columns[i] = Column{Title: name, Verbatim: true}
	}
	return columns
}

// Heading returns the title as a document prints it.
func (c Column) Heading() string {
	if c.Verbatim {
		return cmp.Or(c.Label, c.Title)
	}
	return Capital(c.Title)
}

// Capital makes the first letter upper case.
func Capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if !unicode.IsLower(first) {
		return text
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// A Row is cells, or else the title of the Group of rows that follows.
type Row struct {
	Group string
	Cells []Cell
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, Row{Cells: cells}) }

// AddGroup starts a group of rows.
func (t *Table) AddGroup(title string) { t.Rows = append(t.Rows, Row{Group: title}) }

// Filled returns a row's cells with one for every column.
func (t *Table) Filled(row Row) []Cell {
	return slices.Concat(row.Cells, make([]Cell, max(0, len(t.Columns)-len(row.Cells))))
}

// A Cell is what a reader sees, and what a program reads in its place. The zero Cell is blank.
type Cell struct {
	Text string
	// values are the number or the interval behind Text, in full precision.
	values []float64
	// plain, if set, replaces Text in CSV.
	plain *string
}

// Words returns a cell of text.
func Words(text string) Cell { return Cell{Text: text} }

// Labelled returns a cell of text that CSV has under the name that it stands for.
func Labelled(label, name string) Cell { return Cell{Text: label, plain: &name} }

// IsWords reports whether a cell is one of [Words].
func (c Cell) IsWords() bool { return c.values == nil && c.plain == nil }

// Unseen returns text that only CSV shows, such as the label of a row of standard errors.
func Unseen(text string) Cell { return Cell{plain: &text} }

// Missing returns a cell that says why it has no number, and is empty in CSV.
func Missing(text string) Cell { return Cell{Text: text, plain: new("")} }

// Number returns a number in the usual format. NaN is a missing one.
func Number(x float64) Cell { return Shown(x, Format(x)) }

// Shown returns a number with its own text.
func Shown(x float64, text string) Cell {
	if math.IsNaN(x) {
		return Missing("-")
	}
	return Cell{Text: text, values: []float64{x}}
}

// Optional is Number, with nil for a missing one.
func Optional(x *float64) Cell {
	if x == nil {
		return Missing("-")
	}
	return Number(*x)
}

// StdError returns a number in parentheses.
func StdError(x float64) Cell { return Shown(x, "("+Format(x)+")") }

// Starred returns a number with an asterisk.
func Starred(x float64) Cell { return Shown(x, Format(x)+"*") }

// Interval returns a cell that takes two columns in CSV.
func Interval(low, high float64) Cell {
	return Cell{Text: Format(low) + " to " + Format(high), values: []float64{low, high}}
}

// Format rounds a number for reading.
func Format(x float64) string {
	if x != 0 && math.Abs(x) < 1e-3 || math.Abs(x) >= 1e7 {
		return fmt.Sprintf("%.2e", x)
	}
	return fmt.Sprintf("%.4f", x)
}

// Files returns the table in each format, by file name.
func (t *Table) Files() map[string][]byte {
	return map[string][]byte{t.Name + ".tex": []byte(t.LaTeX()), t.Name + ".md": []byte(t.Markdown()), t.Name + ".csv": t.CSV()}
}

// Without returns the table less the columns with the given titles.
func (t *Table) Without(titles ...string) *Table {
	dropped := func(c Column) bool { return slices.Contains(titles, c.Title) }
	kept := &Table{Name: t.Name, Title: t.Title, Notes: t.Notes, Columns: slices.DeleteFunc(slices.Clone(t.Columns), dropped)}
	for _, row := range t.Rows {
		var cells []Cell
		for i, cell := range row.Cells {
			if !dropped(t.Columns[i]) {
				cells = append(cells, cell)
			}
		}
		kept.Rows = append(kept.Rows, Row{Group: row.Group, Cells: cells})
	}
	return kept
}
