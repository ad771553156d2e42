package country_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm"
	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/internal/analysis/country"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

var (
	dataSets = flag.Int("data-sets", 0, "how many data sets of each frequency to estimate on")
	first    = flag.Uint64("first", 100, "the seed of the first")
)

// coarse makes a solve cheap, for the truth and the estimate alike.
var coarse = []string{"grid.income=11", "grid.income_split=1", "grid.debt=40"}

// history writes the first stretch of a simulation that has no default in it, as levels with a trend.
func history(t *testing.T, truth *spec.Spec, seed uint64, path string) {
	t.Helper()
	problem, err := truth.Problem(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	solution, err := evaluation.NewEvaluator(model.Host{}).Solve(t.Context(), problem, truth.Values())
	if err != nil {
		t.Fatal(err)
	}
	described := truth.Model.Describe()
	sampler, err := sampling.New(truth.Simulation, described, nil)
	if err != nil {
		t.Fatal(err)
	}
	var sample moments.Columns
	if err := sampler.Samples(t.Context(), solution, seed, func(c moments.Columns) bool { sample = c; return c.Len() < truth.Simulation.Periods }); err != nil {
		t.Fatal(err)
	}
	names, perYear := []string{"output", "consumption", "trade_balance", "spread", "debt"}, described.PeriodsPerYear
	text := "date," + strings.Join(names, ",")
	for i := range sample.Len() {
		text += fmt.Sprint("\n", calendar.Period{Frequency: calendar.Frequency(perYear), Index: 1980*perYear + i})
		for k, name := range names {
			value := sample[slices.Index(sampling.Names(described.Series), name)][i]
			if k < 2 {
				value = 1000 * math.Exp(value/100+0.02*float64(i)/float64(perYear))
			}
			text += fmt.Sprint(",", value)
		}
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// The truth is not the preset's, so that nothing is gained by starting there. A failed estimate is a miss.
func TestInitThenEstimateCoversTheTruth(t *testing.T) {
	if *dataSets == 0 {
		t.Skip("run by make coverage-init")
	}
	for _, c := range []struct{ name, truth string }{
		{"annual", "economy.periods_per_year=1 risk_free_rate=0.069754 reentry=0.73424 grid.debt_max=12.5 grid.debt_scale=0.1 " +
			"beta=0.86 commitment=0.6 default_output=0.88 rho=0.7 innovation_sd=0.03 simulation.periods=40"},
		{"quarterly", "beta=0.965 commitment=0.85 default_output=0.88 rho=0.9 innovation_sd=0.015 simulation.periods=120"},
	} {
		t.Run(c.name, func(t *testing.T) {
			truth, err := spec.Load("argentina-converged", slices.Concat(coarse, strings.Fields(c.truth),
				strings.Fields("simulation.sample=good_standing simulation.windows=0 simulation.exact=false simulation.detrend={} simulation.paths=1000")))
			if err != nil {
				t.Fatal(err)
			}
			covered, total, hits := map[string]int{}, 0, 0
			for k := range uint64(*dataSets) {
				file := filepath.Join(t.TempDir(), "data.csv")
				history(t, truth, *first+k, file)
				line, err := estimateOn(t, file, truth, covered)
				t.Log(line, err)
			}
			for _, count := range covered {
				total, hits = total+*dataSets, hits+count
			}
			t.Logf("of %d data sets, the 95%% intervals cover %v", *dataSets, covered)
			if len(covered) < 5 || float64(hits) < 0.85*float64(total) {
				t.Errorf("%d of %d intervals cover", hits, total)
			}
		})
	}
}

func estimateOn(t *testing.T, file string, truth *spec.Spec, covered map[string]int) (line string, err error) {
	result, err := country.Adapt(country.Request{Preset: "argentina-converged", Files: []string{file}, Overrides: coarse})
	if err != nil {
		return "", err
	}
	s, err := spec.Parse("new", result.Text, strings.Fields("search.evaluations=400 inference.points=12 inference.seeds=8 inference.samples=200 "+
		"inference.data_sets=200 inference.resamples=0 inference.rounds=1 inference.checks=false"))
	if err != nil {
		return "", err
	}
	estimate, err := sovsmm.Estimate(t.Context(), s, sovsmm.Options{Workers: 1})
	if err != nil {
		return "", err
	}
	for _, free := range s.Free() {
		p, want := estimate.Parameters[free.Name], truth.Parameters[free.Name]
		interval, has := p.Intervals[estimate.Inference.Interval]
		if covered[free.Name] += 0; has && interval.Low <= want && want <= interval.High {
			covered[free.Name]++
		} else {
			line += "MISSED "
		}
		line += fmt.Sprintf("%s %.3f [%.3f, %.3f]; ", free.Name, p.Estimate, interval.Low, interval.High)
	}
	return line + fmt.Sprint(estimate.Inference.Interval, " ", estimate.Evaluations), nil
}
