package data

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sovsmm/sovsmm/data/internal/sheet"
)

// A query asks a table for one series.
type query struct {
	Source
	name string
	// anyName takes the only series that the rows hold, whatever it is called.
	anyName bool
}

// A selection is the rows of a table's body that hold one series.
type selection struct {
	rows []int
	// column has the values. It is -1 if the dates run across.
	column   int
	warnings []string
}

// keep narrows the selection to the rows that have a label in one of the columns, if there are any.
func (s *selection) keep(t *table, label string, columns ...int) bool {
	like := matcher(label)
	ofRow := func(row int) likeness {
		best := unlike
		for _, column := range columns {
			best = max(best, like(t.body[row].Cell(column)))
		}
		return best
	}
	kept := bestOf(s.rows, ofRow)
	if len(kept) == 0 {
		return false
	}
	near := slices.IndexFunc(s.rows, func(row int) bool { return ofRow(row) == likeWhenFolded })
	if near >= 0 && ofRow(kept[0]) == identical {
		s.warnings = append(s.warnings, fmt.Sprintf("%s, row %d was not read: it spells the label %s in another way than row %d",
			t.name, t.body[s.rows[near]].Number, quote(label), t.body[kept[0]].Number))
	}
	s.rows = kept
	return true
}

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// find looks for the name among the headers, and then among the rows' labels.
func (t *table) find(q query) (selection, error) {
	s, err := t.filter(q.Where)
	if err != nil {
		return s, err
	}
	if !t.across {
		if s.column, err = t.findColumn(q.name, t.others); s.column >= 0 || err != nil {
			return s, err
		}
	}
	values, labels := t.classify()
	switch labelled := s.keep(t, q.name, labels...); {
	case !labelled && (!q.anyName || len(values) > 1):
		return s, t.noSuchSeries(q.name, s.rows, values, labels)
	case t.across:
	case len(values) == 1:
		s.column = values[0]
	default:
		return s, fmt.Errorf("%s has %d columns of numbers in the rows for %s: choose the rows with where, and the column with column",
			t.name, len(values), quote(q.name))
	}
	return s, nil
}

func (t *table) noSuchSeries(name string, rows, values, labels []int) error {
	if len(t.header.Cells) == 0 {
		return absent(`%s has no header above its figures: add one, or choose %s by position, as column = "#2"`, t.name, name)
	}
	names := t.columnNames(values)
	for i := 0; len(values) <= 1 && i < min(len(rows), probeRows); i++ {
		for _, column := range labels {
			names = append(names, t.body[rows[i]].Cell(column))
		}
	}
	return absent("%s has no series %s%s", t.name, quote(name), offer(name, names))
}

// filter selects the rows that meet every condition.
func (t *table) filter(where map[string]string) (selection, error) {
	s := selection{rows: upTo(len(t.body)), column: -1}
	for _, name := range slices.Sorted(maps.Keys(where)) {
		column, err := t.findColumn(name, t.others)
		if err != nil {
			return s, err
		}
		if column < 0 {
			return s, absent("%s has no column %s to choose rows by%s", t.name, quote(name), offer(name, t.columnNames(t.others)))
		}
		if !s.keep(t, where[name], column) {
			labels := make([]string, len(s.rows))
			for i, row := range s.rows {
				labels[i] = t.body[row].Cell(column)
			}
			return s, absent("%s has no row with %s in column %s (%s)%s",
				t.name, quote(where[name]), sheet.Letters(column), t.columnName(column), offer(where[name], labels))
		}
	}
	return s, nil
}

// findValues sorts the columns that are not dates into those of values and those of labels. If one is headed
// "value", it is the only one of values, and other numbers are codes.
func (t *table) findValues() (values, labels []int) {
	if t.across {
		return nil, t.others
	}
	for _, column := range t.others {
		numbers, texts := 0, 0
		for i := 0; i < len(t.body) && numbers+texts < probeRows; i++ {
			switch text := t.body[i].Cell(column); {
			case t.dates != nil && !t.dates[i].valid, isMissing(text, nil):
			case isNumber(text):
				numbers++
			default:
				texts++
			}
		}
		if numbers > texts {
			values = append(values, column)
		} else if texts > 0 {
			labels = append(labels, column)
		}
	}
	if at := slices.IndexFunc(values, func(column int) bool { return headsValues(t.header.Cell(column)) }); at >= 0 {
		return values[at : at+1], slices.Concat(labels, values[:at], values[at+1:])
	}
	return values, labels
}
