package calc

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"
)

func near(got, want float64) bool {
	return math.IsNaN(got) == math.IsNaN(want) && !(math.Abs(got-want) > 1e-9*max(1, math.Abs(want)))
}

func expect(t *testing.T, s Sample, wanted map[string]float64) {
	t.Helper()
	for text, want := range wanted {
		if got := of(t, text, s); !near(got, want) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

var undefined = math.NaN()

func TestSmallSamplesWorkedByHand(t *testing.T) {
	expect(t, Columns{{1, 4, 2, 8, 5, 10}, {1, 1, 0, 1, 0, 1}}, map[string]float64{
		"median(x)": 4.5, "quantile(x,0)": 1, "quantile(x,1)": 10, "quantile(x,0.25)": 2.5, "quantile(x, .9)": 9, "median(x | y)": 6,
		"mean(lag(x))": 4, "mean(lead(x))": 5.8, "mean(lag(x,4))": 2.5, "mean(lead(x,5))": 10, "mean(lag(x,6))": undefined,
		"mean(diff(x))": 1.8, "max(diff(x,2))": 4, "min(diff(diff(x)))": -9, "mean(lag(lead(x)))": 5, "mean(lag(x*y))": 2.6,
		"mean(x > 4)": 0.5, "mean(x >= 4)": 4. / 6, "mean(x == 8)": 1. / 6, "mean(x != 8)": 5. / 6, "mean(x <= 2 or x > 8)": 0.5,
		"mean(x | y == 0)": 3.5, "mean(x | y and x < 8)": 2.5, "sd(x | y == 0)": math.Sqrt(4.5), "mean(x | x > 10)": undefined,
		"mean(lag(x) | y == 0)": 6, "mean(x | diff(x) < 0)": 3.5, "mean(x | x > mean(x))": 9, "mean(x | x > quantile(x,0.9))": 10,
		"cov(x, lead(y,4))": 1.5, "slope(x, y)": 2.25, "mean(x) > 4.9": 1, "mean(x) < mean(y)": 0,
		// In both, three periods of a spell have a successor. Two of them end one, and then one does.
		"spell(y)": 1.5, "spell(x > 3)": 3, "spell(x > 0)": undefined, "undefined_share(mean(x))": 0, "undefined_share(mean(x | 0))": 1,
	})
}

func TestFunctionsAgreeWithPlainCode(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, y := draws(rapid.IntRange(20, 60).Draw(t, "periods"))
		for i := range x {
			x[i] -= 1e6
		}
		var low, lowY []float64
		limit := rapid.Float64Range(0, 1).Draw(t, "limit")
		for i := range x {
			if y[i] < limit {
				low, lowY = append(low, x[i]), append(lowY, y[i])
			}
		}
		_, slope := stat.LinearRegression(x, y, nil, false)
		skew := func(x []float64) float64 { return stat.Moment(3, x, nil) / math.Pow(stat.Moment(2, x, nil), 1.5) }
		wanted := map[string]float64{
			"slope(y,x)": slope, "skew(x)": skew(x), "skew(x | y < beta)": skew(low), "corr(x,y | y < beta)": stat.Correlation(low, lowY, nil),
			"mean((x - mean(x))^3) / mean((x - mean(x))^2)^1.5": skew(x), "corr(x, lag(y,3))": stat.Correlation(x[3:], y[:len(y)-3], nil),
			"beta * mean(x + beta) - beta": limit*(stat.Mean(x, nil)+limit) - limit, "2 * beta": 2 * limit,
		}
		for text, want := range wanted {
			c, err := New([]string{text}, names)
			if err != nil {
				t.Fatal(err)
			}
			var got [1]float64
			c.SetParameters([]float64{limit})
			if c.Of(Columns{x, y}, got[:]); !near(got[0], want) {
				t.Fatalf("%s = %v, want %v", text, got[0], want)
			}
		}
	})
}

func TestDurationIsTheMeanDateOfThePresentValue(t *testing.T) {
	const yield, decay = 9.5, 0.05
	var worth, dated float64
	for quarter := 1.0; quarter < 2000; quarter++ {
		payment := math.Pow(1-decay, quarter-1) / math.Pow(1+yield/100, quarter/4)
		worth, dated = worth+payment, dated+payment*quarter/4
	}
	expect(t, Columns{{yield}, {decay}}, map[string]float64{
		"mean(duration(x, y, 4))": dated / worth, "duration(mean(x), 0.05, 4)": dated / worth, "duration(7, 1, 1)": 1,
	})
}

func TestNewFunctionsOfADistribution(t *testing.T) {
	distribution := weighted{Columns{{4, 1, 2, 9}, {3, 1, 2, 0}}, []float64{0.25, 0.375, 0.125, 0.25}}
	repeated := Columns{{4, 4, 1, 1, 1, 2, 9, 9}, {3, 3, 1, 1, 1, 2, 0, 0}}
	wanted := map[string]float64{"median(x)": 2, "quantile(x,0.51)": 4, "quantile(x,0)": 1, "quantile(x,1)": 9, "median(x | x > 1)": 4}
	for _, text := range []string{"skew(x)", "slope(y,x)", "mean(x | y > 0)", "corr(x,y | x > 1)", "mean(x > 1)"} {
		wanted[text] = of(t, text, repeated)
	}
	expect(t, distribution, wanted)
}

func TestNoDifferenceCrossesABreak(t *testing.T) {
	x := []float64{1, 2, 4, -9, -8, -6}
	expect(t, broken{Columns{x, {1, 1, 1, 1, 1, 1}}, []int{0, 3}}, map[string]float64{
		"mean(diff(x))": 1.5, "mean(lead(x,2))": -1, "mean(lag(x,3))": undefined, "autocorr(x | y)": of(t, "autocorr(x)", broken{Columns{x}, []int{3}}),
	})
	expect(t, Columns{{1, 2, 3, 50, 7, 8, 9}, nil}, map[string]float64{"autocorr(x | x < 50)": 1})
}

func TestAMissingValueSpoilsASampleUnlessItIsLeftOut(t *testing.T) {
	expect(t, Columns{{1, undefined, 3, 5}, {1, 0, 1, 1}}, map[string]float64{
		"median(x)": undefined, "skew(x)": undefined, "mean(x > 0)": undefined, "mean(y | x > 0)": undefined, "mean(x | y)": 3, "mean(lag(x))": 2,
	})
	c, err := New([]string{"overall(y | x > 1)", "overall(diff(x))"}, names)
	if err != nil {
		t.Fatal(err)
	}
	c.AddOverall(Columns{{1, undefined, 3, 5}, {10, 20, 30, 50}})
	got := make([]float64, 2)
	if c.Results(nil, got); !slices.Equal(got, []float64{40, 2}) {
		t.Errorf("got %v", got)
	}
}

const skewByHand = "(mean(x^3) - 3*mean(x)*mean(x^2) + 2*mean(x)^3) / (0.75*var(x))^1.5"

func TestNearlyConstantSamplesAreLeftOutAndCounted(t *testing.T) {
	moving, y := []float64{1, 2, 2, 7}, []float64{1, 2, 4, 3}
	for _, text := range []string{"skew(x)", skewByHand, "slope(y,x)", "sd(y)/sd(x)", "cov(x,y)/var(x)", "sd(x)^-1"} {
		c, err := New([]string{text, "undefined_share(" + text + ")", "sd(x)"}, names)
		if err != nil {
			t.Fatal(err)
		}
		for _, x := range [][]float64{moving, {3.7, 3.7, 3.7, 3.7}, {3.7, 3.7 + 4e-13, 3.7, 3.7}, {0, 2e-14, 0, -1e-14}} {
			c.Add(Columns{x, y}, false)
		}
		got := make([]float64, 3)
		c.Results(nil, got)
		if want := of(t, text, Columns{moving, y}); got[0] != want || got[1] != 0.75 || c.LeftOut(0) != 3 || c.LeftOut(2) != 0 {
			t.Errorf("%s gives %v and leaves out %d, and the one sample that moves gives %v", text, got, c.LeftOut(0), want)
		}
	}
	// Here the series moves enough for skew, and too little for the difference of its raw moments.
	slight := Columns{{5 + 1e-6, 5 + 2e-6, 5 + 2e-6, 5 + 7e-6}, {-1, 0.7, 0.2, 0.1}}
	if want := of(t, "skew(x)", Columns{moving}); math.Abs(of(t, "skew(x)", slight)-want) > 1e-8 {
		t.Errorf("the skewness is %v, want %v", of(t, "skew(x)", slight), want)
	}
	expect(t, slight, map[string]float64{skewByHand: undefined, "1/mean(y)": undefined})
}

func TestMisplacedCallsAreExplained(t *testing.T) {
	for text, want := range map[string]string{
		"lag(x)":                 "write for instance mean(lag(x))",
		"quantile(x)":            "one series and a probability",
		"quantile(x, 90)":        "from 0 to 1, not 90",
		"mean(lag(x, 0))":        "a whole number from 1, not 0",
		"mean(lag(x, 3-1))":      "a whole number from 1, not 3-1",
		"at_default(x, abs(1))":  "a whole number, not abs(1)",
		"mean(lag(x, beta))":     "a whole number from 1, not beta",
		"at_default(x, 0.5)":     "the offset of at_default must be a whole number",
		"mean(lag(x | y))":       "lag takes no condition",
		"mean(log(x | y))":       "log takes no condition",
		"mean(x | y = 0)":        `expected "==" at character 12`,
		"mean(0 < x < 1)":        `"and" between two comparisons`,
		"mean(x | y, 2)":         `expected ")"`,
		"mean(x | z)":            `unknown series "z"`,
		"overall(x - mean(x))":   "describes one sample",
		"slope(y)":               "two series",
		"duration(mean(x), 0.1)": "the periods in a year",
		"undefined_share(x)":     "mean(x)",
		"mean(x) * betta":        `did you mean "beta"`,
		"mean(" + strings.Repeat("diff(", 40) + "x" + strings.Repeat(")", 41): "written out in full",
	} {
		if _, err := New([]string{text}, names); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
}

func TestKeepTakesAnyConditionOnASample(t *testing.T) {
	for condition, want := range map[string]string{
		"mean(x) > 0 and sd(y) <= beta": "", "mean(x)": "not a comparison", "default_frequency > 1": "no value within one sample", "mean(z) > 0": "unknown series",
	} {
		c, _ := New(nil, names)
		if err := c.Keep(condition); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", condition, err, want)
		}
	}
}

func TestNamesAndSeries(t *testing.T) {
	m, err := Parse(" undefined_share( mean( y | lag(x) <= 0  and  z != 1 )/ kept_share )")
	if want := "undefined_share(mean(y|lag(x)<=0 and z!=1)/kept_share)"; err != nil || m.Name != want || !slices.Equal(m.Series(), []string{"y", "x", "z"}) {
		t.Errorf("got %q of %v, %v", m.Name, m.Series(), err)
	}
}

func TestACalculatorAllocatesNothingOnceWarm(t *testing.T) {
	x, y := draws(36)
	c, err := New([]string{"sd(x)/sd(y)", "median(diff(x) | y < 0)", "autocorr(x | y > mean(y))"}, names)
	if err != nil {
		t.Fatal(err)
	}
	var sample Sample = Columns{x, y}
	into := make([]float64, 3)
	if count := testing.AllocsPerRun(5, func() { c.Of(sample, into) }); count > 0 {
		t.Errorf("%v allocations", count)
	}
}

func BenchmarkWindow(b *testing.B) {
	x, y := draws(36)
	c, err := New([]string{"mean(x)", "mean(y)", "sd(x)/sd(y)", "corr(x,y)"}, names)
	if err != nil {
		b.Fatal(err)
	}
	var sample Sample = Columns{x, y}
	for b.Loop() {
		c.Add(sample, true)
	}
}
