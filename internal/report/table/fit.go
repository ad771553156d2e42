package table

import (
	"slices"
	"strings"
	"unicode"
)

// LaTeX's tabular neither wraps nor shrinks, so a table is fitted to the page here, from estimates of its
// text's width. Lengths are in ems of the table's type.
const (
	// pageEms is the narrowest line of the standard classes: that of 12 points, in their \small type.
	pageEms = 35.4
	// columnGap lies between two columns.
	columnGap = 1.0
	// narrowestText is the least to which a column of words is wrapped, before the table is split instead.
	narrowestText = 7.5
	// mostLines fit on a page, beside a caption and notes.
	mostLines = 30
)

// ems is an upper estimate of the width of text in Computer Modern.
func ems(text string) (total float64) {
	for _, r := range OneLine(text) {
		switch {
		case strings.ContainsRune("il.,:;'![]", r):
			total += 0.29
		case strings.ContainsRune(" \u00a0ftrsjI()", r):
			total += 0.41
		case unicode.IsDigit(r) || strings.ContainsRune("acegoz/*_", r):
			total += 0.52
		case strings.ContainsRune("mMW%&#@—…", r):
			total += 1.06
		case r <= unicode.MaxASCII && unicode.IsLower(r) && r != 'w':
			total += 0.58
		case r > unicode.MaxASCII && strings.Contains(EscapeLaTeX(string(r)), "U+"):
			total += 4.8
		default:
			total += 0.81
		}
	}
	return total
}

func (c Cell) ems() float64 {
	if len(c.values) == 2 && c.Text == Interval(c.values[0], c.values[1]).Text {
		return Number(c.values[0]).ems() + Number(c.values[1]).ems() + 1.4
	}
	if c.values != nil && exponent.MatchString(c.Text) {
		return ems(c.Text) + 1
	}
	return ems(c.Text)
}

// wrapEms breaks text into lines of a width: at spaces, or else after an operator, or else anywhere.
func wrapEms(text string, width float64) []string {
	var lines []string
	for rest := []rune(strings.TrimSpace(OneLine(text))); len(rest) > 0; {
		fits := 1
		for used := ems(string(rest[0])); fits < len(rest); fits++ {
			if used += ems(string(rest[fits])); used > width+1e-9 {
				break
			}
		}
		if fits < len(rest) {
			fits = BreakBefore(rest, fits)
		}
		lines, rest = append(lines, strings.TrimSpace(string(rest[:fits]))), []rune(strings.TrimSpace(string(rest[fits:])))
	}
	return lines
}

// BreakBefore returns the best place to break a line, no later than limit. A unit starts a new line.
func BreakBefore(letters []rune, limit int) int {
	for _, suits := range []func(at int) bool{
		func(at int) bool { return letters[at] == ' ' && at+1 < len(letters) && letters[at+1] == '(' },
		func(at int) bool { return letters[at] == ' ' },
		func(at int) bool { return strings.ContainsRune("/,*+-(_=", letters[at-1]) },
	} {
		for at := limit; at > 0; at-- {
			if suits(at) {
				return at
			}
		}
	}
	return limit
}

// An extent is how wide a column would like to be, and how narrow it can be made.
type extent struct{ natural, least float64 }

func (t *Table) extent(column int) extent {
	const widestWord, widestHeading = 10, 7
	var e extent
	words := func(text string, widest float64) {
		e.natural = max(e.natural, min(ems(text), widest))
		for word := range strings.SplitSeq(text, " ") {
			e.least = max(e.least, min(ems(word), widestWord))
		}
	}
	words(t.Columns[column].Heading(), widestHeading)
	for _, row := range t.Rows {
		if cell := t.Filled(row)[column]; cell.wraps() {
			words(cell.Text, pageEms)
			e.least = max(e.least, min(ems(cell.Text), narrowestText))
		} else {
			e.least = max(e.least, cell.ems())
		}
	}
	return extent{max(e.natural, e.least), e.least}
}

// wraps reports whether a cell is words, or a set in several pieces.
func (c Cell) wraps() bool {
	return c.values == nil || len(c.values) == 2 && c.Text != Interval(c.values[0], c.values[1]).Text
}

// A part is the columns that are printed together, with the width of each.
type part struct {
	columns []int
	widths  []float64
}

// parts splits the columns among as few parts as fit the page. Each repeats the first column.
func (t *Table) parts() []part {
	extents := make([]extent, len(t.Columns))
	for i := range extents {
		extents[i] = t.extent(i)
	}
	for count := 1; ; count++ {
		var parts []part
		fit := true
		for k := range count {
			columns := []int{0}
			for i := 1 + k*(len(extents)-1)/count; i < 1+(k+1)*(len(extents)-1)/count; i++ {
				columns = append(columns, i)
			}
			widths, fits := share(extents, columns)
			parts, fit = append(parts, part{columns, widths}), fit && fits
		}
		if fit || count >= len(extents)-1 {
			return parts
		}
	}
}

// share gives each column its least width, and the same share of what more it would like.
func share(extents []extent, columns []int) (widths []float64, fits bool) {
	spare, wanted := pageEms-columnGap*float64(len(columns)-1), 0.0
	for _, i := range columns {
		spare, wanted = spare-extents[i].least, wanted+extents[i].natural-extents[i].least
	}
	granted := 1.0
	if wanted > spare {
		granted = max(spare, 0) / max(wanted, 1e-9)
	}
	for _, i := range columns {
		widths = append(widths, extents[i].least+granted*(extents[i].natural-extents[i].least))
	}
	return widths, spare >= 0
}

// lines returns a row's height in a part.
func (t *Table) lines(p part, row Row) int {
	heights := []int{1}
	for k, i := range p.columns {
		if cell := t.Filled(row)[i]; cell.wraps() {
			heights = append(heights, len(wrapEms(cell.Text, p.widths[k])))
		}
	}
	return slices.Max(heights)
}
