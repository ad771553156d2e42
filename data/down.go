package data

import (
	"math"
	"slices"
	"strconv"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
)

// A dateColumn is a column that may hold the dates of a table that runs down the sheet.
type dateColumn struct {
	index int
	// start is the first row of a run of dates, and header a row above that calls the column a date, or -1.
	start, header int
	// plain dates are spelled as no number is.
	plain    bool
	distinct int
}

// beats prefers a column that is called a date, then one that tells more rows apart: 1993Q1 over 1993,
// and either over the date of the download.
func (c dateColumn) beats(other dateColumn) bool {
	if (c.header >= 0) != (other.header >= 0) {
		return c.header >= 0 && (c.plain || !other.plain || c.distinct >= other.distinct) ||
			c.plain && !other.plain && c.distinct > other.distinct
	}
	return c.distinct > other.distinct && (c.plain || c.header >= 0)
}

func findDateColumn(rows []sheet.Row) (best dateColumn, found bool) {
	width := 0
	for _, row := range rows {
		width = max(width, len(row.Cells))
	}
	for index := range width {
		if c, ok := examineColumn(rows, index); ok && (!found || c.beats(best)) {
			best, found = c, true
		}
	}
	return best, found
}

// readDate reads more in a column that is called a date: a spreadsheet's count of days, and a year that
// it formatted as a quantity, like 1,995.
func readDate(text string, named bool) (calendar.Stamp, bool) {
	stamp, ok := calendar.Read(text)
	if ok || !named {
		return stamp, ok
	}
	f := readFigure(text)
	for _, year := range []float64{f.point, f.comma} {
		if year >= 1000 && year < 3000 && year == math.Trunc(year) {
			return calendar.Read(strconv.Itoa(int(year)))
		}
	}
	return calendar.Serial(text)
}

func examineColumn(rows []sheet.Row, index int) (dateColumn, bool) {
	c := dateColumn{index: index, start: -1, header: -1}
	distinct := map[calendar.Stamp]bool{}
	var previous calendar.Stamp
	previousRow, steps, filled := -1, 0, 0
	for i, row := range rows {
		text := row.Cell(index)
		if text == "" {
			continue
		}
		stamp, ok := readDate(text, c.header >= 0)
		// A number passes for a date only next to one of about the same year.
		near := stamp.Year()-previous.Year() >= -1 && stamp.Year()-previous.Year() <= 1
		switch {
		case !ok:
			if previousRow = -1; c.start < 0 && headsDates(text) {
				c.header = i
			}
		case previousRow >= 0 && (near || c.header >= 0 || !stamp.Numeric()):
			if steps++; c.start < 0 {
				c.start = previousRow
			}
			distinct[stamp], c.plain = true, !stamp.Numeric()
			fallthrough
		default:
			previous, previousRow = stamp, i
		}
		if c.start >= 0 && len(row.Cells) > 1 {
			filled++
		}
	}
	c.distinct = len(distinct)
	return c, 2*steps > filled && (c.plain || c.header >= 0 || c.distinct > 1) || c.header >= 0 && 4*steps > filled
}

func (t *table) layOutDown(rows []sheet.Row, c dateColumn) {
	// Unless it names the dates, the header is the row with the most text, or the lowest such.
	header, most := c.header, 0
	for i := 0; i < c.start && c.header < 0; i++ {
		row := rows[i]
		row.Cells = row.Cells[:min(len(row.Cells), len(rows[c.start].Cells))]
		if numbers, texts := tally(row, c.index); texts > numbers && texts >= most {
			header, most = i, texts
		}
	}
	t.setHead(rows, header, c.start)
	t.dateColumns = []int{c.index}
	if part := t.findPartColumn(c.index); part >= 0 {
		t.dateColumns = append(t.dateColumns, part)
	}
	t.readDates(c.header >= 0)
}

// layOutNamed takes for the header the first row that has all the names.
func (t *table) layOutNamed(rows []sheet.Row, names []string) error {
	var seen []string
	for i, row := range rows[:min(len(rows), probeRows)] {
		t.header, t.dateColumns = row, nil
		for _, name := range names {
			column, err := t.findColumn(name, upTo(len(row.Cells)))
			if err != nil {
				return err
			}
			if column >= 0 {
				t.dateColumns = append(t.dateColumns, column)
			}
		}
		if numbers, texts := tally(row, -1); len(t.dateColumns) == len(names) && texts > 1 {
			t.setHead(rows, i, i+1)
			t.readDates(true)
			return nil
		} else if numbers == 0 {
			seen = append(seen, row.Cells...)
		}
	}
	return absent("%s has no header with the date_columns %q%s", t.name, names, offer(names[len(names)-1], seen))
}

// findPartColumn looks for quarters or months beside a column of years. Bare numbers count only under
// a header that says so, or next to the years if they step as quarters or months do.
func (t *table) findPartColumn(years int) int {
	probe := t.body[:min(len(t.body), probeRows)]
	var year calendar.Stamp
	if !slices.ContainsFunc(probe, func(r sheet.Row) bool { year, _ = calendar.Read(r.Cell(years)); return year.IsYear() }) {
		return -1
	}
	best, mostParts := -1, 1
	for column := range max(len(t.header.Cells), years+2) {
		parts, filled, spelled, steps := map[calendar.Stamp]bool{}, 0, false, 0
		valid, previous := 0, 0.0
		for _, row := range probe {
			text := row.Cell(column)
			if text == "" {
				continue
			}
			filled++
			if stamp, ok := year.Within(text); ok {
				number := readFigure(text).point
				if number == previous+1 || number == previous-1 {
					steps++
				}
				parts[stamp], spelled, previous = true, !isNumber(text), number
				valid++
			}
		}
		unheaded := t.header.Cell(column) == "" && column == years+1 && 2*steps > filled
		if 2*valid > filled && len(parts) > mostParts && (spelled || unheaded || headsParts(t.header.Cell(column))) {
			best, mostParts = column, len(parts)
		}
	}
	return best
}

// readDates dates each row of the body. A blank year is that of the row above.
func (t *table) readDates(named bool) {
	t.dates = make([]date, len(t.body))
	var above date
	for i, row := range t.body {
		text := row.Cell(t.dateColumns[0])
		if text != "" || len(t.dateColumns) == 1 {
			above.stamp, above.valid = readDate(text, named)
		}
		t.dates[i] = above
		if len(t.dateColumns) == 2 && above.valid {
			t.dates[i].stamp, t.dates[i].valid = above.stamp.Within(row.Cell(t.dateColumns[1]))
		}
	}
}
