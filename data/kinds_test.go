package data

import (
	"fmt"
	"strings"
	"testing"
)

// brief lists a file's series in a line each, or gives the refusal.
func brief(content string, source Source, name string) string {
	source.File = "f"
	contents, err := inspect(source, name, inMemory("f", strings.ReplaceAll(content, " / ", "\n")))
	if err != nil {
		return err.Error()
	}
	lines := contents.Problems
	for _, table := range contents.Tables {
		for _, s := range table.Series {
			lines = append(lines, fmt.Sprintf("%s %s..%s %v", s.Name(), s.Dates[0], s.Dates[len(s.Dates)-1], s.Values))
		}
	}
	return strings.Join(lines, "; ")
}

type kind struct {
	name, content, want string
	source              Source
	series              string
}

// checkKinds wants the whole listing or, after "refuse: ", a part of the refusal.
func checkKinds(t *testing.T, kinds []kind) {
	t.Helper()
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) {
			got := brief(k.content, k.source, k.series)
			if part, refused := strings.CutPrefix(k.want, "refuse: "); got != k.want && (!refused || !strings.Contains(got, part) || strings.HasSuffix(got, "]") && !strings.HasSuffix(part, "]")) {
				t.Errorf("\n got %s\nwant %s", got, k.want)
			}
		})
	}
}

const twoYearly = "a 2001..2003 [1.5 2.5 3.5]; b 2001..2003 [7 8 9]"

func TestCellsStayUnderTheirNames(t *testing.T) {
	const late = "a 2002..2003 [2.5 3.5]; b 2001..2003 [7 8 9]"
	checkKinds(t, []kind{
		{name: "numpy", content: "# year a b / 2001 1.5 7 / 2002 2.5 8 / 2003 3.5 9", want: twoYearly},
		{name: "numpy with commas", content: "# Saved today, by a script / # year,a,b / 2.001e+03,1.5,7 / 2.002e+03,2.5,8 / 2.003e+03,3.5,9", want: twoYearly},
		{name: "MATLAB", content: "%% Data for 2001 to 2003 / %year\ta\tb / 2001\t1.5\t7 / 2002\t2.5\t8 / 2003\t3.5\t9", want: twoYearly},
		{name: "comments among figures", content: "// columns: year a b / 2001 1.5 7 # revised / # 2002 6 6 / 2002 2.5 8 / # the end / 2003 3.5 9", want: twoYearly},
		{name: "a comment above the header", content: "# b a source / t a b / 2001 1.5 7 / 2002 2.5 8 / 2003 3.5 9", want: twoYearly},
		{name: "a label that starts as a comment does", content: "name,2001,2002,2003 / % of GDP,1,2,3", want: "name=% of GDP 2001..2003 [1 2 3]"},
		{name: "aligned right", content: "year      a    b / 2001           7 / 2002    2.5    8 / 2003    3.5    9", want: late},
		{name: "aligned left", content: "year  a       b / 2001          7 / 2002  2.5     8 / 2003  3.5     9", want: late},
		{name: "aligned, with a blank in each row", content: "year     a     b / 2001   1.5 / 2002   2.5 / 2003           9", want: "a 2001..2002 [1.5 2.5]; b 2003..2003 [9]"},
		{name: "one space for a separator", content: "year a b / 2001  7 / 2002 2.5 8 / 2003 13.25 9", want: strings.Replace(late, "3.5", "13.25", 1)},
		{name: "spaces that do not tell", content: "year a b / 2001 17.25 / 2002 2.5 8 / 2003 13.25 9", want: "refuse: row 2 has 2 cells and row 3 has 3"},
		{name: "names and dates with spaces", content: "         real gdp  spread / 2001 Q1       1.5       7 / 2001 Q2               8.5 / 2001 Q3       3.5       9",
			want: "real gdp 2001Q1..2001Q3 [1.5 3.5]; spread 2001Q1..2001Q3 [7 8.5 9]"},
		{name: "too many words to place", content: "year real gdp spread / 2001 1.5 7 / 2002 12.5 8 / 2003 3.5 9", series: "gdp", want: "refuse: no header with a name for each column"},
		{name: "Stata's list", content: "   +----------------+ /    | year     a   b | /    |----------------| / 1. | 2001   1.5   7 | / 2. | 2002   2.5   8 | / 3. | 2003   3.5   9 | /    +----------------+",
			series: "b", want: "b 2001..2003 [7 8 9]"},
		{name: "spaces and decimal commas", content: "year a b / 2001 1,5 7 / 2002 2,5 8 / 2003 3,5 9", want: twoYearly},
		{name: "lined up with tabs", content: "year\t\ta\tb / 2001\t1.5\t7 / 2002\t2.5\t8 / 2003\t3.5\t9", want: twoYearly},
		{name: "R's row numbers", content: `"year" "a" "b" / "1" 2001 1.5 7 / "2" 2002 2.5 8 / "3" 2003 3.5 9`, series: "a", want: "a 2001..2003 [1.5 2.5 3.5]"},
		{name: "R's row numbers that look like years", content: `"year" "a" "b" / "1871" 2001 1.5 7 / "1872" 2002 2.5 8 / "1873" 2003 3.5 9`, want: twoYearly},
		{name: "R's dates as row names", content: "a,b / 2001,1.5,7 / 2002,2.5,8 / 2003,3.5,9", want: twoYearly},
		{name: "R's wide matrix", content: `"2001" "2002" "2003" / "a" 1.5 2.5 3.5 / "b" 17 8 9`, series: "a", want: "#1=a 2001..2003 [1.5 2.5 3.5]"},
		{name: "a separator that ends each row", content: "year,a,b / 2001,1.5,7, / 2002,2.5,8, / 2003,3.5,9,", want: twoYearly},
		{name: "decimal commas are no row names", content: "Jahrgang,a / 2001,1,5 / 2002,2,5 / 2003,3,5", want: "refuse: has 3 cells and the header has 2"},
	})
}

func TestValuesKeepTheirOwnDates(t *testing.T) {
	const pairs = "a 2001..2003 [1.5 2.5 3.5]; b 2002..2005 [6 7 8 9]"
	checkKinds(t, []kind{
		{name: "pairs", content: "Date,a,Date.1,b / 2001-12-31,1.5,2002-12-31,6 / 2002-12-31,2.5,2003-12-31,7 / 2003-12-31,3.5,2004-12-31,8 / ,,2005-12-31,9", want: pairs},
		{name: "pairs of years", content: "year,a,,year,b / 2001,1.5,,2002,6 / 2002,2.5,,2003,7 / 2003,3.5,,2004,8 / #N/A,#N/A,,2005,9", want: pairs},
		{name: "dates on the right", content: "a,year,b,year / 1.5,2001,6,2002 / 2.5,2002,7,2003 / 3.5,2003,8,2004 / ,,9,2005", want: pairs},
		{name: "Bloomberg", content: "GGGB10YR Index,,,GDBR10 Index, / Date,PX_LAST,,Date,PX_LAST / 36981,1,,37072,4 / 37072,2,,37164,5 / 37164,3,,37256,6",
			series: "GDBR10 Index", want: "GDBR10 Index PX_LAST 2001Q2..2001Q4 [4 5 6]"},
		{name: "two frequencies", content: "date,a,year,b / 2001Q1,1,2001,6 / 2001Q2,2,2002,7 / 2001Q3,3,2003,8", want: "a 2001Q1..2001Q3 [1 2 3]; b 2001..2003 [6 7 8]"},
		{name: "years and quarters twice", content: "year,quarter,a,year,quarter,b / 2001,3,1,2001,4,6 / 2001,4,2,2002,1,7 / 2002,1,3,2002,2,8",
			want: "a 2001Q3..2002Q1 [1 2 3]; b 2001Q4..2002Q2 [6 7 8]"},
		{name: "a date of release governs nothing", content: "year,a,release date,b / 2001,1.5,2002-03-01,7 / 2002,2.5,2003-03-01,8 / 2003,3.5,2004-03-01,9", want: twoYearly},
		{name: "two dates, then the values", content: "date_a,date_b,a,b / 2001,2002,1,6 / 2002,2003,2,7 / 2003,2004,3,8", want: `refuse: set date_columns = ["#1"] or ["#2"]`},
		{name: "the setting chooses", content: "date_a,date_b,a,b / 2001,2002,1,6 / 2002,2003,2,7 / 2003,2004,3,8", source: Source{DateColumns: []string{"date_b"}},
			series: "b", want: "b 2002..2004 [6 7 8]"},
		{name: "tables one above another", content: "year,a / 2001,1.5 / 2002,2.5 /  / Other / year,b / 1991,7 / 1992,8",
			want: "a section=table 1 2001..2002 [1.5 2.5]; b section=Other 1991..1992 [7 8]"},
		{name: "wide tables one above another", content: "n,2001,2002,2003 / a,1,2,3 /  / n,2002,2003,2004 / b,7,8,9", series: "b", want: "n=b section=table 2 2002..2004 [7 8 9]"},
		{name: "first dates above a table", content: "Name,a,b,c / Start,2001Q1,2001Q2,2001Q3 / 2001Q1,1,, / 2001Q2,2,4, / 2001Q3,3,5,6 / 2001Q4,4,6,7", series: "c", want: "c 2001Q3..2001Q4 [6 7]"},
		{name: "years down and quarters across", content: "     Qtr1 Qtr2 Qtr3 Qtr4 / 2001              1    2 / 2002    3    4    5", series: "Qtr1 to Qtr4", want: "Qtr1 to Qtr4 2001Q3..2002Q3 [1 2 3 4 5]"},
		{name: "a short series takes its column's meaning", content: "geo,date,a / A,1995.02,1 / A,1995.03,2 / B,1995.03,3 / B,1995.04,4 / B,1996.01,5",
			source: Source{Where: map[string]string{"geo": "A"}}, want: "a 1995Q2..1995Q3 [1 2]"},
		{name: "year, month and day", content: "year,month,day,a / 2001,1,30,1 / 2001,1,31,2 / 2001,2,1,3", want: "a 2001-01-30..2001-02-01 [1 2 3]"},
	})
}

func TestAYearWrittenOnceIsCarried(t *testing.T) {
	const want = "a 2001Q3..2002Q3 [1 2 3 4 5]"
	checkKinds(t, []kind{
		{name: "on the first row", content: "period,a / 2001 Q3,1 / Q4,2 / 2002 Q1,3 / Q2,4 / Q3,5", want: want},
		{name: "on the first quarter", content: "period,a / III,1 / IV,2 / 2002 I,3 / II,4 / III,5", want: want},
		{name: "once in all", content: "period,a / 2001:3,1 / 4,2 / 1,3 / 2,4 / 3,5", want: want},
		{name: "newest first", content: "period,a / Q3,5 / Q2,4 / 2002 Q1,3 / Q4,2 / 2001 Q3,1", want: want},
		{name: "in the middle of its rows", content: "year,quarter,a / 2001,3,1 / ,4,2 / ,1,3 / 2002,2,4 / ,3,5", want: want},
		{name: "as a heading with the total", content: "period,a / 2001,3 / Q3,1 / Q4,2 / 2002,12 / Q1,3 / Q2,4 / Q3,5", want: want},
		{name: "as a total under its rows", content: "period,a / Q3,1 / Q4,2 / 2001,3 / Q1,3 / Q2,4 / Q3,5 / 2002,12", want: want},
		{name: "by months", content: "mes,a / 2001 Nov,1 / Dic,2 / Ene,3", want: "a 2001-11..2002-01 [1 2 3]"},
		{name: "across", content: "n,2001 Q3,Q4,2002 Q1,Q2,Q3 / a,1,2,3,4,5", want: "n=" + want},
		{name: "aligned", content: "Period      a / 2001 Q3     1 /      Q4     2 / 2002 Q1     3 /      Q2     4 /      Q3     5", want: want},
	})
}

func TestRowsThatAreNotTheSeries(t *testing.T) {
	const quarters = "a 2001Q3..2002Q2 [1 2 3 4]"
	checkKinds(t, []kind{
		{name: "totals in a column of quarters", content: "year,quarter,a / 2001,3,1 / 2001,4,2 / 2001,Annual,3 / 2002,1,3 / 2002,2,4", want: quarters},
		{name: "totals with no year", content: "date,a / 2001Q3,1 / 2001Q4,2 / Total,3 / 2002Q1,3 / 2002Q2,4 / Total,7", want: quarters},
		{name: "totals with their year", content: "date,a / 2001Q3,1 / 2001Q4,2 / Total 2001,3 / 2002Q1,3 / 2002Q2,4", want: quarters},
		{name: "the BLS's thirteenth month", content: "year,period,a / 2001,M11,1 / 2001,M12,2 / 2001,M13,9 / 2002,M01,3", want: "a 2001-11..2002-01 [1 2 3]"},
		{name: "totals across", content: ",2001,,,2002, / ,Q3,Q4,Year,Q1,Q2 / a,1,2,3,3,4", want: "#1=" + quarters},
		{name: "rows of status", content: "n,attribute,2001,2002,2003 / a,Value,1,2,3 / a,Status,,K,e", want: "n=a 2001..2003 [1 2 3]"},
		{name: "rows of status, long", content: "date,attribute,a / 2001,Value,1 / 2001,Status,K / 2002,Value,2 / 2002,Status,E", want: "a 2001..2002 [1 2]"},
		{name: "flags after values", content: "date,a / 2001Q3,1* / 2001Q4,2 (e) / 2002Q1,3p / 2002Q2 p,4 r", want: quarters},
		{name: "publishers' marks", want: quarters, content: "date,a / 1999Q1,N/E / 1999Q2,[x] / 1999Q3,(D) / 1999Q4,.a / 2000Q1,#N/A Field Not Applicable / " +
			"2000Q2,no data / 2000Q3,/// / 2000Q4,n.c. / 2001Q1,x / 2001Q2,$$ER: 2380 / 2001Q3,1 / 2001Q4,2 / 2002Q1,3 / 2002Q2,4"},
		{name: "a number for a mark", content: "date,a / 2001,-999.0 / 2002,-999.0", source: Source{Missing: []string{"-999"}}, want: "refuse: no series"},
		{name: "a number that may be a mark", content: "date,a / 2001,1 / 2002,2 / 2003,-99.99", want: `refuse: set missing = ["-99.99"], or missing = ["NA"] if it is a value; a 2001..2002 [1 2]`},
		{name: "other runs of a digit", content: "date,a / 2001,100 / 2002,101 / 2003,-88888 / 2004,-998 / 2005,1e20 / 2006,-99999.99",
			want: `refuse: set missing = ["-99999.99"], or missing = ["NA"] if it is a value; a 2001..2002 [100 101]`},
		{name: "a fifth quarter", content: "year,q,a / 2001,3,1 / 2001,4,2 / 2001,5,3 / 2002,1,3 / 2002,2,4 / 2002,3,5 / 2002,4,6 / 2002,5,18", want: "a 2001Q3..2002Q4 [1 2 3 4 5 6]"},
		{name: "the quarter first", content: "date,a / 32001,1 / 42001,2 / 12002,3 / 22002,4", want: quarters},
		{name: "mostly gaps", content: "date,a / 30001,1 / 30002,2 / 40001,3 / 40002,4 / 50001,5", want: "refuse: leave mostly gaps"},
		{name: "a number that is none", content: "date,a / 2001,-120 / 2002,20 / 2003,-99", want: "a 2001..2003 [-120 20 -99]"},
	})
}

func TestTwoCountriesAreTwoSeries(t *testing.T) {
	for key, content := range map[string]string{
		"country": "country,year,x / A,2001,1 / A,2002,2 / B,2003,3 / B,2004,4",
		"who":     "year,x,who / 2001,1,Chile / 2002,2,Chile / 2003,3,Peru / 2004,4,Peru",
		"ifscode": "ifscode,year,x / 228,2001,1 / 228,2002,2 / 293,2003,3 / 293,2004,4",
		"once":    "once,year,x / Ruritania,2001,1 / ,2002,2 / Freedonia,2003,3 / ,2004,4",
		"section": "year,x / Ruritania, / 2001,1 / 2002,2 / Freedonia, / 2003,3 / 2004,4",
	} {
		t.Run(key, func(t *testing.T) {
			_, err := loadX(content, 1, SeriesConfig{})
			wantRefusal(t, err, fmt.Sprintf(`join them with where = { %q = "*" }`, key))
			joined := must(loadX(content, 1, SeriesConfig{Source: Source{Where: map[string]string{key: "*"}}}))(t)
			wantClose(t, joined.Series[0].Values, []float64{1, 2, 3, 4}, 0)
			if got := brief(content, Source{}, ""); !strings.Contains(got, "2001..2002 [1 2]; x "+key) {
				t.Errorf("listed as %s", got)
			}
		})
	}
	for content, warning := range map[string]string{
		"status,year,x / A,2001,1 / A,2002,2 / P,2003,3 / P,2004,4":                           "",
		"kind,year,x / actual,2001,1 / actual,2002,2 / forecast,2003,3 / forecast,2004,4":     "",
		"year,x,cabinet / 2001,1,Left / 2002,2,Left / 2003,3,Right / 2004,4,Right":            "both were read as one series",
		"year,x / 2001,1 / 2002,2 / Forecasts, / 2003,3 / 2004,4":                             "both were read as one series",
		"year,x,country / 2001,1,Chile / 2002,2,Chile / 2003,3,Chile / 2004,4,Chile / 2005,,": "",
	} {
		sample := must(loadX(content, 1, SeriesConfig{}))(t)
		wantClose(t, sample.Series[0].Values, []float64{1, 2, 3, 4}, 0)
		wantWarning(t, sample.Warnings, warning)
	}
}

func TestNames(t *testing.T) {
	const figures = " / 2001,1 / 2002,2 / 2003,3"
	const want = "Real GDP 2001..2003 [1 2 3]"
	office := "Title,Real GDP / CDID,ABMI / Unit,m / Release date,13-02-2004 / Next release,14 March 2004 / Important notes," + figures
	checkKinds(t, []kind{
		{name: "the title, not the release", content: office, want: want},
		{name: "by its key in another row", content: office, series: "abmi", want: want},
		{name: "by a key of digits", content: "Libellé,Real GDP / idBank,010565708 / Mise à jour,27/02/2004 08:45 / Période," + figures, series: "010565708", want: want},
		{name: "Datastream", content: "Start,01/01/2001 / Frequency,Y / Name,Real GDP / Code,GRGDP...D / CURRENCY,E" + figures, series: "GRGDP...D", want: want},
		{name: "the name, not the unit", content: ",Real GDP / ,millions" + figures, want: want},
		{name: "by its key in brackets", content: "date,GDP (MNA.Q.N) / 2001,1 / 2002,2", series: "MNA.Q.N", want: "GDP (MNA.Q.N) 2001..2002 [1 2]"},
		{name: "by its key before a colon", content: "n,2001,2002,2003 / AR:Argentina,1,2,3 / BR:Brazil,4,5,6", series: "BR", want: "n=BR:Brazil 2001..2003 [4 5 6]"},
		{name: "a unit is no key", content: "date,Debt (GDP) / 2001,1 / 2002,2", series: "gdp", want: "refuse: has no series"},
		{name: "two rows of names", content: ",Chile,,Peru, / year,gdp,debt,gdp,debt / 2001,1,2,3,4 / 2002,5,6,7,8", series: "Peru gdp", want: "Peru gdp 2001..2002 [3 7]"},
	})
}

func TestALabelInTwoSpellingsIsPointedOut(t *testing.T) {
	contents := must(inspect(Source{File: "f"}, "", inMemory("f", "geo,year,x\nCHILE,2001,1\nChile,2002,2\nPeru,2001,3\nPeru,2002,4\n")))(t)
	wantWarning(t, contents.Warnings, "rows 2 and 3 spell a label in two ways")
}

func TestATableWithNoNumbersNamesACell(t *testing.T) {
	checkKinds(t, []kind{
		{name: "down", content: "geo,year,a / PE,2001,12 bn / PE,2002,13 bn", want: `refuse: row 2, column C (a): "12 bn" is not a number`},
		{name: "across", content: "n,2001,2002,2003 / a,..,$4.5M,$5M", want: `refuse: row 2, column C (2002): "$4.5M" is not a number`},
	})
}
