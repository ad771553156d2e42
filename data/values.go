package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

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
	case proofs["."] > 0 || !slices.ContainsFunc(figures, figure.ambiguous),
		t.separator == 0 && !slices.ContainsFunc(o.cells, func(cell observation) bool { return strings.Contains(t.text(cell), ",") }):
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
