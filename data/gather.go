package data

import (
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
)

// hasFigures reports whether a row of the body can belong to a series, unlike a note or a total.
func (t *table) hasFigures(row int) bool {
	if t.across {
		return slices.ContainsFunc(t.dateColumns, func(column int) bool { return t.body[row].Cell(column) != "" })
	}
	return t.dates == nil || t.dates[row].valid
}

// gather collects the selected cells, and returns their dates if the table has any.
func (o *observations) gather(s selection) ([]calendar.Stamp, error) {
	t := o.table
	var stamps []calendar.Stamp
	var kept []sheet.Row
	var strays []observation
	for _, row := range s.rows {
		cell := observation{row: row, column: s.column}
		switch {
		case !t.hasFigures(row):
			if !isMissing(t.text(cell), nil) {
				strays = append(strays, cell)
			}
			continue
		case t.across:
			for i, column := range t.dateColumns {
				o.cells, stamps = append(o.cells, observation{row: row, column: column}), append(stamps, t.dates[i].stamp)
			}
		case t.dates == nil:
			cell.period = calendar.Period{Index: len(o.cells) + 1}
			o.cells = append(o.cells, cell)
		default:
			o.cells, stamps = append(o.cells, cell), append(stamps, t.dates[row].stamp)
		}
		kept = append(kept, t.body[row])
	}
	if len(o.cells) == 0 {
		return nil, fmt.Errorf("%s: %w", t.name, errNoValues)
	}
	if err := o.checkStrays(strays); err != nil {
		return nil, err
	}
	return stamps, o.checkWidths(kept)
}

// checkStrays judges the cells that have no date. Among the dated rows, only a repeat of the header may stand.
// Above and below them stand notes and totals, and a number there gets a warning.
func (o *observations) checkStrays(strays []observation) error {
	t := o.table
	var unread []observation
	for _, cell := range strays {
		text, label := t.text(cell), t.body[cell.row].Cell(t.dateColumns[0])
		within := cell.row > o.cells[0].row && cell.row < o.cells[len(o.cells)-1].row
		switch {
		case text == t.header.Cell(cell.column):
		case within, isNumber(text) && label != "" && isDigit(rune(label[0])):
			return fmt.Errorf("%s is not a date", t.placeOfDate(cell))
		case isNumber(text):
			unread = append(unread, cell)
		}
	}
	if len(unread) == 1 {
		o.warn("%s is not a date, so the row was not read", t.placeOfDate(unread[0]))
	} else if len(unread) > 1 {
		o.warn("%s is not a date, so the row was not read, nor were %d more like it", t.placeOfDate(unread[0]), len(unread)-1)
	}
	return nil
}

// checkWidths catches a row of text whose cells have slipped out from under their headers.
func (o *observations) checkWidths(rows []sheet.Row) error {
	t := o.table
	width := len(t.header.Cells)
	if t.separator == 0 || width == 0 {
		return nil
	}
	describe := func(row sheet.Row) string {
		return fmt.Sprintf("%s, row %d has %d cells and the header has %d", t.name, row.Number, len(row.Cells), width)
	}
	for _, row := range rows {
		if len(row.Cells) > width && slices.ContainsFunc(row.Cells[width:], func(text string) bool { return text != "" }) {
			return fmt.Errorf("%s: is there a %q within a number or a name, without quotation marks?", describe(row), string(t.separator))
		}
	}
	if at := slices.IndexFunc(rows, func(row sheet.Row) bool { return t.header.Cell(len(row.Cells)) != "" }); at >= 0 {
		o.warn("%s: the last ones were taken to be missing", describe(rows[at]))
	}
	return nil
}
