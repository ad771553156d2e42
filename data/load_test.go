package data

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/data/detrend"
)

// fileOf writes the series x, given its dates and values by position.
func fileOf(count int, row func(i int) (string, float64)) string {
	var text strings.Builder
	text.WriteString("date,x\n")
	for i := range count {
		date, value := row(i)
		fmt.Fprintf(&text, "%s,%v\n", date, value)
	}
	return text.String()
}

func quarter(i int) string { return fmt.Sprintf("%dQ%d", 1990+i/4, i%4+1) }

func TestAlignment(t *testing.T) {
	// February 1990 to November 1991: the first and last quarters are incomplete.
	monthly := fileOf(22, func(i int) (string, float64) {
		return fmt.Sprintf("%d-%02d", 1990+(i+1)/12, (i+1)%12+1), float64(i + 2)
	})
	for _, c := range []struct {
		content string
		x       SeriesConfig
		want    []float64
	}{
		{monthly, SeriesConfig{}, []float64{5, 8, 11, 14, 17, 20}},
		{monthly, SeriesConfig{Align: Sum}, []float64{15, 24, 33, 42, 51, 60}},
		{monthly, SeriesConfig{Align: First}, []float64{4, 7, 10, 13, 16, 19}},
		{monthly, SeriesConfig{Align: Last}, []float64{6, 9, 12, 15, 18, 21}},
		{"year,x / 1990,4 / 1991,8", SeriesConfig{}, []float64{4, 4, 4, 4, 8, 8, 8, 8}},
		{"year,x / 1990,4 / 1991,8", SeriesConfig{Align: Sum}, []float64{1, 1, 1, 1, 2, 2, 2, 2}},
		{fileOf(5, func(i int) (string, float64) { return quarter(i), float64(i) }), SeriesConfig{Frequency: "annual"}, []float64{1.5, 1.5, 1.5, 1.5}},
	} {
		wantClose(t, must(loadX(c.content, 4, c.x))(t).Series[0].Values, c.want, 0)
	}
	_, err := loadX(strings.Replace(monthly, "1990-08,8", "1990-08,", 1), 4, SeriesConfig{})
	wantRefusal(t, err, "row 8, column B (x): the value for 1990-08 is missing")
}

// dailyFile has the number of the month on each weekday of January to mid-April, and a holiday.
func dailyFile() string {
	text := "DATE,x\n2021-01-01,.\n"
	for day := time.Date(2021, 1, 2, 0, 0, 0, 0, time.UTC); day.YearDay() < 105; day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			text += fmt.Sprintf("%s,%d\n", day.Format(time.DateOnly), day.Month())
		}
	}
	return text
}

func TestDailySeriesMaySkipDaysButNotWeeks(t *testing.T) {
	wantClose(t, must(loadX(dailyFile(), 12, SeriesConfig{}))(t).Series[0].Values, []float64{1, 2, 3}, 0)
	before, rest, _ := strings.Cut(dailyFile(), "2021-02-08")
	_, after, _ := strings.Cut(rest, "2021-02-19,2\n")
	_, err := loadX(before+after, 12, SeriesConfig{})
	wantRefusal(t, err, "the dates go from 2021-02-05 to 2021-02-22")
}

func seasonalFile() string {
	return fileOf(16, func(i int) (string, float64) { return quarter(i + 1), 50 * []float64{0.9, 1, 1.3, 0.8}[(i+1)%4] })
}

func TestSeasonalFactorsRecoverAKnownPattern(t *testing.T) {
	var level, line []float64
	for i := range 16 {
		level, line = append(level, 50), append(line, float64(i))
	}
	sample := must(loadX(seasonalFile(), 4, SeriesConfig{Seasonal: Multiplicative}))(t)
	wantClose(t, sample.Series[0].Values, level, 1e-12)
	wantWarning(t, sample.Series[0].Steps, "[0.9 1 1.3 0.8]")

	additive := fileOf(16, func(i int) (string, float64) { return quarter(i), float64(i) + []float64{-3, 1, 4, -2}[i%4] })
	wantClose(t, must(loadX(additive, 4, SeriesConfig{Seasonal: Additive}))(t).Series[0].Values, line, 1e-12)
	_, err := loadX(additive, 4, SeriesConfig{Seasonal: Multiplicative})
	wantRefusal(t, err, "row 2, column B (x): -3 is not positive")
	_, err = loadX(additive, 4, SeriesConfig{Seasonal: Additive, SeasonalTo: "1991"})
	wantRefusal(t, err, "need three years")
}

func TestFilterWindowIsApartFromTheSample(t *testing.T) {
	logs := make([]float64, 40)
	content := fileOf(len(logs), func(i int) (string, float64) {
		logs[i] = 700 + float64(i) + 3*math.Sin(float64(i*i))
		return quarter(i), math.Exp(logs[i] / 100)
	})
	cycle := func(filter detrend.Filter, from, to int) []float64 {
		x := append([]float64{}, logs[from:to]...)
		must(0, (&detrend.Detrender{Filter: filter}).Apply(x))(t)
		return x
	}
	loadWith := func(from string, x SeriesConfig) (*Sample, error) {
		x.Log = true
		c := Config{Source: Source{File: "f"}, From: from, To: "1998", Series: map[string]SeriesConfig{"x": x}}
		return load(c, Request{PeriodsPerYear: 4, Names: []string{"x"}}, inMemory("f", content))
	}
	hamilton := detrend.Filter{Method: detrend.Hamilton, Horizon: 4, Lags: 2}
	for _, c := range []struct {
		from string
		x    SeriesConfig
		want []float64
	}{
		{"1993", SeriesConfig{Detrend: hp1600}, cycle(hp1600, 12, 36)},
		{"1993", SeriesConfig{Detrend: hp1600, DetrendFrom: "1990", DetrendTo: "1999"}, cycle(hp1600, 0, 40)[12:36]},
		{"1993", SeriesConfig{Detrend: hamilton}, cycle(hamilton, 7, 36)[5:]},
		{"", SeriesConfig{Detrend: hamilton}, cycle(hamilton, 0, 36)[5:]},
	} {
		x := must(loadWith(c.from, c.x))(t).Series[0]
		wantClose(t, x.Values, c.want, 1e-9)
		wantClose(t, []float64{100 * math.Log(x.Raw[3]/x.Trend[3])}, c.want[3:4], 1e-9)
	}
	_, err := loadWith("1993", SeriesConfig{Detrend: hp1600, DetrendFrom: "1994"})
	wantRefusal(t, err, "data.series.x.detrend_from: the filter's window, 1994Q1 to 1998Q4, must cover 1993Q1 to 1998Q4")
	_, err = loadWith("1990", SeriesConfig{Detrend: hamilton})
	wantRefusal(t, err, "needs 5 periods before the sample")
}

func TestFormulas(t *testing.T) {
	loadWith := func(series map[string]SeriesConfig, names ...string) (*Sample, error) {
		files := inMemory(
			"own", "year,x,gdp,zero\n1990,oops,10,1\n1991,2,20,1\n1992,3,30,0\n1993,4,40,1\n1994,5,50,1\n",
			"fred", "DATE,GS5\n1989-01-01,9\n1990-01-01,1\n1991-01-01,1\n1992-01-01,2\n1993-01-01,2\n")
		return load(Config{Source: Source{File: "own"}, From: "1991", Series: series}, Request{PeriodsPerYear: 1, Names: names}, files)
	}
	sample := must(loadWith(map[string]SeriesConfig{
		"x": {Formula: "100*x/gdp - safe"}, "gdp": {Log: true}, "safe": {Source: Source{File: "fred"}},
	}, "x", "gdp"))(t)
	wantClose(t, sample.Columns()["x"], []float64{9, 8, 8}, 0)
	wantWarning(t, sample.Warnings, "the sample is cut to 1991 to 1993")

	for formula, message := range map[string]string{
		"x/zero":  `"x/zero" has no value in 1992, where x is 3 (own, row 4, column B (x)) and zero is 0 (own, row 4, column D (zero))`,
		"y":       "data.series.x.formula: refers to itself, through y",
		"gpd":     `did you mean "gdp"?`,
		"mean(x)": `unknown function "mean"`,
		"2":       "names no series",
		strings.Repeat("(", 60) + "x" + strings.Repeat(")", 60): "nested more than",
	} {
		_, err := loadWith(map[string]SeriesConfig{"x": {Formula: formula}, "y": {Formula: "2*x"}}, "x")
		wantRefusal(t, err, message)
	}

	// Each level doubles the paths to the column.
	ladder := map[string]SeriesConfig{"a0": {Column: "gdp"}, "b0": {Column: "gdp"}}
	for i := 1; i < 60; i++ {
		both := SeriesConfig{Formula: fmt.Sprintf("(a%d + b%[1]d)/2", i-1)}
		ladder[fmt.Sprint("a", i)], ladder[fmt.Sprint("b", i)] = both, both
	}
	wantClose(t, must(loadWith(ladder, "a59"))(t).Series[0].Values, []float64{20, 30, 40, 50}, 0)
}

func TestImplausibleValuesAreWarnedOf(t *testing.T) {
	for _, c := range []struct {
		name    string
		log     bool
		values  []float64
		warning string
	}{
		{"spread", false, []float64{6.6, 5, 27}, ""},
		{"spread", false, []float64{0.2, 0.25, 0.3}, ""},
		{"spread", false, []float64{0.066, 0.05, 0.27}, `looks like a fraction, and models measure it in percent a year: if so, set formula = "100*spread"`},
		{"spread", false, []float64{660, 500, 2700}, "basis points"},
		{"debt", false, []float64{0.9, 1, 1.2}, "a fraction"},
		{"debt", false, []float64{9e9, 1e10, 2e10}, "an amount of money"},
		{"trade_balance", false, []float64{-0.02, 0.01, 0.03}, "a fraction"},
		{"output", true, []float64{12.3, 12.4, 12.5}, "a logarithm already"},
		{"output", false, []float64{2e5, 2.1e5, 2.2e5}, "set log = true"},
		{"output", true, []float64{2e5, 2.1e5, 220}, "row 4, column B (x): output goes from 210000 to 220"},
	} {
		content := fileOf(3, func(i int) (string, float64) { return quarter(i), c.values[i] })
		config := Config{Source: Source{File: "f"}, Series: map[string]SeriesConfig{c.name: {Column: "x", Log: c.log}}}
		sample := must(load(config, Request{PeriodsPerYear: 4, Names: []string{c.name}}, inMemory("f", content)))(t)
		wantWarning(t, sample.Warnings, c.warning)
	}
}

func TestConfigCanBePointedAtCopies(t *testing.T) {
	dir, copies := t.TempDir(), t.TempDir()
	must(0, os.WriteFile(filepath.Join(dir, "a.csv"), []byte(plain), 0o600))(t)
	must(0, os.WriteFile(filepath.Join(dir, "b.csv"), []byte(seasonalFile()), 0o600))(t)
	c := Config{Source: Source{File: "a.csv"}, Series: map[string]SeriesConfig{"y": {Source: Source{File: "b.csv"}}}}
	c.From, c.To = "1993Q3", "1994Q1"
	request := Request{Dir: dir, PeriodsPerYear: 4, Names: []string{"x", "y"}}
	original := must(Load(c, request))(t)

	sums := map[string]string{}
	for _, file := range original.Files {
		sums[file.Path] = file.SHA256
		must(0, os.WriteFile(filepath.Join(copies, file.SHA256), file.Content, 0o600))(t)
	}
	request.Dir = copies
	again := must(Load(c.MapFiles(func(path string) string { return sums[path] }), request))(t)
	if !reflect.DeepEqual(again.Columns(), original.Columns()) {
		t.Errorf("the copies give %v, and the originals %v", again.Columns(), original.Columns())
	}
	if files := c.Files(); !reflect.DeepEqual(files, []string{"a.csv", "b.csv"}) {
		t.Errorf("the original config now names %v", files)
	}
}

func TestValidateNamesTheKey(t *testing.T) {
	one := func(x SeriesConfig) Config { return Config{Series: map[string]SeriesConfig{"x": x}} }
	for key, c := range map[string]Config{
		"data.from:":                {From: "1993Q5"},
		"data.to:":                  {From: "1993Q2", To: "1993-03"},
		"data.decimal:":             {Source: Source{Decimal: ";"}},
		"data.encoding:":            {Source: Source{Encoding: "klingon"}},
		"data.series.real gdp:":     {Series: map[string]SeriesConfig{"real gdp": {}}},
		"data.series.x.formula:":    one(SeriesConfig{Formula: "a", Column: "b"}),
		"data.series.x.align:":      one(SeriesConfig{Align: "average"}),
		"data.series.x.detrend:":    one(SeriesConfig{DetrendFrom: "1980"}),
		"data.series.x.date_order:": one(SeriesConfig{Source: Source{DateOrder: "ydm"}}),
	} {
		wantRefusal(t, c.Validate(), key)
	}
}

func TestWhatGoesUnusedIsPointedOut(t *testing.T) {
	c := Config{Source: Source{File: "spare"}, Series: map[string]SeriesConfig{
		"spread": {Formula: "2*yield"}, "yield": {Source: Source{File: "f"}},
	}}
	must(0, c.CheckUse([]string{"output", "spread"}))(t)
	sample := must(load(c, Request{PeriodsPerYear: 4, Names: []string{"spread"}}, inMemory("f", plain)))(t)
	wantWarning(t, sample.Warnings, "spare was not read")
	c.Series["outputs"] = SeriesConfig{Formula: "100*outputs"}
	wantRefusal(t, c.CheckUse([]string{"output", "spread"}), `did you mean "output"?`)
}
