package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/calendar"
	"github.com/sovsmm/sovsmm/internal/data/sheet"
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
	o := &observations{table: t}
	stamps, err := o.gather(s, source.Missing)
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
	const most = 5
	if len(o.warnings) < most {
		o.warnings = append(o.warnings, fmt.Sprintf(format, args...))
	}
}

// gather collects the cells that have a date. A number without one is an error among the dated rows,
// and a warning above or below them, where totals and notes stand.
func (o *observations) gather(s selection, missing []string) ([]calendar.Stamp, error) {
	t := o.table
	var stamps []calendar.Stamp
	var undated *observation
	for _, row := range s.rows {
		cell := observation{row: row, column: s.column}
		switch text := t.body[row].Cell(s.column); {
		case t.across:
			if !slices.ContainsFunc(t.dateColumns, func(column int) bool { return t.body[row].Cell(column) != "" }) {
				continue
			}
			for i, column := range t.dateColumns {
				o.cells, stamps = append(o.cells, observation{row: row, column: column}), append(stamps, t.dates[i].stamp)
			}
		case t.dates == nil:
			cell.period = calendar.Period{Index: len(o.cells) + 1}
			o.cells = append(o.cells, cell)
		case t.dates[row].valid && undated != nil:
			return nil, fmt.Errorf("%s is not a date", t.placeOfDate(*undated))
		case t.dates[row].valid:
			o.cells, stamps = append(o.cells, cell), append(stamps, t.dates[row].stamp)
		case isMissing(text, missing) || !isNumber(text):
			continue
		default:
			if label := t.body[row].Cell(t.dateColumns[0]); label != "" && isDigit(rune(label[0])) {
				return nil, fmt.Errorf("%s is not a date", t.placeOfDate(cell))
			}
			if o.warn("%s is not a date, so the row was not read", t.placeOfDate(cell)); len(o.cells) > 0 && undated == nil {
				undated = &cell
			}
			continue
		}
		if err := o.checkWidth(t.body[row]); err != nil {
			return nil, err
		}
	}
	if len(o.cells) == 0 {
		return nil, fmt.Errorf("%s: %w", t.name, errNoValues)
	}
	return stamps, nil
}

// checkWidth catches a row whose cells have slipped out from under their headers.
func (o *observations) checkWidth(row sheet.Row) error {
	t := o.table
	width := len(t.header.Cells)
	if t.separator == 0 || width == 0 {
		return nil
	}
	if len(row.Cells) > width && slices.ContainsFunc(row.Cells[width:], func(text string) bool { return text != "" }) {
		return fmt.Errorf("%s, row %d has %d cells and the header has %d: is there a %q within a number or a name, without quotation marks?",
			t.name, row.Number, len(row.Cells), width, string(t.separator))
	}
	if t.header.Cell(len(row.Cells)) != "" && len(o.warnings) == 0 {
		o.warn("%s, row %d has %d cells and the header has %d: the last ones were taken to be missing",
			t.name, row.Number, len(row.Cells), width)
	}
	return nil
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

// value reads the numbers. The decimal mark is the one that the spec gives, or else the one that most of the
// series' own cells prove, or else the only one that the table's cells prove.
func (o *observations) value(source Source) {
	t := o.table
	figures, proofs := make([]figure, len(o.cells)), map[string]int{}
	for i, cell := range o.cells {
		if text := t.text(cell); isMissing(text, source.Missing) {
			o.cells[i].flaw, figures[i] = flawMissing, figure{math.NaN(), math.NaN()}
		} else {
			figures[i] = readFigure(text)
			proofs[figures[i].mark()]++
		}
	}
	mark := source.Decimal
	switch {
	case mark != "":
	case proofs[","] > proofs["."]:
		mark = ","
	case proofs["."] > 0 || t.separator == 0 || !slices.ContainsFunc(figures, figure.ambiguous):
		mark = "."
	default:
		mark = t.decimalMark()
	}
	neighbour := math.NaN()
	if at := slices.IndexFunc(figures, func(f figure) bool { return f.isNumber() && !f.ambiguous() }); at >= 0 {
		neighbour = figures[at].under(mark)
	}
	for i, f := range figures {
		cell := &o.cells[i]
		cell.value = f.under(mark)
		// Among values such as 6.5 and 7.2, 6,123 is more likely a slip than six thousand.
		grouped := math.Abs(cell.value) > min(math.Abs(f.point), math.Abs(f.comma))
		outOfPlace := source.Decimal == "" && grouped && neighbour != 0 && math.Abs(cell.value) > 100*math.Abs(neighbour)
		switch {
		case cell.flaw != "":
		case !f.isNumber():
			cell.flaw = "is not a number"
		case f.ambiguous() && (mark == "" || outOfPlace):
			cell.flaw = fmt.Sprintf(`could be %g or %g: set decimal = "." or ","`, f.point, f.comma)
		case math.IsNaN(cell.value):
			cell.flaw = fmt.Sprintf("is not a number with %q for its decimal mark, as the series has", mark)
		default:
			neighbour = cell.value
		}
	}
}

// findDecimalMark returns the mark of the table as a whole, or "" if it has both or shows neither.
func (t *table) findDecimalMark() string {
	var point, comma, anyComma bool
	for i, row := range t.body {
		for column, text := range row.Cells {
			if t.across || t.dates == nil || t.dates[i].valid && !slices.Contains(t.dateColumns, column) {
				f := readFigure(text)
				point, comma = point || f.mark() == ".", comma || f.mark() == ","
				anyComma = anyComma || f.isNumber() && strings.Contains(text, ",")
			}
		}
	}
	switch {
	case comma && !point:
		return ","
	// Whoever separates cells by commas, and puts none in a number, writes a decimal point.
	case point && !comma, t.separator == ',' && !anyComma:
		return "."
	}
	return ""
}
