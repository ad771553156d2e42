package table

import (
	"fmt"
	"maps"
	"slices"
)

// A Query asks a table for one series.
type Query struct {
	Options
	Name string
	// AnyName takes the only series that the rows hold, whatever it is called.
	AnyName bool
}

// A Selection is the rows of a table's body that hold one series.
type Selection struct {
	table *Table
	rows  []int
	// column has the values. It is -1 if the dates run across.
	column int
	// joined are the columns whose labels may change along the series.
	joined   []int
	warnings []string
}

// anyLabel, as the value of a condition, says that rows are of one series whatever their label.
const anyLabel = "*"

// keep narrows the selection to the rows that have a label in one of the columns, if there are any.
func (s *Selection) keep(label string, columns ...int) bool {
	t, like := s.table, matcher(label)
	ofRow := func(row int) likeness {
		best := unlike
		for _, column := range columns {
			best = max(best, like(t.label(row, column)))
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

// Select looks for the name among the headers, and then among the rows' labels.
func (t *Table) Select(q Query) (Selection, error) {
	s, err := t.filter(q.Where)
	if err != nil {
		return s, err
	}
	if !t.across {
		if s.column, err = t.findColumn(q.Name, t.others); s.column >= 0 || err != nil {
			return s, err
		}
	}
	values, labels := t.classify()
	if t.seasons != nil {
		values = []int{seasonsColumn}
		q.AnyName = q.AnyName || fold(q.Name) == fold(t.columnName(seasonsColumn))
	}
	own := slices.DeleteFunc(slices.Clone(labels), func(column int) bool { return column == sectionColumn })
	switch labelled := s.keep(q.Name, own...) || len(own) < len(labels) && s.keep(q.Name, sectionColumn); {
	case !labelled && (!q.AnyName || len(values) > 1):
		return s, t.noSuchSeries(q.Name, s.rows, values, labels)
	case t.across:
	case len(values) == 1:
		s.column = values[0]
	case len(values) == 0:
		return s, absent("%s has no column of numbers", t.name)
	default:
		return s, fmt.Errorf("%s has %d columns of numbers in the rows for %s: choose the rows with where, and the column with column",
			t.name, len(values), quote(q.Name))
	}
	return s, nil
}

// Clash explains that another table of the same sheet has a series of the name too.
func (s Selection) Clash(other Selection, name string) error {
	a, b := s.table, other.table
	if a.offset != b.offset {
		return fmt.Errorf("%s: columns %s and %s could both hold %s: choose by name, as column = %q or %q, or by position, as %q or %q",
			a.name, a.letters(s.column), b.letters(other.column), quote(name), a.columnName(s.column), b.columnName(other.column),
			a.position(s.column), b.position(other.column))
	}
	return fmt.Errorf("%s: the tables from rows %d and %d could both hold %s: choose one, as in where = { section = %q }",
		a.name, a.body[0].Number, b.body[0].Number, quote(name), b.title)
}

func (t *Table) noSuchSeries(name string, rows, values, labels []int) error {
	if len(t.header.Cells) == 0 {
		return absent(`%s has no header with a name for each column: add one, or choose %s by position, as column = "#2"`, t.name, name)
	}
	names := t.columnNames(values)
	for i := 0; len(values) <= 1 && i < min(len(rows), probeRows); i++ {
		for _, column := range labels {
			if label := t.label(rows[i], column); t.hasFigures[rows[i]] && !isDate(label) {
				names = append(names, label)
			}
		}
	}
	return absent("%s has no series %s%s", t.name, quote(name), Offer(name, names))
}

// filter selects the rows that meet every condition.
func (t *Table) filter(where map[string]string) (Selection, error) {
	s := Selection{table: t, rows: upTo(len(t.body)), column: -1, warnings: slices.Clone(t.warnings)}
	for _, name := range slices.Sorted(maps.Keys(where)) {
		column, err := t.findColumn(name, t.others)
		if err != nil {
			return s, err
		}
		if column < 0 && t.carried[sectionColumn] != nil && fold(name) == t.columnName(sectionColumn) {
			column = sectionColumn
		} else if column < 0 {
			return s, absent("%s has no column %s to choose rows by%s", t.name, quote(name), Offer(name, t.columnNames(t.others)))
		}
		if where[name] == anyLabel {
			s.joined = append(s.joined, column)
		} else if !s.keep(where[name], column) {
			labels := make([]string, len(s.rows))
			for i, row := range s.rows {
				labels[i] = t.label(row, column)
			}
			return s, absent("%s has no row with %s in %s%s", t.name, quote(where[name]), t.describeColumn(column), Offer(where[name], labels))
		}
	}
	return s, nil
}

func (t *Table) describeColumn(column int) string {
	if column == sectionColumn {
		return "the heading above"
	}
	return fmt.Sprintf("column %s (%s)", t.letters(column), t.columnName(column))
}
