package data

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

const plain = "date,x\n1993Q3,1.5\n1993Q4,-2\n1994Q1,1234.5\n1994Q2,4\n1994Q3,5\n"

// layouts all hold the series of plain.
var layouts = []struct {
	name, content string
	x             SeriesConfig
	warning       string
}{
	{name: "plain", content: plain},
	{name: "byte-order mark", content: "\ufeff" + plain},
	{name: "UTF-16", content: utf16(plain, unicode.LittleEndian, unicode.UseBOM)},
	{name: "unmarked UTF-16", content: utf16(plain, unicode.BigEndian, unicode.IgnoreBOM)},
	{name: "gzip", content: gzipped(plain)},
	{name: "old Mac line ends", content: "date,x\r1993Q3,1.5\r1993Q4,-2\r1994Q1,1234.5\r1994Q2,4\r1994Q3,5\x1a"},
	{
		name: "Latin-1", x: SeriesConfig{Column: "producción"},
		content: "a\xf1o;trimestre;Producci\xf3n / 1993;3;1,5 / 1993;4;-2 / 1994;1;1\xa0234,5 / 1994;2;4 / 1994;3;5",
	},
	{
		name: "a declared code page", x: SeriesConfig{Column: "ΑΕΠ", Source: Source{Encoding: "windows-1253"}},
		content: "date,\xc1\xc5\xd0" + plain[6:],
	},
	{name: "German Excel", content: "sep=; / Datum;X / 01.07.1993;1,5 / 01.10.1993;-2 / 01.01.1994;1.234,5 / 01.04.1994;4 / 01.07.1994;5", warning: "day first"},
	{name: "US Excel", content: `Date, X (%) ,, / 7/1/1993,1.5%,, / 10/1/1993,(2),, / 1/1/1994,"$1,234.50",, / 4/1/1994,4,, / 7/1/1994,5,, / ,,,`, warning: "month first"},
	{name: "ends of quarters", content: "t,x / 30/09/1993,1.5 / 31/12/1993,−2 / 31/03/1994,1.2345E+03 / 30/06/1994,+4 / 30/09/1994,5."},
	{name: "short years", content: "date,x / Jul-93,1.5 / Oct-93,-2 / Jan-94,1234.5 / Apr-94,4 / Jul-94,5", warning: "two-digit years"},
	{name: "serial dates", content: "date,x / 34151,1.5 / 34243,-2 / 34335,1234.5 / 34425,4 / 34516,5"},
	{name: "decimal years", content: "time,x / 1993.5,1.5 / 1993.75,-2 / 1994,1234.5 / 1994.25,4 / 1994.5,5"},
	{name: "spaces", content: "  obs     x / 1993:3   1.5 / 1993:4  -2.0 / 1994:1  1.2345D+03 / 1994:2  4 / 1994:3  5"},
	{name: "newest first", content: "x\tperiod / 5\t1994-Q3 / 4\t1994-Q2 / 1234.5\t1994-Q1 / -2\t1993-Q4 / 1.5\t1993-Q3"},
	{name: "an index column", content: `"","date","x" / "1","1993 Q3",1.5 / "2","1993 Q4",-2 / "3","1994 Q1",1234.5 / "4","1994 Q2",4 / "5","1994 Q3",5`},
	{
		name: "title, units and footer", warning: `row 12, column A (date): "Mean" is not a date`,
		content: "Table 1: output, quarterly, 1993 / Updated,2019-07-10 /  / date,x / ,millions" + plain[6:] + " / Mean,248.6 / Source: INDEC, 2001",
	},
	{name: "a repeated header", content: strings.Replace(plain, "1994Q1", "date,x\n1994Q1", 1)},
	{name: "a short row", content: "date,x,y" + plain[6:], warning: "row 2 has 2 cells and the header has 3"},
	{name: "missing ends", content: "date,x / 1993Q1,.. / 1993Q2,n/a" + plain[6:] + "1994Q4,#N/A / 1995Q1,"},
	{name: "a formula that failed", content: plain + "1994Q4,#DIV/0!", warning: `row 7, column B (x): "#DIV/0!" is a formula that failed`},
	{name: "own missing mark", content: plain + "1994Q4,-999", x: SeriesConfig{Source: Source{Missing: []string{"-999"}}}},
	{name: "year on the first quarter", content: "Año,,x / 1993,III,1.5 / ,IV,-2 / 1994,I,1234.5 / ,II,4 / ,III,5"},
	{name: "year and month", content: "month,year,x / July,1993,1.5 / October,1993,-2 / January,1994,1234.5 / April,1994,4 / July,1994,5"},
	{
		name: "named date columns", x: SeriesConfig{Source: Source{DateColumns: []string{"a", "b"}}},
		content: "a,x,b / 1993,1.5,3 / 1993,-2,4 / 1994,1234.5,1 / 1994,4,2 / 1994,5,3",
	},
	{name: "a year beside the date", content: "year,,x / 1993,1993Q3,1.5 / 1993,1993Q4,-2 / 1994,1994Q1,1234.5 / 1994,1994Q2,4 / 1994,1994Q3,5"},
	{
		name: "long", x: SeriesConfig{Source: Source{Where: map[string]string{"country": "argentina"}}},
		content: "LAST UPDATE,Country,code,variable,TIME_PERIOD,OBS_VALUE / 2023-10-21,Chile,1,x,1993Q3,9 / 2023-10-21,Argentina,2,y,1993Q3,9 / " +
			"2023-10-21,Argentina,2,x,1993Q3,1.5 / 2023-10-21,Argentina,2,x,1993Q4,-2 / 2023-10-21,Argentina,2,x,1994Q1,1234.5 / " +
			"2023-10-21,Argentina,2,x,1994Q2,4 / 2023-10-21,Argentina,2,x,1994Q3,5",
	},
	{
		name: "a label in two spellings", warning: `row 7 was not read: it spells the label "x" in another way than row 2`,
		content: strings.NewReplacer("date,x", "name,date,value", "\n1", "\nx,1").Replace(plain) + "X,1994Q4,6",
	},
	{name: "years as quantities", content: `year,q,x / "1,993",3,1.5 / 1.993E+03,4,-2 / 1 994,1,1234.5 / 1.994,2,4 / 1994,3,5`},
	{name: "wide", content: "name,Q3-1993,Q4-1993,Q1-1994,Q2-1994,Q3-1994,note / y,9,9,9,9,9, / X,1.5,-2,1234.5,4,5,final / Source: ours"},
	{name: "years over quarters", content: ",1993,,1994,,,,1995 / ,Q3,Q4,Q1,Q2,Q3,Q4,Q1 / x,1.5,-2,1234.5,4,5,,"},
	{name: "Eurostat", content: "unit,geo\\time\t1994Q4 \t1994Q3 \t1994Q2 \t1994Q1 \t1993Q4 \t1993Q3 / PC,x\t: c\t5 p\t4 be\t1234.5 \t-2 \t1.5"},
	{name: "years among quarters", content: plain + "1994,77", warning: "only those were read"},
	{name: "by position", content: plain[7:], x: SeriesConfig{Column: "#2"}},
	{name: "a stated decimal mark", content: "date;x / 1993Q3;1.500 / 1993Q4;-2 / 1994Q1;1234.500 / 1994Q2;4 / 1994Q3;5", x: SeriesConfig{Source: Source{Decimal: "."}}},
}

func TestLayoutsGiveTheSameSeries(t *testing.T) {
	for _, c := range layouts {
		t.Run(c.name, func(t *testing.T) {
			sample := must(loadX(c.content, 4, c.x))(t)
			wantClose(t, sample.Series[0].Values, []float64{1.5, -2, 1234.5, 4, 5}, 0)
			if first := sample.Dates[0].String(); first != "1993Q3" {
				t.Errorf("starts in %s", first)
			}
			wantWarning(t, sample.Warnings, c.warning)
		})
	}
}

var refusals = []struct {
	name, content string
	x             SeriesConfig
	message       string
}{
	{name: "missing value", content: "date,x / 1993Q1,1 / 1993Q2,NA / 1993Q3,3", message: "f, row 3, column B (x): the value for 1993Q2 is missing"},
	{name: "missing row", content: "date,x / 1993Q1,1 / 1993Q2,2 / 1993Q4,3", message: "f, row 4, column B (x): the dates go from 1993Q2 to 1993Q4"},
	{name: "duplicate", content: plain + "1994Q1,7", message: `f, row 7, column A (date): "1994Q1" is a duplicate: row 4`},
	{name: "two dates in a quarter", content: "date,x / 1993-01-01,1 / 1993-04-01,1 / 1993-07-01,1 / 1993-10-01,2 / 1993-11-01,3", message: "row 6, column A (date): \"1993-11-01\" is a duplicate"},
	{name: "duplicate across", content: "n,1993,1994,1995,1995 / x,1,2,3,4", message: `f, row 1, column E: "1995" is a duplicate`},
	{name: "two countries", content: "date,geo,x / 1993,EL,1 / 1993,IT,2 / 1994,EL,3 / 1994,IT,4", message: `where = { "geo" = "EL" }`},
	{name: "zero under a log", content: "date,x / 1993Q1,1 / 1993Q2,0 / 1993Q3,3", x: SeriesConfig{Log: true}, message: "f, row 3, column B (x): the value for 1993Q2 is 0"},
	{name: "text", content: plain + "1994Q4,six", message: `f, row 7, column B (x): "six" is not a number`},
	{name: "infinity", content: plain + "1994Q4,Inf", message: `"Inf" is not a number`},
	{name: "thousands or decimals", content: "date;x / 1993Q1;1,234 / 1993Q2;1,235 / 1993Q3;1,236", message: `f, row 2, column B (x): "1,234" could be 1234 or 1.234`},
	{name: "a slip of the comma", content: `date,x / 1993Q1,6.5 / 1993Q2,"6,123" / 1993Q3,7.2`, message: `row 3, column B (x): "6,123" could be`},
	{name: "mixed decimal marks", content: "date;x / 1993Q1;1,5 / 1993Q2;2.5 / 1993Q3;3,5", message: `row 3, column B (x): "2.5" is not a number with ","`},
	{name: "bare decimal commas", content: "date,x / 1993Q1,1,5 / 1993Q2,2,5 / 1993Q3,3,5", message: "row 2 has 3 cells and the header has 2"},
	{name: "day or month", content: "date,x / 01/02/1993,1 / 03/04/1993,2 / 05/06/1993,3", message: `row 2, column A (date): "01/02/1993" could be 1993-02, as a date with the day first, or 1993-01`},
	{name: "both orders", content: "date,x / 31/03/1993,1 / 06/30/1993,2 / 30/09/1993,3", message: `row 3, column A (date): "06/30/1993" has day and month in another order`},
	{name: "the wrong order", content: "date,x / 31/03/1993,1 / 30/06/1993,2", x: SeriesConfig{Source: Source{DateOrder: "mdy"}}, message: "not a date with the month first"},
	{name: "a bad last date", content: plain + "1994Q5,6", message: `f, row 7, column A (date): "1994Q5" is not a date`},
	{name: "a bad first date", content: "date,x / 1993Q0,6" + plain[6:], message: `f, row 2, column A (date): "1993Q0" is not a date`},
	{name: "a total among dates", content: plain + "Total,6 / 1994Q4,7", message: `row 7, column A (date): "Total" is not a date`},
	{name: "columns that change", content: "date,x,y / 1993Q1,1,5 / 1993Q2,2,6 / date,y,x / 1993Q3,7,3 / 1993Q4,8,4", message: `the tables from rows 2 and 5 could both hold "x"`},
	{name: "unknown dates", content: "date,x / spring,1 / summer,2 / autumn,3", message: `row 2, column A (date): found no run of dates`},
	{name: "half-years", content: "date,x / 1993-01-01,1 / 1993-07-01,2 / 1994-01-01,3", message: "6 months apart"},
	{name: "an open quote", content: plain + `1994Q4,"6 / 1995Q1,7`, message: "row 7 has a quotation mark that is not closed"},
	{name: "two headers alike", content: "date,x,x / 1993Q1,1,2 / 1993Q2,1,2", message: `columns B and C are both headed "x"`},
	{name: "a misspelt header", content: "date,xx,yy / 1993Q1,1,2 / 1993Q2,1,2", message: `has no series "x": did you mean "xx"?`},
	{name: "a misspelt label", content: "geo,1993,1994,1995 / Greece,1,2,3", x: SeriesConfig{Source: Source{Where: map[string]string{"geo": "Grece"}}}, message: `did you mean "Greece"?`},
	{name: "no header", content: plain[7:], message: "has no header"},
	{name: "no values", content: "date,x,y / 1993Q1,,1 / 1993Q2,,2", message: "has no value at any date"},
	{name: "only a header", content: "date,x", message: "found no table of numbers"},
	{name: "empty", content: " \n", message: "f: it is empty"},
	{name: "binary", content: "\x01\x00\x00\x02", message: "not a text file"},
	{name: "HTML", content: "<html><table></table></html>", message: "HTML"},
	{name: "Stata, cut short", content: "<stata_dta><header>", message: "cut short"},
}

func TestRefusalsNameTheCauseAndThePlace(t *testing.T) {
	for _, c := range refusals {
		t.Run(c.name, func(t *testing.T) {
			_, err := loadX(c.content, 4, c.x)
			wantRefusal(t, err, c.message)
		})
	}
}

func TestAnIsolatedValueIsPointedOut(t *testing.T) {
	content := fileOf(9, func(i int) (string, float64) {
		return quarter(i), []float64{100, 101, 103, -1234, 102, 104, 105, 103, 106}[i]
	})
	wantWarning(t, must(loadX(content, 4, SeriesConfig{}))(t).Warnings, `row 5, column B (x): "-1234" is far from the series' other values`)
}

func TestNumbersThatLookLikeYearsAreNotDates(t *testing.T) {
	sample := must(loadX("date,x,y / 1990,2001,1 / 1991,2002,2 / 1992,2001,3 / 1993,2003,4", 1, SeriesConfig{}))(t)
	wantClose(t, sample.Series[0].Values, []float64{2001, 2002, 2001, 2003}, 0)
	sample = must(loadX("geo,1990,1991,1992 / y,1999,1999,1999 / x,2000,2001,2002 / z,2001,2002,2003", 1, SeriesConfig{}))(t)
	wantClose(t, sample.Series[0].Values, []float64{2000, 2001, 2002}, 0)
}

func TestUndatedRowsAreConsecutivePeriods(t *testing.T) {
	for _, content := range []string{"x / 1.5 / 2 / 3", "period,x / 0,1.5 / 1,2 / 2,3"} {
		sample := must(loadX(content, 4, SeriesConfig{}))(t)
		wantClose(t, sample.Series[0].Values, []float64{1.5, 2, 3}, 0)
		wantWarning(t, sample.Warnings, "has no dates")
	}
}

func TestInspectFindsGapsAndProblems(t *testing.T) {
	content := "date,geo,value\n1990,EL,1\n1991,EL,\n1992,EL,\n1993,EL,4\n1990,IT,5\n1991,IT,six\n"
	contents := must(inspect(Source{File: "f"}, "", inMemory("f", content)))(t)
	greece := contents.Tables[0].Series[0]
	if greece.Name() != "value geo=EL" || len(greece.Gaps) != 1 || greece.Gaps[0].String() != "1991 to 1992" {
		t.Errorf("got %+v", greece)
	}
	wantWarning(t, contents.Problems, `f, row 7, column C (value): "six" is not a number`)
}
