package study

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/results"
)

func codes(all []results.Warning) (list []string) {
	for _, w := range all {
		list = append(list, w.Code)
	}
	return list
}

func TestASettledSearchStopsEarlyAndListsItsMinimum(t *testing.T) {
	r := estimateToy(t, "search.repeats=3", "search.evaluations=3000", "inference.enabled=false")
	found := r.Search.Minima
	if !r.Search.Settled || r.Evaluations > 600 || len(found) != 1 || found[0].Starts < 3 || found[0].Starts != r.Search.Starts {
		t.Fatalf("after %d evaluations: %+v", r.Evaluations, r.Search)
	}
	if found[0].Loss != r.Loss || found[0].Parameters[1] != r.Parameters["b"].Estimate || slices.Contains(codes(r.Warnings), searchUnsettled) {
		t.Errorf("the minimum is %+v, the loss %v and the warnings %v", found[0], r.Loss, r.Warnings)
	}
	wantWarning(t, estimateToy(t, "search.evaluations=9", "inference.enabled=false"), bestReachedOnce, "after 9 evaluations")
}

func TestWarningsAboutMinima(t *testing.T) {
	st := must(open(t.Context(), loadToy(t), nil, Options{}))
	objective := must(st.weigh(nil)).objective
	at := func(a, loss float64, starts int) estimation.Minimum {
		return estimation.Minimum{Point: estimation.Point{At: []float64{a, 0}}, Loss: loss, Starts: starts}
	}
	for _, c := range []struct {
		settled bool
		minima  []estimation.Minimum
		want    []string
	}{
		{true, []estimation.Minimum{at(1, 2, 5), at(1.3, 2.1, 1), at(-1, 6, 4)}, nil},
		{true, []estimation.Minimum{at(1, 2, 5), at(1.3, 2.1, 1), at(-1, 5.5, 4)}, []string{distantMinimum}},
		{false, []estimation.Minimum{at(1, 2, 1), at(-1, 60, 9)}, []string{bestReachedOnce}},
		{false, []estimation.Minimum{at(1, 2, 2), at(-1, 2, 9)}, []string{searchUnsettled, distantMinimum}},
	} {
		found := estimation.SearchResult{Minima: c.minima, Settled: c.settled, Points: make([]estimation.Point, 100)}
		if got := codes(st.minimaWarnings(found, objective)); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.minima, got, c.want)
		}
	}
}

// The toy's means of x and y are a and b, but for simulation noise.
func TestCalibrationGivesAVerdictOnEachTarget(t *testing.T) {
	calibrate := func(y string) *results.Estimate {
		return estimateToy(t, "calibration.enabled=true", "weighting.covariance=", "search.repeats=3",
			"target=[{moment='mean(x)',value=0},{moment='mean(y)',value="+y+"}]")
	}
	if r := calibrate("1.5"); !r.Calibration.Hit || r.Inference != nil || slices.Contains(codes(r.Warnings), targetMissed) || math.Abs(r.Moments["mean(y)"].Model-1.5) > 1e-4 {
		t.Errorf("got %+v, with warnings %v", r.Calibration, r.Warnings)
	}
	r := calibrate("4") // b is at most 2
	if verdicts := r.Calibration.Targets; r.Calibration.Hit || !verdicts["mean(x)"].Hit || verdicts["mean(y)"].Hit {
		t.Errorf("got %+v", r.Calibration)
	}
	near(t, "the miss", r.Calibration.Targets["mean(y)"].Miss, -0.5, 0.05)
	wantWarning(t, r, targetMissed, "miss mean(y).")
	if _, err := Check(loadToy(t, "calibration.enabled=true")); err == nil || !strings.Contains(err.Error(), "has 3 and 2") {
		t.Errorf("three targets for two parameters: %v", err)
	}
}
