package timeline

import (
	"slices"
	"time"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// An alignment is whether days fall where a publisher's would.
type alignment uint8

const (
	_ alignment = iota
	// aligned days all start their month or all end it, holidays allowed for; or, if daily, avoid weekends.
	aligned
)

// A shape is the calendar that dates make.
type shape struct {
	periods []calendar.Period
	// regularity is the share of steps that are of one period.
	regularity float64
	alignment  alignment
	// unusualStep is the number of months between the dates, if it is that of no frequency.
	unusualStep int
}

const secondsPerDay = 24 * 60 * 60

// longestWeek is the most days between the dates of a daily or weekly series.
const longestWeek = 10

func timeOf(s stamp.Stamp) time.Time {
	return time.Date(s.Year, time.Month(s.Part), s.Day, 0, 0, 0, 0, time.UTC)
}

// dayAt returns the day that is so many after the start of 1970.
func dayAt(index int) stamp.Stamp {
	year, month, day := time.Unix(int64(index)*secondsPerDay, 0).UTC().Date()
	return stamp.Stamp{Form: stamp.Day, Year: year, Part: int(month), Day: day}
}

func periodOf(s stamp.Stamp) calendar.Period {
	switch s.Form {
	case stamp.Year:
		return calendar.Period{Frequency: calendar.Annual, Index: s.Year}
	case stamp.Quarter:
		return calendar.Period{Frequency: calendar.Quarterly, Index: 4*s.Year + s.Part - 1}
	case stamp.Month:
		return calendar.Period{Frequency: calendar.Monthly, Index: 12*s.Year + s.Part - 1}
	case stamp.Day:
		return calendar.Period{Frequency: calendar.Daily, Index: int(timeOf(s).Unix() / secondsPerDay)}
	}
	return calendar.Period{}
}

func shapeOf(dates []stamp.Stamp) shape {
	s := shape{periods: make([]calendar.Period, len(dates))}
	var days, months []int
	failures, quarters := 0, false
	for i, d := range dates {
		s.periods[i] = periodOf(d)
		switch d.Form {
		case stamp.Day:
			days = append(days, s.periods[i].Index)
			fallthrough
		case stamp.Month:
			months = append(months, 12*d.Year+d.Part-1)
		case stamp.Quarter:
			quarters = true
		case stamp.Year:
		default:
			failures++
		}
	}
	daily := len(days) == len(months)
	days = distinct(days)
	dayStep := usualStep(days)
	if daily = daily && dayStep <= longestWeek; !daily && (!quarters || len(days) > 0) {
		s.coarsen(usualStep(distinct(months)))
	}
	s.regularity = s.regularShare(dates, dayStep, failures)
	if daily && onWeekdays(days, dayStep) || !daily && atMonthEdges(dates) {
		s.alignment = aligned
	}
	return s
}

// isMostlyGaps is true of dates that break off again and again, and leave most of their span empty. One long gap
// does not make them so.
func (s shape) isMostlyGaps() bool {
	at := slices.IndexFunc(s.periods, func(p calendar.Period) bool { return p.Frequency > calendar.Annual })
	if at < 0 || s.regularity >= 0.9 || s.unusualStep > 0 {
		return false
	}
	var indices []int
	for _, p := range s.periods {
		if p.Frequency == s.periods[at].Frequency {
			indices = append(indices, p.Index)
		}
	}
	indices = distinct(indices)
	room := 2
	if s.periods[at].Frequency == calendar.Daily {
		room = 14 // weekly dates fill a seventh
	}
	return room*len(indices) < indices[len(indices)-1]-indices[0]
}

// isMostlyFuture is true of dates that few series have, but for forecasts.
func isMostlyFuture(dates []stamp.Stamp) bool {
	const latestMiddle = 2030
	future := 0
	for _, d := range dates {
		future += count(d.Year > latestMiddle)
	}
	return 2*future > len(dates)
}

// coarsen replaces days and months by the periods that their spacing implies.
func (s *shape) coarsen(months int) {
	frequency := calendar.Monthly
	switch months {
	case 0, 1:
	case 3:
		frequency = calendar.Quarterly
	case 12:
		frequency = calendar.Annual
	default:
		s.unusualStep = months
	}
	for i, p := range s.periods {
		if p.Frequency > frequency {
			s.periods[i] = p.First(frequency)
		}
	}
}

// regularShare judges the commonest frequency. Every other date, and every two dates in one period, count against it.
func (s *shape) regularShare(dates []stamp.Stamp, dayStep, failures int) float64 {
	indices := map[calendar.Frequency][]int{}
	written := make(map[stamp.Stamp]struct{})
	for i, p := range s.periods {
		if _, seen := written[dates[i]]; !seen && p.Frequency != calendar.Undated {
			written[dates[i]] = struct{}{}
			indices[p.Frequency] = append(indices[p.Frequency], p.Index)
		}
	}
	most := 0
	for frequency, all := range indices {
		all, regular := distinct(all), 0
		for i := 1; i < len(all); i++ {
			switch step := all[i] - all[i-1]; {
			case frequency == calendar.Daily && dayStep == 7:
				regular += count(step == 7)
			case frequency == calendar.Daily:
				regular += count(step == 1 || step == 3 && weekday(all[i]) == time.Monday)
			case frequency == calendar.Monthly && s.unusualStep == 6:
				regular += count(step == 6) // half-years are refused, but must not lose to a wrong reading
			default:
				regular += count(step == 1)
			}
		}
		most = max(most, regular)
	}
	return float64(most) / float64(max(1, len(written)+failures-1))
}

func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func weekday(day int) time.Weekday { return time.Weekday(((day+4)%7 + 7) % 7) }

func isWeekend(day int) bool { return weekday(day) == time.Saturday || weekday(day) == time.Sunday }

func onWeekdays(days []int, step int) bool {
	return step == 1 && len(days) > 5 && !slices.ContainsFunc(days, isWeekend)
}

// atMonthEdges reports whether all days are the first of a month, or all the last, or all weekdays near one of them.
func atMonthEdges(dates []stamp.Stamp) bool {
	const longestHoliday = 4
	first, last, early, late, days := true, true, true, true, 0
	for _, d := range dates {
		if d.Form == stamp.Day {
			open := !isWeekend(periodOf(d).Index)
			first, last = first && d.Day == 1, last && !stamp.Exists(d.Year, d.Part, d.Day+1)
			early, late = early && open && d.Day <= 1+longestHoliday, late && open && !stamp.Exists(d.Year, d.Part, d.Day+1+longestHoliday)
			days++
		}
	}
	return days > 0 && (first || last || early || late)
}

func distinct(indices []int) []int {
	slices.Sort(indices)
	return slices.Compact(indices)
}

// usualStep is the commonest distance between neighbours, or zero if there are none.
func usualStep(sorted []int) int {
	counts, usual := map[int]int{}, 0
	for i := 1; i < len(sorted); i++ {
		step := sorted[i] - sorted[i-1]
		counts[step]++
		if counts[step] > counts[usual] || counts[step] == counts[usual] && step < usual {
			usual = step
		}
	}
	return usual
}
