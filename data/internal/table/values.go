package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/internal/cell"
)

// value reads the numbers. The decimal mark is the one that the spec gives, or else the one that most of the
// series' own cells prove, or else the only one that the table's cells prove.
func (o *Series) value(source Options) {
	t := o.table
	figures, proofs := make([]cell.Number, len(o.cells)), map[string]int{}
	for i, c := range o.cells {
		if text := t.text(c); cell.IsMissing(text) || slices.Contains(source.Missing, text) {
			o.cells[i].flaw, figures[i] = flawMissing, cell.Number{Point: math.NaN(), Comma: math.NaN()}
		} else {
			figures[i] = cell.Read(text)
			proofs[figures[i].Mark()]++
		}
	}
	if at := slices.IndexFunc(o.cells, func(c observation) bool { return cell.IsError(t.text(c)) }); at >= 0 {
		o.warn("%s: %s is a formula that failed, and was taken for a missing value", t.placeOf(o.cells[at]), quote(t.text(o.cells[at])))
	}
	mark := source.Decimal
	switch {
	case mark != "":
	case proofs[","] > proofs["."]:
		mark = ","
	case proofs["."] > 0 || !slices.ContainsFunc(figures, cell.Number.Ambiguous),
		t.separator == 0 && !slices.ContainsFunc(o.cells, func(c observation) bool { return strings.Contains(t.text(c), ",") }):
		mark = "."
	default:
		mark = t.decimalMark()
	}
	neighbour := math.NaN()
	if at := slices.IndexFunc(figures, func(f cell.Number) bool { return f.Valid() && !f.Ambiguous() }); at >= 0 {
		neighbour = figures[at].Under(mark)
	}
	for i, f := range figures {
		c := &o.cells[i]
		c.value = f.Under(mark)
		// Among values such as 6.5 and 7.2, 6,123 is more likely a slip than six thousand.
		grouped := math.Abs(c.value) > min(math.Abs(f.Point), math.Abs(f.Comma))
		outOfPlace := source.Decimal == "" && grouped && neighbour != 0 && math.Abs(c.value) > 100*math.Abs(neighbour)
		switch {
		case c.flaw != "":
		case !f.Valid():
			c.flaw = "is not a number"
		case f.Ambiguous() && (mark == "" || outOfPlace):
			c.flaw = fmt.Sprintf(`could be %g or %g: set decimal = "." or ","`, f.Point, f.Comma)
		case math.IsNaN(c.value):
			c.flaw = fmt.Sprintf("is not a number with %q for its decimal mark, as the series has", mark)
		default:
			neighbour = c.value
		}
	}
	o.markPlaceholders(source.Missing)
}

// markPlaceholders takes the spec's marks in any spelling: -999 stands for -999.0 too. If the spec has none, it
// refuses a number such as -999 that lies far from all the others.
func (o *Series) markPlaceholders(marks []string) {
	for _, mark := range marks {
		n := cell.Read(mark)
		value := n.Under(n.Mark())
		for i, c := range o.cells {
			// A single-precision file has its own rounding of -99.99.
			if c.flaw == "" && (c.value == value || c.value == float64(float32(value))) {
				o.cells[i].flaw = flawMissing
			}
		}
	}
	var values []float64
	for _, c := range o.cells {
		if c.flaw == "" {
			values = append(values, c.value)
		}
	}
	slices.Sort(values)
	count := len(values)
	values = slices.Compact(values)
	// Only the extremes are tried, and there may be several marks.
	for len(values) > 2 && cell.IsPlaceholder(values[0]) {
		values = values[1:]
	}
	for len(values) > 2 && cell.IsPlaceholder(values[len(values)-1]) {
		values = values[:len(values)-1]
	}
	if len(values) < 2 {
		return
	}
	least, most := values[0], values[len(values)-1]
	for i, c := range o.cells {
		if distance := max(least-c.value, c.value-most); len(marks) == 0 && c.flaw == "" && (distance > 3*(most-least) || c.value < 0 && least >= 0) {
			o.cells[i].flaw = fmt.Sprintf(`could be a value, or a mark for a missing one: set missing = [%q], or missing = ["NA"] if it is a value`, o.table.text(c))
		}
	}
	if last := len(values) - 1; count >= 8 && last >= 4 {
		o.warnIfIsolated(values[0], values[1], values[last-1])
		o.warnIfIsolated(values[last], values[last-1], values[1])
	}
}

// warnIfIsolated points out an extreme value that lies far beyond the next, against both the size and the range of the rest.
func (o *Series) warnIfIsolated(extreme, next, opposite float64) {
	const ranges, sizes = 20, 2
	if gap := math.Abs(extreme - next); gap > ranges*math.Abs(next-opposite) && gap > sizes*math.Abs(next) {
		c := o.cells[slices.IndexFunc(o.cells, func(c observation) bool { return c.flaw == "" && c.value == extreme })]
		o.warn("%s: %s is far from the series' other values, the nearest of which is %g: if it marks a missing value, set missing = [%[2]s]",
			o.table.placeOf(c), quote(o.table.text(c)), next)
	}
}

// findDecimalMark returns the mark of the table as a whole, or "" if it has both or shows neither.
func (t *Table) findDecimalMark() string {
	var point, comma, anyComma bool
	for i, row := range t.body {
		for column, text := range row.Cells {
			if t.across || t.dates == nil || t.hasFigures[i] && !slices.Contains(t.dateColumns, column) {
				f := cell.Read(text)
				point, comma = point || f.Mark() == ".", comma || f.Mark() == ","
				anyComma = anyComma || f.Valid() && strings.Contains(text, ",")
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
