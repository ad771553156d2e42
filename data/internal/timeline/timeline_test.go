package timeline

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

func resolve(texts string, settings Settings) string {
	var stamps []stamp.Stamp
	for text := range strings.SplitSeq(texts, "|") {
		s, ok := Read(text, true)
		if !ok {
			return "not a date: " + text
		}
		stamps = append(stamps, s)
	}
	line, err := Resolve(stamps, settings)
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
			"1993T2", "2nd quarter 1993", "2º trimestre de 1993",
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
			if got := resolve(text, Settings{}); got != want {
				t.Errorf("%q is %s, want %s", text, got, want)
			}
		}
	}
}

func TestTextsThatAreNotDates(t *testing.T) {
	for _, text := range []string{
		"", "GS5", "Q1", "12.5", "993", "-1993", "1993Q5", "1993M14", "1993-02-30", "13/13/1993", "1993-2001", "207817.02",
		"GDP 1993", "1,993", "1.234,56", "1 993", "Q1 Q2 1993",
	} {
		if s, ok := stamp.Read(text); ok {
			t.Errorf("%q was read as %+v", text, s)
		}
	}
}

func TestDatesAreReadTogether(t *testing.T) {
	for _, c := range []struct {
		texts string
		order string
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
		{"1/1/1993|1/2/1993|1/3/1993", "", `could be 1993-01, as a date with the day first, or 1993-01-01, as a date with the month first: set date_order = "dmy" or "mdy"`},
		{"1/1/1993|1/2/1993|1/3/1993", "mdy", "1993-01-01 1993-01-02 1993-01-03"},
		{"Dec-99|Jan-00", "", "1999-12 2000-01"},
	} {
		if got := resolve(c.texts, Settings{Order: c.order}); got != c.want {
			t.Errorf("%s: got %s, want %s", c.texts, got, c.want)
		}
	}
}

func TestTheMostRegularReadingWins(t *testing.T) {
	const quarters, months = "2001Q3 2001Q4 2002Q1 2002Q2 2002Q3", "2001-09 2001-10 2001-11 2001-12 2002-01"
	for want, columns := range map[string][]string{
		quarters: {
			"20013|20014|20021|20022|20023", "200103|200104|200201|200202|200203", "200107|200110|200201|200204|200207",
			"2001.3|2001.4|2002.1|2002.2|2002.3", "2001.03|2001.04|2002.01|2002.02|2002.03", "2001.5|2001.75|2002|2002.25|2002.5",
			"2001,50|2001,75|2002,00|2002,25|2002,50", "2001.5|2001.8|2002.0|2002.2|2002.5", "2001.625|2001.875|2002.125|2002.375|2002.625",
			"2.0015e+03|2.00175e+03|2.002e+03|2.00225D+03|2.0025E3", "2001.3000488|2001.4000244|2002.0999756|2002.1999512|2002.3000488",
			"37073|37165|37257|37347|37438", "37164|37256|37346|37437|37529", // a spreadsheet's first days, and its last
			"731033|731125|731217|731307|731398", // MATLAB's
			"993945600|1001894400|1009843200|1017619200|1025481600", "993938400000|1001887200000|1009839600000|1017612000000|1025474400000",
			"2001-06-30T22:00:00Z|2001-09-30T22:00:00Z|2001-12-31T23:00:00Z|2002-03-31T22:00:00Z|2002-06-30T22:00:00Z",
			"2001-06-30 15:00:00+00|2001-09-30 15:00:00+00|2001-12-31 15:00:00+00|2002-03-31 15:00:00+00|2002-06-30 15:00:00+00",
			"2001-06-30 23:00|2001-09-30 23:00|2002-01-01 00:00|2002-03-31 23:00|2002-06-30 23:00",
			"2001-06-30 21:00:00-03:00|2001-09-30 21:00:00-03:00|2001-12-31 21:00:00-03:00|2002-03-31 21:00:00-03:00|2002-06-30 21:00:00-03:00",
			"2001-09-30 23:59:59|2001-12-31 23:59:59|2002-03-31 23:59:59|2002-06-30 23:59:59|2002-09-30 23:59:59",
			"2001-09-28T20:00Z|2001-12-31T21:00Z|2002-03-29T21:00Z|2002-06-28T20:00Z|2002-09-30T20:00Z",
			"2001-09-30 16:00|2001-12-31 16:00|2002-03-31 16:00|2002-06-30 16:00|2002-09-30 16:00",
			"01/09/30|01/12/31|02/03/31|02/06/30|02/09/30", "Jul-Sep 2001|Dec Qtr 2001|2002K1|T202|3. Vj. 2002",
		},
		months: {
			"2001.09|2001.1|2001.11|2001.12|2002.01", "2001.9|2001.10|2001.11|2001.12|2002.1", "2001.9|2001.1|2001.11|2001.12|2002.1",
			"20019|200110|200111|200112|20021", "2001.667|2001.75|2001.833|2001.917|2002", "2001.66|2001.75|2001.83|2001.91|2002.00",
			"2001.708|2001.792|2001.875|2001.958|2002.042", "2001.666|2001.748|2001.833|2001.915|2002", "09.2001|10.2001|11.2001|12.2001|01.2002",
		},
		"2001 2002 2003 2004 2005 2006 2007": {"15340|15705|16070|16436|16801|17166|17531"}, // Stata's last days, which are no spreadsheet's
		"1939 1940 1941":                     {"Dec-39|Dec-40|Dec-41"},
	} {
		for _, texts := range columns {
			if got := resolve(texts, Settings{}); got != want {
				t.Errorf("%s: got %s, want %s", texts, got, want)
			}
		}
	}
}

func TestTwoReadingsAreRefusedUntilASettingChooses(t *testing.T) {
	for texts, readings := range map[string]map[string]string{
		"14976|15066|15157":                 {"stata-days": "2001Q1 2001Q2 2001Q3", "excel": "1940Q4 1941Q1 1941Q2"},
		"2001:1|2001:2|2001:3":              {"year-quarter": "2001Q1 2001Q2 2001Q3", "year-month": "2001-01 2001-02 2001-03"},
		"2001-01-31 23:00|2001-02-28 23:00": {"same-day": "2001-01 2001-02", "next-day": "2001-02 2001-03"},
		"164|165|166":                       {"stata-quarters": "2001Q1 2001Q2 2001Q3"},
	} {
		refusal := resolve(texts, Settings{})
		for format, want := range readings {
			if got := resolve(texts, Settings{Format: format}); got != want || !strings.Contains(refusal, `date_format`) || !strings.Contains(refusal, `"`+format+`"`) {
				t.Errorf("%s: got %s as %s, and without it: %s", texts, got, format, refusal)
			}
		}
	}
	for texts, want := range map[string]string{
		"20011|20012|20013|20014|20021|20025|20023|20024|20031": "is not a date, with the others read as a year and its quarter",
		"2001:1|2001:2|2002:1|2002:2|2003:1":                    "6 months apart",
		"2001|2001.5|2002|2002.5|2003":                          "6 months apart",
	} {
		if got := resolve(texts, Settings{}); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", texts, got, want)
		}
	}
}
