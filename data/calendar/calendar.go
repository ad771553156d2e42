// Package calendar numbers the years, quarters, months and days of time series.
package calendar

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// A Frequency is a number of periods in a year.
type Frequency int

// The frequencies that data can have.
const (
	// Undated periods are consecutive rows, counted from one.
	Undated   Frequency = 0
	Annual    Frequency = 1
	Quarterly Frequency = 4
	Monthly   Frequency = 12
	// Daily covers weekly and business-day series too: it is the one frequency whose periods can be skipped.
	Daily Frequency = 365
)

func (f Frequency) String() string {
	switch f {
	case Annual:
		return "annual"
	case Quarterly:
		return "quarterly"
	case Monthly:
		return "monthly"
	case Daily:
		return "daily"
	default:
		return "undated"
	}
}

// MarshalText gives the frequency's name.
func (f Frequency) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// Named returns the regular frequency with that name, or Undated if there is none.
func Named(name string) Frequency {
	for _, f := range []Frequency{Annual, Quarterly, Monthly} {
		if strings.EqualFold(name, f.String()) {
			return f
		}
	}
	return Undated
}

// A Period is a year, quarter, month or day.
type Period struct {
	Frequency Frequency
	// Index counts periods from the start of year zero, or days from the start of 1970.
	Index int
}

const secondsPerDay = 24 * 60 * 60

func dayOf(year, month, day int) Period {
	return Period{Daily, int(time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)}
}

func (p Period) start() (year, month, day int) {
	if p.Frequency == Daily {
		y, m, d := time.Unix(int64(p.Index)*secondsPerDay, 0).UTC().Date()
		return y, int(m), d
	}
	n := int(p.Frequency)
	return p.Index / n, p.Index%n*12/n + 1, 1
}

// First returns the period of frequency f in which p begins.
func (p Period) First(f Frequency) Period {
	if p.Frequency == f || p.Frequency == Undated || f == Undated {
		return Period{f, p.Index}
	}
	year, month, day := p.start()
	if f == Daily {
		return dayOf(year, month, day)
	}
	return Period{f, year*int(f) + (month-1)*int(f)/12}
}

// Last returns the period of frequency f in which p ends.
func (p Period) Last(f Frequency) Period {
	if p.Frequency >= f {
		return p.First(f)
	}
	return p.Add(1).First(f).Add(-1)
}

// Add returns the period n later.
func (p Period) Add(n int) Period { return Period{p.Frequency, p.Index + n} }

// Years is the start of the period as a number for a plot's axis: 1993.25 for 1993Q2.
func (p Period) Years() float64 {
	switch p.Frequency {
	case Undated:
		return float64(p.Index)
	case Daily:
		return 1970 + float64(p.Index)/365.2425
	default:
		return float64(p.Index) / float64(p.Frequency)
	}
}

func (p Period) String() string {
	if p.Frequency == Undated {
		return strconv.Itoa(p.Index)
	}
	year, month, day := p.start()
	switch p.Frequency {
	case Annual:
		return fmt.Sprintf("%04d", year)
	case Quarterly:
		return fmt.Sprintf("%04dQ%d", year, month/3+1)
	case Monthly:
		return fmt.Sprintf("%04d-%02d", year, month)
	default:
		return fmt.Sprintf("%04d-%02d-%02d", year, month, day)
	}
}

// MarshalText gives the period as String does.
func (p Period) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// Parse reads a date that needs no other dates to be understood, such as 1993, 1993Q2, 1993-04 or 1993-04-30.
func Parse(text string) (Period, error) {
	s, ok := stamp.Read(text)
	if s.Form == stamp.Number {
		s = s.Compact()
	}
	switch {
	case !ok || s.ShortYear:
	case s.Form == stamp.Year:
		return Period{Annual, s.Year}, nil
	case s.Form == stamp.Quarter:
		return Period{Quarterly, 4*s.Year + s.Part - 1}, nil
	case s.Form == stamp.Month, s.Form == stamp.Numbered && s.Padded:
		return Period{Monthly, 12*s.Year + s.Part - 1}, nil
	case s.Form == stamp.Day:
		return dayOf(s.Year, s.Part, s.Day), nil
	}
	return Period{}, fmt.Errorf(`%q is not a date such as "1993", "1993Q2" or "1993-04"`, text)
}
