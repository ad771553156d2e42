// Package timeline gives the dates of a series their meaning. It tries each way to read them, and takes the one
// that makes the most regular calendar. If two are as regular and differ, it takes neither.
package timeline

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// Settings choose among the readings. Each may be empty.
type Settings struct {
	// Order is one of Orders, and Format one of Formats.
	Order, Format string
}

// A Timeline is the meaning of the dates of one series.
type Timeline struct {
	// Periods has one entry for each stamp. Their frequencies differ if the dates mix labels, like 1993 and 1993Q1.
	Periods []calendar.Period
	// Assumed says what had to be inferred, for the user to check.
	Assumed []string
	// Regularity is the share of the steps between the dates that are of one period.
	Regularity float64
	// Chosen are the settings that would ask for this reading.
	Chosen Settings
}

// A DateError is a date that cannot be placed.
type DateError struct {
	// At is the index of the stamp.
	At  int
	Err error
}

func (e *DateError) Error() string { return e.Err.Error() }
func (e *DateError) Unwrap() error { return e.Err }

func dateError(at int, format string, args ...any) error {
	return &DateError{at, fmt.Errorf(format, args...)}
}

// ErrFrequency is wrapped by the error for dates that are understood, and too far apart.
var ErrFrequency = errors.New("a series must be annual, quarterly, monthly, weekly or daily")

// A reading is one meaning of a series' stamps.
type reading struct {
	// setting is the value of date_format or date_order that asks for it, and meaning describes it.
	setting, meaning string
	// dates are years, quarters, months and days, and have the form None where the reading fails.
	dates []stamp.Stamp
	// assumed is reported if the reading wins.
	assumed []string
	// unlikely readings lose every tie.
	unlikely bool
	shape
}

// Resolve reads the stamps of one series together. Full dates stand for the month, quarter or year that
// they fall in, according to the usual step between them, unless they are days or weeks apart.
func Resolve(stamps []stamp.Stamp, settings Settings) (Timeline, error) {
	var assumed []string
	var chosen []string
	// Each step leaves fewer forms, and the last only days, months, quarters and years.
	for _, step := range []func([]stamp.Stamp, Settings) (reading, error){settleNumbers, settleOrder, settleCentury, settleClock} {
		r, err := step(stamps, settings)
		if err != nil {
			return Timeline{}, err
		}
		stamps, assumed, chosen = r.dates, append(assumed, r.assumed...), append(chosen, r.setting)
	}
	s := shapeOf(stamps)
	if s.unusualStep > 0 {
		return Timeline{}, dateError(0, "starts dates that are %d months apart: %w", s.unusualStep, ErrFrequency)
	}
	return Timeline{s.periods, assumed, s.regularity, Settings{Format: chosen[0], Order: chosen[1]}}, nil
}

// Regularity is that of the best reading of the dates, whether or not another is as good. It
// is how a column of numbers shows that it holds dates. Unless the column is called a date, a count of days
// must also fall on the ends of months, on one day of them, or on weekdays.
func Regularity(stamps []stamp.Stamp, calledDate bool) float64 {
	best := 0.0
	for _, r := range numberReadings(stamps, "") {
		if !isCount(r.setting) || !r.unlikely && (calledDate || r.alignment == aligned || onOneDayOfTheMonth(r.dates)) {
			best = max(best, r.regularity)
		}
	}
	for _, order := range Orders {
		if slices.ContainsFunc(stamps, hasForm(stamp.Unordered)) {
			best = max(best, inOrder(stamps, order).regularity)
		}
	}
	return best
}

func onOneDayOfTheMonth(dates []stamp.Stamp) bool {
	return !slices.ContainsFunc(dates, func(d stamp.Stamp) bool { return d.Day != dates[0].Day })
}

func hasForm(form stamp.Form) func(stamp.Stamp) bool {
	return func(s stamp.Stamp) bool { return s.Form == form }
}

// choose returns the first of the best readings, unless another as good gives other dates.
func choose(readings []reading, key string, compare func(a, b reading) int) (reading, error) {
	best := slices.MaxFunc(readings, compare)
	if at := slices.IndexFunc(best.dates, hasForm(stamp.None)); at >= 0 {
		return best, dateError(at, "is not a date, with the others read as %s", best.meaning)
	}
	for _, other := range readings {
		if compare(other, best) != 0 || slices.Equal(other.periods, best.periods) || slices.ContainsFunc(other.dates, hasForm(stamp.None)) {
			continue
		}
		at := 0
		for other.periods[at] == best.periods[at] {
			at++
		}
		choices := fmt.Sprintf("%q or %q", best.setting, other.setting)
		if best.setting == other.setting {
			return best, dateError(at, "could be %s or %s: write the dates as 1993Q2 or 1993-04", best.periods[at], other.periods[at])
		}
		return best, dateError(at, "could be %s, as %s, or %s, as %s: set %s = %s", best.periods[at], best.meaning, other.periods[at], other.meaning, key, choices)
	}
	return best, nil
}

// settleCentury reads two-digit years as one run, even if it starts before the usual hundred years do.
func settleCentury(stamps []stamp.Stamp, _ Settings) (reading, error) {
	years := map[int]bool{}
	for _, s := range stamps {
		if s.ShortYear {
			years[s.Year] = true
		}
	}
	if len(years) == 0 {
		return reading{dates: stamps}, nil
	}
	first := stamp.FirstShortYear
	for years[stamp.FirstShortYear] && years[first+99] && len(years) < 100 {
		first--
	}
	dates := slices.Clone(stamps)
	for i, s := range dates {
		if s.ShortYear && s.Year > first+99 {
			dates[i].Year -= 100
		}
	}
	return reading{dates: dates, assumed: []string{fmt.Sprintf("two-digit years were read as %d to %d", first, first+99)}}, nil
}

// Formats lists the values of date_format.
func Formats() []string {
	names := []string{wholeYears, yearQuarter, yearMonth, yearFraction}
	for _, c := range counts {
		names = append(names, c.setting)
	}
	return append(slices.Compact(names), sameDay, nextDay, yearAbove, yearBelow)
}

func isCount(setting string) bool { return setting != "" && !strings.HasPrefix(setting, wholeYears) }
