package study

import (
	"errors"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

func argentinaOnData(tb testing.TB, overrides ...string) *spec.Spec {
	tb.Helper()
	file := "data.file='" + testenv.Shared(tb, "data/argentina.csv") + "'"
	return must(spec.Load("argentina", append([]string{file, "bootstrap.block_length=4"}, overrides...)))
}

func TestLossAtThePublishedParameters(t *testing.T) {
	r := must(StandardErrors(t.Context(), argentinaOnData(t, "inference.enabled=false"), &localPool{}, Options{}))
	near(t, "the loss", r.Loss, 14.9, 2) // an independent solver's, under other draws
}

// On an even grid of 21 debt points, the moments are artefacts of the grid.
func TestACoarseGridIsSeen(t *testing.T) {
	s := must(spec.Load("argentina", []string{
		"grid.income=7", "grid.debt=21", "simulation.paths=4", "simulation.periods=2000", "simulation.keep=''", "beta=0.95",
		"estimate.commitment=", "estimate.default_output=", "inference.points=16", "inference.seeds=4", "inference.samples=0", "inference.rounds=0",
	}))
	r := must(StandardErrors(t.Context(), s, &localPool{}, Options{}))
	wantWarning(t, r, "numerical_error", "grid.income=13")
	wantWarning(t, r, "numerical_error", "grid.debt=41")
}

// A government that is always committed never defaults, so its spread is constant.
func TestAnUndefinedTargetIsATypedFailure(t *testing.T) {
	s := must(spec.Load("argentina", []string{
		"commitment=1", "estimate.commitment=", "grid.debt=41", "simulation.paths=2", "weighting.method=identity", "weighting.covariance=",
		"target=[{moment='corr(spread,output)',value=-0.6}]",
	}))
	_, err := StandardErrors(t.Context(), s, &localPool{}, Options{})
	if failure, ok := errors.AsType[*evaluation.Failure](err); !ok || failure.Kind != evaluation.UndefinedMoment {
		t.Errorf("got %v, want an undefined moment", err)
	}
}

// Here seed 1 keeps about 30 windows, which fit the data by chance.
func TestAFitThatRestsOnFewWindowsIsRuledOut(t *testing.T) {
	lucky := []string{"beta=0.98319", "commitment=0.94875", "default_output=0.92443", "search.evaluations=1", "inference.enabled=false"}
	_, err := Estimate(t.Context(), argentinaOnData(t, lucky...), &localPool{}, Options{})
	if failure, ok := errors.AsType[*evaluation.Failure](err); !ok || failure.Kind != tooFewWindows {
		t.Errorf("got %v, want too few windows", err)
	}
	r := must(Estimate(t.Context(), argentinaOnData(t, append(lucky, "search.min_window_share=0")...), &localPool{}, Options{}))
	wantWarning(t, r, "few_samples", "search.min_window_share")
}
