package study

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/results"
)

var full = flag.Bool("full", false, "run the Monte Carlo studies with every kind of interval, and every model and weighting")

func monteCarloToy(t *testing.T, width int, overrides ...string) *results.MonteCarlo {
	t.Helper()
	common := []string{"bootstrap.block_length=1", "bootstrap.draws=400", "inference.sample_periods=200", "simulation.periods=200"}
	r, err := MonteCarlo(t.Context(), loadToy(t, append(common, overrides...)...), &localPool{width: width}, model.Host{}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	must(json.Marshal(r))
	return r
}

// sandwichOnly makes a replication cheap.
var sandwichOnly = []string{"search.evaluations=60", "search.chains=1", "inference.rounds=0", "inference.samples=0"}

// Each replication has its own data, bootstrap, simulation seed and search. The simulation is only as
// long as the data, so leaving out its noise would cut the coverage to 83%.
func TestCoverageAndSize(t *testing.T) {
	// The full study makes 48 comparisons. Right intervals pass them all 95 times in 100 if each may be 3.28
	// standard errors from 950 of 1,000 (Bonferroni).
	band := estimation.CriticalValue(1-0.05/48) * math.Sqrt(1000*0.95*0.05)
	for _, steps := range []bool{false, true} {
		for _, method := range []estimation.Method{estimation.Optimal, estimation.Diagonal} {
			t.Run(fmt.Sprintf("steps=%v/%s", steps, method), func(t *testing.T) {
				overrides := []string{
					"montecarlo.replications=1000", "montecarlo.share=false", "simulation.paths=1", "a=0.3", "b=-0.2",
					fmt.Sprint("toy.steps=", steps), fmt.Sprint("weighting.method=", method),
				}
				if *full {
					overrides = append(overrides, "search.evaluations=300", "search.chains=2",
						fmt.Sprint("inference.points=", estimation.DefaultConfig().Inference.Points))
				} else {
					if steps == (method == estimation.Optimal) {
						t.Skip("make coverage runs it")
					}
					overrides = append(overrides, sandwichOnly...)
				}
				r := monteCarloToy(t, 1, overrides...)
				t.Logf("J test %.3f, with the model's covariance %d of %d", *r.JTest.Share, r.ModelJTest.Count, r.ModelJTest.Of)
				near(t, "the J test's size", *r.JTest.Share, 0.05, 0.02+1e-9)
				for _, name := range r.Order {
					a := r.Parameters[name]
					for _, kind := range estimation.IntervalKinds() {
						if rate := a.Coverage[kind]; rate != nil {
							t.Logf("%s %s %.3f of %d", name, kind, *rate.Share, rate.Of)
							near(t, fmt.Sprintf("the coverage of %s by %s", name, kind), float64(rate.Count), 950, band)
						}
					}
					near(t, "the bias", a.Bias, 0, 4*a.RMSE/math.Sqrt(1000))
					near(t, "the median standard error", *a.StdError, a.RMSE, 0.1*a.RMSE)
				}
			})
		}
	}
}

func TestJTestHasPowerAgainstAShiftedMoment(t *testing.T) {
	// The gap in x + y - z has variance 0.1 + 0.1/40, so a shift of 1.08 is rejected 92% of the time.
	rejected := 0
	for k := range 100 {
		draw := matrix.Normals(matrix.FromRows([][]float64{{0.02, 0.01, 0}, {0.01, 0.02, 0}, {0, 0, 0.04}}), 1,
			func(_, j int) float64 { return random.New(5).Split(k).Normal(j) })[0]
		r := estimateToy(t, append([]string{
			"simulation.paths=1", "weighting.method=diagonal", "inference.checks=false", fmt.Sprint("simulation.seed=", k),
			fmt.Sprintf("target=[{moment='mean(x)',value=%v},{moment='mean(y)',value=%v},{moment='mean(z)',value=%v}]", draw[0], draw[1], draw[2]+1.08),
		}, sandwichOnly...)...)
		if r.Inference.JTest.PValue < 0.05 {
			rejected++
		}
	}
	near(t, "the number of rejections", float64(rejected), 92, 8)
}

func TestRestrictionTestHasItsSizeOnTheBoundary(t *testing.T) {
	r := monteCarloToy(t, 1, append([]string{
		"montecarlo.replications=400", "montecarlo.share=false", "estimate.a=[0,2]", "inference.restrictions.a=0",
	}, sandwichOnly...)...)
	near(t, "the size", *r.Restrictions["a"].Test.Share, 0.05, 0.03)
	near(t, "the estimates on the bound", float64(r.Parameters["a"].OnBound), 200, 35)
}

func TestSharedEvaluationsGiveTheSameStudy(t *testing.T) {
	// With a long simulation, its seed hardly matters.
	common := []string{"montecarlo.replications=8", "simulation.paths=30", "inference.seeds=5", "inference.samples=100",
		"inference.resamples=79", "inference.rounds=2", "search.evaluations=160"}
	shared := monteCarloToy(t, 1, common...)
	if !bytes.Equal(must(json.Marshal(shared)), must(json.Marshal(monteCarloToy(t, 20, common...)))) {
		t.Error("the result depends on the order of replies")
	}
	alone := monteCarloToy(t, 1, append(common, "montecarlo.share=false")...)
	for k, draw := range shared.Draws {
		near(t, "an estimate", draw.Estimates[0], alone.Draws[k].Estimates[0], 0.06)
	}
	for kind, length := range alone.Parameters["a"].Length {
		near(t, "the length of "+string(kind), shared.Parameters["a"].Length[kind], length, 0.1*length)
	}
}

func TestMonteCarloWithTwoStepsAndARecord(t *testing.T) {
	r := monteCarloToy(t, 1, "montecarlo.replications=20", "montecarlo.rounds=10", "inference.rounds=0", "inference.samples=40", "search.evaluations=0",
		"hazard=0.1", "estimate.hazard=[0.01,0.5]", "weighting.covariance=",
		"target=[{moment='mean(x)'},{moment='mean(y)'},{moment='default_frequency',periods=400}]")
	near(t, "the hazard's RMSE", r.Parameters["hazard"].RMSE, math.Sqrt(0.09/400+0.09/800), 0.01)
	if r.Failed > 0 || r.JTest.Share != nil {
		t.Errorf("%d failed, and the J test is %+v", r.Failed, r.JTest)
	}
}

func TestMonteCarloReportsFailedReplications(t *testing.T) {
	// In six periods a series of zeros and ones is often constant, and cannot be bootstrapped.
	r := monteCarloToy(t, 1, append([]string{"montecarlo.replications=20", "toy.steps=true", "inference.sample_periods=6"}, sandwichOnly...)...)
	if r.Failed == 0 || r.Parameters["a"].Coverage[estimation.SandwichInterval].Count > 20-r.Failed ||
		r.Parameters["a"].Coverage[estimation.SandwichInterval].Of != 20 || r.JTest.Count < r.Failed || !slices.ContainsFunc(r.Warnings, func(w results.Warning) bool { return w.Code == "failed_replications" }) {
		t.Errorf("%d failed, with warnings %v", r.Failed, r.Warnings)
	}
	mended := monteCarloToy(t, 1, append(sandwichOnly, "montecarlo.replications=20", "toy.steps=true", "inference.sample_periods=6",
		"weighting.source=data_or_model", "inference.samples=30")...)
	if mended.Failed >= r.Failed {
		t.Errorf("%d fail even with the model's covariance: %v", mended.Failed, mended.Warnings)
	}
	_, err := MonteCarlo(t.Context(), loadToy(t, "toy.broken=true"), &localPool{}, model.Host{}, Options{})
	if err == nil || !strings.Contains(err.Error(), "division by zero") {
		t.Errorf("a broken model: %v", err)
	}
}
