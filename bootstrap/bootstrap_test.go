package bootstrap

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

func run(t *testing.T, c Config, series map[string][]float64, moments ...string) *Result {
	t.Helper()
	r, err := Run(c, series, moments)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// exactVariance enumerates every resample of x, with its probability by the method's definition, and
// returns the variance of their means.
func exactVariance(x []float64, method Method, length int) float64 {
	n, p := len(x), 1/float64(length)
	indicator := map[bool]float64{true: 1}
	chance := func(t, previous, next int) float64 {
		follows := indicator[next == (previous+1)%n]
		switch {
		case method.fixedLength() && t%length != 0:
			return follows
		case method == Moving:
			return indicator[next <= n-length] / float64(n-length+1)
		case method == Circular || t == 0 || method == Restart && previous == n-1:
			return 1 / float64(n)
		}
		return (1-p)*follows + p/float64(n)
	}
	var first, second float64
	var extend func(t, previous int, weight, mean float64)
	extend = func(t, previous int, weight, mean float64) {
		if t == n {
			first, second = first+weight*mean, second+weight*mean*mean
			return
		}
		for next := range n {
			extend(t+1, next, weight*chance(t, previous, next), mean+x[next]/float64(n))
		}
	}
	extend(0, 0, 1, 0)
	return second - first*first
}

func TestEachMethodGivesItsExactVariance(t *testing.T) {
	x := []float64{0, 1, 3, 4, 9}
	for _, method := range []Method{Restart, Stationary, Circular, Moving} {
		r := run(t, Config{Method: method, BlockLength: 3, Draws: 100_000}, map[string][]float64{"x": x}, "mean(x)")
		if got, want := r.Covariance.At(0, 0), exactVariance(x, method, 3); math.Abs(got/want-1) > 0.02 {
			t.Errorf("%s: got %v, want %v", method, got, want)
		}
	}
}

func TestOnlyTheStationaryAndCircularMethodsWrap(t *testing.T) {
	const n = 50
	for method, wraps := range map[Method]bool{Restart: false, Stationary: true, Circular: true, Moving: false} {
		sample, ends, wrapped := resample{periods: make([]int, n)}, 0.0, 0.0
		for d := range 1000 {
			sample.draw(method, 10, random.New(1).Split(d))
			for t, period := range sample.periods[:n-1] {
				if period == n-1 {
					if ends++; sample.periods[t+1] == 0 {
						wrapped++
					}
				}
			}
		}
		if share := wrapped / ends; wraps && share < 0.85 || !wraps && share > 0.1 {
			t.Errorf("%s follows the last period by the first in %v of %v cases", method, wrapped, ends)
		}
	}
}

func TestIndependentNormalsHaveTheTextbookCovariance(t *testing.T) {
	const n, sigma = 4000, 2
	x := normals(5, n)
	floats.Scale(sigma, x)
	r := run(t, Config{Method: Stationary, BlockLength: 1, Draws: 2000}, map[string][]float64{"x": x}, "mean(x)", "var(x)", "2*mean(x)")
	for i, want := range []float64{sigma * sigma, 2 * math.Pow(sigma, 4)} {
		if got := n * r.Covariance.At(i, i); math.Abs(got/want-1) > 0.15 {
			t.Errorf("T times the variance of %s is %v, want about %v", r.Moments[i], got, want)
		}
	}
	means, variances := mat.Col(nil, 0, r.Draws), mat.Col(nil, 1, r.Draws)
	want := []float64{stat.Variance(means, nil), stat.Covariance(means, variances, nil), 2 * stat.Variance(means, nil)}
	if !floats.EqualApprox(mat.Row(nil, 0, r.Covariance), want, 1e-12) {
		t.Errorf("the covariance's first row is %v, and that of the draws %v", mat.Row(nil, 0, r.Covariance), want)
	}
}

func TestResultDependsOnTheSeedAndNotOnTheOtherMoments(t *testing.T) {
	series := map[string][]float64{"x": normals(1, 30), "y": normals(2, 30)}
	c := Config{Method: Restart, BlockLength: 4, Draws: 100, Seed: 1}
	alone := run(t, c, series, "corr(x, y)")
	among := run(t, c, series, "default_frequency", "sd(y)", "corr(x, y)", "at_default(x)")
	if alone.StdErrors[0] != among.StdErrors[1] || !reflect.DeepEqual(among.Omitted, []string{"default_frequency", "at_default(x)"}) {
		t.Errorf("alone: %v; among others: %v, without %v", alone.StdErrors, among.StdErrors, among.Omitted)
	}
	if c.Seed = 2; run(t, c, series, "corr(x,y)").StdErrors[0] == alone.StdErrors[0] {
		t.Error("the seed changes nothing")
	}
}

func TestDegenerateCasesAreNamed(t *testing.T) {
	series := map[string][]float64{
		"x": normals(1, 8), "flat": {2, 2, 2, 2, 2, 2, 2, 2}, "spike": {0, 0, 0, 0, 0, 0, 0, 1}, "twos": {1, 2, 1, 2, 1, 2, 1, 2},
		"holed": {1, math.NaN(), 3}, "short": {1, 2},
	}
	usual := Config{Method: Stationary, BlockLength: 2, Draws: 200}
	for _, c := range []struct {
		config  Config
		moment  string
		kind    error
		message string
	}{
		{usual, "mean(flat)", ErrConstantSeries, "flat is 2 in every period"},
		{usual, "mean(holed)", ErrUndefinedMoment, "holed"},
		{usual, "log(-sd(x))", ErrUndefinedMoment, "no value on the data"},
		{usual, "corr(x,spike)", ErrUndefinedMoment, "most often corr(x,spike)"},
		{usual, "corr(x,x)", ErrNoVariation, "corr(x,x) is 1 in every resample"},
		{Config{Method: Circular, BlockLength: 2, Draws: 200}, "mean(twos)", ErrNoVariation, "mean(twos)"},
		{Config{Method: Circular, BlockLength: 8, Draws: 200}, "mean(x)", ErrNoVariation, "bootstrap.block_length: must be less than the 8 periods"},
		{Config{Method: Circular, Draws: 1}, "mean(x)", nil, "bootstrap.draws"},
		{Config{Method: Circular, BlockLength: 2.5, Draws: 200}, "mean(x)", nil, "whole number"},
		{Config{Method: Restart, BlockLength: 0.5, Draws: 200}, "mean(x)", nil, "at least 1"},
		{usual, "mean(short)", nil, "at least 3 periods"},
		{usual, "mean(xx)", nil, `did you mean "x"`},
		{usual, "default_frequency", nil, "nothing to bootstrap"},
	} {
		_, err := Run(c.config, series, []string{c.moment})
		if err == nil || c.kind != nil && !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%s: got %v, want %s", c.moment, err, c.message)
		}
	}
}

func TestRareUndefinedResamplesAreReported(t *testing.T) {
	series := map[string][]float64{"x": normals(1, 6), "y": {0, 0, 0, 1, 1, 1}}
	r := run(t, Config{Method: Stationary, BlockLength: 1, Draws: 4000}, series, "corr(x,y)")
	// One resample in 32 has a constant y.
	if lost := 4000 - r.Draws.RawMatrix().Rows; lost < 85 || lost > 165 || len(r.Warnings) != 1 {
		t.Errorf("%d were left out, with warnings %q", lost, r.Warnings)
	}
}
