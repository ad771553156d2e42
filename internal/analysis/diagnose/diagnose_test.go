package diagnose

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/model"
	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

// small is a spec that deserves no warning.
const small = `version = 1
model = "limited-commitment"
target = [{ moment = "mean(spread)" }, { moment = "sd(output)" }]
estimate.beta = [0.85, 0.98]
grid = { income = 21, debt = 61, debt_min = -0.1, debt_max = 0.5 }
simulation = { paths = 10, periods = 3000 }
[parameters]
beta = 0.953
commitment = 0
default_output = 0.97
haircut = 1
reentry = 0.282
risk_aversion = 2
risk_free_rate = 0.017
rho = 0.945
innovation_sd = 0.025
`

// load reads a line such as "argentina beta=0.9". The word small stands for that spec, and the word data for
// eighty quarters in which output is a level and cycle is 100 times the logarithm of its detrended part.
func load(t testing.TB, line string) *spec.Spec {
	t.Helper()
	words := strings.Fields(line)
	if at := slices.Index(words, "data"); at >= 0 {
		text := "date,output,cycle,spread\n"
		for q := range 80 {
			cycle := 3 * math.Sin(math.Pi*float64(q)/10)
			text += fmt.Sprintf("%dQ%d,%.3f,%.3f,%.3f\n", 1990+q/4, 1+q%4, 500*math.Exp(float64(q)/150+cycle/100), cycle, 5+math.Cos(float64(q)))
		}
		path := filepath.Join(t.TempDir(), "series.csv")
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		words[at] = "data.file='" + path + "'"
	}
	s, err := spec.Load(words[0], words[1:])
	if words[0] == "small" {
		s, err = spec.Parse("small", []byte(small), words[1:])
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func beforeSearch(t *testing.T, s *spec.Spec) []model.Warning {
	t.Helper()
	var sample *data.Sample
	if s.Data.HasFiles() {
		var err error
		if sample, err = s.LoadData(sampledSeries(s)...); err != nil {
			t.Fatal(err)
		}
	}
	return Estimation(s, sample)
}

// want checks that there is one warning for each text, whose code and message have it.
func want(t *testing.T, line string, got []model.Warning, texts ...string) {
	t.Helper()
	ok := len(got) == len(texts)
	for i := 0; ok && i < len(got); i++ {
		code, words, _ := strings.Cut(texts[i], " ")
		ok = got[i].Code == code && strings.Contains(got[i].Message, words)
	}
	if !ok {
		t.Errorf("%s:\n got %q\nwant %q", line, got, texts)
	}
}

const (
	logged   = "small data data.series.output.log=true "
	filtered = logged + "data.series.output.detrend=hp(1600) "
	alike    = filtered + "simulation.detrend.output=hp(1600) "
	windows  = "simulation.sample=before_default simulation.window="
)

func TestChecksOfTheTargets(t *testing.T) {
	for line, texts := range map[string][]string{
		"small":  nil,
		logged:   nil,
		alike:    nil,
		filtered: {"filter_mismatch --set 'simulation.detrend.output=hp(1600)'"},
		filtered + "simulation.detrend.output=hp(100)":                               {"filter_mismatch the filter hp(100) in the model"},
		logged + "simulation.detrend.output=linear simulation.periods=80":            {"filter_mismatch no filter in the data"},
		"small data data.series.output.column=cycle simulation.detrend.output=hp(9)": nil,
		"small simulation.detrend.output=hp(9)":                                      nil,
		"small data.series.output.detrend=linear":                                    {"filter_mismatch the filter linear in the data"},

		alike + windows + "80":          nil,
		alike + windows + "36":          {"filter_mismatch --set simulation.window=80"},
		alike + windows + "160":         {"filter_mismatch has 160"},
		alike + "simulation.periods=40": {"filter_mismatch --set simulation.periods=80"},
		logged + "data.series.output.detrend=linear simulation.detrend.output=linear": {"filter_mismatch has 3000"},
		"small data.from=1993Q1 data.to=2001Q4 " + windows + "74":                     {"filter_mismatch The data have 36"},

		"small data": {"unit_mismatch Set log = true in [data.series.output]"},
		"small data data.series.output.formula=output/500":      {"unit_mismatch log = true"},
		"small data data.series.output.formula=log(output)":     {"unit_mismatch standard deviation of 0.1"},
		"small data data.series.output.formula=100*log(output)": nil,
		logged + "data.series.spread.formula=100*spread":        {"unit_mismatch basis points"},
		logged + "data.series.spread.log=true":                  {"unit_mismatch Remove log = true"},
		`small target=[{moment="mean(spread)",value=0.066}]`:    {"unit_mismatch give it as 6.6"},
		`small target=[{moment="mean(spread)",value=660}]`:      {"unit_mismatch too large"},
		`small target=[{moment="mean(spread)",value=6.6}]`:      nil,

		alike + `target=[{moment="mean(output)"}]`:                                     {"constant_target is 0 by construction, once the data"},
		alike + `target=[{moment="2+mean(3*output)"}]`:                                 {"constant_target is 2 by construction"},
		alike + `target=[{moment="mean(output^2)"}]`:                                   nil,
		logged + `target=[{moment="mean(output)"}]`:                                    nil,
		`small target=[{moment="mean(debt)"}] simulation.detrend.debt=hamilton(8,4)`:   {"constant_target in the model"},
		`small target=[{moment="corr(debt,-debt)"}]`:                                   {"constant_target is -1 by construction."},
		`small target=[{moment="kept_share"}]`:                                         {"constant_target no simulation.keep"},
		`small target=[{moment="mean(spread>50)"},{moment="max(debt)>200"}]`:           nil,
		`small target=[{moment="mean(debt>-1000)"},{moment="mean(debt|spread>1000)"}]`: nil,

		"small estimate.rho=[0.5,0.99]":                          nil,
		"small estimate.rho=[0.5,0.99] estimate.haircut=[0.5,1]": {"too_few_targets (3) than there are targets (2)"},
		"small estimate.rho=[0.5,0.9]":                           {"start_moved starts from 0.9 and"},
	} {
		want(t, line, beforeSearch(t, load(t, line)), texts...)
	}
}

// Each setting is named where it has no effect, and not once the second part of its line gives it one.
func TestUnusedSettings(t *testing.T) {
	for _, c := range []struct{ line, key, remedy string }{
		{"small weighting.matrix=[[1,0],[0,9]]", "weighting.matrix", "weighting.method=matrix"},
		{"small weighting.covariance=[[1,0],[0,9]] weighting.source=model", "weighting.covariance", "weighting.source=data"},
		{"small weighting.shrinkage=0.1 weighting.method=diagonal inference.enabled=false", "weighting.shrinkage", "inference.enabled=true"},
		{logged + "weighting.covariance=[[1,0],[0,9]]", "weighting.covariance", "data.file="},
		{logged + `target=[{moment="sd(output)",std_error=1}]`, "target[1].std_error", "data.file="},
		{`small target=[{moment="sd(output)",periods=9}]`, "target[1].periods", `target=[{moment="default_frequency",periods=9}]`},
		{"small simulation.window=9", "simulation.window", "simulation.sample=before_default"},
		{"small search.min_window_share=0.1", "search.min_window_share", windows + "9"},
		{"small simulation.sample=all simulation.settle=3", "simulation.settle", "simulation.sample=good_standing"},
		{"small simulation.default_frequency=at_risk", "simulation.default_frequency", `moments=["default_frequency"]`},
		{"small simulation.detrend.debt=linear", "simulation.detrend.debt", "simulation.keep=sd(debt)>1"},
		{"small inference.enabled=false inference.restrictions.beta=0.9", "inference.restrictions.beta", "inference.enabled=true"},
		{"small bootstrap.block_length=8 data.series.output.log=true", "bootstrap.block_length", "data"},
		{"small economy.welfare_debt=0.1", "economy.welfare_debt", `moments=["welfare"]`},
		{"small inference.points=0 inference.width=1", "inference.width", "inference.points=9"},
		{"small data.sheet=GDP", "data.sheet", "data.sheet="},
		{"small income.method=rouwenhorst income.width=4", "income.width", "income.method=tauchen"},
		{"mihalache income.method=rouwenhorst income.tails=renormalised", "income.tails", "income.method=tauchen"},
		{"mihalache capital.points=41", "capital.points", "capital.points=21"},
		{"mihalache-recovery recovery.floor_band=0.1 price_floor=0", "recovery.floor_band", "price_floor=0.4"},
		{"monetary-no-default estimate.cash_weight= estimate.psi1=[1,9]", "estimate.psi1", "economy.default=true"},
		{"monetary grid.spending=5 spending_sd=0", "grid.spending", "spending_sd=0.1"},
	} {
		want(t, c.line, beforeSearch(t, load(t, c.line)), "unused_setting "+c.key+" has no effect")
		want(t, c.line+" "+c.remedy, beforeSearch(t, load(t, c.line+" "+c.remedy)))
	}
}

func TestNoPresetHasAnUnusedSetting(t *testing.T) {
	for _, name := range spec.Presets() {
		s := load(t, name)
		if name == "greece" {
			s = load(t, "greece tax_swing=0.01") // its schedule is for the tables that vary this
		}
		want(t, name, unusedAgainst(s, nil, unusedKeys(s, nil)))
	}
}

// A preset's published figures are there to be replaced, and its settings to be switched off.
func TestWhatAPresetBringsIsNotTheUsersMistake(t *testing.T) {
	const line = "argentina data inference.enabled=false"
	want(t, line, Settings(load(t, line)))
	want(t, line, Settings(load(t, line+" inference.points=9")), "unused_setting inference.points")
}

func TestASavedSpecHasTheSameWarnings(t *testing.T) {
	for _, line := range []string{"small simulation.window=9 income.method=rouwenhorst", "argentina inference.enabled=false", "monetary-no-default"} {
		s := load(t, line)
		saved, err := s.With()
		if err != nil {
			t.Fatal(err)
		}
		if got, given := beforeSearch(t, saved), beforeSearch(t, s); !slices.Equal(got, given) {
			t.Errorf("%s: %q became %q", line, given, got)
		}
	}
}

func TestSummariseCountsCasesAndNotWarnings(t *testing.T) {
	got := Summarise("points", []Case{{"a", nil}, {"b", Notes("x", "one", "two")}, {"c", append(Notes("y", "three"), Notes("x", "four")...)}})
	want(t, "summary", got, "x In 2 of 3 points, and first in b: one", "y In 1 of 3 points, and first in c: three")
}
