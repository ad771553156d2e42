package table

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

// Align lays out rows of cells for a terminal. Each letter of align is l or r for a column, and the last repeats.
func Align(align string, rows [][]string) string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], width.StringWidth(OneLine(cell)))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		line := ""
		for i, cell := range row {
			if align[min(i, len(align)-1)] == 'l' {
				line += width.FillRight(OneLine(cell), widths[i]) + "  "
			} else {
				line += width.FillLeft(OneLine(cell), widths[i]) + "  "
			}
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String()
}

// width does not depend on the locale.
var width = &runewidth.Condition{StrictEmojiNeutral: true}

// OneLine replaces control characters, which could break a row or drive a terminal, with spaces.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

func (t *Table) alignment() string {
	letters := []byte(strings.Repeat("r", len(t.Columns)))
	for i, column := range t.Columns {
		if column.Left {
			letters[i] = 'l'
		}
	}
	return string(letters)
}

// Text returns the headings and rows for a terminal.
func (t *Table) Text() string {
	rows := [][]string{nil}
	for _, column := range t.Columns {
		rows[0] = append(rows[0], column.Title)
	}
	for i, row := range t.Rows {
		if row.Group == "" {
			rows = append(rows, texts(row.Cells, func(c Cell) string { return c.Text }))
			continue
		}
		if i > 0 {
			rows = append(rows, nil)
		}
		rows = append(rows, []string{row.Group})
	}
	return Align(t.alignment(), rows)
}

func texts[T any](items []T, text func(T) string) []string {
	all := make([]string, len(items))
	for i, item := range items {
		all[i] = text(item)
	}
	return all
}

// Markdown returns a pipe table, as GitHub and Pandoc read it.
func (t *Table) Markdown() string {
	var text strings.Builder
	line := func(cells []string) { fmt.Fprintf(&text, "| %s |\n", strings.Join(cells, " | ")) }
	fmt.Fprintf(&text, "**%s**\n\n", escapeMarkdown(strings.TrimSpace(t.Title)))
	line(texts(t.Columns, func(c Column) string { return escapeMarkdown(c.Heading()) }))
	line(texts(t.Columns, func(c Column) string {
		if c.Left {
			return ":--"
		}
		return "--:"
	}))
	for _, row := range t.Rows {
		cells := texts(t.Filled(row), func(c Cell) string {
			if c.values != nil {
				return c.Text
			}
			return escapeMarkdown(c.Text)
		})
		if row.Group != "" {
			cells[0] = "*" + escapeMarkdown(Capital(row.Group)) + "*"
		}
		line(cells)
	}
	if len(t.Notes) > 0 {
		fmt.Fprintf(&text, "\nNotes: %s\n", escapeMarkdown(strings.Join(t.Notes, " ")))
	}
	return text.String()
}

var markdownEscaper = strings.NewReplacer(
	`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "[", `\[`, "]", `\]`, "$", `\$`, "~", `\~`, "^", `\^`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;")

func escapeMarkdown(text string) string { return markdownEscaper.Replace(OneLine(text)) }
