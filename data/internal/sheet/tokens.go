package sheet

import (
	"slices"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"

	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

type tokenKind uint8

const (
	word tokenKind = iota
	// A figure is a number, a date, a part of one, or a mark for a missing value.
	figure
)

// An extent is the positions on a line, as an editor shows them, from start up to end.
type extent struct{ start, end int }

func (e extent) overlaps(other extent) bool { return e.start < other.end && other.start < e.end }

// A token is what stands between spaces.
type token struct {
	text string
	extent
	kind   tokenKind
	quoted bool
}

type line struct {
	number  int
	comment string
	tokens  []token
	// width includes the spaces at the end.
	width int
}

func kindOf(text string) tokenKind {
	// A series may be called x or ne, and a country ND.
	if isFigure(text) && !strings.HasSuffix(text, ",") || cell.IsMissing(text) && (len(text) > 2 || text == "NA" || !cell.IsFlag(text)) {
		return figure
	}
	if part, ok := stamp.ReadPart(text); ok && part.Form != stamp.Year {
		return figure
	}
	return word
}

func widthOf(r rune, position int) int {
	const tabStop = 8
	if r == '\t' {
		return tabStop - position%tabStop
	}
	return runewidth.RuneWidth(r)
}

// readLine keeps what stands in quotation marks together, and drops frames, rules and a comment at the end.
func readLine(text string) (l line) {
	text = strings.TrimRight(text, "\n")
	trimmed := strings.TrimLeft(text, " \t")
	if strings.Trim(trimmed, "-=+_|─ \t") == "" {
		return l
	}
	if _, l.comment = cutComment(trimmed); l.comment != "" {
		text = strings.Replace(text, l.comment, strings.Repeat(" ", len(l.comment)), 1)
	}
	start, startPosition, quoted := -1, 0, false
	for i, r := range text + " " {
		isSpace := unicode.IsSpace(r) && r != '\u00a0' && r != '\u202f' || r == '|'
		switch {
		case start < 0 && !isSpace:
			start, startPosition, quoted = i, l.width, r == '"' && strings.Contains(text[i+1:], `"`)
		case quoted && i < len(text):
			quoted = r != '"'
		case start >= 0 && isSpace:
			t := token{text: text[start:i], extent: extent{startPosition, l.width}}
			if t.text == "#" && len(l.tokens) > 1 {
				return l
			}
			if len(t.text) > 1 && t.text[0] == '"' && strings.HasSuffix(t.text, `"`) {
				t.text, t.quoted = strings.TrimSpace(t.text[1:len(t.text)-1]), true
			}
			t.kind = kindOf(t.text)
			l.tokens, start = append(l.tokens, t), -1
		}
		if i < len(text) {
			l.width += widthOf(r, l.width)
		}
	}
	return l
}

func (l line) figures() (count int) {
	for _, t := range l.tokens {
		if t.kind == figure {
			count++
		}
	}
	return count
}

// join makes one token of each longest run that one space separates, and that belongs together.
func join(tokens []token, together func(run []token) bool) []token {
	const longest = 12
	var joined []token
	for len(tokens) > 0 {
		n := 1
		for end := 2; end <= min(len(tokens), longest) && tokens[end-1].start == tokens[end-2].end+1; end++ {
			if together(tokens[:end]) {
				n = end
			}
		}
		t := tokens[0]
		if n > 1 {
			t.text, t.end = textOf(tokens[:n]), tokens[n-1].end
			t.kind = kindOf(t.text)
		}
		joined, tokens = append(joined, t), tokens[n:]
	}
	return joined
}

func textsOf(tokens []token) []string {
	texts := make([]string, len(tokens))
	for i, t := range tokens {
		texts[i] = t.text
	}
	return texts
}

func textOf(tokens []token) string { return strings.Join(textsOf(tokens), " ") }

// isName is true of "United States".
func isName(run []token) bool {
	return !slices.ContainsFunc(run, func(t token) bool { return t.kind != word || t.quoted })
}

// isSpelledDate is true of "2001 Q1" and "31 Mar 2001", but not of numbers alone.
// It leaves out "Q2 10", which may be a quarter and a value.
func isSpelledDate(run []token) bool {
	s, ok := readRun(run)
	return ok && (!s.ShortYear || len(run) != 2 || !cell.IsNumber(run[1].text))
}

func isNameOrDate(run []token) bool {
	_, ok := readRun(run)
	return ok || isName(run)
}

func readRun(run []token) (stamp.Stamp, bool) {
	isNumber := func(t token) bool { return cell.IsNumber(t.text) }
	if len(run) > 4 || slices.ContainsFunc(run, func(t token) bool { return t.quoted || cell.IsMissing(t.text) }) ||
		!slices.ContainsFunc(run, func(t token) bool { return !isNumber(t) }) ||
		slices.ContainsFunc(run, func(t token) bool { return isNumber(t) && strings.ContainsAny(strings.TrimRight(t.text, ".,"), ".,-") }) {
		return stamp.Stamp{}, false
	}
	s, ok := stamp.Read(textOf(run))
	// In "Mar 2001 12", the 12 is a value.
	return s, ok && (s.Form != stamp.Day || !isNumber(run[len(run)-1]) || len(run[len(run)-1].text) == 4)
}

// isPhrase is true of any words that are one space apart.
func isPhrase([]token) bool { return true }
