package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
	"github.com/sovsmm/sovsmm/data/internal/timeline"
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

// A Series is one variable as a table has it.
type Series struct {
	table *Table
	// cells are in order of date, one for each, and include those that are marked as missing.
	cells    []observation
	Warnings []string
	// Source says where the series stands in its file.
	Source string
}

const flawMissing = "marks a missing value"

var errNoValues = errors.New("the series has no value at any date")

func (t *Table) text(o observation) string {
	text := t.body[o.row].Cell(o.column)
	if t.flagged {
		return withoutEurostatFlags(text)
	}
	return cell.WithoutFlag(text)
}

func (t *Table) placeOf(o observation) string { return t.place(t.body[o.row], o.column) }

func (t *Table) flawOf(o observation) error {
	return fmt.Errorf("%s: %s %s", t.placeOf(o), quote(t.text(o)), o.flaw)
}

// placeOfDate names the cell that dates an observation, and quotes it.
func (t *Table) placeOfDate(o observation) string {
	if t.across {
		return t.place(t.header, o.column) + ": " + quote(t.header.Cell(o.column))
	}
	var texts []string
	for _, column := range t.dateColumns {
		texts = append(texts, t.body[o.row].Cell(column))
	}
	return t.place(t.body[o.row], t.dateColumns[0]) + ": " + quote(strings.TrimSpace(strings.Join(texts, " ")))
}

// Read dates and values the selected cells. Of a mixture of frequencies, it keeps the one preferred.
func (s Selection) Read(options Options, preferred calendar.Frequency) (*Series, error) {
	t := s.table
	o := &Series{table: t, Warnings: slices.Clip(s.warnings)}
	stamps, err := o.gather(s)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(o.cells, func(c observation) bool { return !cell.IsMissing(t.text(c)) }) {
		return nil, fmt.Errorf("%s: %w", t.placeOf(o.cells[0]), errNoValues)
	}
	if err := o.date(stamps, options.Dates, preferred); err != nil {
		return nil, err
	}
	o.value(options)
	if !slices.ContainsFunc(o.cells, func(c observation) bool { return c.flaw != flawMissing }) {
		return nil, fmt.Errorf("%s: %w", t.placeOf(o.cells[0]), errNoValues)
	}
	switch {
	case t.across:
		o.Source = fmt.Sprint("row ", t.body[o.cells[0].row].Number)
	case s.column == seasonsColumn:
		o.Source = "columns " + t.columnName(s.column)
	case len(s.rows) < len(t.body):
		o.Source = fmt.Sprintf("%s, %d rows from row %d", t.describeColumn(s.column), len(s.rows), t.body[s.rows[0]].Number)
	default:
		o.Source = t.describeColumn(s.column)
	}
	return o, o.checkLabels(s.joined)
}

// A resolution is the meaning of some dates.
type resolution struct {
	stamps   []stamp.Stamp
	settings timeline.Settings
	line     timeline.Timeline
	err      error
}

func (t *Table) resolve(stamps []stamp.Stamp, settings timeline.Settings) (timeline.Timeline, error) {
	if r := &t.resolved; r.settings != settings || !slices.Equal(r.stamps, stamps) {
		r.stamps, r.settings = stamps, settings
		r.line, r.err = timeline.Resolve(stamps, settings)
		// So few dates show little, and the rest of their column shows how it is written.
		const few = 5
		if len(stamps) <= few && len(stamps) < len(t.dates) && settings == (timeline.Settings{}) {
			if line, err := timeline.Resolve(stamps, t.columnSettings()); err == nil && !slices.Equal(line.Periods, r.line.Periods) {
				r.line, r.err = line, nil
			}
		}
	}
	return t.resolved.line, t.resolved.err
}

func (o *Series) warn(format string, args ...any) {
	o.Warnings = append(o.Warnings, fmt.Sprintf(format, args...))
}

func (o *Series) date(stamps []stamp.Stamp, settings timeline.Settings, preferred calendar.Frequency) error {
	t := o.table
	if stamps == nil {
		o.warn("%s has no dates: its rows were taken as consecutive periods, oldest first", t.name)
		if at := slices.IndexFunc(t.header.Cells, headsDates); at >= 0 && cell.Read(t.body[0].Cell(at)).Point > 1 {
			o.warn(`%s counts from %s: if it is Stata's count from 1960, set date_format = "stata-quarters" or "stata-months"`,
				t.place(t.body[0], at), t.body[0].Cell(at))
		}
		return nil
	}
	line, err := t.resolve(stamps, settings)
	if bad, ok := errors.AsType[*timeline.DateError](err); ok {
		return fmt.Errorf("%s %w", t.placeOfDate(o.cells[bad.At]), err)
	}
	for _, assumed := range line.Assumed {
		o.warn("%s: %s", t.name, assumed)
	}
	counts := map[calendar.Frequency]int{}
	for i := range o.cells {
		o.cells[i].period = line.Periods[i]
		if !cell.IsMissing(t.text(o.cells[i])) {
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
	if t.doubt != nil && kept != calendar.Annual {
		return t.doubt
	}
	other := func(c observation) bool { return c.period.Frequency != kept }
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
func (t *Table) duplicate(first, second observation) error {
	a, b := t.body[first.row], t.body[second.row]
	_, labels := t.classify()
	for _, column := range labels {
		if t.label(first.row, column) != t.label(second.row, column) {
			return fmt.Errorf("%s: rows %d and %d both have a value for %s, and differ in %s: choose one, as in where = { %q = %q }",
				t.name, a.Number, b.Number, first.period, t.describeColumn(column), t.columnName(column), t.label(first.row, column))
		}
	}
	if first.row == second.row {
		return fmt.Errorf("%s is a duplicate: column %s is %s too", t.placeOfDate(second), t.letters(first.column), first.period)
	}
	if t.across {
		return fmt.Errorf("%s: row %d is a duplicate: row %d has the same labels", t.name, b.Number, a.Number)
	}
	return fmt.Errorf("%s is a duplicate: row %d is %s too", t.placeOfDate(second), a.Number, first.period)
}
