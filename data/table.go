package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
)

// A table is a sheet whose header and dates have been found.
type table struct {
	// name is the file, and the sheet if it has a name.
	name      string
	separator rune
	header    sheet.Row
	// captions are the other rows at the head, such as a second header or units.
	captions []sheet.Row
	body     []sheet.Row
	// across is true if the dates are in the header, and each row is a series.
	across bool
	// dateColumns hold the date, or the year and its part. If across, they are the columns headed by a date.
	// A table of numbers alone has none.
	dateColumns []int
	// dates has an entry for each row of the body or, if across, for each of dateColumns.
	dates []date
	// others are the columns of the header that are not dateColumns.
	others []int
	// flagged is true of Eurostat's bulk files, where letters may follow a value.
	flagged bool
	// These are findDecimalMark and findValues, each computed once.
	decimalMark func() string
	classify    func() (values, labels []int)
}

type date struct {
	stamp calendar.Stamp
	valid bool
}

// An absence is a table or a series that is not in a sheet, and may be in another.
type absence struct{ error }

func absent(format string, args ...any) error { return absence{fmt.Errorf(format, args...)} }

func isAbsence(err error) bool {
	_, ok := errors.AsType[absence](err)
	return ok
}

// probeRows is how far down a sheet its layout is looked for.
const probeRows = 400

// findTable works out the layout of a sheet. dateColumns overrides the search for dates.
func findTable(file string, s sheet.Sheet, dateColumns []string) (*table, error) {
	t := &table{name: file, separator: s.Separator}
	t.decimalMark, t.classify = sync.OnceValue(t.findDecimalMark), sync.OnceValues(t.findValues)
	if s.Name != "" {
		t.name = fmt.Sprintf("%s, sheet %q", file, s.Name)
	}
	probe := s.Rows[:min(len(s.Rows), probeRows)]
	down, isDown := findDateColumn(probe)
	across := slices.IndexFunc(probe, headsWithDates)
	var err error
	switch {
	case len(dateColumns) > 0:
		err = t.layOutNamed(s.Rows, dateColumns)
	case across >= 0 && (!isDown || across <= down.start):
		t.layOutAcross(s.Rows, across)
	case isDown:
		t.layOutDown(s.Rows, down)
	default:
		err = t.layOutUndated(s.Rows)
	}
	width := len(t.header.Cells)
	if width == 0 && len(t.body) > 0 {
		width = len(t.body[0].Cells)
	}
	if max(width, len(t.dateColumns))*len(t.body) > sheet.MaxCells {
		return t, fmt.Errorf("%s has %d rows of %d columns, over the limit of %d cells", t.name, len(t.body), width, sheet.MaxCells)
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
	return t, err
}

// place names a cell.
func (t *table) place(row sheet.Row, column int) string {
	at := fmt.Sprintf("%s, row %d, column %s", t.name, row.Number, sheet.Letters(column))
	if name := t.header.Cell(column); name != "" && row.Number != t.header.Number && len(name) < 60 {
		at += " (" + strings.Join(strings.Fields(name), " ") + ")"
	}
	return at
}

// columnName is what a spec can call a column: its header, or failing that its position.
func (t *table) columnName(column int) string {
	if name := t.header.Cell(column); name != "" {
		return name
	}
	for _, row := range t.captions {
		if name := row.Cell(column); name != "" {
			return name
		}
	}
	return "#" + strconv.Itoa(column+1)
}

// findColumn returns the column with a name in the header or else in a caption, or at a position such as "#3".
// It returns -1 if there is none.
func (t *table) findColumn(name string, columns []int) (int, error) {
	if text, ok := strings.CutPrefix(name, "#"); ok {
		if position, err := strconv.Atoi(text); err == nil && slices.Contains(columns, position-1) {
			return position - 1, nil
		}
	}
	like := matcher(name)
	for _, row := range slices.Concat([]sheet.Row{t.header}, t.captions) {
		switch found := bestOf(columns, func(column int) likeness { return like(row.Cell(column)) }); len(found) {
		case 0:
		case 1:
			return found[0], nil
		default:
			return -1, fmt.Errorf(`%s, row %d: columns %s and %s are both headed %s: choose by position, as "#%d" or "#%d"`,
				t.name, row.Number, sheet.Letters(found[0]), sheet.Letters(found[1]), quote(name), found[0]+1, found[1]+1)
		}
	}
	return -1, nil
}

func (t *table) columnNames(columns []int) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = t.columnName(column)
	}
	return names
}

// tally counts a row's numbers and its other text, leaving out missing values and one column.
func tally(row sheet.Row, except int) (numbers, texts int) {
	for column, text := range row.Cells {
		switch {
		case column == except || isMissing(text, nil):
		case isNumber(text):
			numbers++
		default:
			texts++
		}
	}
	return numbers, texts
}

// setHead splits the rows around the header. The figures start at or before the row start.
func (t *table) setHead(rows []sheet.Row, header, start int) {
	const mostCaptions = 20
	if header >= 0 {
		t.header = rows[header]
	}
	t.body = rows[header+1:]
	for i := start - 1; i >= max(0, start-mostCaptions); i-- {
		if numbers, texts := tally(rows[i], -1); i != header && numbers == 0 && (texts > 1 || i > header) {
			t.captions = append(t.captions, rows[i])
		}
	}
}

// layOutUndated accepts a header over numbers alone, as a simulation would write them.
func (t *table) layOutUndated(rows []sheet.Row) error {
	probe := rows[:min(len(rows), probeRows)]
	start := slices.IndexFunc(probe, func(r sheet.Row) bool {
		numbers, texts := tally(r, -1)
		return numbers > texts || numbers > 0 && len(r.Cells) > 1
	})
	if start < 0 {
		return absent("%s: found no table of numbers in its first %d rows", t.name, probeRows)
	}
	t.setHead(rows, start-1, start)
	for i, row := range probe[start:] {
		for column, text := range row.Cells {
			counts := i == 0 || readFigure(text).point == readFigure(probe[start+i-1].Cell(column)).point+1
			if !isMissing(text, nil) && !isNumber(text) || headsDates(t.header.Cell(column)) && !counts {
				if named := slices.IndexFunc(t.header.Cells, headsDates); named >= 0 {
					column = named
				}
				return absent("%s: found no run of dates such as 1993, 1993Q2, 1993-04 or 1993-04-01 at %s, nor in any other column or row",
					t.place(row, column), quote(row.Cell(column)))
			}
		}
	}
	return nil
}
