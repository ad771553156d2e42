package sampling

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
)

// A script is one path: a dot repays, D defaults and x is excluded. Its series t is the period's number.
type script string

var described = model.Description{Series: []model.Quantity{{Name: "t"}}, PeriodsPerYear: 4}

func (s script) Simulate(_ context.Context, _ model.Simulation, visit func(model.Path) bool) error {
	path := model.Columns{Series: make([][]float64, 1)}
	for t, letter := range s {
		path.Standing = append(path.Standing, model.Standing(strings.IndexRune(".Dx", letter)))
		path.Series[0] = append(path.Series[0], float64(t))
	}
	visit(path)
	return nil
}

func (script) Stationary(context.Context, int) (model.Distribution, error) {
	return model.Distribution{Weights: []float64{0.6, 0, 0.2}, Series: [][]float64{{1, math.NaN(), 5}}, Defaults: 0.02, SettledDefaults: 0.01}, nil
}

// The defaults are in periods 2, 8, 14 and 21.
const history script = "..D.....Dxx...Dx.....D....."

func sampler(t *testing.T, rule Rule, texts ...string) *Sampler {
	t.Helper()
	rule.Periods = len(history) - rule.BurnIn
	s, err := New(rule, described, texts)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestRulesPickTheirPeriods(t *testing.T) {
	for name, c := range map[string]struct {
		rule Rule
		want [][]float64
	}{
		"windows":         {Rule{Sample: BeforeDefault, Window: 3}, [][]float64{{5, 6, 7}, {11, 12, 13}, {18, 19, 20}}},
		"settled windows": {Rule{Sample: BeforeDefault, Window: 3, Settle: 1}, [][]float64{{5, 6, 7}, {18, 19, 20}}},
		"after burn-in":   {Rule{Sample: BeforeDefault, Window: 3, BurnIn: 6}, [][]float64{{11, 12, 13}, {18, 19, 20}}},
		"kept windows":    {Rule{Sample: BeforeDefault, Window: 3, Keep: "mean(t) > 12"}, [][]float64{{18, 19, 20}}},
		"good standing":   {Rule{Sample: GoodStanding, Settle: 3, BurnIn: 7}, [][]float64{{7, 19, 20, 25, 26}}},
		"all":             {Rule{Sample: AllPeriods, BurnIn: 20}, [][]float64{{20, 21, 22, 23, 24, 25, 26}}},
		"detrended runs": {
			Rule{Sample: GoodStanding, Settle: 2, BurnIn: 9, Detrend: map[string]detrend.Filter{"t": {Method: detrend.Linear}}},
			[][]float64{{0, 0, 0, 0, 0, 0}},
		},
	} {
		var got [][]float64
		err := sampler(t, c.rule).Samples(t.Context(), history, 1, func(sample moments.Columns) bool {
			got = append(got, sample[0])
			return true
		})
		if err != nil || !slices.EqualFunc(got, c.want, slices.Equal) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}

func TestMomentsOfAScript(t *testing.T) {
	windows := Rule{Sample: BeforeDefault, Window: 3, BurnIn: 3}
	kept, long, first := windows, windows, windows
	kept.Keep, long.Window, first.MaxSamples = "mean(t) > 6", 9, 1
	for _, c := range []struct {
		rule     Rule
		text     string
		want     float64
		samples  int
		fallback bool
	}{
		{windows, "mean(t)", (6 + 12 + 19) / 3., 3, false},
		{windows, "default_frequency", 400 * 3 / 24., 3, false},
		{windows, "overall(t)", 14.5, 3, false},
		{kept, "at_default(t)", (14 + 21) / 2., 2, false},
		{kept, "kept_share", 2 / 3., 2, false},
		{first, "mean(t)", 6, 1, false},
		{long, "mean(t)", (25 + 36 + 90 + 120) / 18., 1, true},
		{long, "default_frequency", 400 * 3 / 24., 0, false},
		{Rule{Sample: GoodStanding, BurnIn: 3}, "at_default(t)", (8 + 14 + 21) / 3., 1, false},
		{Rule{Sample: GoodStanding, Settle: 4, DefaultFrequency: AtRisk}, "default_frequency", 100 * (1 - math.Pow(3/5., 4)), 1, false},
		{Rule{Sample: GoodStanding, Exact: true}, "mean(t)", 2, 0, false},
		{Rule{Sample: GoodStanding, Exact: true}, "default_frequency", 8, 0, false},
		{Rule{Sample: GoodStanding, Exact: true}, "autocorr(t)", 1, 1, false},
	} {
		got, err := sampler(t, c.rule, c.text).Moments(t.Context(), history, 1)
		if err != nil || math.Abs(got.Moments[0]-c.want) > 1e-12 || got.Samples != c.samples || got.Fallback != c.fallback {
			t.Errorf("%s under %+v: got %+v, %v; want %v", c.text, c.rule, got, err, c.want)
		}
	}
}

func TestAPathOfTheWrongLengthIsRefused(t *testing.T) {
	_, err := sampler(t, Rule{Sample: AllPeriods}, "mean(t)").Moments(t.Context(), history[1:], 1)
	if err == nil || !strings.Contains(err.Error(), "26 periods") {
		t.Errorf("got %v", err)
	}
}

// drawn gives windows of two periods, in which t is 1, 2 and 3. Balanced, the last has no weight.
type drawn struct{ script }

func (drawn) DrawWindows(_ context.Context, d model.WindowDraw, visit func(model.Path, float64) bool) error {
	for k, weight := range []float64{2, 1, 0}[:d.Count] {
		if !d.Balanced {
			weight = 1
		}
		t := float64(k + 1)
		window := model.Columns{Standing: []model.Standing{model.Repaying, model.Repaying, model.Defaulting}, Series: [][]float64{{t, t, 10 * t}}}
		if !visit(window, weight) {
			break
		}
	}
	return nil
}

func TestWindowsThatAreDrawnDirectly(t *testing.T) {
	for name, c := range map[string]struct {
		rule Rule
		want []float64
	}{
		"independent": {Rule{}, []float64{2, 20, 400 * 4.0 / 27, 13}},
		"balanced":    {Rule{Exact: true}, []float64{4.0 / 3, 40.0 / 3, 8, 13}},
		"one kept":    {Rule{Exact: true, MaxSamples: 1, Keep: "mean(t) > 1"}, []float64{2, 20, 8, 13}},
	} {
		c.rule.Sample, c.rule.Window, c.rule.Windows = BeforeDefault, 2, 3
		s := sampler(t, c.rule, "mean(t)", "at_default(t)", "default_frequency", "overall(t)")
		got, err := s.Moments(t.Context(), drawn{history}, 1)
		if err != nil || !slices.EqualFunc(got.Moments, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Errorf("%s: got %v and %v, want %v", name, got.Moments, err, c.want)
		}
		if _, err := s.Moments(t.Context(), history, 1); err == nil || !strings.Contains(err.Error(), "simulation.windows") {
			t.Errorf("%s: a model that cannot draw windows gives %v", name, err)
		}
	}
}
