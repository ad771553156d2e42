package reproduce

import (
	"math"
	"strconv"
	"strings"
)

// A Verdict says how a published figure compares with ours.
type Verdict string

// The verdicts, which Rule defines.
const (
	Matches Verdict = "matches"
	Near    Verdict = "near"
	Differs Verdict = "differs"
	// Undefined is a cell for which the model gives no number.
	Undefined Verdict = "undefined"
)

// Rule states the verdicts in words.
const Rule = "A figure matches if it is within three simulation standard errors of ours, allowing for its rounding. " +
	"Failing that, it is near if ours is within 10% of it, and otherwise it differs. The standard error is that of " +
	"one simulation of the preset's size, which is the noise that a published figure carries too."

const (
	matchingErrors = 3
	nearShare      = 0.10
)

// judge takes the noise of the gap between the printed figure and ours.
func judge(printed string, ours, noise float64) Verdict {
	paper, _ := strconv.ParseFloat(printed, 64) // checked when the table was loaded
	switch gap := math.Abs(ours-paper) - float64(lastDigit(printed)/2); {
	case gap <= matchingErrors*noise:
		return Matches
	case gap <= nearShare*math.Abs(paper):
		return Near
	}
	return Differs
}

// lastDigit returns the value of one unit in a number's last printed place.
func lastDigit(printed string) float64 {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(printed), "e")
	_, decimals, _ := strings.Cut(mantissa, ".")
	power, _ := strconv.Atoi(exponent) // zero if there is none
	return math.Pow10(power - len(decimals))
}
