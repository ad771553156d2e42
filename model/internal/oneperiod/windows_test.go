package oneperiod_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// overSeeds returns the mean of each moment over some seeds, and the standard deviation of one seed's.
func overSeeds(t *testing.T, economy string, seeds int, names ...string) (means, sds []float64) {
	t.Helper()
	s, evaluator := load(t, economy), evaluation.NewEvaluator(model.Host{})
	problem, err := s.Problem(names, nil)
	if err != nil {
		t.Fatal(err)
	}
	values := make([][]float64, len(names))
	for seed := range seeds {
		outcome, err := evaluator.Evaluate(t.Context(), evaluation.Request{Problem: problem, Parameters: s.Values(), Seed: uint64(seed)})
		if err != nil || outcome.Failure != nil || outcome.Fallback {
			t.Fatalf("%s: %v, %+v", economy, err, outcome)
		}
		for j, x := range outcome.Moments {
			values[j] = append(values[j], x)
		}
	}
	for _, v := range values {
		mean, sd := stat.MeanStdDev(v, nil)
		means, sds = append(means, mean), append(sds, sd)
	}
	return means, sds
}

// agree fails if the moments of two samplers differ by over 4.5 of their noise, plus an allowance for each.
func agree(t *testing.T, direct, forward string, allowance []float64, names ...string) {
	t.Helper()
	const seeds = 16
	got, gotSD := overSeeds(t, direct, seeds, names...)
	want, wantSD := overSeeds(t, forward, seeds, names...)
	for j, name := range names {
		noise := math.Hypot(gotSD[j], wantSD[j]) / math.Sqrt(seeds)
		limit := 4.5 * noise
		if allowance != nil {
			limit += allowance[j]
		}
		if t.Logf("%s is %.4f, and %.4f in long paths, with noise of %.4f", name, got[j], want[j], noise); !(math.Abs(got[j]-want[j]) <= limit) {
			t.Errorf("%s: %s differs", direct, name)
		}
	}
}

// On a chain with choices on the grid, the two samplers have exactly the same law.
func TestDirectWindowsAreThoseOfLongPaths(t *testing.T) {
	const small = "argentina grid.income=9 grid.debt=61 beta=0.95 commitment=0.85 default_output=0.9 simulation.paths=20 simulation.window=12"
	for _, economy := range []string{
		small,
		small + " simulation.keep= simulation.settle=0 simulation.window=3",
		small + " simulation.keep= simulation.settle=6 simulation.default_frequency=at_risk",
		"greece grid.debt=80 grid.debt_max=3 simulation.paths=20 economy.cannot_repay=default haircut=0.05 commitment=0.99 beta=0.5 simulation.window=4",
	} {
		for _, exact := range []bool{false, true} {
			agree(t, fmt.Sprint(economy, " simulation.windows=1000 simulation.exact=", exact), economy, nil,
				"mean(spread)", "mean(debt)", "sd(output)", "max(debt)", "at_default(output)", "at_default(debt)", "default_frequency", "kept_share")
		}
	}
}

// With continuous debt the stationary distribution is approximate, and the paths do not use it.
func TestConvergedWindowsAreThoseOfLongPaths(t *testing.T) {
	paths := 20
	if *full {
		paths = 400
	}
	for _, preset := range convergedPresets {
		names, allowance := targetsOf(load(t, preset.name))
		for j := range allowance {
			allowance[j] *= largestMove
		}
		agree(t, preset.name, fmt.Sprint(preset.name, " simulation.windows=0 simulation.exact=false simulation.paths=", paths), allowance, names...)
	}
}

func TestStationaryMomentsAreThoseOfLongPaths(t *testing.T) {
	const economy = "argentina grid.debt=81 simulation.keep= simulation.sample=good_standing simulation.settle=5 simulation.paths=3 simulation.periods=100000"
	agree(t, economy+" simulation.exact=true", economy, nil, "mean(spread)", "mean(debt)", "corr(trade_balance,output)", "default_frequency")
}

func TestBalanceRemovesNoise(t *testing.T) {
	const economy = "argentina-converged simulation.windows=499"
	names := []string{"mean(debt)", "mean(spread)", "sd(consumption)/sd(output)"}
	_, balanced := overSeeds(t, economy, 30, names...)
	_, independent := overSeeds(t, economy+" simulation.exact=false", 30, names...)
	for j, share := range []float64{1e-9, 1e-9, 0.7} {
		if !(balanced[j] < share*independent[j]) {
			t.Errorf("%s has noise of %.3g, and of %.3g from independent windows", names[j], balanced[j], independent[j])
		}
	}
}

// meanDebts returns the mean debt of each of some independent windows.
func meanDebts(t *testing.T, economy string, draw model.WindowDraw) (means []float64) {
	t.Helper()
	debt := slices.IndexFunc(load(t, economy).Model.Describe().Series, func(q model.Quantity) bool { return q.Name == "debt" })
	want, series := append(make([]model.Standing, draw.Length), model.Defaulting), make([]float64, draw.Length)
	err := solve(t, economy).(model.WindowDrawer).DrawWindows(t.Context(), draw, func(window model.Path, weight float64) bool {
		if weight != 1 || !slices.Equal(window.Standings(), want) {
			t.Fatalf("a window has the weight %v and the standings %v", weight, window.Standings())
		}
		window.Read(debt, 0, series)
		means = append(means, stat.Mean(series, nil))
		return true
	})
	if err != nil {
		t.Fatal(err)
	}
	return means
}

func TestWindowsAreIndependentAndMoveLittleWithTheParameters(t *testing.T) {
	draw := model.WindowDraw{Seed: 7, Count: 2000, Length: 36, Settle: 1}
	all, nearby := meanDebts(t, "argentina-converged", draw), meanDebts(t, "argentina-converged beta=0.9763", draw)
	if lagged := stat.Correlation(all[1:], all[:len(all)-1], nil); math.Abs(lagged) > 4/math.Sqrt(2000) {
		t.Errorf("one window and the next have the correlation %.3f", lagged)
	}
	if common := stat.Correlation(all, nearby, nil); common < 0.9 {
		t.Errorf("the same windows at nearby parameters have the correlation %.3f", common)
	}
	if draw.Count = 5; !slices.Equal(meanDebts(t, "argentina-converged", draw), all[:5]) {
		t.Error("a window depends on how many are drawn")
	}
}

func TestWindowsComeHoweverRareTheyAre(t *testing.T) {
	draw := model.WindowDraw{Count: 20, Length: 400, Settle: 1}
	for _, point := range []string{"beta=0.9 commitment=0.8 default_output=1", "beta=0.99 commitment=0 default_output=0.7"} {
		if means := meanDebts(t, "argentina-converged "+point, draw); len(means) != draw.Count || math.IsNaN(stat.Mean(means, nil)) {
			t.Errorf("at %s the windows' debts are %v", point, means)
		}
	}
	if means := meanDebts(t, "argentina-converged commitment=1", draw); len(means) > 0 {
		t.Errorf("a government that cannot default has %d windows", len(means))
	}
}

func TestConvergedMomentsDoNotDependOnEarlierWork(t *testing.T) {
	s, evaluator := load(t, "argentina-converged simulation.windows=200"), evaluation.NewEvaluator(model.Host{})
	names, _ := targetsOf(s)
	problem, err := s.Problem(append(names, "default_frequency"), nil)
	if err != nil {
		t.Fatal(err)
	}
	// The second point has a limit above the known one, and the third a limit beyond the grid.
	for _, point := range []string{"", " commitment=0 default_output=0.7", " commitment=0.9999 risk_free_rate=0.01 beta=0.96", ""} {
		request := evaluation.Request{Problem: problem, Parameters: load(t, "argentina-converged"+point).Values(), Seed: 1}
		got, _ := evaluator.Evaluate(t.Context(), request)
		want, _ := evaluation.NewEvaluator(model.Host{}).Evaluate(t.Context(), request)
		if got.Failure != nil || !slices.Equal(got.Moments, want.Moments) {
			t.Errorf("at%s the outcome is %+v, and afresh %+v", point, got, want)
		}
	}
}
