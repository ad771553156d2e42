// Package table finds the series in a sheet of cells. It settles, in this order, where the tables are and which
// way they run, which dates govern which values, what the rows and columns are called, and what the cells hold.
package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
	"github.com/sovsmm/sovsmm/data/internal/timeline"
)

// Options are what a spec says of a file, where its content leaves something open.
type Options struct {
	Where       map[string]string
	DateColumns []string
	Dates       timeline.Settings
	Decimal     string
	Missing     []string
}

// A Table is a part of a sheet that has one header and one run of dates.
type Table struct {
	// name is the file, and the sheet if it has a name.
	name      string
	separator rune
	// offset is the column of the sheet that is the table's first.
	offset int
	// title is the nearest line of text above the figures, other than the header.
	title  string
	header sheet.Row
	// captions are the other rows at the head, such as a second header, keys or units.
	captions []sheet.Row
	// names are those of the columns, if the header's alone do not tell them apart.
	names []string
	body  []sheet.Row
	// across is true if the dates are in the header, and each row is a series.
	across bool
	// dateColumns hold the date, or the year, its part and the day. If across, they are the columns headed by a
	// date. A table of numbers alone has none.
	dateColumns []int
	// dates has an entry for each row of the body or, if across, for each of dateColumns.
	dates []timeline.Entry
	// doubt is why the quarters or months among the years cannot be dated. The years can still be read.
	doubt error
	// seasons are the columns, if any, that each hold one quarter or month of their row's year.
	seasons []season
	// others are the columns of the header that are not dateColumns.
	others []int
	// hasFigures says which rows of the body can belong to a series, unlike a note, a total or a row of flags.
	hasFigures []bool
	// carried has the labels of each row, for the columns that write a label once for several rows.
	carried map[int][]string
	// titled is true if each section has a heading, and stacked if the sheet has other tables above or below.
	titled, stacked bool
	// rowNames is true if the first column holds R's names for the rows, which are never a series.
	rowNames bool
	// flagged is true of Eurostat's bulk files, where letters may follow a value.
	flagged  bool
	warnings []string
	// These are computed once.
	columnSettings func() timeline.Settings
	decimalMark    func() string
	classify       func() (values, labels []int)
	// resolved spares the series of a table from working out the same dates again.
	resolved resolution
}

// An absence is a table or a series that is not in a sheet, and may be in another.
type absence struct{ error }

func absent(format string, args ...any) error { return absence{fmt.Errorf(format, args...)} }

// IsAbsence reports whether what was sought is not there, as opposed to there and unusable.
func IsAbsence(err error) bool {
	_, ok := errors.AsType[absence](err)
	return ok
}

// probeRows is how far down a sheet its layout is looked for.
const probeRows = 400

func probe(rows []sheet.Row) []sheet.Row { return rows[:min(len(rows), probeRows)] }

// A finder lays out the tables of one sheet.
type finder struct {
	name  string
	sheet sheet.Sheet
	Options
}

// Find works out the layout of a sheet. Of the options, it uses DateColumns and Dates.
func Find(file string, s sheet.Sheet, o Options) ([]*Table, error) {
	f := finder{file, s, o}
	if s.Name != "" {
		f.name = fmt.Sprintf("%s, sheet %q", file, s.Name)
	}
	rows, rowNames, warnings := f.nameRowNames(s.Rows)
	l := f.orient(rows)
	parts := f.cutStacked(rows, l)
	var all []*Table
	for i, part := range parts {
		if len(parts) > 1 {
			l = f.orient(part)
		}
		tables, err := f.layOut(part, l)
		if err != nil {
			return nil, err
		}
		for _, t := range tables {
			t.warnings, t.stacked = append(t.warnings, warnings...), len(parts) > 1
			t.rowNames = rowNames && t.offset == 0
			if t.stacked && t.title == "" {
				t.title = fmt.Sprint("table ", i+1)
			}
			if err := t.finish(); err != nil {
				return nil, err
			}
		}
		nameApart(tables)
		all = append(all, tables...)
	}
	return all, nil
}

// A layout is where the dates of some rows are.
type layout struct {
	// across is the row that has them, or -1.
	across int
	// columns may have them, and the best is the first.
	columns []dateColumn
}

func (f finder) orient(rows []sheet.Row) layout {
	rows = probe(rows)
	l := layout{across: -1, columns: f.findDateColumns(rows)}
	last := len(rows) - 1
	if len(l.columns) > 0 {
		last = l.columns[0].start
	}
	for i := 0; i <= last && l.across < 0 && len(f.DateColumns) == 0 && !f.sheet.Variables; i++ {
		if stamps := f.datesAcross(rows, i); stamps != nil && (len(l.columns) == 0 || !l.columns[0].outweighs(rows, i, stamps)) {
			l.across = i
		}
	}
	return l
}

func (f finder) newTable() *Table {
	t := &Table{name: f.name, separator: f.sheet.Separator, carried: map[int][]string{}}
	t.decimalMark, t.classify = sync.OnceValue(t.findDecimalMark), sync.OnceValues(t.findValues)
	t.columnSettings = sync.OnceValue(func() timeline.Settings {
		line, _ := timeline.Resolve(validStamps(t.dates), timeline.Settings{}) // a column that cannot be settled gives none
		return line.Chosen
	})
	if f.sheet.Descriptions != nil {
		t.captions = []sheet.Row{{Number: 1, Cells: f.sheet.Descriptions}}
	}
	return t
}

func (f finder) layOut(rows []sheet.Row, l layout) ([]*Table, error) {
	t := f.newTable()
	switch {
	case len(f.DateColumns) > 0:
		return []*Table{t}, t.layOutNamed(rows, f.DateColumns, f.Dates.Format)
	case l.across >= 0:
		f.layOutAcross(t, rows, l.across)
		return []*Table{t}, nil
	case len(l.columns) > 0:
		return f.layOutSideBySide(rows, l.columns)
	default:
		return []*Table{t}, t.layOutUndated(rows)
	}
}

// finish sorts the rows and the columns of a table whose header and dates are known.
func (t *Table) finish() error {
	width := len(t.header.Cells)
	if width == 0 || t.separator == 0 && !t.across { // a workbook does not store the blank cells that end a header
		width = max(width, widthOf(probe(t.body)))
	}
	if max(width, len(t.dateColumns))*len(t.body) > sheet.MaxCells {
		return fmt.Errorf("%s has %d rows of %d columns, over the limit of %d cells", t.name, len(t.body), width, sheet.MaxCells)
	}
	isDate := map[int]bool{}
	for _, column := range t.dateColumns {
		isDate[column] = true
	}
	for column := range width {
		if !isDate[column] {
			t.others = append(t.others, column)
		}
	}
	t.markFigures()
	t.findSections()
	t.carryLabels()
	t.findSeasons()
	t.qualifyNames(width)
	return nil
}

func widthOf(rows []sheet.Row) (width int) {
	for _, row := range rows {
		width = max(width, len(row.Cells))
	}
	return width
}

// Name is the file, and the sheet if it has a name.
func (t *Table) Name() string { return t.name }

// Layout says where the header and the dates are.
func (t *Table) Layout() string {
	header := fmt.Sprintf("header in row %d", t.header.Number)
	if len(t.header.Cells) == 0 {
		header = "no header"
	}
	var letters []string
	for _, column := range t.dateColumns[:min(len(t.dateColumns), 3)] {
		letters = append(letters, t.letters(column))
	}
	switch {
	case t.across:
		return fmt.Sprintf("dates across row %d, a series in each row", t.header.Number)
	case len(letters) == 0:
		return header + ", no dates"
	case len(letters) == 1:
		return header + ", dates in column " + letters[0]
	default:
		return header + ", dates in columns " + strings.Join(letters, " and ")
	}
}

func (t *Table) letters(column int) string { return sheet.Letters(t.offset + column) }

// place names a cell.
func (t *Table) place(row sheet.Row, column int) string {
	at := fmt.Sprintf("%s, row %d, column %s", t.name, row.Number, t.letters(column))
	if name := t.header.Cell(column); name != "" && row.Number != t.header.Number && len(name) < 60 {
		at += " (" + strings.Join(strings.Fields(name), " ") + ")"
	}
	return at
}

func isNumber(text string) bool { return cell.IsNumber(cell.WithoutFlag(text)) }

// isText is true of a cell that could be a name or a label. Some marks for a missing value could, such as x or SI.
func isText(text string) bool {
	return text != "" && !isNumber(text) && (!cell.IsMissing(text) || text != "NA" && cell.IsFlag(text) && text[0] >= 'A')
}

func isDate(text string) bool {
	_, ok := stamp.Read(text)
	return ok
}

// tally counts a row's numbers and its other text, leaving out missing values and one column.
func tally(row sheet.Row, except int) (numbers, texts int) {
	for column, text := range row.Cells {
		switch {
		case column == except:
		case isNumber(text):
			numbers++
		case isText(text):
			texts++
		}
	}
	return numbers, texts
}

// hasNumber is tally's first count, for the many rows that have one. It looks from the right, where values are.
func hasNumber(row sheet.Row, except int) bool {
	for column, text := range slices.Backward(row.Cells) {
		if column != except && isNumber(text) {
			return true
		}
	}
	return false
}

// layOutUndated accepts a header over numbers alone, as a simulation would write them.
func (t *Table) layOutUndated(rows []sheet.Row) error {
	start := slices.IndexFunc(probe(rows), func(r sheet.Row) bool {
		numbers, texts := tally(r, -1)
		return r.Comment == "" && (numbers > texts || numbers > 0 && len(r.Cells) > 1)
	})
	if start < 0 {
		return absent("%s: found no table of numbers in its first %d rows", t.name, probeRows)
	}
	header := start - 1
	for header >= 0 && rows[header].Comment != "" && (len(rows[header].Cells) != len(rows[start].Cells) || header > 0 && rows[header-1].Comment == "") {
		header--
	}
	t.setHead(rows, header, start)
	t.body = slices.DeleteFunc(slices.Clone(t.body), func(r sheet.Row) bool { return r.Comment != "" })
	for i, row := range probe(t.body) {
		for column, text := range row.Cells {
			counts := i == 0 || cell.Read(text).Point == cell.Read(t.body[i-1].Cell(column)).Point+1
			if !cell.IsMissing(text) && !isNumber(text) || headsDates(t.header.Cell(column)) && !counts {
				if named := slices.IndexFunc(t.header.Cells, headsDates); named >= 0 {
					column = named
				}
				return absent("%s: found no run of dates such as 1993, 1993Q2, 1993-04 or 1993-04-01 at %s, nor in any other column or row: "+
					"if a column has them, set date_columns or date_format", t.place(row, column), quote(row.Cell(column)))
			}
		}
	}
	return nil
}
