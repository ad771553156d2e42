package study

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func estimateToy(t *testing.T, overrides ...string) *results.Estimate {
	t.Helper()
	r, err := Estimate(t.Context(), loadToy(t, overrides...), &localPool{}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	must(json.Marshal(r))
	return r
}

func wantWarning(t *testing.T, r *results.Estimate, code, words string) {
	t.Helper()
	if !slices.ContainsFunc(r.Warnings, func(w results.Warning) bool { return w.Code == code && strings.Contains(w.Message, words) }) {
		t.Errorf("no warning %s says %q: %v", code, words, r.Warnings)
	}
}

// writeData saves 100 years of series like the toy's, and returns the override that reads them.
func writeData(t *testing.T) string {
	t.Helper()
	text := "date,x,y,z\n"
	for year := range 100 {
		e := random.New(3).Split(year)
		text += fmt.Sprintf("%d,%v,%v,%v\n", 1900+year, e.Normal(0)+e.Normal(1), e.Normal(0)+e.Normal(2), 2*e.Normal(3))
	}
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("data.file='%s'", path)
}

func TestEstimateAgreesWithTheClosedForm(t *testing.T) {
	var last Progress
	s := loadToy(t, "inference.seeds=400", "inference.samples=1000", "inference.resamples=999", "inference.rounds=2",
		"inference.interval=bootstrap", "toy.bias=0.1")
	r := must(Estimate(t.Context(), s, &localPool{}, Options{Progress: func(p Progress) { last = p }}))
	a, se := r.Parameters["a"], math.Sqrt(11./800)
	near(t, "the standard error", *a.StdError, se, 0.03*se)
	near(t, "the model's standard error", *a.ModelStdError, se, 0.07*se)
	near(t, "the sensitivity", a.Sensitivity["mean(x)"], 0.7, 1e-9)
	near(t, "the effect of c", r.Fixed["c"].Effect["a"], -0.7, 1e-9)
	near(t, "the refinement's move", r.Inference.Refinements[0].Moves["mean(x)"], -0.1/math.Sqrt(0.02), 1e-9)
	near(t, "the refinement's shift", r.Inference.Refinements[0].Shifts["a"], 0.07, 1e-9)
	null := []float64{1, 1, -1} // the one combination of the moments that no parameter moves
	noise := floats.Dot(null, matrix.Apply(matrix.FromRows(r.Inference.Fresh.Covariance), null))
	near(t, "its simulation variance", noise, 0.1/4, 4*math.Sqrt(2./400)*0.1/4)
	gap := 0.1 + 0.2 - 0.6 - (*r.Moments["mean(x)"].Fresh + *r.Moments["mean(y)"].Fresh - *r.Moments["mean(z)"].Fresh)
	near(t, "that gap", gap, -0.4, 4*math.Sqrt(noise/400))
	near(t, "J", r.Inference.JTest.Statistic, gap*gap/(0.1+noise/400), 1e-9)
	near(t, "the untargeted moment", *r.OtherMoments["sd(x)"].Model, math.Sqrt2, 0.15)
	if len(a.Intervals) != 6 {
		t.Errorf("the intervals are %v", a.Intervals)
	}
	for kind := range a.Intervals {
		near(t, string(kind)+"'s low end", a.Intervals[kind].Low, a.Estimate-1.96*se, 0.3*se)
		near(t, string(kind)+"'s high end", a.Intervals[kind].High, a.Estimate+1.96*se, 0.3*se)
	}
	near(t, "the slice's lowest loss", slices.Min(a.Slice.Losses), r.Loss, 1e-6)
	wantWarning(t, r, "numerical_error", "toy.bias=0")
	if len(r.Warnings) != 1 || r.Evaluations != 400 {
		t.Errorf("%d evaluations, and warnings %v", r.Evaluations, r.Warnings)
	}
	if last.Done != last.Total || last.Loss != r.Loss || last.Best[0] != (Value{"a", a.Estimate}) {
		t.Errorf("the last progress is %+v", last)
	}
}

func TestResultIgnoresTheOrderOfReplies(t *testing.T) {
	s := loadToy(t, "toy.steps=true", "weighting.source=model", "inference.restrictions.a=0", "search.extensions=[50]",
		"inference.data_sets=60", "inference.rounds=1",
		"target=[{moment='mean(x)',value=0.5},{moment='mean(y)',value=0.6},{moment='sd(z)/mean(z)',value=0.9}]", "estimate.b=[-9,9]")
	serial := must(Estimate(t.Context(), s, &localPool{}, Options{}))
	scrambled := must(Estimate(t.Context(), s, &localPool{width: 30}, Options{}))
	if len(serial.Failures) == 0 || !bytes.Equal(must(json.Marshal(serial)), must(json.Marshal(scrambled))) {
		t.Errorf("the results differ, or have no failures to count: %v", serial.Failures)
	}
}

func TestRescalingAndReorderingChangeNothing(t *testing.T) {
	common := []string{writeData(t), "toy.steps=false", "bootstrap.draws=500", "bootstrap.block_length=2"}
	plain := estimateToy(t, append(common, "target=[{moment='mean(x)'},{moment='mean(y)'},{moment='max(z)'},{moment='mean(z)'}]")...)
	changed := estimateToy(t, append(common, "target=[{moment='mean(z)/1000'},{moment='max(z)'},{moment='10000*mean(x)'},{moment='mean(y)'}]")...)
	for name, p := range plain.Parameters {
		near(t, name, changed.Parameters[name].Estimate, p.Estimate, 0)
		near(t, name+"'s standard error", *changed.Parameters[name].StdError, *p.StdError, 1e-10)
	}
	near(t, "J", changed.Inference.JTest.Statistic, plain.Inference.JTest.Statistic, 1e-8)
}

func TestTargetsOfEachOriginMix(t *testing.T) {
	const series = "{moment='mean(x)'},{moment='mean(y)'},{moment='mean(z)'},"
	common := []string{writeData(t), "weighting.covariance=", "bootstrap.draws=2000", "hazard=0.05", "estimate.hazard=[0,0.5]", "simulation.paths=40"}
	for _, c := range []struct {
		given    string
		from     results.Origin
		stdError float64
	}{{"std_error=1.5", results.FromSpec, 1.5}, {"periods=400", results.FromModel, 100 * math.Sqrt(0.1*0.9/400)}} {
		r := estimateToy(t, append(common, "inference.rounds=0", "inference.checks=false",
			"target=["+series+"{moment='default_frequency',value=10,"+c.given+"}]")...)
		frequency, x := r.Moments["default_frequency"], r.Moments["mean(x)"]
		if frequency.StdErrorFrom != c.from || frequency.DataFrom != results.FromSpec || x.StdErrorFrom != results.FromData || r.OtherMoments["sd(x)"].Data == nil {
			t.Errorf("%s: the origins are wrong: %+v, %+v", c.given, frequency, x)
		}
		if (r.Weighting.FirstStep != nil) != (c.from == results.FromModel) {
			t.Errorf("%s: the first step is %v", c.given, r.Weighting.FirstStep)
		}
		near(t, "the frequency's standard error", *frequency.StdError, c.stdError, 0.1*c.stdError)
		near(t, "the hazard", r.Parameters["hazard"].Estimate, 0.1, 0.015)
		near(t, "its standard error", *r.Parameters["hazard"].StdError, c.stdError/100, 0.003)
	}
}

func TestWarnings(t *testing.T) {
	r := estimateToy(t, "estimate.a=[-2,-1]", "estimate.hazard=[0,1]")
	wantWarning(t, r, "on_bound", "a is on its upper bound")
	wantWarning(t, r, "not_identified", "hazard is not identified")
	if p := r.Parameters["hazard"]; p.StdError != nil || !p.NotIdentified || p.Intervals != nil {
		t.Errorf("hazard is %+v", p)
	}

	r = estimateToy(t, "estimate.c=[-1,1]", "target=[{moment='mean(x)',value=0},{moment='mean(y)',value=0},{moment='sd(y)',value=1.4}]")
	wantWarning(t, r, "not_identified", "comes with a change in")
	wantWarning(t, r, "not_identified", "by -1.")

	r = estimateToy(t, "weighting.covariance=[[0.002,0.002,0],[0.002,0.002,0],[0,0,0.004]]", "weighting.method=diagonal")
	wantWarning(t, r, "ill_conditioned", "mean(x), mean(y).")
	wantWarning(t, r, "understated_std_errors", "a (")
	wantWarning(t, r, "simulation_noise", "mean(z)")

	// A never-defaulting model gives the frequency no variance. The estimate stands.
	r = estimateToy(t, "weighting.method=identity", "weighting.covariance=",
		"target=[{moment='mean(x)',value=0},{moment='mean(y)',value=0},{moment='default_frequency',value=1}]")
	wantWarning(t, r, "no_std_errors", "default_frequency has no sampling variance")
	wantWarning(t, r, "assumed_length", "100 years")

	r = must(StandardErrors(t.Context(), loadToy(t, "a=1"), &localPool{}, Options{}))
	wantWarning(t, r, "not_minimum", "run estimate")
	wantWarning(t, r, "short_of_minimum", "do not judge")
}

func TestASearchThatFitsItsOwnNoiseIsSeen(t *testing.T) {
	// Under seed 1 the model can match the targets exactly, and under no other.
	pool := evaluation.Serial(func(_ context.Context, r evaluation.Request) (evaluation.Outcome, error) {
		a, b, offset := r.Parameters[0], r.Parameters[1], -0.5+0.01*random.New(r.Seed).Normal(0)
		if r.Seed == 1 {
			offset = 0.3
		}
		return evaluation.Outcome{Moments: []float64{a, b, a + b + offset, 0}[:len(r.Problem.Moments())]}, nil
	})
	wantWarning(t, must(Estimate(t.Context(), loadToy(t, "inference.samples=0"), pool, Options{})), "fitted_noise", "40 new ones")
}

func TestRestrictionRespectsTheBoundary(t *testing.T) {
	quick := []string{"inference.restrictions.a=0", "inference.rounds=0", "inference.samples=0", "inference.checks=false"}
	inside := estimateToy(t, quick...)
	a, test := inside.Parameters["a"], inside.Inference.Restrictions[0].Test
	ratio := a.Estimate / *a.StdError
	near(t, "the statistic", test.Statistic, ratio*ratio, 1e-3)
	edge := estimateToy(t, append(quick, "estimate.a=[0,2]")...).Inference.Restrictions[0]
	near(t, "the p-value on the boundary", edge.Test.PValue, test.PValue/2, 1e-3)

	alone := estimateToy(t, append(quick, "estimate.b=")...).Inference.Restrictions[0]
	if alone.Estimates["a"] != 0 || alone.Test == nil {
		t.Errorf("with one parameter, the restriction is %+v", alone)
	}
}

func TestBudgetsOfZeroAndOneKeepTheStart(t *testing.T) {
	for budget := range 2 {
		r := estimateToy(t, fmt.Sprint("search.evaluations=", budget), "a=0.123456789", "b=7", "inference.enabled=false")
		if r.Evaluations != budget || r.Parameters["a"].Estimate != 0.123456789 || r.Parameters["b"].Estimate != 2 {
			t.Errorf("budget %d: %d evaluations gave %+v", budget, r.Evaluations, r.Parameters["a"])
		}
	}
}

func TestAModelThatAlwaysFailsStopsEarly(t *testing.T) {
	done := 0
	s := loadToy(t, "toy.broken=true", "search.evaluations=1000000")
	_, err := Estimate(t.Context(), s, &localPool{width: 4}, Options{Progress: func(p Progress) { done = p.Done }})
	if err == nil || !strings.Contains(err.Error(), "a=0, b=0: division by zero in the price") || done > 100 {
		t.Errorf("after %d evaluations: %v", done, err)
	}
}

func TestCancellation(t *testing.T) {
	for _, after := range []int{10, 420, 900, 1100} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := Estimate(ctx, loadToy(t), &localPool{}, Options{Progress: func(p Progress) {
			if p.Done == after {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled after %d evaluations: %v", after, err)
		}
	}
}

func TestBadInputIsRefusedBeforeAnyWork(t *testing.T) {
	for want, overrides := range map[string][]string{
		"estimates nothing":                    {"estimate="},
		"no moment to match":                   {"target="},
		"mean(x) has no value":                 {"target=[{moment='mean(x)'}]", "weighting.covariance="},
		"has 3 rows, and there are 1":          {"target=[{moment='mean(x)',value=1}]"},
		"move as one: mean(x), mean(y)":        {"weighting.covariance=[[1,1,0],[1,1,0],[0,0,1]]"},
		"negative variance":                    {"weighting.covariance=[[1,2,0],[2,1,0],[0,0,1]]", "weighting.method=identity"},
		`unknown estimated parameter "c"`:      {"inference.restrictions.c=0"},
		"inference.samples: must be at le":     {"weighting.source=model", "inference.samples=3"},
		"no inversion, as inference.data_sets": {"inference.interval=inversion"},
		"missing.csv":                          {"data.file=missing.csv"},
	} {
		if _, err := Check(loadToy(t, overrides...)); !errors.As(err, new(*spec.Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := StandardErrors(t.Context(), loadToy(t, "a=3"), nil, Options{}); err == nil || !strings.Contains(err.Error(), "leave out the value 3") {
		t.Errorf("a value out of bounds: %v", err)
	}
}

func TestLoss(t *testing.T) {
	objective := must(Loss(t.Context(), loadToy(t, "estimate="), nil))
	near(t, "the loss", objective.Loss([]float64{0.19, 0.29, 0.48}), 0.9, 1e-12)
}

func TestCovarianceRowsFollowTheirNames(t *testing.T) {
	r := estimateToy(t, "weighting.moments=['mean(x)','mean( y )','mean(z)']", "weighting.method=identity", "inference.enabled=false",
		"target=[{moment='mean(z)',value=0},{moment='sd(y)',value=1},{moment='mean(y)',value=0}]")
	near(t, "z's standard error", *r.Moments["mean(z)"].StdError, 0.2, 1e-12)
	near(t, "y's", *r.Moments["mean(y)"].StdError, math.Sqrt(0.02), 1e-12)
	wantWarning(t, r, "data", "sd(y) is not in weighting.moments")
}

func TestOtherMomentsReadSeriesThatNoTargetNeeds(t *testing.T) {
	r := estimateToy(t, writeData(t), "bootstrap.draws=100", "inference.enabled=false", "moments=['sd(z)']",
		"target=[{moment='mean(x)'},{moment='mean(y)'}]")
	near(t, "the data's sd(z)", *r.OtherMoments["sd(z)"].Data, 2, 0.4)
}
