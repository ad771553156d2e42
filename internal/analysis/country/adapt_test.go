package country

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

func write(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// table writes a header and a row for each of some periods.
func table(header string, periods int, row func(i int, wave float64) string) string {
	for i := range periods {
		header += "\n" + row(i, math.Sin(float64(i))+math.Sin(float64(i*i)))
	}
	return header
}

func adapt(t *testing.T, r Request) (*spec.Spec, Result) {
	t.Helper()
	result, err := Adapt(r)
	if err != nil {
		t.Fatal(err)
	}
	s, err := spec.Parse("new", result.Text, nil)
	if err != nil {
		t.Fatal(err)
	}
	s.Dir = r.Dir
	return s, result
}

func raw(t *testing.T, s *spec.Spec, name string) []float64 {
	t.Helper()
	sample, err := s.LoadData(name)
	if err != nil {
		t.Fatal(err)
	}
	return sample.Series[0].Raw
}

func annualFiles(t *testing.T) (dir string, files []string) {
	dir = t.TempDir()
	years, levels := "", ""
	for i := range 24 {
		years, levels = years+fmt.Sprint(",", 1990+i), levels+fmt.Sprintf(",%.0f", 1e9*math.Exp(0.02*float64(i)+0.03*math.Sin(float64(i))))
	}
	gdp := "Country Name,Country Code,Indicator Name" + years + "\nChile,CHL,GDP (constant LCU)" + strings.Repeat(",5", 24) +
		"\nGreece,GRC,GDP (constant LCU)" + levels + "\nGreece,GRC,GDP growth (annual %)" + strings.Repeat(",2", 24)
	debt := table("TIME,geo,UNIT,NA_ITEM,Value", 40, func(i int, wave float64) string {
		value := map[bool]string{true: ":", false: fmt.Sprint(60 + wave)}[i/2 == 2]
		return fmt.Sprintf("%d,%s,Percentage of gross domestic product (GDP),Government gross debt,%s", 1995+i/2, []string{"IT", "EL"}[i%2], value)
	})
	return dir, []string{write(t, dir, "a.csv", gdp), write(t, dir, "b.csv", debt)}
}

func TestAQuarterlyPresetBecomesAnnual(t *testing.T) {
	dir, files := annualFiles(t)
	s, result := adapt(t, Request{Preset: "argentina", Files: files, Dir: dir, Country: "grc", Overrides: []string{"haircut=0.5", "data.from=1980"}})
	got := fmt.Sprintln(s.Title, s.Model.Describe().PeriodsPerYear, s.Data.From, s.Data.To, s.Simulation.Periods, s.Simulation.Detrend, s.Data.Series["output"].Detrend,
		s.Parameters["risk_free_rate"], s.Parameters["reentry"], s.Estimate["beta"], s.TargetNames())
	// 1.017^4 - 1, 1 - 0.718^4, and 0.9^4 and 0.99^4. The debt of 1997 is missing, and output ends in 2013.
	want := "Greece, limited-commitment model 1 1998 2013 16 map[output:hp(6.25)] hp(6.25) 0.069754 0.73424 [0.6561 0.9606] " +
		"[mean(debt) sd(debt) corr(debt,output) autocorr(debt) sd(output) autocorr(output)]\n"
	if got != want {
		t.Errorf("got  %swant %s", got, want)
	}
	if debt := raw(t, s, "debt")[0]; math.Abs(debt-60-math.Sin(7)-math.Sin(49)) > 1e-12 {
		t.Errorf("the first debt is %v", debt)
	}
	text := string(result.Text)
	if left := regexp.MustCompile(`Argentin|1993|covariance|keep|coverage|value =|block_length|min_window`).FindString(text); left != "" {
		t.Errorf("the spec still has %q:\n%s", left, text)
	}
	for _, name := range s.ParameterNames() {
		line := regexp.MustCompile(`(?m)^` + name + ` = .*`).FindString(text)
		if _, estimated := s.Estimate[name]; strings.Contains(line, presetMark) != (!estimated && name != "haircut") {
			t.Errorf("wrongly marked: %s", line)
		}
	}
}

func TestUnitsAreTheModels(t *testing.T) {
	dir := t.TempDir()
	file := write(t, dir, "q.csv", table("date,Real GDP,EMBI spread (bp),Debt (% of GDP),tb", 40, func(i int, wave float64) string {
		return fmt.Sprintf("%dQ%d,%v,%v,%v,%v", 2000+i/4, i%4+1, 100+wave+[]float64{9, 0, -9, 0}[i%4], 350+10*wave, 40+wave, 0.02+wave/100)
	}))
	s, _ := adapt(t, Request{Preset: "chatterjee-eyigungor", Files: []string{file}, Dir: dir})
	for name, want := range map[string]float64{"spread": 3.5, "debt": 160, "trade_balance": 2} { // and not 0.7 of the debt
		if got := raw(t, s, name)[0]; math.Abs(got-want) > 1e-9 {
			t.Errorf("%s starts at %v, want %v", name, got, want)
		}
	}
	if output := raw(t, s, "output"); slices.Max(output)-slices.Min(output) > 6 {
		t.Errorf("output keeps its seasons: %v", output)
	}
	s, _ = adapt(t, Request{Preset: "chatterjee-eyigungor", Files: []string{file}, Dir: dir, Overrides: []string{"economy.periods_per_year=1"}})
	p := s.Parameters
	price := (p["maturing"] + (1-p["maturing"])*p["coupon"]) / (p["maturing"] + p["risk_free_rate"])
	if debt := raw(t, s, "debt"); len(debt) != 10 || math.Abs(debt[0]-40) > 2 || math.Abs(price-(0.05+0.95*0.03)/0.06) > 1e-4 {
		t.Errorf("annual debt is %v, and a safe bond costs %v", debt, price)
	}

	money := write(t, dir, "money.csv", table("year,GDP (constant LCU),GDP (current US$ millions),Public debt (current US$ billions),Consumption debt (LCU)", 12, func(i int, wave float64) string {
		return fmt.Sprintf("%d,%v,%v,%v,1", 2000+i, 100+wave, 20000+100*wave, 10+wave)
	}))
	s, _ = adapt(t, Request{Preset: "arellano", Files: []string{money}, Dir: dir, Series: map[string]string{"debt": "Public debt"}})
	if debt := raw(t, s, "debt")[0]; math.Abs(debt-50) > 1e-9 {
		t.Errorf("ten billion of twenty is %v%%", debt)
	}
}

func TestEveryPresetTakesData(t *testing.T) {
	file := filepath.Join(testenv.Root(t), "examples", "simulated.csv")
	for _, preset := range spec.Presets() {
		s, _ := adapt(t, Request{Preset: preset, Files: []string{file}, Overrides: []string{"data.from=1993"}})
		if _, estimated := s.Estimate["rho"]; !estimated || len(s.Targets) < len(s.Estimate) {
			t.Errorf("%s estimates %v from %v", preset, s.Estimate, s.TargetNames())
		}
		direct, err := spec.Load(preset, []string{"data.file=" + file, "data.from=1993", "data.to=2001"})
		if err != nil {
			t.Fatal(err)
		}
		if sample, err := direct.LoadData("output"); err != nil || math.Abs(sample.Series[0].Values[0]) > 30 {
			t.Errorf("%s does not make a cycle of output: %v", preset, err)
		}
	}
}

func TestTheModelSolvesUpToTheBoundOnRho(t *testing.T) {
	s, result := adapt(t, Request{Preset: "argentina-converged", Files: []string{filepath.Join(testenv.Root(t), "examples", "simulated.csv")}})
	highest := s.Estimate["rho"][1]
	if s.Parameters["rho"] >= highest || !strings.Contains(string(result.Text), "the upper bound is numerical") {
		t.Errorf("rho starts at %v in:\n%s", s.Parameters["rho"], result.Text)
	}
	problem, err := s.Problem(nil, nil)
	if err == nil {
		_, err = evaluation.NewEvaluator(model.Host{}).Solve(t.Context(), problem, s.ValuesWith([]string{"rho"}, []float64{highest}))
	}
	if err != nil {
		t.Error(err)
	}
}

func TestWhatCannotBeChosenIsAskedFor(t *testing.T) {
	dir, files := annualFiles(t)
	twins := write(t, dir, "twins.csv", table("year,gdp_a,gdp_b,debt", 12, func(i int, wave float64) string {
		return fmt.Sprint(2000+i, ",", 100+wave, ",", 200+wave, ",", 50+wave*wave)
	}))
	for want, r := range map[string]Request{
		"choose one with --country":     {Files: files},
		"has no series for Chile":       {Files: files, Country: "Chile"},
		"none of the model's targets":   {Files: files[:1], Country: "Greece"},
		`as in --series "output=gdp_a"`: {Files: []string{twins}},
		"no file has a series of that":  {Files: []string{twins}, Series: map[string]string{"output": "gnp"}},
		`did you mean "output"`:         {Files: []string{twins}, Series: map[string]string{"outputs": "gdp_a"}},
		"have no periods in common":     {Files: files, Country: "Greece", Overrides: []string{"data.from=2020"}},
		"is outside the valid range":    {Files: files, Country: "Greece", Overrides: []string{"haircut=2"}},
	} {
		r.Preset, r.Dir = "argentina", dir
		if _, err := Adapt(r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDebtStaysInPercentOfAYearsOutput(t *testing.T) {
	dir, files := annualFiles(t)
	s, _ := adapt(t, Request{Preset: "mihalache", Files: files, Dir: dir, Country: "grc"})
	if names := strings.Join(slices.Concat(s.TargetNames(), s.Moments), " "); !slices.Contains(s.TargetNames(), "mean(debt)") || strings.Contains(names, "/4") {
		t.Errorf("the moments of annual data are %s", names)
	}
}

func TestAShockToTheTrendIsFittedToGrowth(t *testing.T) {
	const rho, sd = 0.3, 0.02
	dir, growth, level := t.TempDir(), 0.0, 100.0
	file := write(t, dir, "q.csv", table("date,output,spread,debt,trade_balance", 400, func(i int, wave float64) string {
		growth = rho*growth + sd*random.New(1).Normal(i)
		level *= math.Exp(0.006 + growth)
		return fmt.Sprintf("%dQ%d,%v,%v,%v,%v", 1920+i/4, i%4+1, level, 5+wave, 40+wave, 2*wave)
	}))
	s, _ := adapt(t, Request{Preset: "aguiar-gopinath", Files: []string{file}, Dir: dir})
	if p, bounds := s.Parameters, s.Estimate["rho"]; math.Abs(p["rho"]-rho) > 0.1 || math.Abs(p["innovation_sd"]/sd-1) > 0.1 || bounds[0] > rho || bounds[1] < rho {
		t.Errorf("rho is %v within %v, and innovation_sd %v", p["rho"], bounds, p["innovation_sd"])
	}
	if slices.Contains(s.TargetNames(), "mean(spread)") {
		t.Error("the mean of a filtered spread is a target")
	}
	if s, _ = adapt(t, Request{Preset: "aguiar-gopinath-level", Files: []string{file}, Dir: dir}); s.Parameters["rho"] < 0.8 {
		t.Errorf("around a stable trend, rho is %v", s.Parameters["rho"])
	}
}

func TestTheLackOfTargetsNamesWhatWasLeftOut(t *testing.T) {
	dir := t.TempDir()
	file := write(t, dir, "a.csv", table("year,GDP (constant LCU),Public debt (current US$)", 12, func(i int, wave float64) string {
		return fmt.Sprintf("%d,%v,%v", 2000+i, 100+wave, 1e9+wave)
	}))
	if _, err := Adapt(Request{Preset: "argentina-converged", Files: []string{file}, Dir: dir}); !strings.Contains(fmt.Sprint(err), "nominal output") {
		t.Errorf("got %v", err)
	}
}
