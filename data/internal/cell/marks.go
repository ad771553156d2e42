package cell

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// missingMarks are in lower case, and without points, slashes, spaces or brackets: "nd" stands for n.d., N/D and (nd).
var missingMarks = map[string]bool{}

func init() {
	for _, marks := range []string{
		"na nan nat null none nil missing undefined na_real_ na_integer_ #na #nv #nd #nb #empty", // programs
		"nd ne nc ns np nr nv ni ka sd si sr nda x",                                              // not available, in several languages
		"nodata notavailable notapplicable unavailable",
	} {
		for mark := range strings.FieldsSeq(marks) {
			missingMarks[mark] = true
		}
	}
}

// IsMissing reports whether a cell is empty, or has one of the publishers' marks for a missing value.
func IsMissing(text string) bool {
	const longest = 16
	switch {
	case text == "":
		return true
	case isDigit(rune(text[0])):
		return false
	case strings.HasPrefix(text, "#N/A"), strings.HasPrefix(text, "$$ER"): // Bloomberg and Datastream add the reason
		return true
	case IsError(text):
		return true
	case len(text) > longest || strings.ContainsAny(text, "0123456789"):
		return false
	case strings.Trim(text, ".:-–—−…·/_() ") == "", text == "*", text == `\N`:
		return true
	}
	text = strings.ToLower(text)
	// One letter gives the reason in Stata's .a, the World Bank's ..c, the BEA's (D) and the ONS's [x].
	if letter := strings.Trim(text, ".:()[] "); len(letter) == 1 && text[0] != letter[0] && unicode.IsLetter(rune(letter[0])) {
		return true
	}
	return missingMarks[strings.Map(func(r rune) rune {
		if strings.ContainsRune("./ ()[]<>", r) {
			return -1
		}
		return r
	}, text)]
}

// IsError reports whether a cell has a formula that a spreadsheet could not compute.
func IsError(text string) bool {
	return len(text) > 4 && (text[0] == '#' && strings.ContainsAny(text[len(text)-1:], "!?") || strings.HasPrefix(text, "Err:"))
}

// IsFlag reports whether a cell has only the one or two letters that give an observation's status.
func IsFlag(text string) bool {
	text = strings.Trim(text, "()[]")
	return text != "" && utf8.RuneCountInString(text) <= 2 &&
		!strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && r != '*' })
}

// flagged has no b, k or m, which may be a multiplier.
var flagged = regexp.MustCompile(`^(.*\d)\s?(?i:[perf]|\([perf]\)|\[[perf]\]|\*{1,3}|†)$`)

// WithoutFlag drops the sign in "12.5 p", "12.5(e)" and "12.5*" that a value is provisional, estimated, revised or forecast.
func WithoutFlag(text string) string {
	if text == "" || isDigit(rune(text[len(text)-1])) || len(text) > 64 {
		return text
	}
	if match := flagged.FindStringSubmatch(text); match != nil && IsNumber(match[1]) {
		return match[1]
	}
	return text
}

// placeholder matches the digits of -99, 9999.99, -88888, -998 and -777.7.
var placeholder = regexp.MustCompile(`^(-9{2,}|9{3,}|-9{2,}[5-8]|9{3,}[5-8]|-?8{4,}|-888|-?7{4,}|-777)(\.(9+|8+|7+))?$`)

// IsPlaceholder reports whether a number is of the kind that programs write in place of a missing value: a run of
// nines, eights or sevens, or one of no earthly size.
func IsPlaceholder(value float64) bool {
	const unearthly = 1e20
	size := math.Abs(value)
	if size < 99 || size >= unearthly {
		return size >= unearthly
	}
	// Stata may have stored it in single precision.
	return placeholder.MatchString(strconv.FormatFloat(value, 'f', -1, 64)) ||
		float64(float32(value)) == value && placeholder.MatchString(strconv.FormatFloat(value, 'f', -1, 32))
}
