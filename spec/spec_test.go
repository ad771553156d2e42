package spec_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

const small = `version = 1
model = "limited-commitment"
[parameters]
beta = 0.95
commitment = 0
default_output = 0.9
haircut = 1
reentry = 0.2
risk_aversion = 2
risk_free_rate = 0.01
rho = 0.9
innovation_sd = 0.02
[estimate]
beta = [0.9, 0.99]
[[target]]
moment = "mean(spread)"
[[target]]
moment = "mean( debt )"
[grid]
debt = 51
`

func TestRefusalsNameThePlaceAndTheNearestName(t *testing.T) {
	for _, c := range [][3]string{
		{"debt = 51", "dept = 51", `my.toml:20: grid.dept: unknown key "dept": did you mean "debt"?`},
		{"[grid]", "[gird]", `my.toml:19: gird: unknown key "gird": did you mean "grid"?`},
		{"rho =", "roh =", `my.toml:11: parameters.roh: unknown parameter "roh": did you mean "rho"?`},
		{"beta = [", "Beta = [", `my.toml:14: estimate.Beta: unknown parameter "Beta": did you mean "beta"?`},
		{"( debt )", "(dbt)", `my.toml:18: target[2].moment: in "mean(dbt)": unknown series "dbt": did you mean "debt"?`},
		{"( debt )", "( spread)", `my.toml:18: target[2].moment: mean(spread) is a target already`},
		{"limited-", "limted-", `my.toml:2: model: unknown model "limted-commitment": did you mean "limited-commitment"?`},
		{"debt = 51", "debt = 1e9", `my.toml:20: grid.debt: must be between 3 and`},
		{"debt = 51", "debt = 5.5", `my.toml:20: grid.debt: must be a whole number, not 5.5`},
		{"rho = 0.9", "rho = nan", `my.toml:11: parameters.rho: must be a finite number`},
		{"rho = 0.9", `rho = "0,9"`, `my.toml:11: parameters.rho: must be a finite number, not "0,9"`},
		{"rho = 0.9", "rho = 0,9", `my.toml:11:8: not valid TOML`},
		{"rho = 0.9", "rho =\u00a00.9", `my.toml:11:6: not valid TOML: the line has a no-break space`},
		{"rho = 0.9", "rho = 1", `my.toml:11: parameters.rho: 1 is outside the valid range (-1, 1)`},
		{"rho = 0.9", "", `my.toml:3: parameters: rho (persistence of log income) needs a value`},
		{"0.99]", "1]", `my.toml:14: estimate.beta: the bounds [0.9, 1] reach outside`},
		{"0.99]", "0.8]", `my.toml:14: estimate.beta: the lower bound`},
		{", 0.99]", "]", `my.toml:14: estimate.beta: must be a list of 2`},
		{"version = 1", "```toml\nversion = 1", "my.toml:1:1: not valid TOML: the line is the fence of a Markdown code block"},
		{small, "# nothing yet", `my.toml: is empty`},
		{"version = 1", "version = 2", `my.toml:1: version: 2 needs a newer sovsmm`},
		{"version = 1", "", `my.toml: version: a spec must begin with version = 1`},
		{"[grid]", "[simulation]\ndetrend = {outpt = 'linear'}\n[grid]", `my.toml:20: simulation.detrend.outpt: unknown series "outpt": did you mean "output"?`},
		{"[grid]", "[simulation]\nkeep = 'mean(debt)'\n[grid]", `my.toml:20: simulation.keep: "mean(debt)" is not a comparison`},
		{"[grid]", "[derived]\nrho = 'beta'\n[grid]", `my.toml:20: derived.rho: a derived parameter cannot also be`},
	} {
		_, err := spec.Parse("my.toml", []byte(strings.Replace(small, c[0], c[1], 1)), nil)
		if !errors.As(err, new(*spec.Error)) || !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("%q gives\n%v, want\n%s", c[1], err, c[2])
		}
	}
}

func TestBadOverridesAreQuoted(t *testing.T) {
	for override, want := range map[string]string{
		"bta=0.9":                          `did you mean "beta"?`,
		"grid.det=3":                       `did you mean "debt"?`,
		"solver.method=emg":                `did you mean "egm"?`,
		"data.series.outpt.log=true":       `did you mean "output"?`,
		"beta=high":                        `must be a finite number`,
		"beta":                             `write KEY=VALUE`,
		"estimate.bta=":                    `the spec has no estimate.bta`,
		"title.x=1":                        `title is not a table`,
		"simulation.seed=-1":               `a whole number from zero`,
		"derived.haircut=rh":               `did you mean "rho"?`,
		"derived.haircut=2*beta":           `gives 1.9512, which is outside [0, 1]`,
		"derived.haircut=haircut":          `haircut is derived too`,
		"simulation.detrend.output=hp(-1)": `is not a filter`,
	} {
		_, err := spec.Load("argentina", []string{override})
		if err == nil || !strings.HasPrefix(err.Error(), "--set "+override+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", override, err, want)
		}
	}
	if _, err := spec.Load("argentine", nil); err == nil || !strings.Contains(err.Error(), `did you mean "argentina"?`) {
		t.Errorf("got %v", err)
	}
}

func TestOverrides(t *testing.T) {
	s, err := spec.Load("argentina", []string{"beta=.9", "estimate.commitment=", "estimate.rho=[0.5,0.99]", "data.from=1995", "search.seed=7"})
	if err != nil {
		t.Fatal(err)
	}
	want := []spec.Free{
		{Name: "beta", Value: 0.9, Low: s.Estimate["beta"][0], High: s.Estimate["beta"][1]},
		s.Free()[1],
		{Name: "rho", Value: 0.945, Low: 0.5, High: 0.99},
	}
	if !slices.Equal(s.Free(), want) || want[1].Name != "default_output" || s.Data.From != "1995" || s.Search.Seed != 7 {
		t.Errorf("got %+v, from %s, seed %d", s.Free(), s.Data.From, s.Search.Seed)
	}
}

func TestADerivedParameterFollowsItsSources(t *testing.T) {
	s, err := spec.Load("greece", nil)
	if err != nil {
		t.Fatal(err)
	}
	weight := slices.Index(s.ParameterNames(), "public_good_weight")
	if got := s.Values()[weight]; math.Abs(got*math.Pow(0.22, -1.0525)-1) > 1e-15 {
		t.Errorf("the weight is %v", got)
	}
	if got := s.ValuesWith([]string{"risk_aversion"}, []float64{2})[weight]; math.Abs(got-0.0484) > 1e-15 {
		t.Errorf("at an aversion of 2 the weight is %v", got)
	}
	if given, err := s.With("public_good_weight=0.5"); err != nil || given.Values()[weight] != 0.5 {
		t.Errorf("an override does not replace the formula: %v", err)
	}
}

// reencode checks that a spec, once written out, reads back as itself.
func reencode(t *testing.T, s *spec.Spec) {
	t.Helper()
	text, err := s.Encode()
	if err != nil {
		t.Fatal(err)
	}
	read, err := spec.Parse("saved", text, nil)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	if again, _ := read.Encode(); !bytes.Equal(again, text) || !slices.Equal(read.Values(), s.Values()) {
		t.Errorf("wrote\n%s\nand then\n%s", text, again)
	}
}

func TestPresetsLoadAndSurviveBeingSaved(t *testing.T) {
	for _, name := range spec.Presets() {
		s, err := spec.Load(name, nil)
		if err != nil {
			t.Fatal(err)
		}
		if s.Title == "" {
			t.Errorf("%s has no title", name)
		}
		reencode(t, s)
	}
}

func FuzzSpec(f *testing.F) {
	f.Add([]byte(small), "grid.debt=9")
	for _, name := range spec.Presets() {
		text, _ := spec.Preset(name)
		f.Add(text, "derived.reentry=beta/4")
	}
	f.Fuzz(func(t *testing.T, text []byte, override string) {
		s, err := spec.Parse("fuzzed", text, []string{strings.ToValidUTF8(override, "")})
		if err == nil {
			reencode(t, s)
		} else if !errors.As(err, new(*spec.Error)) {
			t.Errorf("an error with no place: %v", err)
		}
	})
}
