package sampling

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/model"
)

func TestRulesAreRefusedJustPastTheirLimits(t *testing.T) {
	with := func(change func(*Rule)) Rule {
		r := DefaultRule()
		change(&r)
		return r
	}
	windows := func(count, length int) Rule {
		return with(func(r *Rule) { r.Sample, r.Windows, r.Window, r.Exact = BeforeDefault, count, length, count > 0 })
	}
	for _, c := range []struct {
		rule    Rule
		refused string
	}{
		{with(func(r *Rule) { r.Paths, r.Periods, r.BurnIn = 1000, 999_000, 1000 }), ""},
		{with(func(r *Rule) { r.Paths, r.Periods, r.BurnIn = 1000, 999_000, 1001 }), "1000 paths of 1000001 periods"},
		{windows(100_000, 1000), ""},
		{windows(100_001, 1000), "100001 windows of 1000 periods"},
		{windows(0, 10_000), ""},
		{windows(0, 10_001), "simulation.window"},
		{windows(1_000_000, 1), "simulation.window"},
		{with(func(r *Rule) { r.Windows = 1 }), "simulation.windows"},
		{with(func(r *Rule) { r.Exact = true }), ""},
		{with(func(r *Rule) { r.Exact, r.Sample = true, AllPeriods }), "simulation.exact"},
	} {
		if err := c.rule.Validate(); (err == nil) != (c.refused == "") || err != nil && !strings.Contains(err.Error(), c.refused) {
			t.Errorf("%+v gives %v, want %q", c.rule, err, c.refused)
		}
	}
}

func filtered(t *testing.T, rule Rule, text string) Rule {
	t.Helper()
	var filter detrend.Filter
	if err := filter.UnmarshalText([]byte(text)); err != nil {
		t.Fatal(err)
	}
	rule.Detrend = map[string]detrend.Filter{"t": filter}
	return rule
}

func TestAFilterMustFitInASample(t *testing.T) {
	windows := Rule{Sample: BeforeDefault, Window: 3, Periods: 1000}
	if _, err := New(filtered(t, windows, "hamilton(8,4)"), described, nil); err == nil || !strings.Contains(err.Error(), "a sample has 3") {
		t.Errorf("got %v", err)
	}
	// A rule that filters nothing can still be exact, and one that filters cannot.
	for text, want := range map[string]float64{"none": 2, "linear": 0} {
		got, err := sampler(t, filtered(t, Rule{Sample: GoodStanding, Exact: true}, text), "mean(t)").Moments(t.Context(), history, 1)
		if err != nil || math.Abs(got.Moments[0]-want) > 1e-12 {
			t.Errorf("%s gives %+v, %v", text, got, err)
		}
	}
}

// shutOut is a script whose series has no value without access to the market.
type shutOut struct{ script }

func (s shutOut) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	return s.script.Simulate(ctx, sim, func(path model.Path) bool {
		for t, standing := range path.Standings() {
			if standing != model.Repaying {
				path.(model.Columns).Series[0][t] = math.NaN()
			}
		}
		return visit(path)
	})
}

func TestWholePathsRefuseASeriesThatExclusionLacks(t *testing.T) {
	for burnIn, refused := range map[int]bool{0: true, 15: true, 22: false} {
		_, err := sampler(t, Rule{Sample: AllPeriods, BurnIn: burnIn}, "mean(t)").Moments(t.Context(), shutOut{history}, 1)
		if (err != nil) != refused || refused && !strings.Contains(err.Error(), "overall(t)") {
			t.Errorf("after %d periods: %v", burnIn, err)
		}
	}
}

func TestDataSetsAreTheKeptSamplesWithEveryMoment(t *testing.T) {
	rule := Rule{Sample: BeforeDefault, Window: 2, Keep: "mean(t) > 1"}
	for n, want := range map[int][][]float64{1: {{12.5, 13}}, 9: {{12.5, 13}, {19.5, 20}}} {
		got, err := sampler(t, rule, "mean(t)", "max(t | t > 7)").EachSample(t.Context(), history, 1, n)
		if err != nil || !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%d of them are %v, %v", n, got, err)
		}
	}
	got, err := sampler(t, rule, "exclusion_length").EachPath(t.Context(), history, 1, 9)
	if err != nil || !slices.EqualFunc(got, [][]float64{{7. / 4}}, slices.Equal) {
		t.Errorf("the paths give %v, %v", got, err)
	}
}

func TestDrawnWindowsLeaveExclusionToThePathsAndRefuseLaterOffsets(t *testing.T) {
	rule := Rule{Sample: BeforeDefault, Window: 2, Windows: 3, Exact: true}
	got, err := sampler(t, rule, "exclusion_length", "default_frequency", "kept_share").Moments(t.Context(), drawn{history}, 1)
	if err != nil || !slices.Equal(got.Moments, []float64{7. / 4, 8, 1}) {
		t.Errorf("got %+v, %v", got, err)
	}
	for text, refused := range map[string]bool{"at_default(t,-2)": false, "at_default(t,-3)": true, "at_default(t,1)": true} {
		if _, err := sampler(t, rule, text).Moments(t.Context(), drawn{history}, 1); (err != nil) != refused {
			t.Errorf("%s gives %v", text, err)
		}
	}
}
