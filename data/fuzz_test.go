package data

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/data/internal/timeline"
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
	f.Add("Date,a,Date,x\n36981,1,37072,4\n37072,2,37164,5\n\nPeru\nyear  x\n2001 Q1  1\n  Q2  2\n", "", "none", "", uint8(0))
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

// FuzzBinary starts from each binary format. MATLAB's files are among them uncompressed, so that changes reach its arrays.
func FuzzBinary(f *testing.F) {
	for _, path := range slices.Concat(written(f, "*.dta"), written(f, "*.mat"), written(f, "*.zip")) {
		f.Add(must(os.ReadFile(path))(f))
	}
	f.Add([]byte(writeCompound(writeBIFF(someFields))))
	f.Fuzz(func(t *testing.T, content []byte) {
		exercise(t, string(content), Config{Source: Source{File: "f"}}, 4)
	})
}

var someFields = [][]field{texts("date", "x"), {text("1993Q1"), value(1)}, {text("1993Q2"), value(2.5)}, {{day: time.Date(1993, 7, 1, 0, 0, 0, 0, time.UTC)}, value(3)}}

// FuzzXLS varies the records inside a sound compound file.
func FuzzXLS(f *testing.F) {
	f.Add(writeBIFF(someFields))
	f.Add(must(os.ReadFile(written(f, "xlwt.xls")[0]))(f)[512:])
	f.Fuzz(func(t *testing.T, stream []byte) {
		exercise(t, writeCompound(stream[:min(len(stream), 1<<20)]), Config{Source: Source{File: "f"}}, 4)
	})
}

// FuzzODS varies the XML inside a sound archive.
func FuzzODS(f *testing.F) {
	f.Add(writeODS(someFields))
	f.Fuzz(func(t *testing.T, content string) {
		exercise(t, zipOf("content.xml", content), Config{Source: Source{File: "f"}}, 4)
	})
}

// FuzzLayout spoils one line of a random file, which reaches further than changes to its bytes do.
func FuzzLayout(f *testing.F) {
	f.Add(uint64(1), uint8(3), uint8(0), "Total,,2001 Q1")
	f.Fuzz(func(t *testing.T, seed uint64, at, column uint8, insert string) {
		d := &draw{Rand: rand.New(rand.NewPCG(seed, 0))}
		lines := d.lines(d.document(), pick(d, "delimited", "aligned", "spaces", "R"))
		line := &lines[int(at)%len(lines)]
		*line = (*line)[:min(int(column), len(*line))] + insert
		source := Source{File: "f", DateFormat: pick(d, append(timeline.Formats(), make([]string, 40)...)...)}
		exercise(t, strings.Join(lines[:len(lines)-d.IntN(2)*d.IntN(len(lines))], "\n"), Config{Source: source}, 4)
	})
}
