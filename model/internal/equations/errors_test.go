package equations_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

// solve returns the first error in reading and solving a small economy, and then reads all that it can give.
func solve(t *testing.T, overrides ...string) error {
	s, err := spec.Load("arellano-equations", slices.Concat([]string{"grid.income=3", "grid.debt=7", "solver.max_iterations=400"}, overrides))
	if err != nil {
		return err
	}
	solver, err := s.Model.NewSolver(model.Host{})
	if err != nil {
		t.Fatal(err)
	}
	solution, err := solver.Solve(t.Context(), s.Values())
	if err != nil {
		if !errors.Is(err, model.ErrInvalidParameters) && !errors.Is(err, model.ErrNotConverged) {
			t.Errorf("a failure of no kind: %v", err)
		}
		return err
	}
	solution.(model.Tabulator).Table()
	return solution.Simulate(t.Context(), model.Simulation{Seed: 1, Paths: 1, Periods: 50}, func(path model.Path) bool {
		for series := range s.Model.Describe().Series {
			path.Read(series, 0, make([]float64, 50))
		}
		return true
	})
}

// mistakes has overrides, separated by semicolons, and then parts of the error.
var mistakes = [][]string{
	{"equations.c=y - b + qq*b'", "equations.c", `unknown name "qq": did you mean "q"?`},
	{"equations.y=c + 1", "circular: y needs c needs y"},
	{"equations.q=(1 - d')/(1 + risk_free_rate)", "equations.q", "d' is not known until tomorrow"},
	{"equations.g=y'/y; series.growth=g", "series.growth", "g is not known until tomorrow"},
	{"equations.q=E[1 - d]/(1 + risk_free_rate)", "take a prime"},
	{"series.x=E[max(c, c')]", "sum of at most 16 products"},
	{"equations.q=E[z'']", "more than one period ahead"},
	{"equations.q=E[beta']", "takes no prime"},
	{"equations.q=E[1 - d' | z]", "no condition"},
	{"equations.q=E[(1 - d)']", "A prime follows a name"},
	{"equations.c=y - b + q b'", "A product needs its *"},
	{"equations.c=y - b + q(b', y)*b'", "q is a variable, and takes no arguments"},
	{"equations.c=y - lag(b)", "only in [series]"},
	{"equations.utility=u(c)", `unknown function "u"`},
	{"equations.utility=crra(c)", "must have 2"},
	{"equations.utility=V", "only tomorrow's"},
	{"equations.discount=", "must define the discount factor"},
	{"equations.discount=beta*c", "not on states or choices"},
	{"equations.limt=b' < 1", "nothing uses limt"},
	{"equations.limit=0.5*y", "must be a condition"},
	{"equations.beta=1", "already a parameter"},
	{"equations.c=y - b + q*b", "equations.c", "with a prime"},
	{"equations.utility=crra(c, risk_aversion) + beta*E[V']", "the solver adds"},
	{"default.c=", "still pays the debt in default"},
	{"equations.c=y/2; equations.g=y/2 - b + q*b'; equations.utility=crra(c, risk_aversion) + log(g)", "equations.g: still pays the debt"},
	{"equations.y=exp(z)**2", "written x^2"},
	{"equations.y=exp(z(+1))", "written x'"},
	{"default.x=1; series.x=x", "defined only in [default]"},
	{"betta=0.9", "no equation uses betta", `did you mean "beta"?`},
	{"exclusion.reentry=y", "parameters alone"},
	{"exclusion.reentry=", "chance of regaining"},
	{"exclusion.none=true", "no meaning with exclusion.none"},
	{"series.x=lag(y, beta)", "a whole number"},
	{"shocks.x={values=[1,2], probabilities=[1]}", "shocks.x.probabilities"},
	{"shocks.x={sd=1, points=199}; grid.income=9", "limit of 1001"},
	{"states.a={points=9000, max=1}", "limit of 20000"},
	{"grid.income=999; grid.debt=19999", "MB, and the limit is 2000"},
	{"grid.income=99; grid.debt=19999", "pairs"},

	// These are found in solving.
	{"equations.y=exp(z) + log(z + 0.1)", `equations.y: "exp(z) + log(z + 0.1)" takes the logarithm of -0.1293 at z = -0.2293`},
	{"equations.utility=crra(c, risk_aversion) + sqrt(b' - b + 0.2*(1 - d) + d)", "takes the root of -0.1 at z = -0.2293, b = -0.15, b' = -0.45, in repayment"},
	{"equations.q=E[(1 - d')*b'/b']/(1 + risk_free_rate)", "equations.q", "divides 0 by 0", "b = 0"},
	{"equations.q=E[q']/(1 + risk_free_rate)", "equations.q", "in default", "by 1 - d'"},
	{"default.c=y + q", "needs a missing value", "in default"},
	{"default.c=y - 0.9", `default.c: "y - 0.9" leaves no feasible choice with positive consumption at z = -0.2293`},
	{"equations.limit=b' > 1", `equations.limit: "b' > 1" leaves no feasible choice at z = -0.2293, b = 0, in repayment`},
	{"equations.discount=beta + 1", "below 1"},
	{"reentry=1.5", "must be a probability"},
	{"exclusion.haircut=-1", "off the grid"},
	{"shocks.x={values=[1,2], probabilities=[0.5,0.6]}", "shocks.x", "sum to one"},
}

func TestMistakesAreExplained(t *testing.T) {
	for _, mistake := range mistakes {
		err := solve(t, strings.Split(mistake[0], "; ")...)
		for _, part := range mistake[1:] {
			if !strings.Contains(fmt.Sprint(err), part) {
				t.Errorf("%s: got %v, which lacks %q", mistake[0], err, part)
			}
		}
	}
}

func TestAssetsInPlaceOfDebtAreWarnedOf(t *testing.T) {
	for budget, want := range map[string]bool{"y - b + q*b'": false, "y + b - q*b'": true} {
		s, err := spec.Load("arellano-equations", []string{"grid.income=3", "grid.debt=7", "equations.c=" + budget})
		if err != nil {
			t.Fatal(err)
		}
		result, err := study.Simulate(t.Context(), s, model.Host{})
		if err != nil || strings.Contains(fmt.Sprint(result.Warnings), "debt_sign") != want {
			t.Errorf("c = %s: got %v, %v", budget, result.Warnings, err)
		}
	}
}

func TestAMistakeHasItsLine(t *testing.T) {
	text, _ := spec.Preset("arellano-equations")
	before, _, _ := strings.Cut(string(text), "min(y, default_output)")
	_, err := spec.Parse("mine.toml", []byte(strings.Replace(string(text), "min(y, default_output)", "min(y, cap)", 1)), nil)
	if want := fmt.Sprintf("mine.toml:%d: default.y: unknown name", 1+strings.Count(before, "\n")); !strings.HasPrefix(fmt.Sprint(err), want) {
		t.Errorf("got %v, and want %s", err, want)
	}

	s, err := spec.Parse("mine.toml", []byte(strings.Replace(string(text), "min(y, default_output)", "sqrt(y - default_output)", 1)), nil)
	if err != nil {
		t.Fatal(err)
	}
	_, err = study.Simulate(t.Context(), s, model.Host{})
	if want := fmt.Sprintf("mine.toml:%d: invalid parameters: default.y", 1+strings.Count(before, "\n")); !strings.HasPrefix(fmt.Sprint(err), want) {
		t.Errorf("got %v, and want %s", err, want)
	}
}

// Each definition doubles the size of the one before, if it is written out.
func TestSharedPartsAreCompiledOnce(t *testing.T) {
	overrides := []string{"equations.x0=c/(1 + c)", "equations.utility=crra(c, risk_aversion) + x150"}
	for i := range 150 {
		overrides = append(overrides, fmt.Sprintf("equations.x%d=(x%d + x%[2]d)/2", i+1, i))
	}
	if err := solve(t, overrides...); err != nil {
		t.Error(err)
	}
}

var keys = []string{"equations.y", "equations.c", "equations.q", "equations.utility", "equations.discount", "equations.limit",
	"default.y", "default.c", "default.q", "default.limit", "exclusion.haircut", "taste.choice", "series.x"}

// Well-formed nonsense gets further than a fuzzer's bytes do.
func TestRandomEquationsAreSolvedOrRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(list string) string {
		words := strings.Fields(list)
		return words[random.IntN(len(words))]
	}
	var term func(depth int) string
	term = func(depth int) string {
		if depth == 0 {
			return pick("z b b' a a' d onset beta 0 1 0.1 E[z'] E[V'] E[b''] E[onset'*a''] E[q'*(1-d')]")
		}
		form := pick("(X+X) (X-X) X*X X/X X^X log(X) max(X,X) if(X>X,X,X) crra(X,X) exp(X)")
		for strings.Contains(form, "X") {
			form = strings.Replace(form, "X", term(random.IntN(depth)), 1)
		}
		return form
	}
	solved := 0
	for range 300 {
		overrides := []string{"states.a={points=3, max=0.1}", pick("exclusion.haircut=0.5 taste.choice=0.01 taste.default=0.01 solver.start=last_period"),
			fmt.Sprintf(pick("equations.c=y-b+q*b'+%s/100 equations.utility=crra(c,risk_aversion)+%s/100 default.utility=utility-%s "+
				"equations.limit=b'<=%s default.limit=a'<=%s default.c=y+%s/100 series.x=lag(%s) exclusion.haircut=%s"), term(2))}
		if solve(t, append(overrides, "solver.max_iterations=150")...) == nil {
			solved++
		}
	}
	if solved < 60 {
		t.Errorf("only %d of 300 were solved, so they test little", solved)
	}
}

func FuzzEquations(f *testing.F) {
	for i, mistake := range mistakes {
		_, text, _ := strings.Cut(mistake[0], "=")
		f.Add(uint8(i), text, uint8(i/2), "cumsum(lag(b')*E[b''*V'])")
		f.Add(uint8(i), "0.5", uint8(i/3), text)
	}
	f.Fuzz(func(t *testing.T, first uint8, firstText string, second uint8, secondText string) {
		_ = solve(t, keys[int(first)%len(keys)]+"="+firstText, keys[int(second)%len(keys)]+"="+secondText) // any error but a panic will do
	})
}
