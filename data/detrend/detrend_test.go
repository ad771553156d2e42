package detrend

import (
	"encoding/binary"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

var (
	hp1600   = Filter{Method: HP, Smoothing: 1600}
	hamilton = Filter{Method: Hamilton, Horizon: 8, Lags: 4}
)

func tabulate(n int, f func(t int) float64) []float64 {
	x := make([]float64, n)
	for t := range x {
		x[t] = f(t)
	}
	return x
}

func randomWalk(n int) []float64 {
	level := 1200.0
	return tabulate(n, func(t int) float64 { level += 0.5 + random.New(3).Normal(t); return level })
}

func cycleOf(t *testing.T, d *Detrender, x []float64) []float64 {
	t.Helper()
	cycle := slices.Clone(x)
	if err := d.Apply(cycle); err != nil {
		t.Fatal(err)
	}
	return cycle
}

// textbookHP solves (I + lambda D'D) trend = x densely.
func textbookHP(x []float64, smoothing float64) []float64 {
	n := len(x)
	differences := mat.NewDense(n-2, n, nil)
	for i := range n - 2 {
		copy(differences.RawRowView(i)[i:], []float64{1, -2, 1})
	}
	var system mat.Dense
	system.Mul(differences.T(), differences)
	system.Scale(smoothing, &system)
	for i := range n {
		system.Set(i, i, system.At(i, i)+1)
	}
	var trend mat.VecDense
	_ = trend.SolveVec(&system, mat.NewVecDense(n, x))
	return floats.SubTo(make([]float64, n), x, trend.RawVector().Data)
}

func TestHPMatchesTheTextbookSystem(t *testing.T) {
	var d Detrender // reused, as its factors must not be
	for _, n := range []int{3, 4, 5, 36, 36, 120} {
		for _, smoothing := range []float64{6.25, 1600, 129600} {
			d.Filter = Filter{Method: HP, Smoothing: smoothing}
			x := randomWalk(n)
			if got, want := cycleOf(t, &d, x), textbookHP(x, smoothing); !floats.EqualApprox(got, want, 1e-6) {
				t.Errorf("%s on %d periods: got %v, want %v", d.Filter, n, got, want)
			}
		}
	}
}

func TestHPGain(t *testing.T) {
	const middle = 400
	for period, gain := range map[float64]float64{32: 0.70264, 39.697: 0.5} {
		wave := tabulate(2*middle+1, func(t int) float64 { return math.Cos(2 * math.Pi * float64(t-middle) / period) })
		if got := cycleOf(t, &Detrender{Filter: hp1600}, wave)[middle]; math.Abs(got-gain) > 2e-5 {
			t.Errorf("the gain at a period of %v is %v, want %v", period, got, gain)
		}
	}
}

// The figures are Stata's, for US real GDP from 1959Q1 to 2009Q3.
func TestHPMatchesStata(t *testing.T) {
	file, err := os.ReadFile(testenv.Shared(t, "data/downloads/us_macrodata.dta"))
	if err != nil {
		t.Fatal(err)
	}
	// The file ends with its records: a two-byte year, a one-byte quarter, and twelve floats from real GDP on.
	const quarters, recordSize = 203, 51
	records := file[len(file)-quarters*recordSize:]
	gdp := tabulate(quarters, func(t int) float64 {
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(records[t*recordSize+3:])))
	})
	cycle := cycleOf(t, &Detrender{Filter: hp1600}, gdp)
	got, want := []float64{cycle[0], cycle[1], cycle[2], gdp[0] - cycle[0]}, []float64{39.511915, 80.088532, 48.875455, 2670.837085}
	if floats.Distance(got, want, math.Inf(1)) > 2e-4 { // the file's floats are good to 1.2e-4
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLineHasNoCycle(t *testing.T) {
	line := tabulate(40, func(t int) float64 { return 1e6 + 0.25*float64(t) })
	for _, filter := range []Filter{hp1600, {Method: Linear}} {
		if size := floats.Norm(cycleOf(t, &Detrender{Filter: filter}, line), math.Inf(1)); size > 1e-9 {
			t.Errorf("%s leaves %v", filter, size)
		}
	}
}

func TestLinearLeavesTheResidualsOfARegression(t *testing.T) {
	x, time := randomWalk(50), tabulate(50, func(t int) float64 { return float64(t) })
	intercept, slope := stat.LinearRegression(time, x, nil, false)
	want := tabulate(50, func(t int) float64 { return x[t] - intercept - slope*time[t] })
	if got := cycleOf(t, &Detrender{Filter: Filter{Method: Linear}}, x); !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestHamiltonLeavesTheErrorOfAForecast(t *testing.T) {
	const n, lost = 4000, 11
	x := randomWalk(n)
	cycle := cycleOf(t, &Detrender{Filter: hamilton}, x)
	if !math.IsNaN(cycle[lost-1]) || floats.HasNaN(cycle[lost:]) {
		t.Fatalf("starts %v", cycle[:lost+1])
	}
	for back := 8; back <= lost; back++ {
		if c := stat.Correlation(cycle[lost:], x[lost-back:n-back], nil); math.Abs(c) > 1e-9 {
			t.Errorf("the error has correlation %v with the value %d periods before", c, back)
		}
	}
	// A random walk's best forecast is its last value and its drift.
	change := tabulate(n-lost, func(t int) float64 { return x[t+lost] - x[t+lost-8] })
	if c, mean := stat.Correlation(cycle[lost:], change, nil), stat.Mean(cycle[lost:], nil); c < 0.995 || math.Abs(mean) > 1e-9 {
		t.Errorf("the error has mean %v, and correlation %v with the change over the horizon", mean, c)
	}
}

func TestUnusableSeriesAreRefused(t *testing.T) {
	for _, c := range []struct {
		filter  Filter
		x       []float64
		message string
	}{
		{hp1600, []float64{1, 2}, "at least 3 periods"},
		{hp1600, []float64{1, math.NaN(), 3}, "missing value"},
		{Filter{Method: Linear}, []float64{1, math.Inf(1), 3}, "missing value"},
		{hamilton, randomWalk(16), "at least 17 periods"},
		{hamilton, make([]float64, 40), "collinear"},
	} {
		if err := (&Detrender{Filter: c.filter}).Apply(c.x); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%s: got %v, want %s", c.filter, err, c.message)
		}
	}
}

func TestFilterText(t *testing.T) {
	for text, want := range map[string]string{
		"none": "none", "Linear": "linear", "HP( 6.25 )": "hp(6.25)", "hp(1e10)": "hp(1e+10)", "hamilton(8, 4)": "hamilton(8,4)",
		"hp": "", "hp(0)": "", "hp(nan)": "", "hp(1600": "", "hamilton(8)": "", "hamilton(0,4)": "", "hamilton(8,4000)": "", "": "",
	} {
		var filter, again Filter
		err := filter.UnmarshalText([]byte(text))
		written, _ := filter.MarshalText()
		if (err != nil) != (want == "") || err == nil && (string(written) != want || again.UnmarshalText(written) != nil || again != filter) {
			t.Errorf("%q gives %s, %v", text, filter, err)
		}
	}
}
