package data

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
)

// Contents is what was understood of a file.
type Contents struct {
	Format string  `json:"format"`
	Tables []Table `json:"tables"`
	// Warnings are what was assumed or passed over.
	Warnings []string `json:"warnings"`
	// Problems are the cells and series that cannot be used.
	Problems []string `json:"problems"`
}

// A Table is one table of a file.
type Table struct {
	Sheet string `json:"sheet,omitempty"`
	// Layout says where the header and the dates are.
	Layout string    `json:"layout"`
	Series []Listing `json:"series"`
}

// A Listing is one series of a Table. It is chosen in a spec by its Column, if it has one, and its Where.
type Listing struct {
	Column    string             `json:"column,omitempty"`
	Where     map[string]string  `json:"where,omitempty"`
	Frequency calendar.Frequency `json:"frequency"`
	// Dates are those that have a value, oldest first.
	Dates  []calendar.Period `json:"dates"`
	Values []float64         `json:"values"`
	Gaps   []Gap             `json:"gaps"`
}

// A Gap is a run of periods with no value, within a series.
type Gap struct {
	From calendar.Period `json:"from"`
	To   calendar.Period `json:"to"`
}

func (g Gap) String() string {
	if g.From == g.To {
		return g.From.String()
	}
	return span{g.From, g.To}.String()
}

// Inspect finds every series in a source, or only those that answer to a name.
func Inspect(source Source, name string) (*Contents, error) {
	if err := source.validate("data"); err != nil {
		return nil, err
	}
	return inspect(source, name, newFileSet(""))
}

func inspect(source Source, name string, files *fileSet) (*Contents, error) {
	book, err := files.book(source)
	if err != nil {
		return nil, err
	}
	s := &Contents{Format: book.Format, Warnings: []string{}, Problems: []string{}}
	var absences []string
	for _, page := range book.Sheets {
		found := Table{Sheet: page.Name}
		t, err := files.table(source, page)
		if err == nil {
			found.Layout = t.layout()
			found.Series, err = s.list(t, source, name)
		}
		switch {
		case isAbsence(err):
			absences = append(absences, err.Error())
		case err != nil:
			return nil, err
		case len(found.Series) > 0:
			s.Tables = append(s.Tables, found)
		default:
			absences = append(absences, t.name+" has no series that can be read")
		}
	}
	if len(s.Tables) == 0 {
		return nil, errors.New(slices.Concat(s.Problems, absences)[0])
	}
	note(&s.Warnings, absences...)
	return s, nil
}

// note adds to a list of messages, which stops at a length that can be read.
func note(list *[]string, messages ...string) {
	const most, more = 20, "and more of the kind"
	for _, message := range messages {
		switch {
		case len(*list) > most || slices.Contains(*list, message):
		case len(*list) == most:
			*list = append(*list, more)
		default:
			*list = append(*list, message)
		}
	}
}

func (t *table) layout() string {
	header := fmt.Sprintf("header in row %d", t.header.Number)
	if len(t.header.Cells) == 0 {
		header = "no header"
	}
	switch {
	case t.across:
		return fmt.Sprintf("dates across row %d, a series in each row", t.header.Number)
	case len(t.dateColumns) == 0:
		return header + ", no dates"
	case len(t.dateColumns) == 1:
		return fmt.Sprintf("%s, dates in column %s", header, sheet.Letters(t.dateColumns[0]))
	default:
		return fmt.Sprintf("%s, dates in columns %s and %s", header, sheet.Letters(t.dateColumns[0]), sheet.Letters(t.dateColumns[1]))
	}
}

func (s *Contents) list(t *table, source Source, name string) ([]Listing, error) {
	var chosen selection
	columns, _ := t.classify()
	var err error
	if name == "" {
		chosen, err = t.filter(source.Where)
	} else {
		chosen, err = t.find(query{Source: source, name: name})
	}
	if err != nil {
		return nil, err
	}
	if name != "" || t.across {
		columns = []int{chosen.column}
	}
	note(&s.Warnings, chosen.warnings...)
	var all []Listing
	keys, groups := t.group(chosen.rows)
	for _, rows := range groups {
		for _, column := range columns {
			o, err := t.read(selection{rows: rows, column: column}, source, calendar.Undated)
			if errors.Is(err, errNoValues) {
				continue
			} else if err != nil {
				note(&s.Problems, err.Error())
				continue
			}
			note(&s.Warnings, o.warnings...)
			found := s.summarise(o)
			if !t.across {
				found.Column = t.columnName(column)
			}
			for _, key := range keys {
				found.Where[t.columnName(key)] = t.body[rows[0]].Cell(key)
			}
			if len(found.Dates) > 0 {
				all = append(all, found)
			}
		}
	}
	return all, nil
}

func (s *Contents) summarise(o *observations) Listing {
	f := Listing{Frequency: o.cells[0].period.Frequency, Where: map[string]string{}, Gaps: []Gap{}}
	slack := 0
	if f.Frequency == calendar.Daily {
		slack = longestBreak
	}
	for _, cell := range o.cells {
		if cell.flaw != "" {
			if cell.flaw != flawMissing {
				note(&s.Problems, o.table.flawOf(cell).Error())
			}
			continue
		}
		if n := len(f.Dates); n > 0 && cell.period.Index > f.Dates[n-1].Index+1+slack {
			f.Gaps = append(f.Gaps, Gap{f.Dates[n-1].Add(1), cell.period.Add(-1)})
		}
		f.Dates, f.Values = append(f.Dates, cell.period), append(f.Values, cell.value)
	}
	return f
}

// group splits rows into series by labels, and returns the columns that it used. It takes each in turn
// that tells more rows of one date apart, so a label that only repeats another is left out.
func (t *table) group(rows []int) (keys []int, groups [][]int) {
	type member struct {
		group int
		date  calendar.Stamp
	}
	type branch struct {
		group int
		label string
	}
	dated := slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !t.hasFigures(row) || t.dates == nil })
	distinct := func(groupOf []int) int {
		seen := make(map[member]bool, len(dated))
		for i, row := range dated {
			m := member{group: groupOf[i]}
			if !t.across {
				m.date = t.dates[row].stamp
			}
			seen[m] = true
		}
		return len(seen)
	}
	_, labels := t.classify()
	groupOf, count := make([]int, len(dated)), 1
	apart := distinct(groupOf)
	for i := 0; i < len(labels) && apart < len(dated); i++ {
		branches, finer := map[branch]int{}, make([]int, len(dated))
		for j, row := range dated {
			b := branch{groupOf[j], t.body[row].Cell(labels[i])}
			if _, known := branches[b]; !known {
				branches[b] = len(branches)
			}
			finer[j] = branches[b]
		}
		if now := distinct(finer); now > apart {
			keys, groupOf, count, apart = append(keys, labels[i]), finer, len(branches), now
		}
	}
	if len(keys) == 0 {
		if t.across {
			keys = labels[:min(1, len(labels))]
			rows = dated
		}
		return keys, [][]int{rows}
	}
	groups = make([][]int, count)
	for i, row := range dated {
		groups[groupOf[i]] = append(groups[groupOf[i]], row)
	}
	return keys, groups
}

// Name is a short label for the series.
func (f Listing) Name() string {
	var conditions []string
	for column, value := range f.Where {
		conditions = append(conditions, column+"="+value)
	}
	slices.Sort(conditions)
	return cmp.Or(strings.TrimSpace(f.Column+" "+strings.Join(conditions, " ")), "(unnamed)")
}
