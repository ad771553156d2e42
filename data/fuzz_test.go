package data

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

// exercise reads a file in both ways. Whatever is accepted must be finite, and in order of date.
func exercise(t *testing.T, content string, c Config, periodsPerYear int) {
	files := inMemory("f", content)
	if contents, err := inspect(c.Source, "", files); err == nil {
		if _, err := json.Marshal(contents); err != nil {
			t.Fatal(err)
		}
		for _, table := range contents.Tables {
			for _, found := range table.Series {
				for i, date := range found.Dates {
					if date.Frequency != found.Frequency || i > 0 && date.Index <= found.Dates[i-1].Index {
						t.Fatalf("dates are out of order: %v", found.Dates)
					}
				}
			}
		}
	}
	sample, err := load(c, Request{PeriodsPerYear: periodsPerYear, Names: []string{"x"}}, files)
	if err != nil {
		return
	}
	if len(sample.Series[0].Values) != len(sample.Dates) {
		t.Fatalf("%d values for %d dates", len(sample.Series[0].Values), len(sample.Dates))
	}
	for _, v := range sample.Series[0].Values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			t.Fatalf("loaded %v", v)
		}
	}
}

// FuzzText takes any bytes through decoding, splitting, layout, dates, numbers, alignment and filters.
func FuzzText(f *testing.F) {
	for i, c := range layouts {
		f.Add(strings.ReplaceAll(c.content, " / ", "\n"), "", "none", "", uint8(i))
	}
	for i, c := range refusals {
		f.Add(strings.ReplaceAll(c.content, " / ", "\n"), "1993Q1", "hp(1600)", "x/2", uint8(4*i))
	}
	f.Add(seasonalFile(), "1991-04", "hamilton(2,1)", "log(x)", uint8(0b01000))
	f.Add(dailyFile(), "", "linear", "", uint8(2))
	f.Fuzz(func(t *testing.T, content, from, filter, formula string, options uint8) {
		x := SeriesConfig{Formula: formula, Log: options&4 != 0, Align: []Alignment{Mean, Sum, First, Last}[options>>4&3]}
		_ = x.Detrend.UnmarshalText([]byte(filter)) // a refusal leaves no filter
		if options&8 != 0 {
			x.Seasonal = Multiplicative
		}
		source := Source{File: "f"}
		switch options >> 6 {
		case 1:
			source.DateColumns = []string{"a", "b"}
		case 2:
			source.Where, source.DateOrder = map[string]string{"geo": "EL"}, "dmy"
		}
		exercise(t, content, Config{Source: source, From: from, Series: map[string]SeriesConfig{"x": x}}, []int{4, 1, 12, 4}[options&3])
	})
}

// FuzzWorkbook varies the XML inside a sound archive, which changes to the archive's bytes would never reach.
func FuzzWorkbook(f *testing.F) {
	f.Add(someRows, someStyles, someStrings)
	f.Add(`<row r="1048576"><c r="XFD1048576" s="7" t="d"><f>A1</f><v>1993-01-01T00:00:00</v></c></row>`, "<cellXfs><xf/></cellXfs>", "")
	f.Fuzz(func(t *testing.T, rows, styles, strings string) {
		exercise(t, workbookOf(rows, styles, strings), Config{Source: Source{File: "f"}}, 4)
	})
}
