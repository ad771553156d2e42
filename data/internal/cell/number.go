// Package cell says what the text of one cell can be: a number, a mark for a missing value, or a flag.
package cell

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

// A Number is the value of a cell under each decimal mark, or NaN if it is no number under that mark.
type Number struct{ Point, Comma float64 }

// Valid reports whether the cell is a number under either mark.
func (f Number) Valid() bool { return !math.IsNaN(f.Point) || !math.IsNaN(f.Comma) }

// Ambiguous is true of 1,234 and 1.234.
func (f Number) Ambiguous() bool { return math.Abs(f.Point-f.Comma) > 0 }

// Mark returns the decimal mark that the cell proves, if any.
func (f Number) Mark() string {
	switch {
	case math.IsNaN(f.Comma) && !math.IsNaN(f.Point):
		return "."
	case math.IsNaN(f.Point) && !math.IsNaN(f.Comma):
		return ","
	}
	return ""
}

// Under returns the value with this decimal mark.
func (f Number) Under(mark string) float64 {
	if mark == "," {
		return f.Comma
	}
	return f.Point
}

// IsNumber reports whether the text is a number under either decimal mark.
func IsNumber(text string) bool { return Read(text).Valid() }

// Read allows for separated thousands, a currency or percent sign, and a negative as accounts write it.
// 6.6% is 6.6, since every ratio in a model is in percent.
func Read(text string) Number {
	const longest = 64
	if len(text) > longest || !strings.ContainsAny(text, "0123456789０１２３４５６７８９") {
		return Number{math.NaN(), math.NaN()}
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
	return Number{sign * readUnsigned(text, ".", ','), sign * readUnsigned(text, ",", '.')}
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
