package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
	"github.com/sovsmm/sovsmm/data/internal/timeline"
)

// cutStacked splits the rows where another table starts, with a header of its own.
func (f finder) cutStacked(rows []sheet.Row, l layout) (parts [][]sheet.Row) {
	if f.sheet.Variables || l.across < 0 && len(l.columns) == 0 {
		return [][]sheet.Row{rows}
	}
	// from starts the current table, first is its first row of figures or of dates, and last is its latest.
	from, first, except := 0, l.across, -1
	if l.across < 0 {
		first, except = l.columns[0].start, l.columns[0].index
	}
	for i, last := first+1, first; i < len(rows) && len(parts) < sheet.MaxSheets; i++ {
		if rows[i].Comment != "" || l.across < 0 && !hasNumber(rows[i], except) {
			continue
		}
		if l.across >= 0 && f.isNewRowOfDates(rows, first, i) || l.across < 0 && i > last+1 && l.columns[0].isNewHead(rows, from, first, last, i) {
			parts, from, first = append(parts, rows[from:last+1]), last+1, i
		}
		if l.across < 0 || i == first || hasNumber(rows[i], except) {
			last = i
		}
	}
	return append(parts, rows[from:])
}

// isNewRowOfDates tells a later header of a wide table from figures that look like years.
func (f finder) isNewRowOfDates(rows []sheet.Row, header, i int) bool {
	row := rows[i]
	if at := slices.IndexFunc(rows[header].Cells, isDate); !isDate(row.Cell(at)) && !isDate(row.Cell(at+1)) || slices.Equal(row.Cells, rows[header].Cells) {
		return false
	}
	stamps := f.datesAcross(rows, i)
	if stamps == nil || !stamps[0].Numeric {
		return stamps != nil
	}
	numbers, _ := tally(row, -1)
	label := row.Cells[0]
	byValue := func(a, b stamp.Stamp) int { return cmp.Compare(a.Value, b.Value) }
	inOrder := slices.IsSortedFunc(stamps, byValue) || slices.IsSortedFunc(stamps, func(a, b stamp.Stamp) int { return byValue(b, a) })
	return len(stamps) == numbers && inOrder && len(slices.Compact(slices.Clone(stamps))) == numbers && timeline.Regularity(stamps, false) > 0.75 &&
		(label == "" || label == rows[header].Cells[0] || headsDates(label) || row.Number > rows[i-1].Number+1 || onlyText(rows[i-1]) != "")
}

// isNewHead reports whether the rows between two rows of figures, last and next, name the columns anew.
func (c dateColumn) isNewHead(rows []sheet.Row, from, first, last, next int) bool {
	after, dated := timeline.Read(rows[next].Cell(c.index), c.counted)
	if !dated {
		return false
	}
	before, _ := timeline.Read(rows[last].Cell(c.index), c.counted)
	restarts := after.Year < before.Year-1 || after.Year > before.Year+1 || rows[next].Cell(c.index) == rows[first].Cell(c.index)
	return slices.ContainsFunc(rows[last+1:next], func(row sheet.Row) bool {
		names := 0
		for column, text := range row.Cells {
			if column != c.index && isText(text) && isNumber(rows[next].Cell(column)) && (!cell.IsFlag(text) || headsDates(row.Cell(c.index))) {
				names++
			}
		}
		_, dated := timeline.Read(row.Cell(c.index), c.counted)
		return names > 0 && !dated && (restarts || headsDates(row.Cell(c.index))) && (row.Comment == "" || headsDates(row.Cell(c.index))) &&
			!slices.ContainsFunc(probe(rows[from:first]), func(head sheet.Row) bool { return slices.Equal(head.Cells, row.Cells) })
	})
}

// layOutSideBySide gives each column of dates the values that it governs.
func (f finder) layOutSideBySide(rows []sheet.Row, candidates []dateColumn) ([]*Table, error) {
	axes, edges, err := f.findAxes(rows, candidates)
	if err != nil {
		return nil, err
	}
	var tables []*Table
	for i, c := range axes {
		t, part := f.newTable(), rows
		if len(axes) > 1 {
			t.offset, part = edges[i], make([]sheet.Row, len(rows))
			c.index -= t.offset
			for j, row := range rows {
				part[j] = row
				part[j].Cells = row.Cells[min(edges[i], len(row.Cells)):min(edges[i+1], len(row.Cells))]
			}
		}
		f.layOutDown(t, part, c)
		tables = append(tables, t)
	}
	return tables, nil
}

// findAxes returns the columns whose dates govern values, in order, and the edges of the columns that each governs.
func (f finder) findAxes(rows []sheet.Row, candidates []dateColumn) (axes []dateColumn, edges []int, err error) {
	best := candidates[0]
	if len(candidates) == 1 {
		return candidates, nil, nil
	}
	if len(candidates)*len(rows) > sheet.MaxCells {
		return nil, nil, fmt.Errorf("%s has %d rows of %d columns of dates, over the limit of %d cells", f.name, len(rows), len(candidates), sheet.MaxCells)
	}
	holdsValues := valueColumns(probe(rows), candidates)
	hasValues := func(from, to int) bool { return slices.Contains(holdsValues[min(from, to):max(from, to)], true) }
	axes = []dateColumn{best}
	own := best.periods(rows, f.Dates)
	for _, c := range candidates[1:] {
		twin := fold(c.heading) == fold(best.heading) && hasValues(c.index, best.index)
		if c.isSurelyDates(best) && c.keepsPace(rows, best) && (twin || conflict(own, c.periods(rows, f.Dates))) {
			axes = append(axes, c)
		}
	}
	slices.SortFunc(axes, func(a, b dateColumn) int { return cmp.Compare(a.index, b.index) })
	undecided := func(a, b dateColumn) error {
		left, right := min(a.index, b.index), max(a.index, b.index)
		return fmt.Errorf(`%s: columns %s and %s have different dates, and it is not clear which values each is for: set date_columns = ["#%d"] or ["#%d"]`,
			f.name, sheet.Letters(left), sheet.Letters(right), left+1, right+1)
	}
	// Dates stand to the left of their values, unless the sheet starts with values and ends with dates.
	width := len(holdsValues)
	toTheRight := hasValues(0, axes[0].index) && !hasValues(axes[len(axes)-1].index, width)
	for i := len(axes) - 1; i > 0; i-- {
		a, b := axes[i-1], axes[i]
		apart := hasValues(a.index, b.index) && (toTheRight || hasValues(b.index, width))
		alike := func(c dateColumn) bool {
			return c.header >= 0 || c.heading == "" || c.heading == axes[0].heading || !c.plain && c.isPairedWith(axes[0])
		}
		// Numbers with no name in the first column may be an index of the rows.
		index := a.index == 0 && a.heading == "" && !a.plain && b.heading != ""
		switch {
		case apart && !f.sheet.Variables && !index && (alike(a) && alike(b) || a.header < 0 && b.header < 0):
		case apart, a.header >= 0 && b.header >= 0, !a.plain && !b.plain && a.isPairedWith(b), !a.isNamed() && !b.isNamed() && a.heading != b.heading:
			return nil, nil, undecided(a, b)
		case b.index == best.index: // the other is only a remark on each row
			axes = slices.Delete(axes, i-1, i)
		default:
			axes = slices.Delete(axes, i, i+1)
		}
	}
	edges = []int{0}
	for i, c := range axes[1:] {
		switch labels := axes[0].index; {
		case toTheRight:
			edges = append(edges, axes[i].index+1)
		case c.index-labels > axes[i].index && !hasValues(c.index-labels, c.index):
			edges = append(edges, c.index-labels)
		default:
			edges = append(edges, c.index)
		}
	}
	edges = append(edges, sheet.MaxColumns)
	if a, b, found := f.findRival(rows, candidates, axes, edges, holdsValues); found {
		return nil, nil, undecided(a, b)
	}
	return axes, edges, nil
}

// valueColumns marks the columns that have numbers, other than dates and their parts.
func valueColumns(rows []sheet.Row, dates []dateColumn) []bool {
	holds := make([]bool, widthOf(rows))
	first := dates[0]
	for column := range holds {
		isPart := first.start > 0 && headsParts(rows[max(first.header, 0)].Cell(column))
		holds[column] = !isPart && slices.ContainsFunc(rows[first.start:], func(r sheet.Row) bool { return isNumber(r.Cell(column)) })
	}
	for _, c := range dates {
		holds[c.index] = holds[c.index] && !c.isSurelyDates(first)
	}
	return holds
}

// isSurelyDates is false of figures that happen to look like years.
func (c dateColumn) isSurelyDates(best dateColumn) bool {
	return c.index == best.index || c.plain || c.header >= 0 || (c.heading == "" || c.heading == best.heading) && c.regularity() > 0.75 ||
		c.isPairedWith(best) && c.runsInStep()
}

// keepsPace is false of a column that dates an event or lags another, or that repeats its dates more than the best does.
func (c dateColumn) keepsPace(rows []sheet.Row, best dateColumn) bool {
	hasParts := c.header >= 0 && headsParts(rows[c.header].Cell(c.index+1))
	return !datesAnEvent(c.heading) && !shiftsDates(c.heading) &&
		(hasParts || c.heading == best.heading || 3*c.distinct*len(best.stamps) >= 2*best.distinct*len(c.stamps))
}

// periods dates each row by this column. A row with no date has the zero period. If the dates cannot be
// settled, each is given a number that differs if their spellings do.
func (c dateColumn) periods(rows []sheet.Row, settings timeline.Settings) []calendar.Period {
	texts := cellsOf(rows, c.index)
	clear(texts[:c.start])
	entries := dateCells{years: texts, counted: c.counted}.sketch()
	var stamps []stamp.Stamp
	for _, e := range entries {
		if e.Valid() {
			stamps = append(stamps, e.Stamp)
		}
	}
	line, err := timeline.Resolve(stamps, settings)
	periods := make([]calendar.Period, len(rows))
	for i, e := range entries {
		if e.Valid() && err != nil {
			periods[i] = calendar.Period{Frequency: calendar.Daily, Index: 372*e.Year + 31*e.Part + e.Day + int(min(e.Value, 1e9))}
		} else if e.Valid() {
			periods[i], line.Periods = line.Periods[0], line.Periods[1:]
		}
	}
	return periods
}

// conflict reports whether the second column dates a row that the first does not, or puts one in another period.
func conflict(first, second []calendar.Period) bool {
	for i, b := range second {
		a := first[i]
		if longer := min(a.Frequency, b.Frequency); b.Frequency != calendar.Undated && (longer == calendar.Undated || a.First(longer) != b.First(longer)) {
			return true
		}
	}
	return false
}
