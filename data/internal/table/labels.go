package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
)

// Two columns that no sheet has. One holds the heading that each row stands under, and the other the series that
// runs through the columns of Table.seasons.
const (
	sectionColumn = -2
	seasonsColumn = -3
)

// label returns what a column says of a row, even if it is written once for several.
func (t *Table) label(row, column int) string {
	if carried := t.carried[column]; carried != nil {
		return carried[row]
	}
	return t.body[row].Cell(column)
}

func isStatusLabel(text string) bool {
	return len(text) >= 4 && len(text) <= 10 && text[0] > '9' &&
		slices.ContainsFunc([]string{"status", "obs_status", "flag", "flags", "footnote", "comment"}, func(word string) bool { return strings.EqualFold(text, word) })
}

func (t *Table) markFigures() {
	t.hasFigures = make([]bool, len(t.body))
	for i, row := range t.body {
		switch {
		case t.across:
			t.hasFigures[i] = !slices.Equal(row.Cells, t.header.Cells) &&
				slices.ContainsFunc(t.dateColumns, func(column int) bool { return isNumber(t.text(observation{row: i, column: column})) }) &&
				(len(t.captions) == 0 || !slices.Equal(row.Cells, t.captions[0].Cells))
		case t.dates == nil:
			t.hasFigures[i] = true
		case t.separator != 0 && len(row.Cells) < len(t.header.Cells) && t.dateColumns[0] > 0 && isText(row.Cell(0)) && !hasNumber(row, t.dateColumns[0]):
			// A note with a comma in it: "Source: INDEC, 2001".
		default: // a row may give the status of the value in another
			status := slices.IndexFunc(row.Cells, isStatusLabel)
			t.hasFigures[i] = t.dates[i].Valid() && (status < 0 || status == len(row.Cells)-1 ||
				hasNumber(sheet.Row{Cells: row.Cells[status:]}, t.dateColumns[0]-status))
		}
	}
}

// findSections labels each row with the heading that it stands under, if headings stand among the figures.
func (t *Table) findSections() {
	first := slices.Index(t.hasFigures, true)
	if first < 0 {
		return
	}
	current := titleOf(t.body[:first], -1)
	t.titled = current != ""
	current = cmp.Or(current, t.title, "first")
	opening, several := current, t.stacked
	sections := make([]string, len(t.body))
	for i := first; i < len(t.body); i++ {
		if t.hasFigures[i] {
			sections[i], several = current, several || current != opening
			continue
		}
		text := onlyText(t.body[i])
		continues := strings.HasPrefix(text, opening+" ") || strings.Contains(strings.ToLower(text), "continu") || strings.HasPrefix(text, "Page ")
		if text != "" && !continues && (t.across || !t.dates[i].Total) {
			// The header is written again under each title.
			current, t.titled = text, t.titled || isCountry(text) ||
				t.title != "" && i+1 < len(t.body) && slices.Equal(t.body[i+1].Cells, t.header.Cells)
		}
	}
	if several {
		t.carried[sectionColumn] = sections
	}
}

// carryLabels fills in a label that is written only on the first of its rows, as in a merged cell.
func (t *Table) carryLabels() {
	values, labels := t.classify()
	if t.across {
		values = t.dateColumns
	}
	for i, column := range labels {
		// In a wide table, the last label is each row's own.
		if column < 0 || len(values) == 0 || column > values[0] || t.across && (i+1 == len(labels) || labels[i+1] > values[0] || labels[i+1] < 0) ||
			headsRemarks(t.header.Cell(column)) {
			continue
		}
		var carried []string
		current, blanks := "", 0
		for row, has := range t.hasFigures {
			text := t.body[row].Cell(column)
			if has && text == current { // a label that is repeated, or lacking from the start, is not written once
				blanks = 0
				break
			} else if has && text == "" {
				blanks++
			}
			if has {
				current = cmp.Or(text, current)
			}
			carried = append(carried, current)
		}
		if blanks > 0 {
			t.carried[column] = carried
		}
	}
}

// findValues sorts the columns that are not dates into those of values and those of labels. If one is headed
// "value", it is the only one of values, and other numbers are codes.
func (t *Table) findValues() (values, labels []int) {
	for _, column := range t.others {
		numbers, texts, named := 0, 0, false
		codes := map[string]bool{}
		for i := 0; i < len(t.body) && numbers+texts < probeRows && !t.across; i++ {
			switch text := t.body[i].Cell(column); {
			case !t.hasFigures[i]:
			case cell.IsMissing(text):
				named = named || isText(text)
			case isNumber(text):
				if numbers++; strings.ContainsAny(strings.TrimSuffix(text, ".0"), ".,-") || len(codes) > probeRows/2 {
					codes = nil
				} else if codes != nil {
					codes[text] = true
				}
			default:
				texts++
			}
		}
		header := t.header.Cell(column)
		isCode := codes != nil && 2*len(codes) <= numbers && (headsSubjects(header) && !strings.Contains(strings.TrimSpace(header), " ") || headsCodes(header))
		if numbers > texts && column == 0 && t.rowNames {
			continue
		}
		if numbers > texts && !isCode {
			values = append(values, column)
		} else if t.across || named || numbers+texts > 0 {
			labels = append(labels, column)
		}
	}
	if at := slices.IndexFunc(values, func(column int) bool {
		return headsValues(t.header.Cell(column)) && !strings.Contains(t.header.Cell(column), ".")
	}); at >= 0 {
		values, labels = values[at:at+1], slices.Concat(labels, values[:at], values[at+1:])
	}
	if t.carried[sectionColumn] != nil {
		labels = append(labels, sectionColumn)
	}
	return values, labels
}

// A change is a label that differs along rows whose dates do not overlap.
type change struct {
	column int
	// before and after are the first two rows that differ.
	before, after int
	// splits is true if the rows are of different series, and false if they only may be.
	splits bool
}

// findChange looks among rows with distinct dates for a label that shows them to be of several series, such as
// one country's and then another's. Flags, notes and labels that come and go do not.
func (t *Table) findChange(rows []int, joined []int) (found change, ok bool) {
	values, labels := t.classify()
	for _, column := range labels {
		if len(rows) == 0 || slices.Contains(joined, column) {
			continue
		}
		at := slices.IndexFunc(rows, func(row int) bool { return t.label(row, column) != t.label(rows[0], column) })
		header := t.header.Cell(column)
		subject := headsSubjects(header) || headsCodes(header)
		if at < 0 || headsRemarks(header) && !subject || headsDates(header) || datesAnEvent(header) {
			continue
		}
		seen, runs := map[string]bool{}, 0
		remarks, countries, figures := true, true, false
		for i, row := range rows {
			if text := t.label(row, column); i == 0 || text != t.label(rows[i-1], column) {
				if runs++; !seen[text] && 2*len(seen) <= len(rows) {
					remarks = remarks && (len(text) <= 1 || isStatus(text) || cell.IsFlag(text) && text == strings.ToLower(text))
					countries, figures = countries && isCountry(text), figures || isDate(text) || isNumber(text)
					seen[text] = true
				}
			}
		}
		c := change{column: column, before: rows[at-1], after: rows[at]}
		switch {
		case column == sectionColumn:
			c.splits = t.titled
		case 2*len(seen) > len(rows) && !countries, figures && !subject:
			continue
		case headsSubjects(header) && !seen[""], countries && !figures:
			c.splits = true
		case remarks && !figures || seen[""] || runs > len(seen):
			continue
		default: // what a row is about stands before its values, and remarks on it after them
			c.splits = subject || len(values) > 0 && column < values[0]
		}
		if c.splits {
			return c, true
		} else if !ok {
			found, ok = c, true
		}
	}
	return found, ok
}
