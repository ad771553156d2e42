package timeline

import (
	"cmp"
	"slices"

	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// Orders lists the values of date_order, which says what comes first in 01/04/93.
var Orders = []string{"dmy", "mdy", "ymd"}

var orderMeanings = map[string]string{"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"}

func inOrder(stamps []stamp.Stamp, order string) reading {
	r := reading{setting: order, meaning: "a date with " + orderMeanings[order], dates: slices.Clone(stamps)}
	for i, s := range stamps {
		if s.Form != stamp.Unordered {
			continue
		}
		switch order {
		case "mdy":
			s.Day, s.Part = s.Part, s.Day
		case "ymd":
			s = s.YearFirst()
		}
		if s.Form = stamp.Day; !stamp.Exists(s.Year, s.Part, s.Day) {
			s = stamp.Stamp{}
		}
		r.dates[i] = s
	}
	r.shape = shapeOf(r.dates)
	return r
}

// settleOrder decides whether days or months come first. A number over 12 rules an order out. Otherwise the dates
// must be more regular in one order, or fill more of their span.
func settleOrder(stamps []stamp.Stamp, settings Settings) (reading, error) {
	if !slices.ContainsFunc(stamps, hasForm(stamp.Unordered)) {
		return reading{dates: stamps}, nil
	}
	var readings []reading
	lastFailure := 0
	for _, order := range Orders {
		if settings.Order != "" && order != settings.Order {
			continue
		}
		r := inOrder(stamps, order)
		switch at := slices.IndexFunc(r.dates, hasForm(stamp.None)); {
		case at < 0:
			readings = append(readings, r)
		case settings.Order != "":
			return r, dateError(at, "is not %s, which date_order = %q says", r.meaning, order)
		default:
			lastFailure = max(lastFailure, at)
		}
	}
	if len(readings) == 0 {
		return reading{}, dateError(lastFailure, "has day and month in another order than an earlier date")
	}
	// Few write a short year first, so that order counts only if it is plainly the best.
	if last := len(readings) - 1; last > 0 && readings[last].setting == "ymd" &&
		slices.ContainsFunc(readings[:last], func(r reading) bool { return r.regularity >= min(0.5, readings[last].regularity) }) {
		readings = readings[:last]
	}
	best, err := choose(readings, "date_order", func(a, b reading) int {
		if max(a.regularity, b.regularity) < 0.5 {
			return 0
		}
		const slack = 0.2 // a few gaps say less than the span does
		if a.regularity > b.regularity+slack || b.regularity > a.regularity+slack {
			return cmp.Compare(a.regularity, b.regularity)
		}
		return cmp.Compare(b.span(), a.span())
	})
	if slices.ContainsFunc(readings, func(r reading) bool { return !slices.Equal(r.periods, best.periods) }) {
		best.assumed = []string{"dates were read with " + orderMeanings[best.setting] + ", the only way in which they are evenly spaced"}
	}
	return best, err
}

// span counts the periods from the first date to the last.
func (s shape) span() int {
	first, last := s.periods[0].Index, s.periods[0].Index
	for _, p := range s.periods {
		if p.Frequency == s.periods[0].Frequency {
			first, last = min(first, p.Index), max(last, p.Index)
		}
	}
	return last - first
}

// The values of date_format for a date with a time of day.
const (
	sameDay = "same-day"
	nextDay = "next-day"
)

// settleMidnight decides whether 2000-12-31T23:00Z ends one year, or is the midnight that starts the next in
// another time zone.
func settleMidnight(stamps []stamp.Stamp, settings Settings) (reading, error) {
	const hour = 3600
	// The zones run to 14 hours east of Greenwich. 23:59 is how the end of a day is written.
	canBeMidnight := func(s stamp.Stamp) bool {
		return s.Form == stamp.Day && s.Zone != stamp.Local && s.Second >= 10*hour && s.Second < secondsPerDay-hour/4
	}
	same := reading{setting: sameDay, meaning: "a time on that day", dates: stamps}
	if settings.Format == sameDay || !slices.ContainsFunc(stamps, canBeMidnight) {
		return same, nil
	}
	next := reading{setting: nextDay, meaning: "midnight in another time zone", dates: slices.Clone(stamps)}
	earliest, latest, utc := int32(secondsPerDay), int32(0), false
	for i, s := range stamps {
		if canBeMidnight(s) {
			next.dates[i] = dayAt(periodOf(s).Index + 1)
			earliest, latest, utc = min(earliest, s.Second), max(latest, s.Second), utc || s.Zone == stamp.UTC
		}
	}
	if settings.Format == nextDay {
		return next, nil
	}
	same.shape, next.shape = shapeOf(stamps), shapeOf(next.dates)
	if latest-earliest > 2*hour || slices.Equal(same.periods, next.periods) {
		return same, nil
	}
	switch summerTime := latest-earliest == hour; {
	case summerTime, utc && earliest != 12*hour && next.alignment == aligned:
		same.unlikely = true
	case earliest == 12*hour, !utc && latest < 18*hour: // noon, or the close of business
		next.unlikely = true
	}
	next.assumed = []string{"times late in a day were read as the midnight that starts the next in another time zone: " +
		`set date_format = "same-day" if they are not`}
	return choose([]reading{same, next}, "date_format", func(a, b reading) int {
		return cmp.Or(cmp.Compare(a.alignment, b.alignment), cmp.Compare(a.regularity, b.regularity), count(b.unlikely)-count(a.unlikely))
	})
}
