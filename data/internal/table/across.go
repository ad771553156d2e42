package table

import (
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/internal/sheet"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
	"github.com/sovsmm/sovsmm/data/internal/timeline"
)

func validStamps(entries []timeline.Entry) (stamps []stamp.Stamp) {
	for _, e := range entries {
		if e.Valid() {
			stamps = append(stamps, e.Stamp)
		}
	}
	return stamps
}

// datesAcross returns the dates of a row, if it heads a wide table. Numbers that happen to look like dates do not:
// years must come in a run, and other numbers must make a calendar.
func (f finder) datesAcross(rows []sheet.Row, i int) []stamp.Stamp {
	if datesAnEvent(rows[i].Cell(0)) && isDate(rows[i].Cell(1)) {
		return nil
	}
	_, entries := f.readAcross(rows, i)
	stamps := validStamps(entries)
	if len(stamps) > 2 && hasRun(rows[i], entries) {
		return stamps
	}
	if len(stamps) > 3 && stamps[0].Numeric && f.makeCalendar(stamps) {
		return stamps
	}
	return nil
}

// makeCalendar reports whether numbers with no name are dates. If the spec gives a format, any run of them is.
func (f finder) makeCalendar(stamps []stamp.Stamp) bool {
	if f.Dates.Format != "" {
		line, err := timeline.Resolve(stamps, f.Dates)
		return err == nil && line.Regularity > 0.75
	}
	return timeline.Regularity(stamps, false) > 0.75
}

// hasRun looks for three different dates in succession, each within a year of the last.
func hasRun(row sheet.Row, entries []timeline.Entry) bool {
	var run []stamp.Stamp
	for column, e := range entries {
		switch last := len(run) - 1; {
		case !e.Valid() && row.Cell(column) == "", last >= 0 && e.Stamp == run[last]:
		case !e.Valid(), e.Form == stamp.Number:
			run = run[:0]
		case last < 0 || e.Year < run[last].Year-1 || e.Year > run[last].Year+1 || slices.Contains(run, e.Stamp):
			run = append(run[:0], e.Stamp)
		case last == 1:
			return true
		default:
			run = append(run, e.Stamp)
		}
	}
	return false
}

// readAcross dates each column by a row, or by its years and the quarters or months in the row below.
func (f finder) readAcross(rows []sheet.Row, i int) (dateCells, []timeline.Entry) {
	texts := rows[i].Cells
	oneRow := dateCells{years: texts}
	entries := oneRow.sketch()
	if isMonotone(texts) && slices.ContainsFunc(texts[1:], func(text string) bool {
		s, _ := stamp.Read(text)
		return isNumber(text) && (s.Year < 1800 || s.Year > 2200)
	}) {
		counts := dateCells{years: texts, counted: true}
		if counted := counts.sketch(); f.makeCalendar(validStamps(counted)) {
			return counts, counted
		}
	}
	years := slices.Compact(validStamps(entries))
	if len(years) == 0 || i+1 == len(rows) || slices.ContainsFunc(years, func(s stamp.Stamp) bool { return s.Form != stamp.Year }) {
		return oneRow, entries
	}
	width := widthOf(rows[i : i+2])
	above, below := make([]string, width), make([]string, width)
	copy(below, rows[i+1].Cells)
	copy(above, texts)
	for column := range above { // the labels' headers are no part of a date
		if !isDate(above[column]) && above[column] != "" {
			above[column], below[column] = "", ""
		}
	}
	twoRows := dateCells{years: above, parts: below}
	joined := twoRows.sketch()
	parts, others := 0, 0
	for column, e := range joined {
		if e.Valid() && e.Form != stamp.Year {
			parts++
		} else if !e.Valid() && !e.Total && below[column] != "" && parts > 0 {
			others++
		}
	}
	if parts < max(2*len(years), 4) || others > len(years) {
		return oneRow, entries
	}
	return twoRows, joined
}

func (f finder) layOutAcross(t *Table, rows []sheet.Row, header int) {
	t.title = titleOf(rows[:header], -1)
	if strings.Contains(strings.ToLower(rows[header].Cell(0)), `\time`) {
		rows, t.flagged = splitKeys(rows[header:]), true
		header = 0
	}
	cells, _ := f.readAcross(rows, header)
	t.across, t.header, t.body = true, rows[header], slices.Clone(rows[header+1:])
	if cells.parts != nil {
		t.captions, t.body = append(t.captions, t.body[0]), t.body[1:]
	}
	for column, e := range t.join(cells, f.Dates.Format) {
		if e.Valid() {
			t.dateColumns, t.dates = append(t.dateColumns, column), append(t.dates, e)
		}
	}
	for i, row := range t.body {
		t.body[i] = uncommented(row) // a label, such as "% of GDP"
	}
	// The OECD names the label columns in a row of their own, under the dates.
	if len(t.body) > 1 && len(t.dateColumns) > 0 && t.body[0].Cell(0) != "" && t.body[0].Number == t.header.Number+1 && headsDates(t.header.Cell(0)) &&
		!slices.ContainsFunc(t.dateColumns, func(column int) bool { return t.body[0].Cell(column) != "" }) {
		t.captions = []sheet.Row{t.header}
		t.header.Cells = slices.Clone(t.header.Cells)
		copy(t.header.Cells[:t.dateColumns[0]], t.body[0].Cells)
		t.body = t.body[1:]
	}
}

// splitKeys gives a column to each part of the key in Eurostat's bulk files, headed "unit,na_item,geo\time".
func splitKeys(rows []sheet.Row) []sheet.Row {
	const mostKeys = 20
	names, _, _ := strings.Cut(rows[0].Cells[0], `\`)
	count := min(strings.Count(names, ",")+1, mostKeys)
	split := make([]sheet.Row, len(rows))
	for i, row := range rows {
		joined, keys := row.Cells[0], make([]string, count)
		if i == 0 {
			joined = names
		}
		copy(keys, strings.SplitN(joined, ",", count))
		split[i] = sheet.Row{Number: row.Number, Cells: append(keys, row.Cells[1:]...), Comment: row.Comment}
	}
	return split
}

// withoutEurostatFlags drops the letters in "1234 p" and ": c", which mark a value as provisional, confidential and so on.
func withoutEurostatFlags(text string) string {
	value, flags, found := strings.Cut(text, " ")
	if found && strings.Trim(flags, "bcdefimnprsuz@CN") == "" {
		return value
	}
	return text
}
