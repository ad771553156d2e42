package data

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// missingMarks are in lower case. Eurostat writes ":", the World Bank "..", FRED and Stata ".", the IMF "n/a".
var missingMarks = []string{
	"", "na", "n/a", "n.a.", "n.a", "#n/a", "#n/a n/a", "#nv", "#n/d", "<na>", "nan", "null", "none", "missing",
	"nd", "n.d.", "n/d", "s/d", ".", "..", "...", "…", ":", "-", "--", "---", "–", "—",
}

func isMissing(text string, extra []string) bool {
	if slices.Contains(extra, text) {
		return true
	}
	return len(text) <= 8 && (text == "" || !isDigit(rune(text[0])) && slices.Contains(missingMarks, strings.ToLower(text)))
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

// A figure is the value of a cell under each decimal mark, or NaN if it is no number under that mark.
type figure struct{ point, comma float64 }

func (f figure) isNumber() bool { return !math.IsNaN(f.point) || !math.IsNaN(f.comma) }

// ambiguous is true of 1,234 and 1.234.
func (f figure) ambiguous() bool { return math.Abs(f.point-f.comma) > 0 }

// mark returns the decimal mark that the cell proves, if any.
func (f figure) mark() string {
	switch {
	case math.IsNaN(f.comma) && !math.IsNaN(f.point):
		return "."
	case math.IsNaN(f.point) && !math.IsNaN(f.comma):
		return ","
	}
	return ""
}

func (f figure) under(mark string) float64 {
	if mark == "," {
		return f.comma
	}
	return f.point
}

func isNumber(text string) bool { return readFigure(text).isNumber() }

// readFigure allows for separated thousands, a currency or percent sign, and a negative as accounts write it.
// 6.6% is 6.6, since every ratio in a model is in percent.
func readFigure(text string) figure {
	const longest = 64
	if len(text) > longest {
		return figure{math.NaN(), math.NaN()}
	}
	trimSigns := func(s string) string {
		return strings.TrimFunc(s, func(r rune) bool { return r == '%' || unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) })
	}
	// A spreadsheet keeps a number as text by writing '1.5 or ="1.5".
	text = trimSigns(strings.TrimPrefix(text, "'"))
	if len(text) > utf8.RuneCountInString(text) {
		text = width.Fold.String(text)
	}
	if inner, ok := strings.CutPrefix(text, `="`); ok {
		text = strings.TrimSuffix(inner, `"`)
	}
	sign := 1.0
	if strings.HasPrefix(text, "(") && strings.HasSuffix(text, ")") {
		sign, text = -1, text[1:len(text)-1]
	} else if rest, ok := strings.CutSuffix(text, "-"); ok {
		sign, text = -1, rest
	} else {
		for _, prefix := range []string{"-", "−", "–", "+"} {
			if rest, ok := strings.CutPrefix(text, prefix); ok {
				if text = rest; prefix != "+" {
					sign = -1
				}
				break
			}
		}
	}
	text = trimSigns(text)
	return figure{sign * readUnsigned(text, ".", ','), sign * readUnsigned(text, ",", '.')}
}

func readUnsigned(text, decimal string, thousands rune) float64 {
	mantissa, exponent := text, ""
	if at := strings.IndexAny(text, "eEdD"); at >= 0 { // Fortran writes 1.5D+02
		mantissa, exponent = text[:at], "e"+text[at+1:]
	}
	whole, fraction, _ := strings.Cut(mantissa, decimal)
	whole, ok := ungroup(whole, thousands)
	if !ok || !allDigits(fraction) || whole == "" && fraction == "" || exponent != "" && len(whole) < len(mantissa) &&
		strings.ContainsRune(mantissa, thousands) {
		return math.NaN()
	}
	if len(whole) < len(mantissa) || exponent != "" {
		text = whole + "." + fraction + exponent
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || strings.Contains(exponent, "_") {
		return math.NaN()
	}
	return value
}

func allDigits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return !isDigit(r) })
}

// ungroup removes the separators between thousands, if they stand where they should. Lakhs pass too: 1,23,456.
func ungroup(whole string, thousands rune) (string, bool) {
	if allDigits(whole) {
		return whole, true
	}
	if whole[0] == '0' {
		return "", false
	}
	run, groups := 0, 0
	for _, r := range whole {
		switch {
		case isDigit(r):
			run++
		case r != thousands && r != '\'' && r != '’' && !unicode.IsSpace(r), run < min(groups+1, 2), run > 3:
			return "", false
		default:
			run, groups = 0, groups+1
		}
	}
	if run != 3 {
		return "", false
	}
	return strings.Map(func(r rune) rune {
		if isDigit(r) {
			return r
		}
		return -1
	}, whole), true
}
