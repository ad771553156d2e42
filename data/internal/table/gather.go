package table

import (
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// gather collects the selected cells, and returns their dates if the table has any.
func (o *Series) gather(s Selection) ([]stamp.Stamp, error) {
	t := o.table
	var stamps []stamp.Stamp
	var kept []sheet.Row
	var strays []observation
	add := func(row, column int, date stamp.Stamp) {
		o.cells, stamps = append(o.cells, observation{row: row, column: column}), append(stamps, date)
	}
	for _, row := range s.rows {
		switch {
		case !t.hasFigures[row]:
			if stray := (observation{row: row, column: s.column}); !t.across && !t.dates[row].Valid() && !cell.IsMissing(t.text(stray)) {
				strays = append(strays, stray)
			}
			continue
		case t.across:
			for i, column := range t.dateColumns {
				add(row, column, t.dates[i].Stamp)
			}
		case t.dates == nil:
			o.cells = append(o.cells, observation{row: row, column: s.column, period: calendar.Period{Index: len(o.cells) + 1}})
		case s.column == seasonsColumn:
			for _, season := range t.seasons {
				add(row, season.column, stamp.Stamp{Form: season.part.Form, Year: t.dates[row].Year, Part: season.part.Part})
			}
		default:
			add(row, s.column, t.dates[row].Stamp)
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

// checkStrays judges the cells that have no date. Among the dated rows may stand only a repeat of the head, a
// heading, a flag, or a total where the year turns. Above and below them stand notes and totals, and a number
// there gets a warning.
func (o *Series) checkStrays(strays []observation) error {
	t := o.table
	var unread []observation
	next := 0
	for _, stray := range strays {
		for next < len(o.cells) && o.cells[next].row < stray.row {
			next++
		}
		row := t.body[stray.row]
		text, label := t.text(stray), row.Cell(t.dateColumns[0])
		within := next > 0 && next < len(o.cells)
		switch {
		case text == t.header.Cell(stray.column), next == 0 && (keysKeys(label) || keysAttribute(label)):
		case onlyText(row) != "", label == "" && cell.IsFlag(text):
		case slices.ContainsFunc(t.captions, func(caption sheet.Row) bool { return slices.Equal(caption.Cells, row.Cells) }):
		case within && t.dates[stray.row].Total && t.dates[o.cells[next-1].row].Year != t.dates[o.cells[next].row].Year:
			unread = append(unread, stray)
		case within, isNumber(text) && label != "" && label[0] >= '0' && label[0] <= '9':
			return fmt.Errorf("%s is not a date", t.placeOfDate(stray))
		case isNumber(text):
			unread = append(unread, stray)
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
func (o *Series) checkWidths(rows []sheet.Row) error {
	t := o.table
	width := len(t.header.Cells)
	if t.separator == 0 || width == 0 {
		return nil
	}
	if t.across && len(t.captions) > 0 { // the years over the quarters stop short
		width = max(width, len(t.captions[0].Cells))
	}
	describe := func(row sheet.Row) string {
		return fmt.Sprintf("%s, row %d has %d cells and the header has %d", t.name, row.Number, t.offset+len(row.Cells), t.offset+width)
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

// checkLabels refuses to make one series of the rows of several.
func (o *Series) checkLabels(joined []int) error {
	t := o.table
	var rows []int
	for _, c := range o.cells {
		if c.flaw != flawMissing && (len(rows) == 0 || rows[len(rows)-1] != c.row) {
			rows = append(rows, c.row)
		}
	}
	c, changes := t.findChange(rows, joined)
	if !changes {
		return nil
	}
	name, before := t.columnName(c.column), t.label(c.before, c.column)
	what := fmt.Sprintf("%s: %s is %s in row %d and %s in row %d", t.name, t.describeColumn(c.column),
		quote(before), t.body[c.before].Number, quote(t.label(c.after, c.column)), t.body[c.after].Number)
	if c.splits {
		return fmt.Errorf("%s, so these may be two series: choose one, as in where = { %q = %q }, or join them with where = { %[2]q = %[4]q }",
			what, name, before, anyLabel)
	}
	o.warn("%s, and both were read as one series: to choose one, set where = { %q = %q }", what, name, before)
	return nil
}
