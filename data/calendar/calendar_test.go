package calendar

import (
	"fmt"
	"testing"
)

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
