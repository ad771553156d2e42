package table

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/sovsmm/sovsmm/data/internal/sheet"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// This file judges a column of numbers that is not called a date, and may hold dates all the same.

// runsInStep is true of numbers that make a calendar in the order of their rows. Figures hardly ever do.
func (c dateColumn) runsInStep() bool {
	const fewest = 3
	drift, steps := 0, 0
	for i := 1; i < len(c.stamps); i++ {
		if way := cmp.Compare(c.stamps[i].Value, c.stamps[i-1].Value); way != 0 {
			drift, steps = drift+way, steps+1
		}
	}
	// A panel's dates turn back once for each of its members, and most of their steps still go one way.
	if c.distinct < fewest || 2*max(drift, -drift) < steps {
		return false
	}
	regularity := c.regularity()
	return regularity > 0.75 || regularity >= 0.5 && c.isNamed()
}

// outranksIndex reports whether a heading points to this column, while the other may only number the rows.
func (c dateColumn) outranksIndex(other dateColumn) bool {
	return c.isNamed() && !other.isNamed() && !shiftsDates(c.heading) && c.runsInStep() &&
		other.distinct == len(other.stamps) && !slices.ContainsFunc(other.stamps, func(s stamp.Stamp) bool { return s.Form != stamp.Year })
}

// isNamed reports whether anything but the run of its numbers says that the column has dates.
func (c dateColumn) isNamed() bool { return c.plain || c.header >= 0 || mentionsTime(c.heading) }

// isPairedWith reports whether two columns of dates are headed in one pattern: year_gdp and year_embi, x1 and x2,
// or time and time_spread beside spread. Year and fiscal_year are not, since one may only restate the other.
func (c dateColumn) isPairedWith(other dateColumn) bool {
	words := func(heading string) []string {
		return strings.FieldsFunc(strings.ToLower(heading), func(r rune) bool { return !unicode.IsLetter(r) })
	}
	namesItsValues := func(long, short dateColumn) bool {
		own, stem := fold(long.heading), fold(short.heading)
		return slices.ContainsFunc(long.beside[:], func(name string) bool { return own == stem+fold(name) || own == fold(name)+stem })
	}
	a, b := words(c.heading), words(other.heading)
	if len(a) == 0 || len(b) == 0 {
		return false
	}
	return len(a) == len(b) && (a[0] == b[0] || a[len(a)-1] == b[len(b)-1]) || namesItsValues(c, other) || namesItsValues(other, c)
}

// findRival returns a column that is not among the axes, and could date some values otherwise than the axis for its
// part of the sheet does. Nothing in such a sheet shows whether the column holds dates or figures.
func (f finder) findRival(rows []sheet.Row, candidates, axes []dateColumn, edges []int, holdsValues []bool) (axis, rival dateColumn, found bool) {
	for _, c := range candidates {
		part, _ := slices.BinarySearch(edges, c.index+1)
		axis = axes[part-1]
		if c.isSurelyDates(candidates[0]) || !c.runsInStep() || !c.keepsPace(rows, axis) {
			continue
		}
		hasValues := func(from, to int) bool {
			return slices.Contains(holdsValues[from:max(from, min(to, len(holdsValues)))], true)
		}
		before, after := hasValues(edges[part-1], min(axis.index, c.index)), hasValues(max(axis.index, c.index)+1, edges[part])
		// Each of the two could have values of its own. The order of variables says nothing of that.
		apart := hasValues(min(axis.index, c.index)+1, max(axis.index, c.index)) && (before || after) || f.sheet.Variables && c.isNamed()
		if (apart || !axis.isNamed()) && conflict(axis.periods(rows, f.Dates), c.periods(rows, f.Dates)) {
			return axis, c, true
		}
	}
	return dateColumn{}, dateColumn{}, false
}
