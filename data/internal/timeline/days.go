package timeline

import (
	"cmp"
	"slices"

	"github.com/sovsmm/sovsmm/data/calendar"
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
	r.shape, r.unlikely = shapeOf(r.dates), isMostlyFuture(r.dates)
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
	possible := readings
	// Few write a short year first, so that order counts only if it does better than the others.
	if last := len(readings) - 1; last > 0 && readings[last].setting == "ymd" &&
		slices.ContainsFunc(readings[:last], func(r reading) bool { return !readings[last].improvesOn(r.shape) }) {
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
		return cmp.Or(cmp.Compare(b.span(), a.span()), count(b.unlikely)-count(a.unlikely))
	})
	if err == nil && best.breaksOffEachMonth() {
		rivals := slices.DeleteFunc(slices.Clone(possible), func(r reading) bool { return r.regularity < 0.5 })
		_, err = choose(append([]reading{best}, rivals...), "date_order", func(_, _ reading) int { return 0 })
	}
	if slices.ContainsFunc(readings, func(r reading) bool { return !slices.Equal(r.periods, best.periods) }) {
		best.assumed = []string{"dates were read with " + orderMeanings[best.setting] + ", the only way in which they are evenly spaced"}
	}
	return best, err
}

// improvesOn reports whether a calendar is more regular than another, or as regular and alone in being aligned.
func (s shape) improvesOn(other shape) bool {
	return s.regularity > other.regularity || s.regularity >= 0.5 && s.regularity == other.regularity && s.alignment > other.alignment
}

// breaksOffEachMonth is true of days that never run on from one month into the next. Years that are taken for
// days make such a calendar, however regular it is within each month.
func (s shape) breaksOffEachMonth() bool {
	var days []int
	for _, p := range s.periods {
		if p.Frequency == calendar.Daily {
			days = append(days, p.Index)
		}
	}
	days, broken := distinct(days), false
	for i := 1; i < len(days); i++ {
		if step := days[i] - days[i-1]; step >= dayAt(days[i]).Day { // into another month
			if step <= longestWeek {
				return false
			}
			broken = true
		}
	}
	return broken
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
