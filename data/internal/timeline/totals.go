package timeline

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// The values of date_format that say where a row for the year alone stands from its quarters or months.
const (
	yearAbove = "year-above"
	yearBelow = "year-below"
)

// A block is a run of quarters or months with no year. Its fields index the entries.
type block struct {
	parts []int
	// above and below are the years around it, or -1.
	above, below int
}

// findBlocks returns nil if some quarter or month has a year of its own, which leaves the others in no doubt.
func findBlocks(entries []Entry, lacksYear []bool) (blocks []block) {
	current := block{above: -1, below: -1}
	for i, e := range entries {
		switch {
		case lacksYear[i]:
			current.parts = append(current.parts, i)
		case e.Form == stamp.Year:
			if current.below = i; current.parts != nil {
				blocks = append(blocks, current)
			}
			current = block{above: i, below: -1}
		case e.Valid():
			return nil
		}
	}
	if current.parts != nil {
		blocks = append(blocks, current)
	}
	return blocks
}

// yearsClose decides whether a row for the year alone closes the quarters above it, or heads those below. The
// figures are the best witness. The layout tells less, since annual history may stand above either kind of table.
func yearsClose(entries []Entry, lacksYear []bool, format string, figures func(at int) []float64) (bool, error) {
	first := slices.IndexFunc(entries, Entry.Valid)
	blocks, startsWithPart := findBlocks(entries, lacksYear), first >= 0 && lacksYear[first]
	switch {
	case len(blocks) == 0:
		return startsWithPart, nil
	case format == yearAbove, format == yearBelow:
		return format == yearBelow, nil
	case figures == nil:
		return startsWithPart, nil
	}
	if closes, shown := weighTotals(entries, blocks, figures); shown {
		return closes, nil
	}
	hasFigure := func(at int) bool {
		return at >= 0 && slices.ContainsFunc(figures(at), func(v float64) bool { return !math.IsNaN(v) })
	}
	if top := blocks[0]; hasFigure(top.above) && (top.above > first || hasFigure(blocks[len(blocks)-1].below)) {
		return false, dateError(top.parts[0], "could be in the year above it or in the next, and the years' figures do not show which: "+
			"set date_format = %q or %q", yearAbove, yearBelow)
	}
	return startsWithPart, nil
}

// weighTotals lets each series vote, in each block, for the year whose figure the block gives.
func weighTotals(entries []Entry, blocks []block, figures func(at int) []float64) (closes, shown bool) {
	const (
		margin = 4
		// A figure fits if it is this near, as a share of its size. With no other to compare, it must be nearer.
		near, nearAlone = 0.05, 0.002
	)
	above, below, compared := 0, 0, 0
	for _, b := range blocks {
		var upper, lower []float64
		if b.above >= 0 {
			upper = figures(b.above)
		}
		if b.below >= 0 {
			lower = figures(b.below)
		}
		for series, t := range b.totals(entries, figures) {
			switch up, down := t.distance(upper, series), t.distance(lower, series); {
			case math.IsNaN(up) || math.IsNaN(down):
				above, below = above+count(up < nearAlone), below+count(down < nearAlone)
			case up != down:
				compared++
				above, below = above+count(up < near && margin*up < down), below+count(down < near && margin*down < up)
			}
		}
	}
	most := max(above, below)
	return below > above, most > margin*min(above, below) && 2*most >= compared
}

// A total holds what a year's figure may be made of.
type total struct {
	sum, latest float64
	count       int
}

// totals has an entry for each series.
func (b block) totals(entries []Entry, figures func(at int) []float64) (all []total) {
	latest := 0
	for _, at := range b.parts {
		latest = max(latest, entries[at].Part)
		values := figures(at)
		all = append(all, make([]total, max(0, len(values)-len(all)))...)
		for series, v := range values {
			t := &all[series]
			if t.sum, t.count = t.sum+v, t.count+1; entries[at].Part == latest {
				t.latest = v
			}
		}
	}
	return all
}

// distance is from a year's figure to the nearest of a sum, a mean and a closing stock, as a share of that figure.
// It is NaN if a value is missing.
func (t total) distance(year []float64, series int) float64 {
	if series >= len(year) {
		return math.NaN()
	}
	v := year[series]
	return min(math.Abs(v-t.sum), math.Abs(v-t.sum/float64(t.count)), math.Abs(v-t.latest)) / math.Abs(v)
}
