package timeline

import (
	"strings"
	"testing"
	"time"
)

// series spells dates that are so many months and days apart.
func series(layout, from string, months, days, count int) string {
	start, _ := time.Parse(time.DateOnly, from)
	texts := make([]string, count)
	for i := range texts {
		texts[i] = start.AddDate(0, i*months, i*days).Format(layout)
	}
	return strings.Join(texts, "|")
}

func TestAShortYearMayComeFirst(t *testing.T) {
	const layout = "06/01/02"
	for _, c := range []struct{ texts, want string }{
		{series(layout, "2003-01-01", 3, 0, 60), "2003Q1 2003Q2"},
		{series(layout, "2002-01-01", 1, 0, 240), "2002-01 2002-02"},
		{series(layout, "2007-01-01", 0, 1, 365), "2007-01-01 2007-01-02"},
		{series(layout, "2004-12-31", 12, 0, 14), "2004 2005"},
		{series(layout, "2004-01-01", 12, 0, 14), "set date_order"},
		{series(layout, "2003-01-01", 12, 0, 15) + "|" + series(layout, "2003-04-01", 12, 0, 15), "set date_order"},
		{series("02/01/06", "2004-12-31", 12, 0, 14), "2004 2005"},
		{series("02/01/06", "2007-01-01", 0, 1, 365), "2007-01-01 2007-01-02"},
		{series("02/01/06", "2007-03-01", 0, 1, 20), "2007-03-01 2007-03-02"},
	} {
		if got := resolve(c.texts, Settings{}); !strings.Contains(got, c.want) {
			t.Errorf("%.26s: got %.200s, want %s", c.texts, got, c.want)
		}
	}
}

func TestFourDigitsMayBeAShortYearAndItsPart(t *testing.T) {
	months, quarters := series("0601", "2018-11-01", 1, 0, 30), "1903|1904|2001|2002|2003|2004|2101"
	for _, c := range []struct{ texts, format, want string }{
		{months, "", `set date_format = "year" or "year-month"`},
		{months, "year-month", "2018-11 2018-12 2019-01"},
		{months, "year", "1811 1812 1901"},
		{quarters, "", `set date_format = "year" or "year-quarter"`},
		{quarters, "year-quarter", "2019Q3 2019Q4 2020Q1"},
		{series("2006", "2001-01-01", 12, 0, 12), "", "2001 2002 2003"},
	} {
		if got := resolve(c.texts, Settings{Format: c.format}); !strings.Contains(got, c.want) {
			t.Errorf("%.14s as %q: got %.200s, want %s", c.texts, c.format, got, c.want)
		}
	}
}
