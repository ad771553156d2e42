package data

import (
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
)

// headsWithDates reports whether a row has three different dates in succession, each within a year of the
// last. Numbers that happen to look like years do not.
func headsWithDates(row sheet.Row) bool {
	var run []calendar.Stamp
	for _, text := range row.Cells {
		stamp, ok := calendar.Read(text)
		switch last := len(run) - 1; {
		case text == "", ok && last >= 0 && stamp == run[last]:
		case !ok:
			run = run[:0]
		case last < 0 || stamp.Year() < run[last].Year()-1 || stamp.Year() > run[last].Year()+1 || slices.Contains(run, stamp):
			run = append(run[:0], stamp)
		case last == 1:
			return true
		default:
			run = append(run, stamp)
		}
	}
	return false
}

func (t *table) layOutAcross(rows []sheet.Row, header int) {
	if strings.Contains(strings.ToLower(rows[header].Cell(0)), `\time`) {
		rows, t.flagged = splitKeys(rows[header:]), true
		header = 0
	}
	t.across, t.header, t.body = true, rows[header], rows[header+1:]
	for column, text := range t.header.Cells {
		if stamp, ok := calendar.Read(text); ok {
			t.dateColumns, t.dates = append(t.dateColumns, column), append(t.dates, date{stamp, true})
		}
	}
	if len(t.body) > 0 && t.readPartsRow(t.body[0]) {
		t.body = t.body[1:]
	}
	// The OECD names the label columns in a row of their own, under the dates.
	if len(t.body) > 1 && t.body[0].Cell(0) != "" && t.body[0].Number == t.header.Number+1 && headsDates(t.header.Cell(0)) &&
		!slices.ContainsFunc(t.dateColumns, func(column int) bool { return t.body[0].Cell(column) != "" }) {
		t.captions = []sheet.Row{t.header}
		t.header.Cells = slices.Clone(t.header.Cells)
		copy(t.header.Cells[:t.dateColumns[0]], t.body[0].Cells)
		t.body = t.body[1:]
	}
}

// readPartsRow joins a row of quarters or months to the years above it, each of which spans several columns.
func (t *table) readPartsRow(row sheet.Row) bool {
	var columns []int
	var dates []date
	var year calendar.Stamp
	years, others := 0, 0
	for column := t.dateColumns[0]; column < len(row.Cells); column++ {
		if text := t.header.Cell(column); text != "" {
			if next, _ := calendar.Read(text); next != year {
				year = next
				years++
			}
		}
		if stamp, ok := year.Within(row.Cells[column]); ok {
			columns, dates = append(columns, column), append(dates, date{stamp, true})
		} else if row.Cells[column] != "" {
			others++
		}
	}
	if len(columns) < 2*max(years, 1) || others > years {
		return false
	}
	t.dateColumns, t.dates = columns, dates
	return true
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
		split[i] = sheet.Row{Number: row.Number, Cells: append(keys, row.Cells[1:]...)}
	}
	return split
}

// withoutFlags drops the letters in "1234 p" and ": c", which mark a value as provisional, confidential and so on.
func withoutFlags(text string) string {
	value, flags, found := strings.Cut(text, " ")
	if found && strings.Trim(flags, "bcdefimnprsuz@CN") == "" {
		return value
	}
	return text
}
