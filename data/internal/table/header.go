package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/sheet"
)

// nameRowNames moves a header one column to the right if it has no field above the rows' names, as R writes it.
func (f finder) nameRowNames(rows []sheet.Row) (all []sheet.Row, moved bool, warnings []string) {
	if f.sheet.Separator == 0 {
		return rows, false, nil
	}
	sample := probe(rows)
	for i := 0; i+2 < len(sample); i++ {
		if hasNumber(sample[i], 0) && len(sample[i].Cells) == len(sample[i+1].Cells) && hasNumber(sample[i+2], 0) && isDate(sample[i].Cell(0)) {
			break // the figures have started
		}
		if short, certain := f.lacksFirstField(sample[i].Cells, sample[i+1:]); short {
			rows = slices.Clone(rows)
			if rows[i].Cells = append([]string{""}, rows[i].Cells...); certain {
				return rows, true, nil
			}
			return rows, true, []string{fmt.Sprintf("%s, row %d has one cell fewer than the rows below, so the first column was taken to have no name", f.name, rows[i].Number)}
		}
	}
	return rows, false, nil
}

// lacksFirstField reports whether the rows below some names each start with a name of their own and have one cell
// more, and whether a name for the dates shows which way the header lies.
func (f finder) lacksFirstField(names []string, body []sheet.Row) (short, certain bool) {
	const mostNotes = 10
	end := slices.IndexFunc(body, func(r sheet.Row) bool { return len(r.Cells) != len(names)+1 || r.Comment != "" })
	if end >= 0 && (end < 2 || len(body)-end > min(end, mostNotes)) || names[0] == "" || len(names) == 1 && strings.Contains(names[0], " ") {
		return false, false
	} else if end >= 0 {
		body = body[:end]
	}
	seen, lastFilled, splitNumbers := map[string]bool{}, false, f.sheet.Separator == ','
	for _, row := range body {
		if row.Cells[0] == "" || seen[row.Cells[0]] {
			return false, false
		}
		last := row.Cells[len(names)]
		seen[row.Cells[0]], lastFilled = true, lastFilled || last != ""
		splitNumbers = splitNumbers && strings.Trim(last, "0123456789") == "" && !strings.Contains(row.Cells[len(names)-1], ".")
	}
	isDated := func(column int) bool { return isDate(body[0].Cell(column)) && isDate(body[1].Cell(column)) }
	countsRows := body[0].Cells[0] == "1" && body[1].Cells[0] == "2"
	named := slices.IndexFunc(names, func(name string) bool { return headsDates(name) || mayHeadDates(name) })
	switch {
	case !hasNumber(body[0], 0) && !isDate(body[0].Cells[0]) && !countsRows && !isDated(named+1), isNumber(names[0]) && !isDate(names[0]):
		return false, false
	case named >= 0 && isDated(named) && (headsDates(names[named]) || named == 0):
		// The rows' names may look like years too. Then the dates follow them, and the last column would have no name.
		next, isDates := f.examineColumn(body, named+1)
		return named == 0 && lastFilled && !splitNumbers && isDates && (next.plain || next.runsInStep()), false
	case named >= 0 && (isDated(named+1) || countsRows && lastFilled && isNumber(body[0].Cell(named+1)) && !splitNumbers):
		return true, true
	}
	// The last cell may be empty after a closing separator, or be a number's decimals.
	return lastFilled && (!splitNumbers || countsRows && len(names) > 1 && !isDated(named)), false
}

// mostCaptions is how many rows above the figures can name them.
const mostCaptions = 30

// The ranks of a row as a header.
const (
	attributeRow = iota
	keyRow
	plainRow
	titleRow
	dateRow
)

// chooseHeader returns the row above the figures that names them best, or -1. Of the rows with nearly the most
// names, that is one that also names the dates, or else one that is called a title, or else the lowest. Rows of
// keys and of units come last, and a comment counts only if it outranks every other.
func chooseHeader(rows []sheet.Row, dateColumn, start int) int {
	type candidate struct{ row, rank, names int }
	width := widthOf(rows[start:min(len(rows), start+mostCaptions)])
	var plain, comments []candidate
	for i, row := range rows[:start] {
		c, key := candidate{row: i, rank: plainRow}, row.Cell(dateColumn)
		names, units := map[string]bool{}, 0
		for column, text := range row.Cells {
			if column != dateColumn && (column < width || headsDates(key)) && (isText(text) && !isDate(text) || text != "" && headsDates(key)) {
				if names[text] = true; mentionsUnit(text) && len(strings.Fields(text)) < 4 || text[0] == '(' {
					units++
				}
			}
		}
		numbers, _ := tally(row, dateColumn)
		switch c.names = len(names); {
		case c.names == 0, numbers >= c.names && !headsDates(key), isDate(key):
			continue
		case headsDates(key), mayHeadDates(key):
			c.rank = dateRow
		case keysTitles(key):
			c.rank = titleRow
		case keysAttribute(key) && !keysKeys(key):
			c.rank = attributeRow
		case keysKeys(key), units >= c.names:
			c.rank = keyRow
		}
		if row.Comment == "" {
			plain = append(plain, c)
		} else if len(row.Cells) == width {
			comments = append(comments, c)
		}
	}
	best := -1
	for _, c := range plain {
		best = max(best, c.rank)
	}
	plain = append(plain, slices.DeleteFunc(comments, func(c candidate) bool { return c.rank <= best })...)
	most := 0
	for _, c := range plain {
		if c.rank != attributeRow {
			most = max(most, c.names)
		}
	}
	plain = slices.DeleteFunc(plain, func(c candidate) bool { return 3*c.names < 2*most && (c.rank != dateRow || 2*c.names < most) })
	if len(plain) == 0 {
		return -1
	}
	return slices.MaxFunc(plain, func(a, b candidate) int { return cmp.Or(a.rank-b.rank, a.names-b.names, a.row-b.row) }).row
}

// onlyText returns the one cell of a row that is filled, if it is text.
func onlyText(row sheet.Row) string {
	only := ""
	for _, text := range row.Cells {
		if text != "" && only != "" {
			return ""
		}
		only = cmp.Or(text, only)
	}
	if !isText(only) || isDate(only) || cell.IsFlag(only) && !isCountry(only) {
		return ""
	}
	return only
}

// titleOf returns the lowest line of text, other than the header.
func titleOf(head []sheet.Row, header int) string {
	for i, row := range slices.Backward(head) {
		if text := onlyText(row); text != "" && i != header && !headsDates(text) {
			return text
		}
	}
	return ""
}

// setHead splits the rows around the header. The figures start at or before the row start.
func (t *Table) setHead(rows []sheet.Row, header, start int) {
	if header >= 0 {
		t.header = rows[header]
	}
	t.body, t.title = rows[header+1:], titleOf(rows[:start], header)
	for i := start - 1; i >= max(0, start-mostCaptions); i-- {
		numbers, texts := tally(rows[i], -1)
		if i != header && (numbers == 0 && (texts > 1 || i > header || rows[i].Cell(0) == "") || keysKeys(rows[i].Cell(0))) &&
			(rows[i].Comment == "" || t.header.Comment != "") {
			t.captions = append(t.captions, rows[i])
		}
	}
}

// qualifyNames tells apart columns of one name by the rows above or below, such as a country over each group.
func (t *Table) qualifyNames(width int) {
	values, _ := t.classify()
	repeats := func(name func(column int) string) bool {
		seen := map[string]bool{}
		return slices.ContainsFunc(values, func(column int) bool {
			repeated := seen[name(column)]
			seen[name(column)] = true
			return repeated
		})
	}
	if !repeats(t.columnName) {
		return
	}
	head := append([]sheet.Row{t.header}, t.captions...)
	for _, inner := range head {
		for _, outer := range head {
			if outer.Number >= inner.Number {
				continue
			}
			names := groupNames(outer, inner, values, width)
			if names != nil && !repeats(func(column int) string { return names[column] }) {
				t.names = names
				return
			}
		}
	}
}

// groupNames joins each name in the inner row to the outer row's for its group. A group starts wherever the first
// name comes again, and the outer row may have its name above any of its columns.
func groupNames(outer, inner sheet.Row, values []int, width int) []string {
	names := make([]string, width)
	everywhere := !slices.ContainsFunc(values, func(column int) bool { return outer.Cell(column) == "" })
	for rest := values; len(rest) > 0; {
		size := 1
		for !everywhere && size < len(rest) && inner.Cell(rest[size]) != inner.Cell(values[0]) {
			size++
		}
		group := ""
		for column := rest[0]; column <= rest[size-1]; column++ {
			if text := outer.Cell(column); text != "" && group != "" && text != group {
				return nil
			}
			group = cmp.Or(group, outer.Cell(column))
		}
		if group == "" {
			return nil
		}
		for _, column := range rest[:size] {
			names[column] = strings.TrimSpace(group + " " + inner.Cell(column))
		}
		rest = rest[size:]
	}
	return names
}

// nameApart gives tables side by side their titles for names, where their headers are alike or lacking.
func nameApart(tables []*Table) {
	if len(tables) < 2 {
		return
	}
	uses := map[string]int{}
	for _, t := range tables {
		values, _ := t.classify()
		for _, column := range values {
			uses[t.header.Cell(column)]++
		}
	}
	for _, t := range tables {
		values, _ := t.classify()
		if t.title == "" || len(values) == 0 {
			continue
		}
		names := make([]string, slices.Max(values)+1)
		for _, column := range values {
			if name := t.header.Cell(column); uses[name] > 1 || name == "" && len(values) == 1 {
				names[column] = strings.TrimSpace(t.title + " " + name)
			}
		}
		if t.names = names; len(values) == 1 {
			t.captions = append(t.captions, sheet.Row{Cells: append(make([]string, values[0]), t.title)})
		}
	}
}

// columnName is what a spec can call a column: its header, or failing that its position.
func (t *Table) columnName(column int) string {
	switch column {
	case sectionColumn:
		return "section"
	case seasonsColumn:
		return t.header.Cell(t.seasons[0].column) + " to " + t.header.Cell(t.seasons[len(t.seasons)-1].column)
	}
	if name := cmp.Or(sheet.Row{Cells: t.names}.Cell(column), t.header.Cell(column)); name != "" {
		return name
	}
	for _, row := range t.captions {
		if name := row.Cell(column); name != "" && (len(row.Cells) >= len(t.header.Cells) || t.separator == 0) { // not a title
			return name
		}
	}
	return t.position(column)
}

func (t *Table) position(column int) string { return "#" + strconv.Itoa(t.offset+column+1) }

// findColumn returns the column with a name in the header or else in a caption, or at a position such as "#3".
// It returns -1 if there is none.
func (t *Table) findColumn(name string, columns []int) (int, error) {
	if text, ok := strings.CutPrefix(name, "#"); ok {
		if position, err := strconv.Atoi(text); err == nil && slices.Contains(columns, position-1-t.offset) {
			return position - 1 - t.offset, nil
		}
	}
	like := matcher(name)
	for _, row := range slices.Concat([]sheet.Row{t.header, {Cells: t.names}}, t.captions) {
		switch found := bestOf(columns, func(column int) likeness { return like(row.Cell(column)) }); len(found) {
		case 0:
		case 1:
			return found[0], nil
		default:
			choices := fmt.Sprintf("by position, as %q or %q", t.position(found[0]), t.position(found[1]))
			if a, b := t.columnName(found[0]), t.columnName(found[1]); t.names != nil && a != b {
				choices = fmt.Sprintf("as %q or %q, or %s", a, b, choices)
			}
			return -1, fmt.Errorf("%s, row %d: columns %s and %s are both headed %s: choose %s",
				t.name, cmp.Or(row.Number, t.header.Number), t.letters(found[0]), t.letters(found[1]), quote(name), choices)
		}
	}
	return -1, nil
}

func (t *Table) columnNames(columns []int) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = t.columnName(column)
	}
	return names
}
