package families_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/internal/testsupport/presettest"
	"github.com/sovsmm/sovsmm/model"
)

// A history is a simulated path, and a record of which of the model's series have been checked on it.
type history struct {
	*presettest.Economy
	t       *testing.T
	economy string
	// p has the derived parameters too.
	p         map[string]float64
	settings  map[string]any
	standings []model.Standing
	series    map[string][]float64
	checked   map[string]bool
}

// unknown is what an identity gives for a period about which it says nothing. NaN says that there is no value.
var unknown = math.Inf(1)

// exact allows for rounding alone.
const exact = 1e-9

// load takes a preset's name followed by overrides, all separated by spaces.
func load(t *testing.T, economy string) *presettest.Economy {
	t.Helper()
	words := strings.Fields(economy)
	return presettest.Load(t, words[0], words[1:]...)
}

// settingsOf returns a history with no path yet.
func settingsOf(t *testing.T, economy string) *history {
	t.Helper()
	h := &history{Economy: load(t, economy), t: t, economy: economy, p: map[string]float64{}, checked: map[string]bool{}}
	for i, value := range h.Values() {
		h.p[h.ParameterNames()[i]] = value
	}
	text, err := h.Encode()
	if err == nil {
		err = toml.Unmarshal(text, &h.settings)
	}
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func simulate(t *testing.T, economy string, periods int) *history {
	t.Helper()
	h := settingsOf(t, economy)
	path := h.Simulate(periods)
	h.standings, h.series = path.Standings(), read(path, h.Model.Describe().Series)
	return h
}

func read(path model.Path, described []model.Quantity) map[string][]float64 {
	series := map[string][]float64{}
	for i, q := range described {
		series[q.Name] = make([]float64, len(path.Standings()))
		path.Read(i, 0, series[q.Name])
	}
	return series
}

// setting returns the value of a dotted key, or nil.
func (h *history) setting(key string) any {
	table, name, _ := strings.Cut(key, ".")
	values, _ := h.settings[table].(map[string]any)
	return values[name]
}

func (h *history) number(key string) float64 {
	if whole, ok := h.setting(key).(int64); ok {
		return float64(whole)
	}
	return h.setting(key).(float64)
}

func (h *history) has(series string) bool             { return h.series[series] != nil }
func (h *history) at(series string, t int) float64    { return h.series[series][t] }
func (h *history) level(series string, t int) float64 { return math.Exp(h.at(series, t) / 100) }
func (h *history) repays(t int) bool                  { return h.standings[t] == model.Repaying }
func (h *history) defaults(t int) bool                { return h.standings[t] == model.Defaulting }
func (h *history) excluded(t int) bool                { return h.standings[t] == model.Excluded }

// each passes on what f knows about the periods that have one before and one after.
func (h *history) each(f func(t int) float64, visit func(t int, value float64) bool) {
	for t := 1; t < len(h.standings)-1; t++ {
		if value := f(t); value != unknown && !visit(t, value) {
			return
		}
	}
}

// is checks a series against an identity in every period.
func (h *history) is(series string, tolerance float64, identity func(t int) float64) {
	h.t.Helper()
	least, most := math.Inf(1), math.Inf(-1)
	h.each(identity, func(t int, want float64) bool {
		got := h.at(series, t)
		if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance*max(1, math.Abs(want)) {
			h.t.Errorf("%s is %.10g in period %d, whose standing is %d, and should be %.10g", series, got, t, h.standings[t], want)
			return false
		}
		if !math.IsNaN(want) {
			least, most = min(least, want), max(most, want)
		}
		return true
	})
	// A series that stays put, as an indicator may, must be checked in another economy.
	h.checked[series] = h.checked[series] || most > least
}

// equal checks a relation that is not a series.
func (h *history) equal(what string, got, want, tolerance float64) {
	h.t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		h.t.Errorf("%s is %.10g, and should be %.10g within %.2g", what, got, want, tolerance)
	}
}

// unpredictable checks that forecast errors have a mean of zero, within four standard errors and the
// solution's own error.
func (h *history) unpredictable(what string, approximation float64, surprise func(t int) float64) {
	h.t.Helper()
	var errors []float64
	h.each(surprise, func(_ int, value float64) bool {
		errors = append(errors, value)
		return true
	})
	h.hasMean("the mean surprise in "+what, errors, 0, approximation)
}

func (h *history) hasMean(what string, draws []float64, want, approximation float64) {
	h.t.Helper()
	if len(draws) < 30 {
		h.t.Fatalf("%s rests on %d draws", what, len(draws))
	}
	mean, sd := stat.MeanStdDev(draws, nil)
	h.equal(what, mean, want, 4*stat.StdErr(sd, float64(len(draws)))+approximation+exact)
}

// isAR1 checks the persistence and the innovations of a process with mean zero, loosely enough for a chain.
func (h *history) isAR1(series string, rho, sd float64, x func(t int) float64) {
	h.t.Helper()
	var now, next []float64
	h.each(x, func(t int, value float64) bool {
		now, next = append(now, value), append(next, x(t+1))
		return true
	})
	level, slope := stat.LinearRegression(now, next, nil, false)
	h.equal("the drift of "+series, level, 0, 0.1*sd)
	h.equal("the persistence of "+series, slope, rho, 0.025)
	h.equal("the innovation of "+series, math.Sqrt(stat.Variance(next, nil)-slope*slope*stat.Variance(now, nil)), sd, 0.1*sd)
	h.checked[series] = true
}

// statistic checks a number that the model computes itself.
func (h *history) statistic(name string, want, tolerance float64) {
	h.t.Helper()
	h.equal(name, h.Moment(name), want, tolerance)
	h.checked[name] = true
}

// lifetimes returns the discounted utility of each of many paths, which are long enough to leave out 1e-5 of it.
func (h *history) lifetimes(discount float64, utility func(series map[string][]float64, t int) float64) []float64 {
	h.t.Helper()
	var sums []float64
	described := h.Model.Describe().Series
	sim := model.Simulation{Seed: 2, Paths: 1000, Periods: int(math.Log(1e-5)/math.Log(discount)) + 1}
	err := h.Solution().Simulate(h.t.Context(), sim, func(path model.Path) bool {
		series, sum := read(path, described), 0.0
		for t := range slices.Backward(path.Standings()) {
			sum = utility(series, t) + discount*sum
		}
		sums = append(sums, sum)
		return true
	})
	if err != nil {
		h.t.Fatal(err)
	}
	return sums
}

func crra(aversion, c float64) float64 {
	if aversion == 1 {
		return math.Log(c)
	}
	return math.Pow(c, 1-aversion) / (1 - aversion)
}

// constantConsumption inverts the value of consuming the same for ever, by bisection.
func constantConsumption(aversion, beta, value float64) float64 {
	low, high := 1e-3, 1e3
	for range 80 {
		if middle := (low + high) / 2; crra(aversion, middle)/(1-beta) < value {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// onlyIf gives no value unless a condition holds.
func onlyIf(holds func(t int) bool, value func(t int) float64) func(t int) float64 {
	return func(t int) float64 {
		if holds(t) {
			return value(t)
		}
		return math.NaN()
	}
}

// given says nothing unless a condition holds.
func given(holds func(t int) bool, value func(t int) float64) func(t int) float64 {
	return func(t int) float64 {
		if holds(t) {
			return value(t)
		}
		return unknown
	}
}
