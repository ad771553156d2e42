package timeline

import (
	"cmp"
	"slices"

	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// The values of date_format for a date with a time of day.
const (
	sameDay = "same-day"
	nextDay = "next-day"
)

const hour = 3600

// eastmostMidnight is the time in UTC at which a day starts 14 hours east of Greenwich, where the zones end.
const eastmostMidnight = 10 * hour

// endsADay is true of the last second before a midnight in some time zone. Zones differ by quarters of an hour.
func endsADay(s stamp.Stamp) bool { return (s.Second+1)%(hour/4) == 0 }

// settleClock decides which day a time belongs to, if it may have been written in another zone than its own.
func settleClock(stamps []stamp.Stamp, settings Settings) (reading, error) {
	isDay := hasForm(stamp.Day)
	if settings.Format == sameDay || settings.Format == nextDay || !slices.ContainsFunc(stamps, isDay) ||
		slices.ContainsFunc(stamps, func(s stamp.Stamp) bool { return isDay(s) && !endsADay(s) }) {
		return settleMidnight(stamps, settings)
	}
	// West of Greenwich, a day ends early in the next by UTC.
	ends := reading{dates: slices.Clone(stamps)}
	for i, s := range stamps {
		if isDay(s) && s.Zone != stamp.Local && s.Second < eastmostMidnight {
			ends.dates[i] = dayAt(periodOf(s).Index - 1)
			ends.assumed = []string{"times just short of an hour were read as the end of the day before in another time zone: " +
				`set date_format = "same-day" if they are not`}
		}
	}
	return ends, nil
}

// settleMidnight decides whether 2000-12-31T23:00Z ends one year, or is the midnight that starts the next in
// another time zone.
func settleMidnight(stamps []stamp.Stamp, settings Settings) (reading, error) {
	// 23:59 is how the end of a day is written.
	canBeMidnight := func(s stamp.Stamp) bool {
		return s.Form == stamp.Day && s.Zone != stamp.Local && s.Second >= eastmostMidnight && (s.Second < secondsPerDay-hour/4 || s.Second == secondsPerDay)
	}
	isLocal := func(s stamp.Stamp) bool { return s.Zone == stamp.Local }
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
	// A fixed hour at which New York closes stands for a day's close as often as for a midnight.
	closing := earliest >= 20*hour && latest <= 22*hour
	switch summerTime := latest-earliest == hour; {
	case summerTime, earliest == secondsPerDay && !slices.ContainsFunc(stamps, isLocal), utc && earliest != 12*hour && !closing && next.alignment == aligned:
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
