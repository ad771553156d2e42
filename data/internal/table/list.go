package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
	"github.com/sovsmm/sovsmm/data/internal/timeline"
)

// An Entry is one series of a table, or why it cannot be read. A spec chooses it by Column, if it has one, and Where.
type Entry struct {
	Column string
	Where  map[string]string
	// Labels are the other texts that describe it.
	Labels []string
	Series *Series
	Err    error
}

// List reads every series of the table, or only those that answer to the query's name.
func (t *Table) List(q Query, visit func(Entry)) error {
	columns, _ := t.classify()
	chosen, err := t.filter(q.Where)
	if q.Name != "" {
		chosen, err = t.Select(q)
	}
	if err != nil {
		return err
	}
	if q.Name == "" && (t.across && !slices.Contains(t.hasFigures, true) || !t.across && len(columns) == 0) {
		return t.whyNoNumbers(chosen.rows)
	}
	if q.Name != "" || t.across {
		columns = []int{chosen.column}
	} else if t.seasons != nil {
		columns = append([]int{seasonsColumn}, columns...)
	}
	spellings := map[string]int{}
	for _, g := range t.groups(chosen, q.Dates) {
		var labels strings.Builder
		for _, key := range g.keys {
			labels.WriteString(fold(t.label(g.first, key)) + "\n")
		}
		warnings := slices.Clip(chosen.warnings)
		if other, seen := spellings[labels.String()]; seen {
			warnings = append(warnings, fmt.Sprintf("%s: rows %d and %d spell a label in two ways, so they were taken for two series",
				t.name, t.body[other].Number, t.body[g.first].Number))
		}
		spellings[labels.String()] = g.first
		for _, column := range columns {
			one := chosen
			one.warnings = warnings
			one.rows, one.column = g.rows, column
			e := Entry{Where: map[string]string{}}
			if e.Series, e.Err = one.Read(q.Options, calendar.Undated); errors.Is(e.Err, errNoValues) {
				continue
			}
			if !t.across {
				e.Column = t.columnName(column)
			}
			e.Labels = t.labelsOf(g.first, column)
			for _, key := range g.keys {
				e.Where[t.columnName(key)] = t.label(g.first, key)
			}
			visit(e)
		}
	}
	return nil
}

// whyNoNumbers points to the first cell that is a number but for the letters after it, if there is one.
func (t *Table) whyNoNumbers(rows []int) error {
	columns := t.others
	if t.across {
		columns = t.dateColumns
	}
	for _, row := range rows[:min(len(rows), probeRows)] {
		for _, column := range columns {
			text := t.body[row].Cell(column)
			number := strings.TrimRightFunc(text, func(r rune) bool { return !unicode.IsDigit(r) })
			if (t.across || t.hasFigures[row]) && !isNumber(text) && isNumber(number) {
				return absent("%s: %s is not a number, and the table has no series of numbers: write the values in one unit, without %s",
					t.place(t.body[row], column), quote(text), quote(strings.TrimSpace(text[len(number):])))
			}
		}
	}
	return nil
}

func (t *Table) labelsOf(row, column int) []string {
	_, columns := t.classify()
	labels := []string{t.title}
	for _, caption := range t.captions {
		labels = append(labels, caption.Cell(column))
	}
	for _, column := range columns {
		if !headsRemarks(t.header.Cell(column)) {
			labels = append(labels, t.label(row, column))
		}
	}
	return slices.Compact(slices.DeleteFunc(labels, func(label string) bool { return !isText(label) || isDate(label) }))
}

// A group is the rows of one series, and the columns whose labels tell them from the others.
type group struct {
	rows, keys []int
	// first is a row that has the labels.
	first int
}

// groups splits rows into series by labels. It takes each in turn that tells more rows of one date apart, so
// a label that only repeats another is left out.
func (t *Table) groups(s Selection, settings timeline.Settings) (all []group) {
	dated := slices.DeleteFunc(slices.Clone(s.rows), func(row int) bool { return !t.hasFigures[row] })
	if len(dated) == 0 {
		return nil
	}
	distinct := func(groups [][]int) (count int) {
		seen := map[stamp.Stamp]bool{}
		for _, rows := range groups {
			if len(rows) < len(seen)/4 { // clearing a large map for each of many small groups would take quadratic time
				seen = map[stamp.Stamp]bool{}
			}
			clear(seen)
			for i := 0; i < len(rows) && !t.across; i++ {
				seen[t.dates[rows[i]].Stamp] = true
			}
			if count += max(len(seen), 1); len(seen) < len(rows) && 5*len(seen) >= 4*len(rows) && t.hasDistinctPeriods(rows, settings) {
				count += len(rows) - len(seen)
			}
		}
		return count
	}
	_, labels := t.classify()
	var keys, remarks []int
	labels = slices.DeleteFunc(slices.Clone(labels), func(column int) bool {
		if t.across || !headsRemarks(t.header.Cell(column)) {
			return false
		}
		remarks = append(remarks, column)
		return true
	})
	labels = append(labels, remarks...) // a status tells series apart only if nothing else does
	parts := [][]int{dated}
	for i, apart := 0, 0; t.dates != nil && i < len(labels); i++ {
		if i == 0 {
			apart = distinct(parts)
		}
		if apart == len(dated) {
			break
		}
		var finer [][]int
		for _, rows := range parts {
			finer = append(finer, t.splitBy(rows, labels[i])...)
		}
		if now := distinct(finer); now > apart {
			keys, parts, apart = append(keys, labels[i]), finer, now
		}
	}
	if len(keys) == 0 && t.across {
		keys = slices.Clone(labels[:min(1, len(labels))])
	}
	if t.stacked && !slices.Contains(keys, sectionColumn) {
		keys = append(keys, sectionColumn)
	}
	for _, rows := range parts {
		all = append(all, t.splitAtChanges(group{rows, keys, rows[0]}, s.joined)...)
	}
	if len(all) == 1 && !t.across {
		all[0].rows = s.rows // with those that have no date, to be judged
	}
	slices.SortFunc(all, func(a, b group) int { return a.first - b.first })
	return all
}

// hasDistinctPeriods can be true of rows whose dates are spelled alike: 1993.1 is January, and October too.
func (t *Table) hasDistinctPeriods(rows []int, settings timeline.Settings) bool {
	stamps := make([]stamp.Stamp, len(rows))
	for i, row := range rows {
		stamps[i] = t.dates[row].Stamp
	}
	line, err := t.resolve(stamps, settings)
	periods := map[calendar.Period]bool{}
	for _, p := range line.Periods {
		periods[p] = true
	}
	return err == nil && len(periods) == len(rows)
}

func (t *Table) splitBy(rows []int, column int) (parts [][]int) {
	index := map[string]int{}
	for _, row := range rows {
		at, known := index[t.label(row, column)]
		if !known {
			at, parts = len(parts), append(parts, nil)
			index[t.label(row, column)] = at
		}
		parts[at] = append(parts[at], row)
	}
	return parts
}

func (t *Table) splitAtChanges(g group, joined []int) (all []group) {
	c, _ := t.findChange(g.rows, joined)
	if !c.splits {
		return []group{g}
	}
	for _, rows := range t.splitBy(g.rows, c.column) {
		all = append(all, t.splitAtChanges(group{rows, append(slices.Clip(g.keys), c.column), rows[0]}, joined)...)
	}
	return all
}
