package data

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
)

// An observation is one cell of a series.
type observation struct {
	period calendar.Period
	// row indexes the table's body.
	row, column int
	value       float64
	// flaw is why the cell has no value, as the end of a sentence that starts with its text.
	flaw string
}

// observations are one series as a table has it.
type observations struct {
	table *table
	// cells are in order of date, one for each, and include those that are marked as missing.
	cells    []observation
	warnings []string
}

const flawMissing = "marks a missing value"

var errNoValues = errors.New("the series has no value at any date")

func (t *table) text(o observation) string {
	text := t.body[o.row].Cell(o.column)
	if t.flagged {
		return withoutFlags(text)
	}
	return text
}

func (t *table) placeOf(o observation) string { return t.place(t.body[o.row], o.column) }

func (t *table) flawOf(o observation) error {
	return fmt.Errorf("%s: %s %s", t.placeOf(o), quote(t.text(o)), o.flaw)
}

// placeOfDate names the cell that dates an observation, and quotes it.
func (t *table) placeOfDate(o observation) string {
	if t.across {
		return t.place(t.header, o.column) + ": " + quote(t.header.Cell(o.column))
	}
	var texts []string
	for _, column := range t.dateColumns {
		texts = append(texts, t.body[o.row].Cell(column))
	}
	return t.place(t.body[o.row], t.dateColumns[0]) + ": " + quote(strings.TrimSpace(strings.Join(texts, " ")))
}

// read dates and values the selected cells. Of a mixture of frequencies, it keeps the one preferred.
func (t *table) read(s selection, source Source, preferred calendar.Frequency) (*observations, error) {
	o := &observations{table: t, warnings: slices.Clip(s.warnings)}
	stamps, err := o.gather(s)
	if err != nil {
		return nil, err
	}
	if err := o.date(stamps, source.DateOrder, preferred); err != nil {
		return nil, err
	}
	o.value(source)
	if !slices.ContainsFunc(o.cells, func(cell observation) bool { return cell.flaw != flawMissing }) {
		return nil, fmt.Errorf("%s: %w", t.placeOf(o.cells[0]), errNoValues)
	}
	return o, nil
}

func (o *observations) warn(format string, args ...any) {
	o.warnings = append(o.warnings, fmt.Sprintf(format, args...))
}

func (o *observations) date(stamps []calendar.Stamp, order calendar.Order, preferred calendar.Frequency) error {
	t := o.table
	if stamps == nil {
		o.warn("%s has no dates: its rows were taken as consecutive periods, oldest first", t.name)
		return nil
	}
	line, err := calendar.Resolve(stamps, order)
	if bad, ok := errors.AsType[*calendar.DateError](err); ok {
		return fmt.Errorf("%s %w", t.placeOfDate(o.cells[bad.At]), err)
	}
	for _, assumed := range line.Assumed {
		o.warn("%s: %s", t.name, assumed)
	}
	counts := map[calendar.Frequency]int{}
	for i := range o.cells {
		o.cells[i].period = line.Periods[i]
		if !isMissing(t.text(o.cells[i]), nil) {
			counts[line.Periods[i].Frequency]++
		}
	}
	kept := line.Periods[0].Frequency
	for _, f := range []calendar.Frequency{calendar.Annual, calendar.Quarterly, calendar.Monthly, calendar.Daily} {
		if counts[f] > counts[kept] {
			kept = f
		}
	}
	if counts[preferred] > 2 {
		kept = preferred
	}
	other := func(cell observation) bool { return cell.period.Frequency != kept }
	if len(counts) > 1 {
		o.warn("%s is among %s dates, and only those were read", t.placeOfDate(o.cells[slices.IndexFunc(o.cells, other)]), kept)
	}
	o.cells = slices.DeleteFunc(o.cells, other)
	slices.SortStableFunc(o.cells, func(a, b observation) int { return cmp.Compare(a.period.Index, b.period.Index) })
	for i := 1; i < len(o.cells); i++ {
		if o.cells[i].period == o.cells[i-1].period {
			return t.duplicate(o.cells[i-1], o.cells[i])
		}
	}
	return nil
}

// duplicate explains two cells for one period, which usually belong to two series.
func (t *table) duplicate(first, second observation) error {
	a, b := t.body[first.row], t.body[second.row]
	_, labels := t.classify()
	for _, column := range labels {
		if a.Cell(column) != b.Cell(column) {
			return fmt.Errorf("%s: rows %d and %d both have a value for %s, and differ in column %s: choose one, as in where = { %q = %q }",
				t.name, a.Number, b.Number, first.period, sheet.Letters(column), t.columnName(column), a.Cell(column))
		}
	}
	if first.row == second.row {
		return fmt.Errorf("%s is a duplicate: column %s is %s too", t.placeOfDate(second), sheet.Letters(first.column), first.period)
	}
	if t.across {
		return fmt.Errorf("%s: row %d is a duplicate: row %d has the same labels", t.name, b.Number, a.Number)
	}
	return fmt.Errorf("%s is a duplicate: row %d is %s too", t.placeOfDate(second), a.Number, first.period)
}
