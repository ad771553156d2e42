package markov

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

func chain(t *testing.T, c Config, states int, rho, sd float64) Chain {
	t.Helper()
	chain, err := c.Chain(states, rho, sd)
	if err != nil {
		t.Fatal(err)
	}
	return chain
}

func momentsOf(c Chain) (mean, variance, autocorrelation float64) {
	for i, share := range c.Stationary() {
		mean += share * c.States[i]
		variance += share * c.States[i] * c.States[i]
		autocorrelation += share * c.States[i] * floats.Dot(c.Row(i), c.States)
	}
	return mean, variance, autocorrelation / variance
}

func TestChainsAreDistributionsWithMeanZero(t *testing.T) {
	for _, config := range []Config{DefaultConfig(), {Tauchen, 3, Renormalised}, {Method: TauchenHussey}, {Method: Rouwenhorst}} {
		for _, states := range []int{2, 21, 50, 199} {
			c := chain(t, config, states, 0.99, 0.02)
			shares, next := c.Stationary(), make([]float64, states)
			for i := range states {
				if row := c.Row(i); !(math.Abs(floats.Sum(row)-1) < 1e-14 && slices.Min(row) >= 0) {
					t.Fatalf("%v, %d states: row %d is %v", config, states, i, row)
				}
				floats.AddScaled(next, shares[i], c.Row(i))
			}
			mean, _, _ := momentsOf(c)
			if !slices.IsSorted(c.States) || !(math.Abs(mean) < 1e-10) || !floats.EqualApprox(next, shares, 1e-14) {
				t.Errorf("%v, %d states: mean %v, stationary shares %v", config, states, mean, shares)
			}
		}
	}
}

func TestChainsHaveTheMomentsOfTheProcess(t *testing.T) {
	for _, c := range []struct {
		config         Config
		states         int
		rho, tolerance float64
	}{
		{Config{Method: Rouwenhorst}, 21, 0.99, 1e-12},
		{Config{Method: Rouwenhorst}, 4, -0.5, 1e-12},
		{Config{Method: TauchenHussey}, 21, 0.4553, 1e-8},
		{Config{Tauchen, 6, Lumped}, 401, 0.9, 1e-3},
		{Config{Tauchen, 6, Renormalised}, 401, 0.9, 1e-3},
	} {
		_, variance, autocorrelation := momentsOf(chain(t, c.config, c.states, c.rho, 0.5))
		if !(math.Abs(variance*(1-c.rho*c.rho)/0.25-1) < c.tolerance && math.Abs(autocorrelation-c.rho) < c.tolerance) {
			t.Errorf("%+v: variance %v, autocorrelation %v", c, variance, autocorrelation)
		}
	}
}

func TestTauchenTails(t *testing.T) {
	// States at -1, 0 and 1 standard deviations, with no persistence.
	beyond := distuv.UnitNormal.Survival
	if got := chain(t, Config{Tauchen, 1, Lumped}, 3, 0, 2).Row(0)[2]; math.Abs(got-beyond(0.5)) > 1e-15 {
		t.Errorf("lumped: got %v", got)
	}
	want := (beyond(0.5) - beyond(1.5)) / (1 - 2*beyond(1.5))
	if got := chain(t, Config{Tauchen, 1, Renormalised}, 3, 0, 2).Row(0)[2]; math.Abs(got-want) > 1e-15 {
		t.Errorf("renormalised: got %v, want %v", got, want)
	}
}

func TestFitCoversTheTruth(t *testing.T) {
	const samples = 400
	var rhoCovered, sdCovered int
	for sample := range samples {
		draws, x := random.New(3).Split(sample), make([]float64, 300)
		for i := 1; i < len(x); i++ {
			x[i] = 0.7*x[i-1] + 0.02*draws.Normal(i)
		}
		fit, err := FitAR1(x)
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(fit.Rho-0.7) < 1.96*fit.RhoError {
			rhoCovered++
		}
		if math.Abs(fit.SD-0.02) < 1.96*fit.SDError {
			sdCovered++
		}
	}
	if min(rhoCovered, sdCovered) < 0.91*samples || max(rhoCovered, sdCovered) > 0.985*samples {
		t.Errorf("95%% intervals cover %d and %d of %d", rhoCovered, sdCovered, samples)
	}
	for _, x := range [][]float64{{1, 2}, {0, 0, 0, 0}, {1, 0.5, 0.25}} {
		if fit, err := FitAR1(x); err == nil {
			t.Errorf("%v gives %+v", x, fit)
		}
	}
}
