package data

import (
	"fmt"
	"maps"
	"slices"

	"github.com/sovsmm/sovsmm/internal/data/sheet"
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
	column int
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
	rows, err := t.filter(q.Where)
	if err != nil {
		return selection{}, err
	}
	if !t.across {
		if column, err := t.findColumn(q.name, t.others); column >= 0 || err != nil {
			return selection{rows, column}, err
		}
	}
	values, labels := t.classify()
	like := matcher(q.name)
	labelled := bestOf(rows, func(row int) likeness {
		best := unlike
		for _, column := range labels {
			best = max(best, like(t.body[row].Cell(column)))
		}
		return best
	})
	switch {
	case len(labelled) > 0:
		rows = labelled
	case !q.anyName || len(values) > 1:
		return selection{}, t.noSuchSeries(q.name, rows, values, labels)
	}
	switch {
	case t.across:
		return selection{rows, -1}, nil
	case len(values) != 1:
		return selection{}, fmt.Errorf("%s has rows labelled %s and %d columns of numbers: choose the rows with where, and the column with column",
			t.name, quote(q.name), len(values))
	}
	return selection{rows, values[0]}, nil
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

// filter returns the rows that meet every condition.
func (t *table) filter(where map[string]string) ([]int, error) {
	rows := upTo(len(t.body))
	for _, name := range slices.Sorted(maps.Keys(where)) {
		column, err := t.findColumn(name, t.others)
		if err != nil {
			return nil, err
		}
		if column < 0 {
			return nil, absent("%s has no column %s to choose rows by%s", t.name, quote(name), offer(name, t.columnNames(t.others)))
		}
		like := matcher(where[name])
		kept := bestOf(rows, func(row int) likeness { return like(t.body[row].Cell(column)) })
		if len(kept) == 0 {
			labels := make([]string, len(rows))
			for i, row := range rows {
				labels[i] = t.body[row].Cell(column)
			}
			return nil, absent("%s has no row with %s in column %s (%s)%s",
				t.name, quote(where[name]), sheet.Letters(column), t.columnName(column), offer(where[name], labels))
		}
		rows = kept
	}
	return rows, nil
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
