package timeline

import (
	"cmp"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// The values of date_format for a number that starts with the year.
const (
	wholeYears   = "year"
	yearQuarter  = "year-quarter"
	yearMonth    = "year-month"
	yearFraction = "year-fraction"
)

// settleNumbers gives a meaning to 1993:2, and to the dates that are written as numbers.
func settleNumbers(stamps []stamp.Stamp, settings Settings) (reading, error) {
	format := settings.Format
	if slices.Contains([]string{sameDay, nextDay, yearAbove, yearBelow}, format) {
		format = ""
	}
	if !slices.ContainsFunc(stamps, func(s stamp.Stamp) bool { return s.Numeric || s.Form == stamp.Numbered }) {
		return reading{dates: stamps}, nil
	}
	if short, ok := shortYears(stamps, format); ok && format == "" {
		return short, dateError(0, "starts dates that leave mostly gaps as years, and could be %s: set date_format = %q or %q", short.meaning, wholeYears, short.setting)
	} else if ok {
		return short, nil
	}
	readings := numberReadings(stamps, format)
	if format == "" {
		// A count that makes no calendar is taken only from a spreadsheet, and for want of anything else.
		readings = slices.DeleteFunc(readings, func(r reading) bool {
			return isCount(r.setting) && (r.regularity < 0.5 && (r.setting != excelDays || r.unlikely) || r.unlikely && stamps[0].Value < smallCount)
		})
	}
	if format == "" && len(readings) > 0 && !slices.ContainsFunc(stamps, func(s stamp.Stamp) bool { return s.Padded }) {
		first := readings[0]
		if readings = slices.DeleteFunc(readings, func(r reading) bool { return r.setting != wholeYears && r.isMostlyGaps() }); len(readings) == 0 {
			return first, dateError(0, "starts dates that leave mostly gaps as %s, and fit no other reading: set date_format = %q if they are meant so",
				first.meaning, cmp.Or(first.setting, yearMonth))
		}
	}
	switch {
	case len(readings) > 0 && readings[0].setting == wholeYears && readings[0].unlikely:
		return reading{}, dateError(0, `could be a year, or a count of days: set date_format = "year", "stata-days" or "r-days"`)
	case len(readings) == 0 && format == "":
		return reading{}, dateError(0, `is a number that makes no calendar with the others: set date_format, such as "stata-quarters"`)
	case len(readings) == 0:
		return reading{}, dateError(0, "is not a date in the date_format %q", format)
	}
	return choose(readings, "date_format", func(a, b reading) int {
		// Holidays favour one origin of a count over another by chance, so counts are told apart by where they fall.
		if isCount(a.setting) && isCount(b.setting) && min(a.regularity, b.regularity) >= 0.5 {
			return cmp.Or(count(b.unlikely)-count(a.unlikely), cmp.Compare(a.alignment, b.alignment))
		}
		// A few years with a gap or two can look like weekdays.
		const few = 12
		if len(stamps) <= few && (a.setting == wholeYears && a.regularity >= 0.5 && b.alignment == aligned || b.setting == wholeYears && b.regularity >= 0.5 && a.alignment == aligned) {
			return 0
		}
		return cmp.Or(cmp.Compare(a.regularity, b.regularity), count(b.unlikely)-count(a.unlikely))
	})
}

// shortYears reads 9304 as a year of two digits and its quarter or month, if every date can be one. They must
// pass the end of a year, since 2001 to 2012 are far more often years than the months of 2020.
func shortYears(stamps []stamp.Stamp, format string) (reading, bool) {
	highest, turns := 0, false
	for _, s := range stamps {
		if s.Form != stamp.Year || !s.Numeric || s.Year%100 == 0 {
			return reading{}, false
		}
		highest, turns = max(highest, s.Year%100), turns || s.Year/100 != stamps[0].Year/100
	}
	r, form := reading{setting: yearMonth, meaning: "a two-digit year and its month"}, stamp.Month
	if highest <= 4 && format != yearMonth {
		r, form = reading{setting: yearQuarter, meaning: "a two-digit year and its quarter"}, stamp.Quarter
	}
	if highest > 12 || !turns || format != "" && format != r.setting {
		return reading{}, false
	}
	for _, s := range stamps {
		year := stamp.FirstShortYear + (s.Year/100+100-stamp.FirstShortYear%100)%100
		r.dates = append(r.dates, stamp.Stamp{Form: form, Year: year, Part: s.Year % 100, ShortYear: true})
	}
	return r, true
}

// A converter gives the date that the stamp at a position stands for, or one of the form None.
type converter func(at int, s stamp.Stamp) stamp.Stamp

// numberReadings tries every meaning, or those of one format. It drops one that fails on a third of the dates.
func numberReadings(stamps []stamp.Stamp, format string) (readings []reading) {
	try := func(r reading, convert converter) {
		if format != "" && r.setting != format {
			return
		}
		failures := 0
		for i, s := range stamps {
			if s.Numeric || s.Form == stamp.Numbered {
				s = convert(i, s)
			}
			if failures += count(s.Form == stamp.None); 3*failures > len(stamps) {
				return
			}
			r.dates = append(r.dates, s)
		}
		r.shape = shapeOf(r.dates)
		if format == "" && isCount(r.setting) {
			r.unlikely = isUnlikelyCount(stamps, r)
			if r.setting != excelDays {
				r.assumed = []string{"dates were read as " + r.meaning}
			}
		}
		readings = append(readings, r)
	}
	if !slices.ContainsFunc(stamps, func(s stamp.Stamp) bool { return s.Form == stamp.Number || s.Form == stamp.Numbered }) {
		if !isCount(format) {
			try(reading{setting: cmp.Or(format, wholeYears), meaning: "years"}, func(_ int, s stamp.Stamp) stamp.Stamp { return s })
			// Five numbers in a row, far from any year with data, may as well be a week of days.
			if format == "" && len(stamps) <= 5 && stamps[0].Value > lastCountYear {
				readings[0].unlikely = true
			} else if readings[0].regularity > 0.9 || slices.ContainsFunc(stamps, func(s stamp.Stamp) bool { return !s.Numeric }) {
				return readings
			}
		}
	} else {
		// 1993-04 is the standard spelling of a month.
		iso := slices.ContainsFunc(stamps, func(s stamp.Stamp) bool { return s.Form == stamp.Numbered && s.Padded })
		quarters := reading{setting: yearQuarter, meaning: "a year and its quarter", unlikely: iso}
		months := reading{setting: yearMonth, meaning: "a year and its month"}
		if format != yearMonth && hasFifthQuarters(stamps) {
			try(quarters, withTotals)
		} else {
			try(quarters, yearAndPart(stamp.Quarter, 10))
			try(months, yearAndPart(stamp.Month, 100))
			quarters.unlikely = true
			try(quarters, yearAndPart(stamp.Quarter, 100))
			try(months, unpaddedMonths(stamps))
		}
		try(quarters, partFirst(stamp.Quarter))
		try(reading{setting: yearMonth, meaning: "a month and its year", unlikely: true}, partFirst(stamp.Month))
		try(reading{setting: yearFraction, meaning: "a year and its fraction"}, fractions(stamps))
		if format == "" {
			try(reading{meaning: "a year and its half"}, halves)
			try(reading{meaning: "a year, a month and a day"}, compactDay)
		}
	}
	for _, c := range counts {
		if !c.onRequest || format != "" {
			try(reading{setting: c.setting, meaning: c.meaning}, c.convert)
		}
	}
	return readings
}

func part(form stamp.Form, year, number int) stamp.Stamp {
	if year < 1000 || year > 9999 || number < 1 || number > 12 || form == stamp.Quarter && number > 4 {
		return stamp.Stamp{}
	}
	return stamp.Stamp{Form: form, Year: year, Part: number}
}

// singlePrecision is how far a year with decimals can be from what was typed, after Stata stored it as a float.
const singlePrecision = 2e-4

// yearAndPart reads the digits after the year, with or without a point: one digit if the base is 10, and two if it is 100.
func yearAndPart(form stamp.Form, base int) converter {
	return func(_ int, s stamp.Stamp) stamp.Stamp {
		switch {
		case s.Form == stamp.Numbered:
			s.Form = part(form, 1000, s.Part).Form
			return s
		case s.Form != stamp.Number:
			return s
		case s.Value < 0 || s.Value >= 3e5, s.Decimals == 0 && base == 10 && (s.Value < 18000 || s.Value >= 22000):
			return stamp.Stamp{}
		case s.Decimals == 0:
			return part(form, int(s.Value)/base, int(s.Value)%base)
		}
		scaled := math.Round(s.Value * float64(base))
		if math.Abs(scaled/float64(base)-s.Value) > singlePrecision {
			return stamp.Stamp{}
		}
		return part(form, int(scaled)/base, int(scaled)%base)
	}
}

// unpaddedMonths reads 1993.9, 1993.10 and 19939, 199310. A program that took 1993.10 for a number has
// dropped its zero, so 1993.1 is October beside September or November of that year.
func unpaddedMonths(stamps []stamp.Stamp) converter {
	one, two := yearAndPart(stamp.Month, 10), yearAndPart(stamp.Month, 100)
	plain := func(at int) stamp.Stamp {
		if at < 0 || at >= len(stamps) {
			return stamp.Stamp{}
		}
		if s := two(at, stamps[at]); s.Part > 10 || s.Part == 10 && stamps[at].Decimals != 1 {
			return s
		}
		return one(at, stamps[at])
	}
	return func(at int, s stamp.Stamp) stamp.Stamp {
		month := plain(at)
		for _, other := range []stamp.Stamp{plain(at - 1), plain(at + 1)} {
			if s.Decimals == 1 && month.Part == 1 && other.Year == month.Year && (other.Part == 9 || other.Part == 11) {
				month.Part = 10
			}
		}
		return month
	}
}

// partFirst reads 21993.
func partFirst(form stamp.Form) converter {
	return func(_ int, s stamp.Stamp) stamp.Stamp {
		n := int(max(0, min(s.Value, 1e9)))
		if year := n % 1e4; s.Form == stamp.Number && s.Decimals == 0 && year >= firstCountYear && year <= lastCountYear {
			return part(form, year, n/1e4)
		}
		return stamp.Stamp{}
	}
}

// hasFifthQuarters reports whether the parts of several years run from one to five, and no further.
func hasFifthQuarters(stamps []stamp.Stamp) bool {
	numbered, fifths, fourths := yearAndPart(stamp.Month, 10), map[int]bool{}, 0
	for at, s := range stamps {
		switch n := numbered(at, s); {
		case n.Part > 5:
			return false
		case n.Part == 5:
			fifths[n.Year] = true
		case n.Part == 4:
			fourths++
		}
	}
	return len(fifths) > 1 && fourths > 1
}

// withTotals reads a fifth quarter as the year's total.
func withTotals(at int, s stamp.Stamp) stamp.Stamp {
	if n := yearAndPart(stamp.Month, 10)(at, s); n.Part == 5 {
		return stamp.Stamp{Form: stamp.Year, Year: n.Year}
	}
	return yearAndPart(stamp.Quarter, 10)(at, s)
}

func halves(at int, s stamp.Stamp) stamp.Stamp {
	half := yearAndPart(stamp.Month, 10)(at, s)
	if half.Form != stamp.Month || s.Padded {
		return stamp.Stamp{}
	}
	return part(stamp.Month, half.Year, 6*half.Part)
}

func compactDay(_ int, s stamp.Stamp) stamp.Stamp {
	if day := s.Compact(); day.Form == stamp.Day {
		return day
	}
	return stamp.Stamp{}
}

// fractions reads a year plus twelfths, as R prints them, if every date is one to its last digit. Otherwise the
// decimals give a day, as they do for the middles of periods.
func fractions(stamps []stamp.Stamp) converter {
	decimals := 0
	for _, s := range stamps {
		decimals = max(decimals, int(s.Decimals))
	}
	parts, tolerance := 12.0, max(math.Pow10(-decimals), singlePrecision)
	if decimals == 1 { // which can tell quarters, and not months
		parts, tolerance = 4, 0.05+singlePrecision
	}
	nearest := func(s stamp.Stamp) float64 { return math.Round(s.Value * parts) }
	isOff := func(s stamp.Stamp) bool { return math.Abs(nearest(s)/parts-s.Value) > tolerance }
	byDay := decimals > 1 && slices.ContainsFunc(stamps, isOff)
	return func(_ int, s stamp.Stamp) stamp.Stamp {
		year := int(s.Value)
		switch {
		case s.Value < 1000 || s.Value >= 1e4, isOff(s) && !byDay:
			return stamp.Stamp{}
		case byDay:
			days := float64(365 + count(stamp.Exists(year, 2, 29)))
			start := periodOf(stamp.Stamp{Form: stamp.Day, Year: year, Part: 1, Day: 1}).Index
			return dayAt(start + int(float64((s.Value-float64(year))*days)+0.4)) // a noon stays in its day
		}
		month := int(nearest(s)) * 12 / int(parts)
		return part(stamp.Month, month/12, month%12+1)
	}
}
