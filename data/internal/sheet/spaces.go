package sheet

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/sovsmm/sovsmm/data/internal/cell"
)

// A spacing is one way to make columns of the lines of figures in text that is separated by spaces.
type spacing struct {
	// tokens has an entry for each line of figures.
	tokens [][]token
	// columns are where the columns stand, if the lines are aligned.
	columns []extent
	count   int
	// even is true if no line is short of count tokens.
	even bool
	// blanks is true if some tokens are the blanks between two spaces.
	blanks bool
}

// splitAtSpaces finds the columns from the lines of figures, and then fits the other lines to them. A blank cell
// shows by where the others stand, or by two spaces in a row where the rule is one.
func (r *reader) splitAtSpaces(text string) (rows []Row, err error) {
	var lines []line
	number := 0
	for text := range strings.Lines(text) {
		number++
		if l := readLine(text); len(l.tokens) > 0 {
			l.number = number
			lines = append(lines, l)
		}
	}
	figures := linesOfFigures(lines)
	counted := 0
	for _, at := range figures {
		counted += len(lines[at].tokens)
	}
	var head []line
	if len(figures) > 0 {
		head = lines[max(0, figures[0]-3):figures[0]]
	}
	s := chooseSpacing(lines, figures, head)
	if s.columns != nil || s.blanks { // blank cells were not counted with the others
		if err := r.takeCells(max(0, len(figures)*s.count-counted)); err != nil {
			return nil, err
		}
	}
	if s.columns == nil && !s.even {
		at, full := slices.IndexFunc(s.tokens, s.isShort), slices.IndexFunc(s.tokens, func(tokens []token) bool { return len(tokens) == s.count })
		return nil, fmt.Errorf("row %d has %d cells and row %d has %d, and spaces do not show which are missing: "+
			"write NA for a missing value, put quotation marks around a name of several words, or separate the cells by commas",
			lines[figures[at]].number, len(s.tokens[at]), lines[figures[full]].number, s.count)
	}
	next := 0
	for i, l := range lines {
		row := Row{Number: l.number, Comment: l.comment}
		switch {
		case next < len(figures) && figures[next] == i:
			row.Cells = s.place(s.tokens[next])
			next++
		default:
			if row.Cells = s.fit(l); row.Cells == nil {
				row.Cells = []string{textOf(l.tokens)}
			}
		}
		if tidy(row.Cells) {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// linesOfFigures leaves out comments, and the titles and notes that have more words than the lines between them.
func linesOfFigures(lines []line) []int {
	var found, words []int
	most := 0
	lines = slices.Clone(lines)
	for i, l := range lines {
		l.tokens = join(l.tokens, isSpelledDate)
		lines[i] = l
		if n := l.figures(); l.comment == "" && n > 0 {
			found, words, most = append(found, i), append(words, len(join(l.tokens, isName))-n), max(most, n)
		}
	}
	if len(found) == 0 {
		return nil
	}
	usual := slices.Sorted(slices.Values(words))[(len(words)-1)/2]
	isText := func(at, inner int) bool {
		l := lines[found[at]]
		return l.tokens[0].text != lines[found[inner]].tokens[0].text &&
			(words[at] > usual && (l.figures() < 4 || l.figures() <= 2*words[at]) || l.figures() == 1 && most > 1 && words[at] > 0)
	}
	first, last := 0, len(found)-1
	for first < last && isText(first, first+1) {
		first++
	}
	for first < last && isText(last, last-1) {
		last--
	}
	// So is a line of dates over a wide table, if it has nothing above the rows' names.
	if top := lines[found[first]]; first < last && words[first] == 0 && usual > 0 && top.figures() == lines[found[first+1]].figures() {
		first++
	}
	return found[first : last+1]
}

// chooseSpacing takes the way to split the lines that the head names best, and then one that is aligned or leaves no cell blank.
func chooseSpacing(lines []line, figures []int, head []line) spacing {
	var best spacing
	bestScore := -2
	isDate := dateSpelling(lines, figures)
	for _, split := range []func(line) []token{
		func(l line) []token { return join(l.tokens, isDate) },
		func(l line) []token { return l.tokens },
		withBlanks,
		func(l line) []token { return join(l.tokens, isNameOrDate) },
	} {
		var s spacing
		for _, at := range figures {
			s.tokens = append(s.tokens, split(lines[at]))
			s.count = max(s.count, len(s.tokens[len(s.tokens)-1]))
		}
		s.even = !slices.ContainsFunc(s.tokens, s.isShort)
		if s.blanks = slices.ContainsFunc(s.tokens, hasBlank); !s.blanks {
			s.align()
		}
		if score := s.score(head); score > bestScore {
			best, bestScore = s, score
		}
	}
	return best
}

// dateSpelling returns isSpelledDate, narrowed to the first date's order if that has the year first. After "2001 Q1",
// "Q2 1996" is a quarter and its value.
func dateSpelling(lines []line, figures []int) func(run []token) bool {
	yearFirst := func(run []token) bool {
		return len(run[0].text) == 4 && cell.IsNumber(run[0].text) && isSpelledDate(run)
	}
	for _, at := range figures {
		if tokens := lines[at].tokens; len(tokens) > 1 && yearFirst(tokens[:2]) || tokens[0].quoted && tokens[0].kind == figure {
			return yearFirst
		} else if len(join(tokens, isSpelledDate)) < len(tokens) {
			break
		}
	}
	return isSpelledDate
}

// isShort is false of a date that stands alone, since nothing after it can have slipped.
func (s spacing) isShort(tokens []token) bool { return len(tokens) < s.count && len(tokens) > 1 }

func (s spacing) score(head []line) (score int) {
	// What the head says counts for more than the shape of the figures.
	const firstFull, full, aligned, namedAbove, named, namedByCount, namedByR, namedInPlace = 2, 3, 2, 10, 20, 30, 40, 50
	if s.columns == nil && !s.even {
		return -1
	}
	for i, l := range head {
		switch cells := s.fit(l); {
		case s.namesEach(s.byPosition(join(l.tokens, isPhrase))) && s.count > 2 || s.count == 2 && len(join(l.tokens, isPhrase)) == 2:
			score = max(score, namedInPlace)
		case len(cells) == s.count-1 && len(s.tokens) > 1 && s.tokens[0][0].text == "1" && s.tokens[1][0].text == "2":
			score = max(score, namedByR)
		case len(l.tokens) == s.count && i == len(head)-1:
			score = max(score, namedByCount)
		case len(cells) == s.count && s.namesEach(cells) && i == len(head)-1:
			score = max(score, named)
		case len(cells) == s.count && s.namesEach(cells):
			score = max(score, namedAbove)
		}
	}
	if s.columns != nil || s.blanks && !s.hasBlankColumn() {
		score += aligned
	}
	switch {
	case s.blanks && s.hasBlankColumn(): // more likely padding
		return score
	case s.even:
		return score + full
	case len(s.tokens[0]) == s.count: // it may be a wide table's header
		return score + firstFull
	}
	return score + 1
}

// namesEach allows the first column, of row names, to have no name.
func (s spacing) namesEach(cells []string) bool {
	return len(cells) > 1 && !slices.Contains(cells[1:], "")
}

func hasBlank(tokens []token) bool {
	return slices.ContainsFunc(tokens, func(t token) bool { return t.start == t.end })
}

// withBlanks takes each space as a separator, as pandas and R write with sep=" ".
func withBlanks(l line) []token {
	const most = 64 // more blanks in a row are padding
	var tokens []token
	end := len(l.comment) - 1
	for _, t := range append(slices.Clip(l.tokens), token{extent: extent{l.width + 1, l.width + 1}}) {
		tokens = append(append(tokens, make([]token, min(max(t.start-end-1, 0), most))...), t)
		end = t.end
	}
	return tokens[:len(tokens)-1]
}

func (s spacing) hasBlankColumn() bool {
	for column := range s.count {
		if !slices.ContainsFunc(s.tokens, func(tokens []token) bool { return column < len(tokens) && tokens[column].text != "" }) {
			return true
		}
	}
	return false
}

// align finds the columns as the stretches that some line fills. The lines are aligned if none has two tokens in
// one, and if each has a straight edge or a straight line of decimal points.
func (s *spacing) align() {
	var filled []bool
	for _, tokens := range s.tokens {
		for _, t := range tokens {
			filled = append(filled, make([]bool, max(0, t.end+1-len(filled)))...)
			for at := t.start; at < t.end; at++ {
				filled[at] = true
			}
		}
	}
	var columns []extent
	for at, is := range filled {
		if is && (at == 0 || !filled[at-1]) {
			columns = append(columns, extent{at, at})
		}
		if is {
			columns[len(columns)-1].end++
		}
	}
	// marks are the first token's left edge, right edge and point, in each column; -1 where another token's differs.
	marks := make([]*[3]int, len(columns))
	for _, tokens := range s.tokens {
		previous := -1
		for _, t := range tokens {
			column := columnAt(columns, t.start)
			if column == previous || column == len(columns) {
				return
			}
			previous = column
			point := strings.IndexAny(t.text+".", ".,")
			own := [3]int{t.start, t.end, t.start + point}
			if marks[column] == nil && strings.ContainsAny(t.text, "0123456789") {
				marks[column] = &own
			}
			for i := 0; i < len(own) && strings.ContainsAny(t.text, "0123456789"); i++ {
				if marks[column][i] != own[i] {
					marks[column][i] = -1
				}
			}
		}
	}
	// The first column may have the year on some rows only, or dates above the labels of a wide table.
	if len(columns) == 0 || len(columns) > MaxColumns || slices.ContainsFunc(marks[1:], func(m *[3]int) bool { return m != nil && slices.Max(m[:]) < 0 }) {
		return
	}
	s.columns, s.even, s.count = columns, s.even && len(columns) == s.count, len(columns)
}

// columnAt returns the first column that ends after a position.
func columnAt(columns []extent, position int) int {
	return sort.Search(len(columns), func(i int) bool { return columns[i].end > position })
}

// place puts each token of a line of figures in its column.
func (s spacing) place(tokens []token) []string {
	if s.columns == nil {
		return textsOf(tokens)
	}
	cells := make([]string, s.count)
	for _, t := range tokens {
		cells[columnAt(s.columns, t.start)] = t.text
	}
	return cells
}

// fit splits a line of names, by where they stand or else by their count. It returns nil if neither can be trusted.
func (s spacing) fit(l line) []string {
	tokens := l.tokens
	if len(tokens) == s.count+1 && strings.HasSuffix(tokens[0].text, ":") { // "Columns: year output"
		tokens = tokens[1:]
	}
	phrases := join(tokens, isPhrase)
	byPhrase, byWord := s.byPosition(phrases), s.byPosition(tokens)
	switch {
	case s.namesEach(byPhrase):
		return byPhrase
	case s.blanks && len(withBlanks(l)) == s.count:
		return textsOf(withBlanks(l))
	case len(tokens) == s.count:
		return textsOf(tokens)
	case len(phrases) == s.count:
		return textsOf(phrases)
	case len(tokens) == s.count-1 && (len(tokens) > 1 || tokens[0].quoted) && (byWord == nil || len(phrases) == 1):
		return textsOf(tokens) // R writes no name above its row names
	case s.namesEach(byWord):
		return byWord
	}
	return byPhrase
}

// byPosition gives each name to the one column that it overlaps, and drops a name above no figures. A word that
// overlaps none goes with the word next to it.
func (s spacing) byPosition(names []token) []string {
	if s.columns == nil {
		return nil
	}
	cells := make([]string, s.count)
	columnOf := func(t token) int {
		if column := columnAt(s.columns, t.start); column < s.count && s.columns[column].overlaps(t.extent) {
			return column
		}
		return -1
	}
	for i, t := range names {
		column := columnOf(t)
		if column >= 0 && column+1 < s.count && s.columns[column+1].overlaps(t.extent) {
			return nil
		}
		before, after := i > 0 && names[i-1].end+1 == t.start, i+1 < len(names) && t.end+1 == names[i+1].start
		switch {
		case column >= 0:
		case before && after:
			return nil
		case before:
			column = columnOf(names[i-1])
		case after:
			column = columnOf(names[i+1])
		}
		if column >= 0 {
			cells[column] = strings.TrimSpace(cells[column] + " " + t.text)
		}
	}
	if !slices.ContainsFunc(cells, func(text string) bool { return text != "" }) {
		return nil
	}
	return cells
}
