package calendar

import (
	"fmt"
	"strings"
	"testing"
)

func resolve(texts string, order Order) string {
	var stamps []Stamp
	for text := range strings.SplitSeq(texts, "|") {
		stamp, ok := Read(text)
		if !ok {
			return "not a date: " + text
		}
		stamps = append(stamps, stamp)
	}
	line, err := Resolve(stamps, order)
	if err != nil {
		return err.Error()
	}
	return strings.Trim(fmt.Sprint(line.Periods), "[]")
}

func TestSpellingsOfOneDate(t *testing.T) {
	for want, texts := range map[string][]string{
		"1993": {"1993", "1993.0", "1993 [YR1993]", "YR1993", "X1993", "1993*", "1993 (p)"},
		"1993Q2": {
			"1993Q2", "1993q2", "1993-Q2", "1993 Q2", "1993:Q2", "Q2 1993", "Q2-1993", "2Q1993", "2Q93", "93Q2", "Q2/93", "1993 II", "II-1993",
			"1993T2", "2nd quarter 1993", "2º trimestre de 1993", "1993.25", "1993,25",
		},
		"1993-04": {
			"1993-04", "1993M04", "1993m4", "1993/04", "04/1993", "199304", "Apr 1993", "April, 1993", "1993 APR", "abr-93", "avril 1993",
		},
		"1993-04-30": {
			"1993-04-30", "1993/4/30", "19930430", "30/04/1993", "4/30/1993", "30.04.93", "30apr1993", "30-Apr-93", "April 30, 1993",
			"1993-04-30 00:00:00", "1993-04-30T00:00:00.000Z", "4/30/1993 12:00 AM",
		},
	} {
		for _, text := range texts {
			if got := resolve(text, ""); got != want {
				t.Errorf("%q is %s, want %s", text, got, want)
			}
		}
	}
}

func TestTextsThatAreNotDates(t *testing.T) {
	for _, text := range []string{
		"", "GS5", "Q1", "12.5", "993", "-1993", "1993Q5", "1993M13", "1993-02-30", "13/13/1993", "1993-2001", "1993.125", "207817.02",
		"GDP 1993", "1,993", "1.234,56", "1 993", "Q1 Q2 1993",
	} {
		if stamp, ok := Read(text); ok {
			t.Errorf("%q was read as %+v", text, stamp)
		}
	}
}

func TestDatesAreReadTogether(t *testing.T) {
	for _, c := range []struct {
		texts string
		order Order
		want  string
	}{
		{"1993-01-01|1994-01-01", "", "1993 1994"},
		{"1993-12-31|1994-03-31|1994-06-30|1994-12-30", "", "1993Q4 1994Q1 1994Q2 1994Q4"},
		{"1993-01-29|1993-02-26|1993-03-31", "", "1993-01 1993-02 1993-03"},
		{"1993-01-29|1993-02-05|1993-02-12", "", "1993-01-29 1993-02-05 1993-02-12"},
		{"1993-03|1993-06|1993-09", "", "1993Q1 1993Q2 1993Q3"},
		{"1993:1|1993:2|1993:3|1993:4|1994:1", "", "1993Q1 1993Q2 1993Q3 1993Q4 1994Q1"},
		{"1993.2|1993.3|1993.4|1993.5|1993.6", "", "1993-02 1993-03 1993-04 1993-05 1993-06"},
		{"1/1/1993|1/2/1993|1/3/1993|1/1/1994", "", "1993-01 1993-02 1993-03 1994-01"},
		{"1/7/1993|1/7/1994", "", "1993 1994"},
		{"1/1/1993|1/2/1993|1/3/1993", "", `could have its day or its month first: set date_order = "dmy" or "mdy"`},
		{"1/1/1993|1/2/1993|1/3/1993", MonthFirst, "1993-01-01 1993-01-02 1993-01-03"},
		{"Dec-99|Jan-00", "", "1999-12 2000-01"},
	} {
		if got := resolve(c.texts, c.order); got != c.want {
			t.Errorf("%s: got %s, want %s", c.texts, got, c.want)
		}
	}
}

func TestPeriodsNest(t *testing.T) {
	for text, want := range map[string]string{
		"1996":       "1996Q1 1996Q4 1996-01-01 1996-12-31 1996",
		"1996Q2":     "1996Q2 1996Q2 1996-04-01 1996-06-30 1996.25",
		"1960-02":    "1960Q1 1960Q1 1960-02-01 1960-02-29 1960.08",
		"1969-12-31": "1969Q4 1969Q4 1969-12-31 1969-12-31 1970",
	} {
		p, err := Parse(text)
		got := fmt.Sprintf("%s %s %s %s %.6g", p.First(Quarterly), p.Last(Quarterly), p.First(Daily), p.Last(Daily), p.Years())
		if err != nil || got != want {
			t.Errorf("%s: got %s, %v", text, got, err)
		}
	}
	for _, text := range []string{"1993:2", "01/04/1993", "93Q1", "1993Q5"} {
		if p, err := Parse(text); err == nil {
			t.Errorf("%s was read as %s", text, p)
		}
	}
}
