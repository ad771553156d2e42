package sheet

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A numberFormat is what a spreadsheet takes a number for. Its value is the number of one of Excel's built-in formats.
type numberFormat int

const (
	generalFormat numberFormat = 0
	percentFormat numberFormat = 9
	dateFormat    numberFormat = 14
	// hoursFormat is what Excel makes of a date typed as 1993:2: 1,993 hours and two minutes.
	hoursFormat numberFormat = 46
)

// literal is the part of a number format that is shown as it stands, or that gives a colour or a locale.
var literal = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|general`)

func formatOf(id int, custom map[int]string) numberFormat {
	code, isCustom := custom[id]
	code = strings.ToLower(code)
	switch bare := literal.ReplaceAllString(code, ""); {
	case strings.HasPrefix(code, "[h"), !isCustom && id == int(hoursFormat):
		return hoursFormat
	case strings.ContainsAny(bare, "dy"),
		!isCustom && (id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58):
		return dateFormat
	case strings.Contains(bare, "%"), !isCustom && (id == 9 || id == 10):
		return percentFormat
	}
	return generalFormat
}

const secondsPerDay = 24 * 60 * 60

// The days from each program's origin to the start of 1970.
const (
	excelOrigin     = 25569
	excel1904Origin = 24107
	stataOrigin     = 3653
)

func (f numberFormat) text(value float64, from1904 bool) string {
	const lastDay, falseLeapDay = 2958465, 60 // the end of 9999, and 29 February 1900
	switch {
	case f == percentFormat:
		return strconv.FormatFloat(100*value, 'g', 15, 64) + "%"
	case f == generalFormat, !(math.Abs(value) <= lastDay):
		return numberText(value)
	case f == hoursFormat:
		minutes := int(math.Round(value * 24 * 60))
		return fmt.Sprintf("%d:%d", minutes/60, minutes%60)
	case from1904:
		return dayText(value - excel1904Origin)
	case value >= 0 && value < falseLeapDay:
		return dayText(value + 1 - excelOrigin)
	}
	return dayText(value - excelOrigin)
}

// dayText writes a count of days from 1970, with its time of day if it has one.
func dayText(days float64) string {
	if !(math.Abs(days) < 1e7) {
		return "#DATE!"
	}
	moment := time.Unix(int64(math.Round(days*secondsPerDay)), 0).UTC()
	return strings.TrimSuffix(moment.Format(time.DateTime), " 00:00:00")
}

// numberText keeps every digit. NaN is how MATLAB and others mark a missing value.
func numberText(value float64) string {
	if size := math.Abs(value); size != 0 && (size < 1e-5 || size >= 1e21) {
		return strconv.FormatFloat(value, 'e', -1, 64)
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}
