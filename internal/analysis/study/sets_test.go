package study

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/results"
)

// The toy's targets are normal, so the set is the ellipse in which g'Wg is under the chi-square's critical
// value for three targets. The loss is 0.9 at best.
func TestConfidenceSetIsTheKnownEllipse(t *testing.T) {
	var planned []results.Effort
	var reached []Milestone
	common := []string{"inference.data_sets=1000", "inference.checks=false", "simulation.paths=20"}
	r := must(Estimate(t.Context(), loadToy(t, common...), &localPool{}, Options{
		Planned: func(plan []results.Effort) { planned = plan },
		Reached: func(m Milestone, _ *results.Estimate) { reached = append(reached, m) },
	}))
	half := math.Sqrt(0.011 * (7.815 - 0.9))
	for name, centre := range map[string]float64{"a": 0.19, "b": 0.29} {
		set := r.Parameters[name].Intervals[estimation.InversionInterval]
		near(t, name+"'s low end", set.Low, centre-half, 0.15*half)
		near(t, name+"'s high end", set.High, centre+half, 0.15*half)
	}
	near(t, "the p-value", r.Inference.Fit.PValue, 0.8, 0.2) // a chi-square's is 0.83 at the best point
	if in := r.Inference; in.Interval != estimation.InversionInterval || in.Set.Empty || len(in.Fit.Cloud) != 400 || len(r.Warnings) > 0 {
		t.Errorf("the inference is %+v, with warnings %v", in, r.Warnings)
	}
	if !slices.Equal(reached, []Milestone{HasEstimate, HasFitTest, HasStdErrors, HasSets}) {
		t.Errorf("the milestones were %v", reached)
	}
	for _, spent := range r.Effort {
		at := slices.IndexFunc(planned, func(e results.Effort) bool { return e.Stage == spent.Stage })
		if at < 0 || planned[at].Evaluations < spent.Evaluations {
			t.Errorf("%+v is not within the plan %v", spent, planned)
		}
	}

	a, b := r.Parameters["a"], r.Parameters["b"]
	again := must(StandardErrors(t.Context(), loadToy(t, append(common, fmt.Sprint("a=", a.Estimate), fmt.Sprint("b=", b.Estimate))...), &localPool{}, Options{}))
	if !reflect.DeepEqual(again.Inference.Set, r.Inference.Set) {
		t.Error("the set depends on the search")
	}
}

var quickSets = []string{"inference.data_sets=100", "inference.rounds=1", "inference.points=0"}

func TestAModelThatFitsNowhereHasAnEmptySet(t *testing.T) {
	r := estimateToy(t, append(quickSets, "target=[{moment='mean(x)',value=0},{moment='mean(y)',value=0},{moment='mean(z)',value=2}]")...)
	wantWarning(t, r, "empty_set", "does not produce data like these")
	if in := r.Inference; !in.Set.Empty || in.Fit.PValue > 0.05 || in.Interval != estimation.InversionInterval || r.Parameters["a"].Intervals != nil {
		t.Errorf("the inference is %+v", in)
	}
}

// The frequency is a count in 400 periods, so its set is Clopper and Pearson's, widened for the two other targets.
func TestASetTakesATargetWithItsOwnRecord(t *testing.T) {
	r := estimateToy(t, append(quickSets, "inference.data_sets=200", "hazard=0.1", "estimate.hazard=[0.01,0.5]", "estimate.b=", "estimate.a=[-2,0.1]",
		"weighting.covariance=", "weighting.method=identity",
		"target=[{moment='default_frequency',value=10,periods=400},{moment='mean(x)',value=0}]")...)
	set := r.Parameters["hazard"].Intervals[estimation.InversionInterval]
	near(t, "the low end", set.Low, 0.069, 0.01) // where (0.1 - h)^2 = 5.99 h (1 - h) / 400
	near(t, "the high end", set.High, 0.143, 0.012)
	wantWarning(t, r, "interval_on_bound", "for a ends")
}

func TestSandwichIsTheDefaultWhereNoDataSetsCanBeDrawn(t *testing.T) {
	for why, overrides := range map[string][]string{
		"how long the data are": {"inference.sample_periods=0"},
		"inference.rounds is 0": {"inference.rounds=0"},
		"all the same":          {"toy.steps=true", "a=-50", "b=-50", "estimate={a=[-60,-40]}", "weighting.method=identity"},
	} {
		in := estimateToy(t, slices.Concat(quickSets, overrides)...).Inference
		if in.Interval != estimation.SandwichInterval || in.Set != nil || !strings.Contains(in.WhyNoSet, why) {
			t.Errorf("%s: the inference is %+v", why, in)
		}
	}
}

func TestSetsCoverAndTheTestHasItsSize(t *testing.T) {
	r := monteCarloToy(t, 1, append(quickSets, "montecarlo.replications=200", "montecarlo.rounds=4", "search.evaluations=0", "inference.data_sets=160",
		"inference.sample_periods=30", "bootstrap.draws=50", "a=0.3")...)
	near(t, "the size", *r.FitTest.Share, 0.05, 0.035)
	for name, a := range r.Parameters {
		if rate := a.Coverage[estimation.InversionInterval]; rate.Of != 200 || *rate.Share < 0.92 || a.Length[estimation.InversionInterval] > 1.3 { // a chi-square test gives 1.04
			t.Errorf("%s: covered %d of %d, at a length of %v", name, rate.Count, rate.Of, a.Length)
		}
	}
}

// With unit weights the first estimate is (2x - y + z)/3.
func TestWorstCaseStandardErrors(t *testing.T) {
	common := []string{"weighting.method=identity", "simulation.paths=100", "inference.seeds=4", "inference.samples=0", "inference.rounds=0",
		"inference.checks=false", "inference.points=8", "search.evaluations=0"}
	a := estimateToy(t, append(common, "weighting.covariance=",
		"target=[{moment='mean(x)',value=0,std_error=1},{moment='mean(y)',value=0,std_error=2},{moment='mean(z)',value=0,std_error=3}]")...).Parameters["a"]
	near(t, "the worst case", *a.WorstCaseStdError, (2*1+2+3)/3., 1e-3)
	near(t, "the independent case", *a.StdError, math.Sqrt(4+4+9)/3, 1e-3)

	// The covariance of x and y is known, and z's with them is not.
	a = estimateToy(t, append(common, "weighting.covariance=[[1,1,0],[1,4,0],[0,0,0]]",
		"target=[{moment='mean(x)',value=0},{moment='mean(y)',value=0},{moment='mean(z)',value=0,std_error=3}]")...).Parameters["a"]
	near(t, "the worst case with a known block", *a.WorstCaseStdError, (2+3)/3., 1e-3) // 2x - y has a variance of 4
	if estimateToy(t, common...).Parameters["a"].WorstCaseStdError != nil {
		t.Error("a whole covariance has a worst case")
	}
}

// Away from the best fit, the resampled world still has the given values for its truth.
func TestResamplesAreRecentredOnTheModel(t *testing.T) {
	r := must(StandardErrors(t.Context(), loadToy(t, writeData(t), "a=1", "bootstrap.draws=400", "inference.checks=false"), &localPool{}, Options{}))
	for _, kind := range []estimation.IntervalKind{estimation.BootstrapInterval, estimation.ModelBootstrapInterval} {
		near(t, "the median of "+string(kind), *median(r.Parameters["a"].Resampled[kind]), 1, 0.05)
	}
}

// Resampling single periods destroys a trend's autocorrelation, and that bias is no sampling error.
func TestResamplesAreCentredOnTheirOwnMean(t *testing.T) {
	in := must(readInputs(loadToy(t, "target=[{moment='autocorr(x)'}]", "bootstrap.block_length=1", "bootstrap.draws=400")))
	trend := make([]float64, 100)
	for k := range trend {
		trend[k] = float64(k)
	}
	drawn := must(newTargets(in, map[string][]float64{"x": trend}))
	mean, _ := matrix.MeanAndCovariance(drawn.resamples)
	near(t, "the data's autocorrelation", drawn.Values[0], 1, 0.05)
	near(t, "the resamples' mean deviation", mean[0], 0, 0.03)
}

func TestStoredCoverageIsShownOnlyForItsOwnSpec(t *testing.T) {
	common := append([]string{"bootstrap.block_length=1", "bootstrap.draws=400", "inference.sample_periods=200", "simulation.periods=200"}, sandwichOnly...)
	digest := monteCarloToy(t, 1, append(common, "montecarlo.replications=2")...).Digest
	common = append(common, "inference.coverage.sandwich=0.8", "inference.coverage_of='"+digest+"'", "inference.checks=false")
	wantWarning(t, estimateToy(t, common...), "low_coverage", "80%")
	for _, change := range []string{"c=0.1", "estimate.a=[-1,1]", "toy.bias=0.1", "inference.sample_periods=50", "inference.coverage_of="} {
		r := estimateToy(t, append(common, change)...)
		if wantWarning(t, r, "unused_setting", "inference.coverage"); len(r.Inference.Coverage) > 0 {
			t.Errorf("with %s the coverage is still shown", change)
		}
	}
}

// An external program answers a whole simulation at once, however few of its paths are needed.
func TestATestOfFitAsksForLittleMoreThanTheSpecsSimulation(t *testing.T) {
	for overrides, want := range map[string]int{"simulation.paths=4": 108, "simulation.paths=150": 300, "simulation.paths=9000": 1000} {
		st := must(open(t.Context(), loadToy(t, "inference.data_sets=", "simulation.burn_in=5000", overrides), nil, Options{}))
		test := must(st.fitProblem(st.targets.Values)).Fit
		if rule := test.Records[0].Sampling; test.DataSets != want || rule.Paths > want || rule.Paths*5100 > 500_000 {
			t.Errorf("%s: %d data sets, from simulations of %d paths", overrides, test.DataSets, rule.Paths)
		}
	}
}

func TestAnIntervalThatCannotBeHadIsNamed(t *testing.T) {
	r := estimateToy(t, "inference.interval=bootstrap", "inference.rounds=0", "inference.checks=false", "inference.samples=0")
	wantWarning(t, r, "unused_setting", "asks for bootstrap")
}
