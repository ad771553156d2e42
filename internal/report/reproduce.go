package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/sovsmm/sovsmm/internal/analysis/reproduce"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/table"
)

// A Reproduction is published tables and figures, computed again.
type Reproduction struct {
	*reproduce.Result
	Figures []chart.Figure
	// Omissions say which figures were not drawn, and why.
	Omissions []string
}

func reproducedTable(c reproduce.Comparison) *table.Table {
	t := &table.Table{Name: c.Name, Title: c.Source + ": " + c.Title, Columns: []table.Column{
		table.Left("quantity"), table.Right("paper"), table.Right("ours"), table.Right("sim. s.e."), table.Left("verdict"),
	}}
	var remarks []string
	for i, cell := range c.Cells {
		if cell.Column != "" && (i == 0 || cell.Column != c.Cells[i-1].Column) {
			t.AddGroup(cell.Column)
		}
		verdict := string(cell.Verdict)
		if cell.Remark != "" {
			if !slices.Contains(remarks, cell.Remark) {
				remarks = append(remarks, cell.Remark)
				t.Notes = append(t.Notes, fmt.Sprintf("(%d) %s.", len(remarks), table.Capital(cell.Remark)))
			}
			verdict += fmt.Sprintf(" (%d)", slices.Index(remarks, cell.Remark)+1)
		}
		paper, _ := strconv.ParseFloat(cell.Paper, 64) // checked when the table was loaded
		t.Add(table.Words(cell.Row), table.Shown(paper, cell.Paper), table.Optional(cell.Ours), table.Optional(cell.StdError), table.Words(verdict))
	}
	if c.Note != "" {
		t.Notes = append(t.Notes, c.Note)
	}
	return t
}

func (r Reproduction) verdicts() []string {
	if len(r.Tables) == 0 {
		return nil
	}
	count := r.Verdicts
	return []string{
		fmt.Sprintf("Verdicts: %d match, %d near, %d differ, %d undefined.",
			count[reproduce.Matches], count[reproduce.Near], count[reproduce.Differs], count[reproduce.Undefined]),
		fmt.Sprintf("Each of our moments is the mean of %d simulations. %s", r.Seeds, r.Rule),
	}
}

// Text returns the tables for a terminal.
func (r Reproduction) Text() string {
	text := ""
	for _, c := range r.Tables {
		t := reproducedTable(c)
		text += t.Title + "\n\n" + t.Text()
		for _, note := range t.Notes {
			text += "\n" + Paragraph(note) + "\n"
		}
		text += "\n\n"
	}
	for _, paragraph := range r.verdicts() {
		text += Paragraph(paragraph) + "\n"
	}
	return text
}

// Document returns the tables and figures.
func (r Reproduction) Document() *Document {
	d := &Document{Title: "Published results, computed again", Subtitle: "Every number and figure is computed afresh from the presets"}
	d.section("Verdicts").say(r.verdicts()...)
	tables := d.section("Tables")
	for _, c := range r.Tables {
		tables.tabulate(reproducedTable(c))
	}
	figures := d.section("Figures")
	figures.say(r.Omissions...)
	figures.draw(r.Figures...)
	return d
}
