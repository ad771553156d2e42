package calc

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

var names = Names{Series: []string{"x", "y"}, Parameters: []string{"beta"}}

type Columns [][]float64

func (c Columns) Len() int                        { return len(c[0]) }
func (c Columns) Read(series int, into []float64) { copy(into, c[series]) }

func of(t *testing.T, text string, s Sample) float64 {
	t.Helper()
	c, err := New([]string{text}, names)
	if err != nil {
		t.Fatal(err)
	}
	var into [1]float64
	c.Of(s, into[:])
	return into[0]
}

func draws(n int) (x, y []float64) {
	for i := range n {
		x = append(x, 1e6+random.New(1).Normal(i))
		y = append(y, x[i]-1e6+random.New(2).Normal(i))
	}
	return x, y
}

func TestFunctionsAgreeWithGonum(t *testing.T) {
	x, y := draws(37)
	kept := slices.Clone(x)
	for text, want := range map[string]float64{
		"mean(x)":            stat.Mean(x, nil),
		"sd(x)":              stat.StdDev(x, nil),
		"var(2*y + 1)":       4 * stat.Variance(y, nil),
		"cov(x, y)":          stat.Covariance(x, y, nil),
		"corr(x,y)":          stat.Correlation(x, y, nil),
		"autocorr(y)":        stat.Correlation(y[1:], y[:36], nil),
		"autocorr(x,4)":      stat.Correlation(x[4:], x[:33], nil),
		"max(y)-min(y)":      slices.Max(y) - slices.Min(y),
		"100*sd(y)/sd(x)":    100 * stat.StdDev(y, nil) / stat.StdDev(x, nil),
		"mean(y^2)-mean(1)":  stat.MomentAbout(2, y, 0, nil) - 1,
		"sqrt(mean(y)^2)+-1": math.Abs(stat.Mean(y, nil)) - 1,
	} {
		if got := of(t, text, Columns{x, y}); !(math.Abs(got-want) <= 1e-9*math.Abs(want)) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
	if !slices.Equal(x, kept) {
		t.Error("the sample was changed")
	}
}

func TestUndefinedMomentsAreNeverNumbers(t *testing.T) {
	constant, gap := slices.Repeat([]float64{0.1}, 7), []float64{1, 2, math.NaN(), 4, 5, 6, 7}
	for _, text := range []string{"corr(x,x)", "autocorr(x)", "1/sd(x)", "mean(y)", "max(y)", "default_frequency", "at_default(x)", "overall(x)"} {
		if got := of(t, text, Columns{constant, gap}); !math.IsNaN(got) {
			t.Errorf("%s = %v", text, got)
		}
	}
	for _, text := range []string{"mean(x)", "min(x)", "sd(x)", "autocorr(x)", "corr(x,y)"} {
		if got := of(t, text, Columns{nil, nil}); !math.IsNaN(got) {
			t.Errorf("%s of nothing = %v", text, got)
		}
	}
	if got := of(t, "sd(x)", Columns{constant, gap}); got != 0 {
		t.Errorf("a constant has sd %v", got)
	}
}

type weighted struct {
	Columns
	weights []float64
}

func (w weighted) Weights() []float64 { return w.weights }

type broken struct {
	Columns
	breaks []int
}

func (b broken) Breaks() []int { return b.breaks }

func TestWeightsStandForRepeats(t *testing.T) {
	distribution := weighted{Columns{{1, 2, 4}, {3, 1, 2}}, []float64{0.5, 0.25, 0.25}}
	repeated := Columns{{1, 1, 2, 4}, {3, 3, 1, 2}}
	for text, scale := range map[string]float64{"mean(x)": 1, "corr(x,y)": 1, "var(x)": 0.75, "cov(x,y)": 0.75} {
		if got, want := of(t, text, distribution), scale*of(t, text, repeated); math.Abs(got-want) > 1e-15 {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestNoLagCrossesABreak(t *testing.T) {
	x := []float64{1, 2, 3, -9, -8, -7}
	if got := of(t, "autocorr(x)", broken{Columns{x, x}, []int{0, 3}}); math.Abs(got-1) > 1e-15 {
		t.Errorf("got %v, want 1", got)
	}
}

func TestSamplesAreAveragedAfterTheirArithmetic(t *testing.T) {
	c, err := New([]string{"mean(x)/mean(y)", "mean(x)*welfare", "mean( z )"}, Names{Series: names.Series, Statistics: []string{"welfare", "mean(z)"}})
	if err == nil {
		err = c.Keep("10 >= mean(x)")
	}
	if err != nil {
		t.Fatal(err)
	}
	var kept []bool
	for _, s := range []Columns{{{1}, {2}}, {{10}, {4}}, {{4}, {0}}, {{11}, {1}}} {
		kept = append(kept, c.Add(s, true))
	}
	got := make([]float64, 3)
	c.Results(func(name string) float64 { return map[string]float64{"welfare": 2, "mean(z)": 7}[name] }, got)
	if !slices.Equal(kept, []bool{true, true, true, false}) || !slices.Equal(got, []float64{1.5, 10, 7}) {
		t.Errorf("kept %v, and got %v", kept, got)
	}
}

func TestRefusalsOfferTheNearestName(t *testing.T) {
	for text, want := range map[string]string{
		"maen(x)":                `did you mean "mean"`,
		"mean(xx)":               `unknown series "xx": did you mean "x"`,
		"default_frequncy":       `did you mean "default_frequency"`,
		"x":                      "mean(x)",
		"corr(x)":                "two series",
		"sd(x,y)":                "one series",
		"mean(overall(x))":       "cannot be inside mean",
		Name("autocorr(x, 1 2)"): `expected "," or ")"`,
		"autocorr(x,0.5)":        "whole number",
	} {
		if _, err := New([]string{text}, names); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
}

func TestWhatCanGiveAMoment(t *testing.T) {
	for text, want := range map[string][2]bool{
		"sd(x)/sd(y)": {true, true}, "autocorr(x)": {true, false}, "default_frequency/4": {false, true}, "at_default(x)": {false, false},
		"median(x | y < 0)": {true, true}, "sd(diff(x))": {true, false}, "mean(lag)": {true, true}, "mean(x - at_default(x))": {false, false},
		"mean(x)/beta": {false, true}, "exclusion_length": {false, false},
	} {
		if m, err := Parse(text); err != nil || [2]bool{m.OfSeries(), m.Exact()} != want {
			t.Errorf("%s: data and a distribution should give %v (%v)", text, want, err)
		}
	}
}

// FuzzMoment covers the expression parser too. An accepted moment must mean the same under its name.
func FuzzMoment(f *testing.F) {
	for _, text := range []string{
		"sd(x)/sd(y)", "-autocorr(x, 2)^.5", "overall(exp(x/100))*kept_share", "corr(x,y) <= at_default(1e3, -2 | x)",
		"quantile(diff(x,2), .3 | lead(y) != 0 and x > median(x) or beta)", "undefined_share(spell(y < 0) * skew(duration(y,1,4)) / slope(x,y))",
	} {
		f.Add(text)
	}
	x, y := draws(9)
	f.Fuzz(func(t *testing.T, text string) {
		c, err := New(nil, names)
		if err == nil && c.Keep(text) == nil {
			c.Add(Columns{x, y}, true)
		}
		if _, err := New([]string{text}, names); err != nil {
			return
		}
		got, named := of(t, text, Columns{x, y}), of(t, Name(text), Columns{x, y})
		if math.IsInf(got, 0) || got != named && !(math.IsNaN(got) && math.IsNaN(named)) {
			t.Errorf("%q gives %v, and its name %v", text, got, named)
		}
	})
}
