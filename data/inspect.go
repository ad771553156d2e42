package data

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/table"
	"github.com/sovsmm/sovsmm/data/internal/timeline"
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
	Column string            `json:"column,omitempty"`
	Where  map[string]string `json:"where,omitempty"`
	// Labels are the other texts that describe it, such as its country, its key and its unit.
	Labels []string `json:"labels"`
	// Place is the column or the row that it stands in.
	Place     string             `json:"place"`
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
	// unread says why a sheet or a table gave no series. If only some were sought, that is no matter.
	var unread []string
	for _, page := range book.Sheets {
		tables, err := files.tablesOf(source, page)
		if err != nil && !table.IsAbsence(err) {
			return nil, err
		} else if err != nil && (len(page.Rows) > 0 || len(book.Sheets) == 1) {
			unread = append(unread, err.Error())
		}
		for _, t := range tables {
			found, notices := Table{Sheet: page.Name, Layout: t.Layout()}, len(s.Warnings)+len(s.Problems)
			err := t.List(table.Query{Options: source.options(), Name: name}, func(e table.Entry) { s.add(&found, e) })
			switch {
			case table.IsAbsence(err):
				unread = append(unread, err.Error())
			case err != nil:
				return nil, err
			case len(found.Series) > 0:
				s.Tables = append(s.Tables, found)
			case notices == len(s.Warnings)+len(s.Problems):
				unread = append(unread, t.Name()+" has no series that can be read")
			}
		}
	}
	if len(s.Tables) == 0 {
		return nil, errors.New(slices.Concat(s.Problems, s.Warnings, unread, []string{source.File + " has no cells"})[0] + skipped(book))
	}
	if name == "" && len(source.Where) == 0 {
		note(&s.Warnings, unread...)
	}
	note(&s.Warnings, book.Skipped...)
	return s, nil
}

func (s *Contents) add(to *Table, e table.Entry) {
	if errors.Is(e.Err, timeline.ErrFrequency) { // nothing is wrong with the file, and its other series can be used
		note(&s.Warnings, e.Err.Error())
		return
	} else if e.Err != nil {
		note(&s.Problems, e.Err.Error())
		return
	}
	f := Listing{Column: e.Column, Where: e.Where, Labels: e.Labels, Place: e.Series.Source, Gaps: []Gap{}}
	if f.Dates, f.Values = e.Series.All(func(err error) { note(&s.Problems, err.Error()) }); len(f.Dates) == 0 {
		return
	}
	note(&s.Warnings, e.Series.Warnings...)
	f.Frequency = f.Dates[0].Frequency
	slack := 0
	if f.Frequency == calendar.Daily {
		slack = longestBreak
	}
	for i, date := range f.Dates[1:] {
		if date.Index > f.Dates[i].Index+1+slack {
			f.Gaps = append(f.Gaps, Gap{f.Dates[i].Add(1), date.Add(-1)})
		}
	}
	to.Series = append(to.Series, f)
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

// Name is a short label for the series.
func (f Listing) Name() string {
	var conditions []string
	for column, value := range f.Where {
		conditions = append(conditions, column+"="+value)
	}
	slices.Sort(conditions)
	return cmp.Or(strings.TrimSpace(f.Column+" "+strings.Join(conditions, " ")), "(unnamed)")
}
