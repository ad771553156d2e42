package table

import (
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
	"github.com/sovsmm/sovsmm/data/internal/timeline"
)

// A dateColumn is a column that may hold the dates of a table that runs down the sheet.
type dateColumn struct {
	index int
	// start is the first row of a run of dates, and header a row above that calls the column a date, or -1.
	start, header int
	// heading is the nearest text above the dates.
	heading string
	// beside are the cells to its left and to its right.
	beside [2]string
	// plain dates are spelled as no number is. If counted, any number is a date.
	plain, counted bool
	stamps         []stamp.Stamp
	distinct       int
}

// beats prefers a column that is called a date, then one that tells more rows apart: 1993Q1 over 1993,
// and either over the date of the download.
func (c dateColumn) beats(other dateColumn) bool {
	if own, others := datesAnEvent(c.heading), datesAnEvent(other.heading); own != others {
		return others && (c.plain || c.header >= 0)
	}
	if (c.header >= 0) != (other.header >= 0) {
		return c.header >= 0 && (c.plain || !other.plain || c.distinct >= other.distinct) ||
			c.plain && !other.plain && c.distinct > other.distinct
	}
	if !c.plain && !other.plain && c.header < 0 {
		if c.outranksIndex(other) || other.outranksIndex(c) {
			return c.isNamed()
		}
		const margin = 0.5 // a panel's years repeat, and are no less regular for it
		return c.regularity() > other.regularity()+margin
	}
	return c.distinct > other.distinct && (c.plain || c.header >= 0) || c.plain && !other.plain && c.header < 0 && c.distinct == other.distinct
}

func (c dateColumn) regularity() float64 { return timeline.Regularity(c.stamps, c.header >= 0) }

// outweighs reports whether a row that has dates is less than it seems: a table's first figures, or the
// first or last date of each of its series.
func (c dateColumn) outweighs(rows []sheet.Row, row int, stamps []stamp.Stamp) bool {
	const regular = 0.5
	if c.header < 0 && !c.plain && slices.ContainsFunc(rows[row].Cells[:min(c.index, len(rows[row].Cells))], isDate) {
		return false // years that end the rows of a wide table remark on them
	}
	return row == c.start && c.heading != "" && (c.header >= 0 || c.regularity() >= regular) ||
		c.distinct > 2 && c.regularity() >= regular &&
			(keysAttribute(rows[row].Cell(c.index)) || c.header > row || timeline.Regularity(stamps, false) < regular)
}

func (f finder) findDateColumns(rows []sheet.Row) (columns []dateColumn) {
	for index := range widthOf(rows) {
		if c, ok := f.examineColumn(rows, index); ok {
			if columns = append(columns, c); c.beats(columns[0]) {
				columns[0], columns[len(columns)-1] = c, columns[0]
			}
		}
	}
	return columns
}

// cellsOf returns a column's text, without that of comments.
func cellsOf(rows []sheet.Row, column int) []string {
	texts := make([]string, len(rows))
	for i, row := range rows {
		if row.Comment == "" {
			texts[i] = row.Cell(column)
		}
	}
	return texts
}

func (f finder) examineColumn(rows []sheet.Row, index int) (dateColumn, bool) {
	c := dateColumn{index: index, header: -1}
	texts := cellsOf(rows, index)
	for i := 0; i < len(rows) && (i == 0 || !isDate(texts[i-1]) || !isDate(texts[i])); i++ {
		if headsDates(rows[i].Cell(index)) {
			c.header = i
		} else if c.header >= 0 && i > 0 && isNumber(texts[i-1]) && isNumber(texts[i]) {
			break
		}
	}
	clear(texts[:c.header+1])
	c.counted = c.header >= 0
	if c.findRun(rows, texts) && c.isConvincing(f.Dates.Format != "") {
		return c, true
	}
	// A column with no name for it may still count days, if they make a calendar.
	c.counted = true
	return c, c.header < 0 && isMonotone(texts) && c.findRun(rows, texts) &&
		(c.distinct > 3 && c.regularity() > 0.75 || f.Dates.Format != "" && index == 0)
}

// isMonotone reports whether the last few numbers rise or fall by whole steps.
func isMonotone(texts []string) bool {
	const enough = 4
	var values []float64
	for _, text := range slices.Backward(texts) {
		if s, ok := stamp.ReadNumber(text); ok && len(values) < enough {
			if values = append(values, s.Value); s.Decimals > 0 {
				return false
			}
		}
	}
	rising := slices.IsSorted(values)
	slices.Reverse(values)
	return len(values) == enough && rising != slices.IsSorted(values)
}

// findRun reports whether most of the column's cells, from the first two dates on, are dates that follow another.
func (c *dateColumn) findRun(rows []sheet.Row, texts []string) bool {
	c.start, c.stamps, c.plain = -1, nil, false
	distinct := map[stamp.Stamp]bool{}
	entries := dateCells{years: texts, counted: c.counted}.sketch()
	previous, steps, filled := -1, 0, 0
	for i, e := range entries {
		if texts[i] == "" || e.Total && c.start >= 0 {
			continue
		}
		// A number passes for a date only next to one of about the same year.
		near := previous >= 0 && e.Year-entries[previous].Year >= -1 && e.Year-entries[previous].Year <= 1
		if e.Valid() && previous >= 0 && (near || c.counted || !e.Numeric) {
			if steps++; c.start < 0 {
				c.start, c.stamps, distinct[entries[previous].Stamp] = previous, append(c.stamps, entries[previous].Stamp), true
			}
			c.stamps, distinct[e.Stamp], c.plain = append(c.stamps, e.Stamp), true, c.plain || !e.Numeric
		}
		if previous = -1; e.Valid() {
			previous = i
		}
		if c.start >= 0 && len(rows[i].Cells) > 1 {
			filled++
		}
	}
	if only := slices.IndexFunc(texts, isDate); c.header >= 0 && c.start < 0 && only >= 0 && entries[only].Form == stamp.Year && headsParts(rows[c.header].Cell(c.index+1)) {
		c.start, c.stamps, steps = only, []stamp.Stamp{entries[only].Stamp}, 1 // one year, written once
	}
	c.distinct = len(distinct)
	for i := range c.start {
		if text := rows[i].Cell(c.index); text != "" && (c.header < 0 || i == c.header) && len(rows[i].Cells) > 1 && !slices.ContainsFunc(rows[i].Cells, isDate) {
			c.heading, c.beside = text, [2]string{rows[i].Cell(max(c.index-1, 0)), rows[i].Cell(c.index + 1)}
		}
	}
	return 2*steps > filled && (c.plain || c.header >= 0 || c.distinct > 1) || c.header >= 0 && 4*steps > filled
}

// isConvincing asks of numbers that they be years, or make a calendar. Under the name of a date it is enough
// that they start with a year, or could be a spreadsheet's days.
func (c dateColumn) isConvincing(hasFormat bool) bool {
	const firstDay, lastDay = 10_000, 73_050 // 1927 and 2099
	likely := 0
	for _, s := range c.stamps {
		if s.Form != stamp.Number || c.header >= 0 && (s.Year > 0 || s.Decimals == 0 && s.Value >= firstDay && s.Value <= lastDay) {
			likely++
		}
	}
	return 2*likely > len(c.stamps) || hasFormat && c.header >= 0 && !headsParts(c.heading) || c.regularity() >= 0.5
}

func (f finder) layOutDown(t *Table, rows []sheet.Row, c dateColumn) {
	header := 0
	if !f.sheet.Variables {
		header = chooseHeader(rows, c.index, c.start)
	}
	t.setHead(rows, header, c.start)
	t.dateColumns = []int{c.index}
	if part := t.findPartColumn(c); part >= 0 {
		t.dateColumns = append(t.dateColumns, part)
		if day := slices.IndexFunc(t.header.Cells, headsDays); day >= 0 {
			t.dateColumns = append(t.dateColumns, day)
		}
	}
	t.readDates(c.counted, f.Dates.Format)
}

// layOutNamed takes for the header the first row that has all the names. Positions need no header.
func (t *Table) layOutNamed(rows []sheet.Row, names []string, format string) error {
	var seen []string
	byPosition := !slices.ContainsFunc(names, func(name string) bool { return !strings.HasPrefix(name, "#") })
	for i, row := range probe(rows) {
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
		numbers, texts := tally(row, -1)
		if numbers == 0 {
			seen = append(seen, row.Cells...)
		}
		if len(t.dateColumns) < len(names) {
			continue
		}
		if _, dated := timeline.Read(row.Cell(t.dateColumns[0]), true); byPosition && dated && row.Comment == "" {
			t.header = sheet.Row{}
			t.setHead(rows, chooseHeader(rows, t.dateColumns[0], i), i)
		} else if !byPosition && texts > 1 {
			t.setHead(rows, i, i+1)
		} else {
			continue
		}
		t.readDates(true, format)
		return nil
	}
	return absent("%s has no header with the date_columns %q%s", t.name, names, Offer(names[len(names)-1], seen))
}

// findPartColumn looks for quarters or months beside a column of years. Bare numbers count only under
// a header that says so, or next to the years if they step as quarters or months do.
func (t *Table) findPartColumn(years dateColumn) int {
	if !slices.ContainsFunc(years.stamps, func(s stamp.Stamp) bool { return s.Form == stamp.Year }) ||
		slices.ContainsFunc(years.stamps, func(s stamp.Stamp) bool { return s.Form != stamp.Year }) {
		return -1
	}
	best, mostParts := -1, 1
	for column := range max(len(t.header.Cells), years.index+2) {
		parts, filled, spelled, steps := map[stamp.Stamp]bool{}, 0, false, 0
		valid, previous := 0, 0
		for _, text := range cellsOf(probe(t.body), column) {
			if text == "" || column == years.index {
				continue
			}
			filled++
			if part, ok := stamp.ReadPart(text); ok && part.Form != stamp.Year {
				if part.Part == previous+1 || part.Part == previous-1 {
					steps++
				}
				parts[part], spelled, previous = true, !part.Numeric, part.Part
				valid++
			}
		}
		// Under another name, they count where the years alone would repeat or leave rows undated.
		header := t.header.Cell(column)
		beside := column == years.index+1 && 2*steps > filled && (header == "" || valid == filled && filled > 2*years.distinct && len(parts) >= 4 && 4*steps >= 3*(filled-4))
		if 2*valid > filled && len(parts) > mostParts && (spelled || beside || headsParts(header)) {
			best, mostParts = column, len(parts)
		}
	}
	return best
}

// readDates drops the comments from the body, and dates each row that is left.
func (t *Table) readDates(counted bool, format string) {
	if slices.ContainsFunc(t.body, func(r sheet.Row) bool { return r.Comment != "" }) {
		all := t.body
		t.body = nil
		for _, row := range all {
			_, dated := timeline.Read(row.Cell(t.dateColumns[0]), counted)
			switch dated = dated && hasNumber(row, t.dateColumns[0]); {
			case row.Comment == "":
				t.body = append(t.body, row)
			case dated && t.dateColumns[0] > 0 && !cell.IsNumber(row.Cells[0]): // a label, such as "% of GDP"
				t.body = append(t.body, uncommented(row))
			case dated && len(t.warnings) == 0:
				t.warnings = append(t.warnings, t.place(row, 0)+" starts with "+quote(strings.TrimSpace(row.Comment))+", so the row was taken for a comment")
			}
		}
	}
	var columns [3][]string
	for i, column := range t.dateColumns {
		columns[i] = cellsOf(t.body, column)
	}
	t.dates = t.join(dateCells{columns[0], columns[1], columns[2], counted}, format)
}

func uncommented(row sheet.Row) sheet.Row {
	if row.Comment != "" {
		row.Cells = slices.Clone(row.Cells)
		row.Cells[0], row.Comment = row.Comment+row.Cells[0], ""
	}
	return row
}

// A season is a column that holds one quarter or month of each year.
type season struct {
	column int
	part   stamp.Stamp
}

// findSeasons recognises a table with a row for each year, and a column for each of its quarters or months.
func (t *Table) findSeasons() {
	first := slices.Index(t.hasFigures, true)
	if t.across || len(t.dateColumns) != 1 || first < 0 || t.dates[first].Form != stamp.Year {
		return
	}
	for _, column := range t.others {
		if part, _ := stamp.ReadPart(t.header.Cell(column)); (part.Form == stamp.Quarter || part.Form == stamp.Month) &&
			part.Part == len(t.seasons)+1 && (len(t.seasons) == 0 || part.Form == t.seasons[0].part.Form) {
			t.seasons = append(t.seasons, season{column, part})
		}
	}
	if n := len(t.seasons); n == 0 || n != map[stamp.Form]int{stamp.Quarter: 4, stamp.Month: 12}[t.seasons[0].part.Form] {
		t.seasons = nil
	}
}
