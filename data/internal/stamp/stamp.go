// Package stamp reads one date as it is spelled. What it means can depend on the dates around it, which
// package timeline settles.
package stamp

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A Form is how much a spelling says.
type Form uint8

// The forms.
const (
	None      Form = iota
	Year           // 1993
	Quarter        // 1993Q2
	Month          // 1993M04, Apr 1993
	Numbered       // 1993:2, which is a quarter or a month
	Day            // 1993-04-01, 1 Apr 1993
	Unordered      // 01/04/1993, with the first number as its Day
	Number         // 1993.25, 19932, 34060: only its Value is known
)

// A Zone is what a time of day says of its place.
type Zone uint8

// The zones.
const (
	NoZone Zone = iota
	// UTC includes midnight in UTC as another zone's clock shows it, which is 24:00 on the day written.
	UTC
	Local
)

// A Stamp is one date as it was spelled.
type Stamp struct {
	// Year is zero in a Number that does not start like one.
	Year, Part, Day int
	// Value is that of a Number, or of a Year that is Numeric.
	Value float64
	// Second is the time of day.
	Second int32
	Form   Form
	Zone   Zone
	// Decimals counts those of a Number, as written.
	Decimals uint8
	// Padded is true if Part has two digits, and Numeric if the text could as well be a number.
	Padded, ShortYear, Numeric bool
}

const (
	longestDate = 48
	// FirstShortYear starts the hundred years that two digits stand for.
	FirstShortYear = 1940
)

func fullYear(short int) int { return FirstShortYear + (short+100-FirstShortYear%100)%100 }

var (
	clock = regexp.MustCompile(`[ t:](\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(z|utc|gmt|[a-z]{2,3}t)? ?(?:([+-])(\d\d):?(\d\d)?)?$`)
	// remark is what follows the date in "1993 [YR1993]", "2023 (p)", "2023*" and "2023 1/".
	remark = regexp.MustCompile(`\s*(\[.*\]|\([^()]*\)|[*¹²³†]+|\s\d[/)])$`)
)

func withoutRemark(text string) string {
	if last := text[max(0, len(text)-1):]; strings.ContainsAny(last, "])*/") || last >= "\x80" {
		return remark.ReplaceAllString(text, "")
	}
	return text
}

// Read reads a date, and reports whether the text can be one. Of the numbers, it takes those that start with a year.
func Read(text string) (Stamp, bool) {
	if len(text) < 4 || len(text) > longestDate || !strings.ContainsAny(text, "0123456789") {
		return Stamp{}, false
	}
	text = withoutRemark(strings.ToLower(strings.TrimSpace(text)))
	if s, ok := ReadNumber(text); ok {
		if s.Year > 0 || s.Form == Year {
			return s, true
		} else if len(text) != 7 || text[2] != '.' || text[3:] < "1800" || text[3:] > "2199" { // 04.1993 is a month
			return Stamp{}, false
		}
	}
	text, second, zone := cutClock(text)
	s := readWords(text)
	if second != 0 {
		s.Second, s.Zone = second, zone
	}
	return s, s.valid()
}

// cutClock removes the time of day.
func cutClock(text string) (date string, second int32, zone Zone) {
	if !strings.Contains(text, ":") {
		return text, 0, NoZone
	}
	m := clock.FindStringSubmatch(text)
	if m == nil || len(text)-len(m[0]) < 6 { // 1993:04:30 is a day
		return text, 0, NoZone
	}
	const day = 24 * 3600
	hour := atoi(m[1])
	if m[4] != "" {
		hour = hour%12 + map[string]int{"pm": 12}[m[4]]
	}
	seconds, offset := 3600*hour+60*atoi(m[2])+atoi(m[3]), 3600*atoi(m[7])+60*atoi(m[8])
	switch {
	case m[5]+m[6] == "":
	case offset == 0 && (m[6] != "" || m[5] == "z" || m[5] == "utc" || m[5] == "gmt"):
		zone = UTC
	case m[6] == "-" && seconds+offset == day:
		zone, seconds = UTC, day
	case m[6] != "":
		zone = Local
	}
	return text[:len(text)-len(m[0])], int32(seconds), zone
}

// ReadNumber reads any plain number as a date, since it may be a count of days.
func ReadNumber(text string) (Stamp, bool) {
	if len(text) > longestDate || strings.Trim(text, "0123456789.,eEdD+-") != "" {
		return Stamp{}, false
	}
	text = strings.Replace(text, ",", ".", 1)
	if strings.ContainsAny(text, "dD") { // Fortran's exponent
		text = strings.Replace(strings.ToLower(text), "d", "e", 1)
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.Abs(value) > 1e19 || math.Abs(value) < 1e-9 && value != 0 {
		return Stamp{}, false
	}
	if strings.ContainsAny(text, "eE") {
		text = strconv.FormatFloat(value, 'f', -1, 64)
	}
	whole, decimals, _ := strings.Cut(text, ".")
	s := Stamp{Form: Number, Value: value, Decimals: uint8(len(decimals)), Numeric: true}
	if value == math.Trunc(value) {
		s.Decimals = 0
	}
	switch {
	case !digits(whole):
	case len(whole) == 4:
		if s.Year = atoi(whole); s.Decimals == 0 {
			s.Form = Year
		}
	case len(whole) == 5 && s.Decimals == 0 && whole >= "18000" && whole < "22000" && whole[4] >= '1' && whole[4] <= '4',
		len(whole) > 5 && s.Compact().Form != None:
		s.Year = atoi(whole[:4])
	}
	return s, true
}

// Compact reads a Number as 199304, 19930430 or 1993.04. Its form is None if it is none of these.
func (s Stamp) Compact() Stamp {
	n := int(min(s.Value, 1e9))
	var c Stamp
	switch {
	case s.Decimals == 2 && n >= 1000 && n < 1e4:
		c = Stamp{Form: Numbered, Year: n, Part: int(math.Round(100*s.Value)) % 100, Padded: true}
	case s.Decimals > 0:
	case n >= 1e5 && n < 3e5:
		c = Stamp{Form: Numbered, Year: n / 100, Part: n % 100, Padded: true}
	case n >= 1e7 && n < 3e7:
		c = Stamp{Form: Day, Year: n / 1e4, Part: n / 100 % 100, Day: n % 100}
	}
	if !c.valid() {
		return Stamp{}
	}
	return c
}

func (s Stamp) valid() bool {
	switch s.Form {
	case Year, Number:
		return true
	case Quarter:
		return s.Part >= 1 && s.Part <= 4
	case Month, Numbered:
		return s.Part >= 1 && s.Part <= 12
	case Day:
		return Exists(s.Year, s.Part, s.Day)
	case Unordered:
		return Exists(s.Year, s.Part, s.Day) || Exists(s.Year, s.Day, s.Part) || s.YearFirst().Form == Day
	}
	return false
}

// YearFirst reads an Unordered stamp as 93/04/30. Its form is None if it cannot be one.
func (s Stamp) YearFirst() Stamp {
	s.Form, s.Year, s.Day = Day, fullYear(s.Day), s.Year%100
	if !s.ShortYear || !s.valid() {
		return Stamp{}
	}
	return s
}

// Exists reports whether a month has a day.
func Exists(year, month, day int) bool {
	return month >= 1 && month <= 12 && day >= 1 &&
		(day <= 28 || day <= time.Date(year, time.Month(month)+1, 0, 0, 0, 0, 0, time.UTC).Day())
}

func digits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

func atoi(text string) int {
	if text == "" {
		return 0
	}
	n, _ := strconv.Atoi(text)
	return n
}
