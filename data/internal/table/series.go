package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/data/calendar"
)

// A Gap is a period with no value, as opposed to one with a bad cell. It is worded only if it is shown.
type Gap func() string

func (g Gap) Error() string { return g() }

// Span returns the first and the last period whose cell is not missing.
func (o *Series) Span() (first, last calendar.Period) {
	present := func(c observation) bool { return c.flaw != flawMissing }
	end := len(o.cells) - 1
	for !present(o.cells[end]) {
		end--
	}
	return o.cells[slices.IndexFunc(o.cells, present)].period, o.cells[end].period
}

func (o *Series) search(p calendar.Period) (int, bool) {
	return slices.BinarySearchFunc(o.cells, p.Index, func(c observation, index int) int { return cmp.Compare(c.period.Index, index) })
}

// Origin names the cell of a period, or the nearest.
func (o *Series) Origin(p calendar.Period) string {
	i, _ := o.search(p)
	return o.table.placeOf(o.cells[min(i, len(o.cells)-1)])
}

// At returns the value in a period, or why there is none.
func (o *Series) At(p calendar.Period) (float64, error) {
	i, found := o.search(p)
	switch {
	case found && o.cells[i].flaw == "":
		return o.cells[i].value, nil
	case found && o.cells[i].flaw != flawMissing:
		return 0, o.table.flawOf(o.cells[i])
	}
	return 0, Gap(func() string {
		switch first, last := o.Span(); {
		case p.Index < first.Index || p.Index > last.Index:
			return fmt.Sprintf("%s: no value for %s, since the series runs from %s to %s", o.Origin(p), p, first, last)
		case found:
			return fmt.Sprintf("%s: the value for %s is missing, which leaves a gap", o.Origin(p), p)
		default:
			return fmt.Sprintf("%s: the dates go from %s to %s, which leaves a gap", o.Origin(p), o.cells[i-1].period, o.cells[i].period)
		}
	})
}

// All returns the periods that have a value, oldest first, and reports each cell that cannot be used.
func (o *Series) All(report func(error)) (dates []calendar.Period, values []float64) {
	for _, c := range o.cells {
		if c.flaw == "" {
			dates, values = append(dates, c.period), append(values, c.value)
		} else if c.flaw != flawMissing {
			report(o.table.flawOf(c))
		}
	}
	return dates, values
}
