package sweep

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

func plan(s *spec.Spec, moments []string, over ...string) (*Sweep, error) {
	var axes []Axis
	for _, text := range over {
		axis, err := ParseAxis(text)
		if err != nil {
			return nil, err
		}
		axes = append(axes, axis)
	}
	return New(s, axes, moments)
}

func load(t *testing.T, name string, overrides ...string) *spec.Spec {
	t.Helper()
	s, err := spec.Load(name, overrides)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func run(t *testing.T, s *spec.Spec, moments []string, over ...string) []Point {
	t.Helper()
	sweep, err := plan(s, moments, over...)
	if err != nil {
		t.Fatal(err)
	}
	result, err := sweep.Run(t.Context(), evaluation.Serial(evaluation.NewEvaluator(model.Host{}).Evaluate), func(int, int) {})
	if err != nil {
		t.Fatal(err)
	}
	return result.Points
}

func TestRangesHaveTheValuesThatAUserWouldType(t *testing.T) {
	if axis, err := ParseAxis("beta=0.1:0.5:5"); err != nil || !slices.Equal(axis.Values, []string{"0.1", "0.2", "0.3", "0.4", "0.5"}) {
		t.Errorf("got %v, %v", axis, err)
	}
}

func TestBadSweepsAreRefusedBeforeAnyWork(t *testing.T) {
	for over, want := range map[string]string{
		"beta": "write KEY=A,B,C", "beta=0.9,,1": "write KEY=A,B,C", "beta=0:1": "FROM:TO:COUNT", "beta=0:1:0.1": "number of values",
		"beta=0:nan:3": "finite", "bta=0.9": `did you mean "beta"`, "beta=0.9,1": "at beta=1: ", "beta=0.9 parameters.beta=0.8": "twice",
		"search.seed=1,2": "does not change", "beta=0.1:0.9:999 rho=0:0.9:999": "can have",
	} {
		if _, err := plan(load(t, "greece"), []string{"welfare"}, strings.Fields(over)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", over, err, want)
		}
	}
}

func TestLossIsThatOfEachPointsMoments(t *testing.T) {
	s := load(t, "greece", "simulation.paths=5")
	points := run(t, s, s.TargetNames(), "solver.max_iterations=3,999", "risk_aversion=1,2")
	if points[1].Failure == nil || points[1].Loss != nil || points[1].Moments["default_frequency"] != nil {
		t.Errorf("a failed point is %+v", points[1])
	}
	var want float64
	for _, target := range s.Targets {
		deviation := *points[3].Moments[target.Moment] / *target.Value - 1
		want += deviation * deviation
	}
	if !slices.Equal(points[3].Values, []string{"999", "2"}) || math.Abs(*points[3].Loss-want) > 1e-12 || *points[2].Loss == want {
		t.Errorf("got %+v, want a loss of %v", points[3], want)
	}
}

// Wang (2015, section 1.7): with no debt, welfare rises with commitment, and mostly near one. With a
// debt of 125% it is lowest in between.
func TestWelfareOfCommitmentHasThePublishedShape(t *testing.T) {
	var welfare []float64
	for _, point := range run(t, load(t, "argentina"), []string{"welfare"}, "economy.welfare_debt=0,1.25", "commitment=0,0.5,0.9,1") {
		welfare = append(welfare, *point.Moments["welfare"])
	}
	low, high := welfare[:4], welfare[4:]
	if !slices.IsSorted(low) || low[3]-low[2] < low[2]-low[0] || slices.Min(high) != high[1] {
		t.Errorf("welfare is %v with no debt, and %v with much", low, high)
	}
}
