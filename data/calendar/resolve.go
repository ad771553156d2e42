package calendar

import (
	"fmt"
	"slices"
)

// An Order says which comes first in a date such as 01/04/1993.
type Order string

// The orders. Without one, the dates must settle it themselves.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
)

// A Timeline is the meaning of the dates of one series.
type Timeline struct {
	// Periods has one entry for each stamp. Their frequencies differ if the dates mix labels, like 1993 and 1993Q1.
	Periods []Period
	// Assumed says what had to be inferred, for the user to check.
	Assumed []string
}

// A DateError is a date that cannot be placed.
type DateError struct {
	// At is the index of the stamp.
	At     int
	Reason string
}

func (e *DateError) Error() string { return e.Reason }

// Resolve reads the stamps of one series together. Full dates stand for the month, quarter or year that
// they fall in, according to the usual step between them, unless they are days or weeks apart.
func Resolve(stamps []Stamp, order Order) (Timeline, error) {
	var line Timeline
	stamps = slices.Clone(stamps)
	if slices.ContainsFunc(stamps, func(s Stamp) bool { return s.shortYear }) {
		line.Assumed = append(line.Assumed,
			fmt.Sprintf("two-digit years were read as %d to %d", firstShortYear, firstShortYear+99))
	}
	settleFractions(stamps)
	settleNumbered(stamps)
	assumed, err := settleOrder(stamps, order)
	if err != nil {
		return line, err
	}
	if assumed != "" {
		line.Assumed = append(line.Assumed, assumed)
	}
	line.Periods = make([]Period, len(stamps))
	var days, spelledMonths int
	for i, s := range stamps {
		line.Periods[i] = s.labelled()
		switch s.kind {
		case fullDate:
			line.Periods[i] = dayOf(s.year, s.part, s.day)
			days++
		case month:
			spelledMonths++
		}
	}
	if days == 0 && spelledMonths < len(stamps) {
		return line, nil
	}
	return line, coarsen(line.Periods)
}

// settleFractions reads 1993, 1993.25, 1993.5 as quarters. Without a .25 or .75, 1993.5 is the month of May.
func settleFractions(stamps []Stamp) {
	quarters := slices.ContainsFunc(stamps, func(s Stamp) bool { return s.kind == fraction && s.part != 50 })
	for i, s := range stamps {
		switch {
		case quarters && (s.kind == fraction || s.kind == yearOnly):
			stamps[i].kind, stamps[i].part = quarter, s.part/25+1
		case s.kind == fraction:
			stamps[i].kind, stamps[i].part = numbered, 5
		}
	}
}

// settleNumbered reads 1993:2 as a quarter if the numbers never pass four, and otherwise as a month.
func settleNumbered(stamps []Stamp) {
	var seen [13]bool
	beyond, count := 0, 0
	for _, s := range stamps {
		if s.kind == numbered {
			seen[s.part] = true
			count++
			if s.part > 4 {
				beyond++
			}
		}
	}
	meaning := month
	if beyond == 0 && seen[2] && count > 4 {
		meaning = quarter
	}
	for i, s := range stamps {
		if s.kind == numbered {
			stamps[i].kind = meaning
		}
	}
}

// settleOrder decides whether days or months come first. Where every number is at most 12, as in
// 01/04/1993 and 01/07/1993, it takes the reading that does not put two dates in one month.
func settleOrder(stamps []Stamp, order Order) (assumed string, err error) {
	if !slices.ContainsFunc(stamps, func(s Stamp) bool { return s.kind == unsorted }) {
		return "", nil
	}
	dayFirst, badDayFirst := inOrder(stamps, DayFirst)
	monthFirst, badMonthFirst := inOrder(stamps, MonthFirst)
	switch {
	case order == DayFirst && badDayFirst >= 0:
		return "", &DateError{badDayFirst, `is not a date with the day first, which date_order = "dmy" says`}
	case order == MonthFirst && badMonthFirst >= 0:
		return "", &DateError{badMonthFirst, `is not a date with the month first, which date_order = "mdy" says`}
	case order != "":
	case badDayFirst >= 0 && badMonthFirst >= 0:
		return "", &DateError{max(badDayFirst, badMonthFirst), "has day and month in another order than an earlier date"}
	case badDayFirst >= 0:
		order = MonthFirst
	case badMonthFirst >= 0:
		order = DayFirst
	default:
		byDay, byMonth := distinctMonths(dayFirst), distinctMonths(monthFirst)
		switch {
		case byDay > byMonth && byMonth > 1:
			order, assumed = DayFirst, "dates were read with the day first, the only way in which they are evenly spaced"
		case byMonth > byDay && byDay > 1:
			order, assumed = MonthFirst, "dates were read with the month first, the only way in which they are evenly spaced"
		case slices.Equal(dayFirst, monthFirst) || onePerYear(dayFirst):
			order = DayFirst
		default:
			at := slices.IndexFunc(stamps, func(s Stamp) bool { return s.kind == unsorted && s.day != s.part })
			return "", &DateError{at, `could have its day or its month first: set date_order = "dmy" or "mdy"`}
		}
	}
	if order == DayFirst {
		copy(stamps, dayFirst)
	} else {
		copy(stamps, monthFirst)
	}
	return assumed, nil
}

// inOrder returns the stamps under one order, and the index of the first that is then no date, or -1.
func inOrder(stamps []Stamp, order Order) ([]Stamp, int) {
	read := slices.Clone(stamps)
	for i, s := range read {
		if s.kind != unsorted {
			continue
		}
		s.kind = fullDate
		if order == MonthFirst {
			s.day, s.part = s.part, s.day
		}
		if !s.valid() {
			return nil, i
		}
		read[i] = s
	}
	return read, -1
}

func distinctMonths(stamps []Stamp) int {
	seen := map[int]bool{}
	for _, s := range stamps {
		seen[12*s.year+s.part] = true
	}
	return len(seen)
}

func onePerYear(stamps []Stamp) bool {
	inYear := map[int]Stamp{}
	for _, s := range stamps {
		if other, seen := inYear[s.year]; seen && other != s {
			return false
		}
		inYear[s.year] = s
	}
	return true
}

// coarsen replaces days and months by the periods that their spacing implies.
func coarsen(periods []Period) error {
	const longestWeek = 10
	if !slices.ContainsFunc(periods, func(p Period) bool { return p.Frequency != Daily }) {
		if step := usualStep(periods, Daily); step <= longestWeek {
			return nil
		}
	}
	step := usualStep(periods, Monthly)
	frequency := map[int]Frequency{0: Monthly, 1: Monthly, 3: Quarterly, 12: Annual}[step]
	if frequency == Undated {
		return &DateError{0, fmt.Sprintf(
			"starts dates that are %d months apart: a series must be annual, quarterly, monthly, weekly or daily", step)}
	}
	for i, p := range periods {
		if p.Frequency > frequency {
			periods[i] = p.First(frequency)
		}
	}
	return nil
}

// usualStep is the commonest distance between neighbouring dates, or zero if there is only one.
func usualStep(periods []Period, unit Frequency) int {
	indices := make([]int, len(periods))
	for i, p := range periods {
		indices[i] = p.First(unit).Index
	}
	slices.Sort(indices)
	indices = slices.Compact(indices)
	counts, usual := map[int]int{}, 0
	for i := 1; i < len(indices); i++ {
		step := indices[i] - indices[i-1]
		counts[step]++
		if counts[step] > counts[usual] || counts[step] == counts[usual] && step < usual {
			usual = step
		}
	}
	return usual
}
