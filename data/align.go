package data

import (
	"fmt"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/table"
)

// An Alignment is how a series changes frequency. A longer period needs all of its shorter ones.
type Alignment string

// The alignments. All but Sum repeat a value in each of its shorter periods.
const (
	// Mean suits rates, and flows at an annual rate. It is the default.
	Mean Alignment = "mean"
	// Sum suits flows, and shares a value equally among its shorter periods.
	Sum Alignment = "sum"
	// First and Last suit stocks.
	First Alignment = "first"
	Last  Alignment = "last"
)

// longestBreak is the most days in a row without a value that a daily or weekly series may have.
const longestBreak = 10

// aligned returns the series at another frequency. Neither may be undated.
func (s series) aligned(to calendar.Frequency, how Alignment) series {
	from := s.frequency()
	if from == to {
		return s
	}
	out := series{span: span{s.first.First(to), s.last.Last(to)}, steps: s.steps}
	out.origin = func(p calendar.Period) string { return s.origin(p.First(from)) }
	if from < to {
		parts, rule := 1.0, "repeated"
		if how == Sum {
			parts, rule = float64(to/from), "shared equally"
		}
		out.at = func(p calendar.Period) (float64, error) {
			value, err := s.at(p.First(from))
			return value / parts, err
		}
		return out.then("%s to %s, %s", from, to, rule)
	}
	slack := 0
	if from == calendar.Daily {
		slack = longestBreak
	}
	if s.first.Index > out.first.First(from).Index+slack {
		out.first = out.first.Add(1)
	}
	if s.last.Index < out.last.Last(from).Index-slack {
		out.last = out.last.Add(-1)
	}
	out.at = func(p calendar.Period) (float64, error) {
		return s.combine(span{p.First(from), p.Last(from)}, how, slack)
	}
	return out.then("%s to %s, by the %s", from, to, how)
}

// combine reduces the values in a span to one. It passes over gaps of up to slack periods.
func (s series) combine(parts span, how Alignment, slack int) (float64, error) {
	var sum, first, last float64
	count, skipped := 0, 0
	for p := parts.first; parts.contains(p); p = p.Add(1) {
		value, err := s.at(p)
		switch {
		case err == nil:
			if count == 0 {
				first = value
			}
			sum, last, count, skipped = sum+value, value, count+1, 0
		case !isGap(err) || slack == 0:
			return 0, err
		case skipped == slack:
			return 0, table.Gap(func() string { return fmt.Sprintf("%v (a break may last %d days)", err, slack) })
		default:
			skipped++
		}
	}
	switch how {
	case Sum:
		return sum, nil
	case First:
		return first, nil
	case Last:
		return last, nil
	default:
		return sum / float64(count), nil
	}
}
