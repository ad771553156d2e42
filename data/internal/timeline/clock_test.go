package timeline

import (
	"strings"
	"testing"
)

func TestTimesOfDay(t *testing.T) {
	const quarters = "1995Q1 1995Q2 1995Q3"
	at := func(clock string, days ...string) string { return strings.Join(days, clock+"|") + clock }
	firsts, lasts := []string{"1995-04-01", "1995-07-01", "1995-10-01"}, []string{"1995-03-31", "1995-06-30", "1995-09-30"}
	for _, c := range []struct{ name, texts, format, want string }{
		{"a day's end in the west", at("T02:59:59.999Z", firsts...), "", quarters},
		{"the same, with its zone dropped", at(" 02:59:59", firsts...), "", quarters},
		{"the same, as written", at("T02:59:59.999Z", firsts...), "same-day", "1995Q2 1995Q3 1995Q4"},
		{"the same, in milliseconds", "796705199999|804567599999|812516399999", "unix", quarters},
		{"a day's end in the east", at("T18:29:59.999Z", lasts...), "", quarters},
		{"a day's end on the local clock", at("T23:59:59-03:00", lasts...), "", quarters},
		{"a close in New York, or midnight in Nairobi", at("T21:00Z", lasts...), "", `set date_format = "same-day" or "next-day"`},
		{"said to be a close", at("T21:00Z", lasts...), "same-day", quarters},
	} {
		if got := resolve(c.texts, Settings{Format: c.format}); !strings.HasSuffix(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}
