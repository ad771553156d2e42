package cli

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
	"github.com/sovsmm/sovsmm/spec"
)

func TestDataShowsAFileOrASpec(t *testing.T) {
	file := scratchFile(t, "download.xls", "Title\nyear;geo;value\n1990;EL;1,5\n1991;EL;:\n1992;EL;3\n1990;IT;4\n1991;IT;5\n")
	preset, _ := spec.Preset("argentina")
	for _, c := range []struct {
		status int
		args   []string
		shown  string
	}{
		{exitDone, []string{file}, `(?s)separated by semicolons.*header in row 2.*geo=EL +annual +1990 +1992 +2 +1.5 +3 +1991\n.*geo=IT`},
		{exitDone, []string{file, "--where", "geo=it", "--values"}, `(?s)1 series.*1991 +5\n$`},
		{exitDone, []string{file, "--series", "EL", "--json"}, `"from": "1991"`},
		{exitDone, []string{scratchFile(t, "spec.txt", string(preset)), "--data", simulatedFile(t)}, `(?s)36 quarterly periods.*hp\(1600\) over 1993Q1 to 2001Q4`},
		{exitBadInput, []string{file, "--decimal", "."}, `row 3, column C \(value\): "1,5" is not a number`},
		{exitBadInput, []string{file, "--set", "beta=1"}, `go with a spec`},
		{exitBadInput, []string{"argentina", "--sheet", "a"}, `--set data.sheet=`},
		{exitBadInput, []string{t.TempDir()}, `sovsmm: `},
	} {
		stdout, stderr := outputOf(t, c.status, append([]string{"data"}, c.args...)...)
		if !regexp.MustCompile(c.shown).MatchString(stdout + stderr) {
			t.Errorf("%q does not show %s:\n%s%s", c.args, c.shown, stdout, stderr)
		}
	}
}

func TestDataAndSpecSavedElsewhereGiveTheSameResult(t *testing.T) {
	content, err := os.ReadFile(simulatedFile(t))
	if err != nil {
		t.Fatal(err)
	}
	preset, _ := spec.Preset("argentina")
	resultOf := func(specText, dataText string) bootstrapJSON {
		return bootstrapOf(t, scratchFile(t, "spec.toml", specText), "--data", scratchFile(t, "data", dataText), "--set", "bootstrap.draws=50")
	}
	windows := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	utf16 := func(text string) string {
		encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows(text))
		return encoded
	}
	text, specText := string(content), string(preset)
	newestFirst := slices.Collect(strings.Lines(text))
	slices.Reverse(newestFirst[2:])
	continental := strings.NewReplacer(",", ";", ".", ",", "trade_balance", "Trade Balance", "date", "Per\xedodo").Replace(text)
	want := resultOf(specText, text)
	for name, saved := range map[string][2]string{
		"CSV UTF-8":    {"\ufeff" + windows(specText), "\ufeff" + windows(text)},
		"Unicode text": {utf16(specText), utf16(strings.ReplaceAll(text, ",", "\t"))},
		"continental":  {"# a\xf1o\n" + specText, windows(continental)},
		"newest first": {specText, strings.Join(newestFirst, "")},
		"two columns":  {specText, strings.NewReplacer("date", "Year,Quarter", "Q", ",").Replace(text)},
	} {
		if got := resultOf(saved[0], saved[1]); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestDataFromRawDownloadsMatchThePreparedFile(t *testing.T) {
	preset, _ := spec.Preset("argentina")
	before, _, _ := strings.Cut(string(preset), "\n[data]")
	// The publisher swapped the headers of private and public consumption in the file of real series.
	raw := scratchFile(t, "raw.toml", before+fmt.Sprintf(`
[data]
from = "1993Q1"
to = "2001Q4"
[data.series]
output = { file = '%[1]s/datosgobar_real_sa.csv', column = "oferta_global_pbi", log = true, detrend = "hp(1600)" }
consumption = { file = '%[1]s/datosgobar_real_sa.csv', column = "demanda_global_consumo_publico", log = true, detrend = "hp(1600)" }
gdp = { file = '%[1]s/datosgobar_nominal.csv', column = "oferta_global_pbi" }
trade_balance = { file = '%[1]s/datosgobar_nominal.csv', formula = "100 * (demanda_global_exportacion - oferta_global_importacion) / gdp" }
owed = { file = '%[1]s/wdi_ppg_debt_2013.csv', where = { "Country Code" = "ARG" } }
debt = { formula = "400 * owed / (1e6 * gdp)", frequency = "annual" }
`, testenv.Shared(t, "data/downloads")))
	// The prepared debt is over the World Bank's GDP in dollars, which is not among the downloads. That equals
	// GDP in pesos from 1994, and is 0.1% more in 1993.
	for from, tolerance := range map[string]float64{"1993": 1e-2, "1994": 1e-4} {
		common := []string{
			"--set", "data.from=" + from, "--set", "weighting.covariance=", "--set", "bootstrap.draws=50", "--set",
			`target=[{moment="mean(debt)"}, {moment="sd(consumption)/sd(output)"}, {moment="corr(trade_balance,output)"}]`,
			"--moment", "sd(trade_balance)", "--moment", "corr(consumption,output)",
		}
		got := bootstrapOf(t, append(common, raw)...)
		want := bootstrapOf(t, append(common, "argentina", "--data", testenv.Shared(t, "data/argentina.csv"))...)
		for name, value := range want.Moments {
			if off := math.Abs(got.Moments[name] - value); off > tolerance || name != "mean(debt)" && off > 1e-5 {
				t.Errorf("from %s, %s is %v, want %v", from, name, got.Moments[name], value)
			}
		}
	}
}
