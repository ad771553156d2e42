package table

import (
	"errors"
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/timeline"
)

// dateCells are the texts that date each row of a table, or each column. Only years is never nil.
type dateCells struct {
	years, parts, days []string
	// counted is true if any number is a date.
	counted bool
}

// sketch reads the dates without the figures, which is enough to find a layout.
func (d dateCells) sketch() []timeline.Entry {
	entries, _ := timeline.Join(d.years, d.parts, d.days, d.counted, "", nil) // only figures raise a doubt
	return entries
}

// join reads the dates of a table whose body is known, and notes any doubt about the years of its quarters.
func (t *Table) join(d dateCells, format string) []timeline.Entry {
	entries, err := timeline.Join(d.years, d.parts, d.days, d.counted, format, t.figuresAt)
	if bad, ok := errors.AsType[*timeline.DateError](err); ok {
		at := observation{row: bad.At}
		if t.across {
			at = observation{column: bad.At}
		}
		t.doubt = fmt.Errorf("%s %w", t.placeOfDate(at), err)
	}
	return entries
}

// figuresAt returns the numbers of a row, or of a column if the dates run across, with NaN for any other cell.
func (t *Table) figuresAt(at int) []float64 {
	number := func(text string) float64 {
		n := cell.Read(cell.WithoutFlag(text))
		return n.Under(n.Mark())
	}
	var figures []float64
	if t.across {
		for _, row := range probe(t.body) {
			figures = append(figures, number(row.Cell(at)))
		}
		return figures
	}
	for _, text := range t.body[at].Cells {
		figures = append(figures, number(text))
	}
	for _, column := range t.dateColumns {
		if column < len(figures) {
			figures[column] = math.NaN()
		}
	}
	return figures
}
