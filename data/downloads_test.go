package data

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

func TestPublishersFilesLoadAsTheyAre(t *testing.T) {
	dir := testenv.Shared(t, "data/downloads")
	type where = map[string]string
	for _, c := range []struct {
		source            Source
		column            string
		frequency         calendar.Frequency
		first, last, date string
		value             float64
	}{
		{Source{File: "fred_GS5.csv"}, "", calendar.Monthly, "1953-04", "2026-03", "1953-06", 2.94},
		{Source{File: "fred_germany_real_gdp.csv"}, "", calendar.Quarterly, "1991Q1", "2017Q3", "1992Q2", 519156.5},
		{Source{File: "wdi_real_gdp.csv", Where: where{"Country Code": "AFG"}}, "", calendar.Annual, "2002", "2018", "2003", 198251838900},
		{Source{File: "wdi_ppg_debt_2013.csv"}, "Albania", calendar.Annual, "1991", "2012", "1992", 126853000},
		{Source{File: "eurostat_sdg_08_10.tsv", Where: where{"geo": "SI", "unit": "CLV_PCH_PRE_HAB"}}, "", calendar.Annual, "2000", "2019", "2009", -8.4},
		{Source{File: "eurostat_public_debt.csv", Where: where{"geo": "Sweden"}}, "", calendar.Annual, "1995", "2015", "2015", 43.9},
		{Source{File: "oecd_greece_gdp.csv"}, "GDPTR", calendar.Annual, "1995", "2018", "2016", 201754346758.783},
		{Source{File: "imf_weo_2015.xls", Where: where{"Country": "Argentina", "Units": "U.S. dollars"}}, "", calendar.Annual, "1980", "2020", "1982", 100.928},
		{Source{File: "datosgobar_real_sa.csv"}, "oferta_global_pbi", calendar.Quarterly, "1993Q1", "2013Q3", "1993Q3", 240033.494019},
		{Source{File: "datosgobar_nominal.csv"}, "oferta_global_importacion", calendar.Quarterly, "1993Q1", "2013Q3", "1994Q2", 25831.04},
		{Source{File: "italy_gdp.xlsx", Sheet: "gdp"}, "", calendar.Quarterly, "1960Q1", "2020Q3", "1960Q4", 604590.2},
		{Source{File: "italy_gdp.xlsx", Sheet: "Historical GDP - expenditure ap"}, "Italy", calendar.Quarterly, "1960Q1", "2020Q3", "2020Q2", 1918321.3},
	} {
		t.Run(c.source.File, func(t *testing.T) {
			config, files := Config{Series: map[string]SeriesConfig{"x": {Source: c.source, Column: c.column}}}, newFileSet(dir)
			sample := must(load(config, Request{PeriodsPerYear: int(c.frequency), Names: []string{"x"}}, files))(t)
			first, last := sample.Dates[0].String(), sample.Dates[len(sample.Dates)-1].String()
			at := slices.IndexFunc(sample.Dates, func(p calendar.Period) bool { return p.String() == c.date })
			if first != c.first || last != c.last || sample.Series[0].Values[at] != c.value {
				t.Errorf("runs from %s to %s, with %v in %s", first, last, sample.Series[0].Values[at], c.date)
			}
			wantWarning(t, sample.Warnings, "")
			whole := must(inspect(Source{File: c.source.File}, "", files))(t)
			wantWarning(t, slices.Concat(whole.Problems, whole.Warnings), "")
		})
	}
}

// pandas is told where each table is, and this package has to find it.
func TestEveryDownloadAgreesWithPandas(t *testing.T) {
	dir := testenv.Shared(t, "data/downloads")
	python := testenv.Python(t, "pandas", "xlrd", "openpyxl")
	type expected struct {
		Sheet  string
		Labels []string
		Values map[string]float64
	}
	var files map[string][]expected
	must(0, json.Unmarshal(must(exec.CommandContext(t.Context(), python, "testdata/downloads.py", dir).Output())(t), &files))(t)
	for _, entry := range must(os.ReadDir(dir))(t) {
		want := files[entry.Name()]
		contents := must(inspect(Source{File: entry.Name()}, "", newFileSet(dir)))(t)
		wantWarning(t, contents.Problems, "")
		series, values := len(want), 0
		for _, table := range contents.Tables {
			for _, found := range table.Series {
				match := slices.IndexFunc(want, func(w expected) bool {
					for _, label := range found.Where {
						if !slices.Contains(w.Labels, label) && !strings.HasPrefix(label, "table ") {
							return false
						}
					}
					return w.Sheet == table.Sheet && (found.Column == "" || found.Column == "Value" || found.Column == w.Labels[0] || strings.HasPrefix(found.Place, w.Labels[0]))
				})
				if match < 0 {
					t.Fatalf("%s: pandas has no %s (%s)", entry.Name(), found.Name(), found.Place)
				}
				got := make([]float64, len(found.Dates))
				for i, date := range found.Dates {
					// pandas reads text to within a rounding of the last digit.
					if got[i] = want[match].Values[date.String()]; math.Abs(got[i]-found.Values[i]) > 1e-15*math.Abs(got[i]) || len(got) != len(want[match].Values) {
						t.Fatalf("%s: %s has %v in %s among %d values, and pandas %v among %d",
							entry.Name(), found.Name(), found.Values[i], date, len(got), got[i], len(want[match].Values))
					}
				}
				want, values = slices.Delete(want, match, match+1), values+len(got)
			}
		}
		if len(want) > 0 {
			t.Errorf("%s: %d series were not found, such as %q", entry.Name(), len(want), want[0].Labels)
		}
		t.Logf("%s: %d series, %d values", entry.Name(), series, values)
	}
}
