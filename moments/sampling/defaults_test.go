package sampling

import (
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

func TestMomentsAroundDefaults(t *testing.T) {
	windows, paths := Rule{Sample: BeforeDefault, Window: 3, BurnIn: 3}, Rule{Sample: GoodStanding, BurnIn: 3}
	first, cut, exact := windows, paths, paths
	first.MaxSamples, cut.BurnIn, exact.Exact = 1, 10, true
	for _, c := range []struct {
		rule Rule
		text string
		want float64
	}{
		{windows, "at_default(t,-5)", (3 + 9 + 16) / 3.},
		{windows, "at_default(t,6)", (14 + 20) / 2.}, // the path ends too soon after the last
		{windows, "undefined_share(at_default(t,6))", 1 / 3.},
		{windows, "at_default(t,5)", (13 + 19 + 26) / 3.},
		{windows, "at_default(diff(t^2))", (15 + 27 + 41) / 3.},
		{windows, "at_default(t - mean(t))", 2},
		{paths, "at_default(t,-8)", (0 + 6 + 13) / 3.},
		{paths, "at_default(t,-9)", (5 + 12) / 2.},
		{paths, "at_default(t,-1 | t > 8)", (13 + 20) / 2.},
		{paths, "max(diff(t))", 1},
		{exact, "max(1) * mean(diff(t))", 1},
		{exact, "exclusion_length", (3 + 2 + 1) / 3.},
		{paths, "excluded_share", 6 / 24.},
		{cut, "excluded_share", 4 / 17.},
		{first, "excluded_share", 3 / 8.},
	} {
		got, err := sampler(t, c.rule, c.text).Moments(t.Context(), history, 1)
		if err != nil || !(math.Abs(got.Moments[0]-c.want) < 1e-12) {
			t.Errorf("%s under %+v: got %+v, %v; want %v", c.text, c.rule, got, err, c.want)
		}
	}
}

func TestMomentsReadParametersAndCountWhatIsLeftOut(t *testing.T) {
	withParameters := described
	withParameters.Parameters = []model.Parameter{{Name: "scale"}, {Name: "limit"}}
	s, err := New(Rule{Sample: BeforeDefault, Window: 3, Periods: len(history)}, withParameters, []string{"scale * mean(t | t > limit)", "mean(t)"})
	if err != nil {
		t.Fatal(err)
	}
	s.SetParameters([]float64{2, 11})
	got, err := s.Moments(t.Context(), history, 1)
	if err != nil || got.Moments[0] != 12.5+19 || !slices.Equal(got.LeftOut, []int{1, 0}) {
		t.Errorf("got %+v, %v", got, err)
	}
}
