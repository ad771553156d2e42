package report_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func decode[T any](t *testing.T, text string) (into T) {
	t.Helper()
	if err := json.NewDecoder(strings.NewReader(text)).Decode(&into); err != nil {
		t.Fatal(err)
	}
	return into
}

type sweepJSON struct {
	Points []struct {
		Moments   map[string]float64
		Intervals map[string][2]float64
	}
}

func TestASweepsBandIsTheRangeOverTheUncertainty(t *testing.T) {
	t.Chdir(t.TempDir())
	const debt, quiet = "mean(debt)", " --moment mean(debt) --json"
	each := decode[sweepJSON](t, explore(t, 0, "sweep", "--over haircut=0.5,0.9 --over beta=0.95,0.96,0.97"+quiet))
	got := decode[sweepJSON](t, explore(t, 0, "sweep", "--over haircut=0.5,0.9 --bands --out s --figures svg"+quiet))
	for i, point := range got.Points {
		values := []float64{each.Points[3*i].Moments[debt], each.Points[3*i+1].Moments[debt], each.Points[3*i+2].Moments[debt]}
		if want := [2]float64{slices.Min(values), slices.Max(values)}; point.Intervals[debt] != want || want[0] == want[1] {
			t.Errorf("point %d has the band %v, want %v", i, point.Intervals[debt], want)
		}
	}
	contains(t, read(t, "s/figures/sweep.csv"), "95% band,band,")
	// The swept parameter is certain.
	own := decode[sweepJSON](t, explore(t, 0, "sweep", "--over beta=0.955 --bands"+quiet)).Points[0]
	if x := own.Moments[debt]; own.Intervals[debt] != [2]float64{x, x} {
		t.Errorf("a sweep over beta has the band %v around %v", own.Intervals[debt], x)
	}
}

type impulsePath struct {
	Series    map[string][]float64
	Intervals map[string][]*[2]float64
}

type impulseJSON struct {
	Baseline  impulsePath
	Responses []impulsePath
}

func TestAnImpulsesBandIsTheRangeOfItsResponse(t *testing.T) {
	t.Chdir(t.TempDir())
	const flags, period = "--shock -4 --periods 4 --debt 0.3 --json", 2
	var responses []float64
	for _, beta := range []float64{0.95, 0.96, 0.97} {
		r := decode[impulseJSON](t, explore(t, 0, "impulse", fmt.Sprint(flags, " --set beta=", beta)))
		responses = append(responses, r.Responses[0].Series["debt"][period]-r.Baseline.Series["debt"][period])
	}
	got := decode[impulseJSON](t, explore(t, 0, "impulse", flags+" --bands --out i --figures svg")).Responses[0].Intervals["debt"][period]
	if want := [2]float64{slices.Min(responses), slices.Max(responses)}; got == nil || *got != want || want[0] == want[1] {
		t.Errorf("the band is %v, want %v", got, want)
	}
	contains(t, read(t, "i/figures/impulse.csv"), "95% band,band,", "Shock of -4 s.d.,line,Quarters,Output (%)")
}
