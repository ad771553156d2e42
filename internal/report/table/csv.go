package table

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// CSV returns the table with numbers in full precision, under headings that Stata and R take as names.
// An interval becomes two columns, and groups become a last column.
func (t *Table) CSV() []byte {
	spans, grouped := slices.Repeat([]int{1}, len(t.Columns)), false
	for _, row := range t.Rows {
		grouped = grouped || row.Group != ""
		for i, cell := range row.Cells {
			spans[i] = max(spans[i], len(cell.values))
		}
	}
	records := [][]string{nil}
	for i, column := range t.Columns {
		if spans[i] == 2 {
			records[0] = append(records[0], column.key()+"_low", column.key()+"_high")
		} else {
			records[0] = append(records[0], column.key())
		}
	}
	if grouped {
		records[0] = append(records[0], "group")
	}
	group := ""
	for _, row := range t.Rows {
		if row.Group != "" {
			group = row.Group
			continue
		}
		var record []string
		for i, cell := range t.Filled(row) {
			record = append(record, append(cell.fields(), "")[:spans[i]]...)
		}
		if grouped {
			record = append(record, Inert(group))
		}
		records = append(records, record)
	}
	return Records(records)
}

// key drops the words of a title that do not start with a letter, as in "95% interval".
func (c Column) key() string {
	if c.Verbatim {
		return Inert(c.Title)
	}
	words := strings.FieldsFunc(strings.ToLower(c.Title), func(r rune) bool { return !unicode.IsLetter(r) })
	return strings.Join(words, "_")
}

func (c Cell) fields() []string {
	switch {
	case c.values != nil:
		return texts(c.values, Exact)
	case c.plain != nil:
		return []string{Inert(*c.plain)}
	}
	return []string{Inert(c.Text)}
}

// Inert puts an apostrophe before text that a spreadsheet would run as a formula.
func Inert(text string) string {
	if trimmed := strings.TrimLeftFunc(text, unicode.IsSpace); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@") {
		return "'" + text
	}
	return text
}

// Exact writes a number in full precision, and NaN as nothing.
func Exact(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Records returns CSV of fields that have been through Inert or Exact.
func Records(records [][]string) []byte {
	var text bytes.Buffer
	_ = csv.NewWriter(&text).WriteAll(records) // a buffer does not fail
	return text.Bytes()
}
