package report

import (
	"fmt"

	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/results"
)

// shownMinima is how many the report's table has.
const shownMinima = 8

func minimaTable(r *results.Estimate) *table.Table {
	t := &table.Table{Name: "minima", Title: "Distinct minima of the loss", Columns: []table.Column{table.Left("minimum"), table.Right("loss"), table.Right("starts")}}
	if r.Search == nil {
		return t
	}
	for _, name := range r.Order.Parameters {
		t.Columns = append(t.Columns, table.Column{Title: name, Verbatim: true})
	}
	others := r.Search.Starts
	for k, m := range r.Search.Minima[:min(len(r.Search.Minima), shownMinima)] {
		row := []table.Cell{table.Words(fmt.Sprint(k + 1)), table.Number(m.Loss), table.Words(fmt.Sprint(m.Starts))}
		for _, value := range m.Parameters {
			row = append(row, table.Number(value))
		}
		t.Add(row...)
		others -= m.Starts
	}
	t.Notes = []string{"Starts counts the independent descents that ended at each."}
	if others > 0 {
		t.Notes = append(t.Notes, plural(others, "more start")+" ended at a higher loss.")
	}
	if r.Search.Settled {
		t.Notes = append(t.Notes, "The best was reached often enough for the search to settle.")
	} else {
		t.Notes = append(t.Notes, "The search ran out of evaluations before it settled.")
	}
	return t
}
