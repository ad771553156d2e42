package timeline

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// A dateCount is a program's way to keep a date as one number.
type dateCount struct {
	setting, meaning string
	// origin is the count, in days, at the start of 1970, and perDay the counts in a day.
	origin, perDay float64
	// form is set if quarters or months are counted, from 1960.
	form stamp.Form
	// onRequest counts cannot be told from row numbers, or from another count.
	onRequest bool
}

const excelDays = "excel"

var counts = []dateCount{
	{setting: excelDays, meaning: "a spreadsheet's days since 1900", origin: 25569, perDay: 1},
	{setting: "excel-1904", meaning: "a spreadsheet's days since 1904", origin: 24107, perDay: 1, onRequest: true},
	{setting: "stata-days", meaning: "Stata's or SAS's days since 1960", origin: 3653, perDay: 1},
	{setting: "stata-months", meaning: "Stata's months since 1960", form: stamp.Month, onRequest: true},
	{setting: "stata-quarters", meaning: "Stata's quarters since 1960", form: stamp.Quarter, onRequest: true},
	{setting: "stata-clock", meaning: "Stata's milliseconds since 1960", origin: 3653, perDay: 1e3 * secondsPerDay},
	{setting: "stata-clock", meaning: "SAS's seconds since 1960", origin: 3653, perDay: secondsPerDay},
	{setting: "r-days", meaning: "R's days since 1970", perDay: 1},
	{setting: "matlab", meaning: "MATLAB's days since the year 0", origin: 719529, perDay: 1},
	{setting: "unix", meaning: "seconds since 1970", perDay: secondsPerDay},
	{setting: "unix", meaning: "milliseconds since 1970", perDay: 1e3 * secondsPerDay},
	{setting: "unix", meaning: "microseconds since 1970", perDay: 1e6 * secondsPerDay},
	{setting: "unix", meaning: "nanoseconds since 1970", perDay: 1e9 * secondsPerDay},
}

// A count outside these years is of another kind.
const firstCountYear, lastCountYear = 1800, 2199

func (c dateCount) convert(_ int, s stamp.Stamp) stamp.Stamp {
	if s.Form == stamp.Numbered {
		return stamp.Stamp{}
	}
	var date stamp.Stamp
	if c.form != stamp.None {
		perYear := map[stamp.Form]int{stamp.Quarter: 4, stamp.Month: 12}[c.form]
		if s.Decimals == 0 && math.Abs(s.Value) < 1e4 {
			index := 1960*perYear + int(s.Value)
			date = part(c.form, index/perYear, index%perYear+1)
		}
	} else if days := s.Value/c.perDay - c.origin; math.Abs(days) < 1e6 {
		seconds := math.Round(days * secondsPerDay)
		// The last thousandth of a day must not be rounded into the next.
		if perSecond := c.perDay / secondsPerDay; perSecond > 1 && math.Abs(s.Value) > c.perDay && math.Mod(s.Value+1, 60*perSecond) == 0 {
			seconds--
		}
		day := math.Floor(seconds / secondsPerDay)
		date = dayAt(int(day))
		if date.Second = int32(seconds - float64(day*secondsPerDay)); c.setting == "unix" && date.Second != 0 {
			date.Zone = stamp.UTC
		}
		// Read in too small a unit, every count is a moment near the origin.
		if c.perDay > 1 && date.Second%60 != 0 && !endsADay(date) || c.perDay > 1 && seconds == -c.origin*secondsPerDay && s.Value != 0 {
			return stamp.Stamp{}
		}
	}
	if date.Year < firstCountYear || date.Year > lastCountYear {
		return stamp.Stamp{}
	}
	return date
}

// smallCount is 1927 in a spreadsheet.
const smallCount = 10_000

// isUnlikelyCount is true of a series that would lie mostly in the future, of a spreadsheet's first years, where
// other programs have their usual dates, and of small numbers that step by one, which are years or row numbers.
func isUnlikelyCount(stamps []stamp.Stamp, r reading) bool {
	small := 0
	for _, s := range stamps {
		small += count(s.Numeric && s.Value < smallCount)
	}
	if future := isMostlyFuture(r.dates); future || small <= len(stamps)/10 {
		return future
	}
	values := make([]int, len(stamps))
	for i, s := range stamps {
		values[i] = int(s.Value)
	}
	const mostParts = 53 // the weeks, months or quarters of a year
	return r.setting == excelDays || slices.Max(values) <= mostParts && slices.Min(values) >= 0 || r.alignment != aligned && usualStep(distinct(values)) < 7
}
