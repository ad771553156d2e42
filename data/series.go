package data

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/internal/table"
)

// A span is the periods from first to last, both included.
type span struct{ first, last calendar.Period }

func (s span) frequency() calendar.Frequency { return s.first.Frequency }
func (s span) length() int                   { return max(0, s.last.Index-s.first.Index+1) }
func (s span) String() string                { return fmt.Sprintf("%s to %s", s.first, s.last) }

func (s span) contains(p calendar.Period) bool {
	return p.Index >= s.first.Index && p.Index <= s.last.Index
}

func (s span) intersect(other span) span {
	s.first.Index, s.last.Index = max(s.first.Index, other.first.Index), min(s.last.Index, other.last.Index)
	return s
}

// between replaces the ends that a spec gives, which have been validated. A year covers all its periods.
func (s span) between(from, to string) span {
	if p, err := calendar.Parse(from); err == nil {
		s.first = p.First(s.frequency())
	}
	if p, err := calendar.Parse(to); err == nil {
		s.last = p.Last(s.frequency())
	}
	return s
}

// A series gives its values on demand, so that a bad cell matters only if it is needed, and so that
// an error can name the cell behind any chain of alignments and formulas.
type series struct {
	span
	// at returns the value in any period, or why there is none.
	at func(calendar.Period) (float64, error)
	// origin says where the value of a period comes from.
	origin func(calendar.Period) string
	steps  []string
}

// then returns the series with one more step in its account.
func (s series) then(format string, args ...any) series {
	s.steps = append(slices.Clip(s.steps), fmt.Sprintf(format, args...))
	return s
}

// over returns the values in a span, or the first reason why one is lacking.
func (s series) over(window span) ([]float64, error) {
	var values []float64
	for p := window.first; window.contains(p); p = p.Add(1) {
		value, err := s.at(p)
		if err != nil {
			return nil, err
		}
		if math.IsInf(value, 0) || math.IsNaN(value) {
			return nil, fmt.Errorf("%s: the value for %s is too large", s.origin(p), p)
		}
		values = append(values, value)
	}
	return values, nil
}

func isGap(err error) bool {
	_, ok := errors.AsType[table.Gap](err)
	return ok
}
