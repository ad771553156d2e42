package solver

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

func chain(t *testing.T, c AR1, states int, rho, sd float64) Chain {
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
	for _, config := range []AR1{DefaultAR1(), {Tauchen, 3, Renormalised}, {Method: TauchenHussey}, {Method: Rouwenhorst}} {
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
		config         AR1
		states         int
		rho, tolerance float64
	}{
		{AR1{Method: Rouwenhorst}, 21, 0.99, 1e-12},
		{AR1{Method: Rouwenhorst}, 4, -0.5, 1e-12},
		{AR1{Method: TauchenHussey}, 21, 0.4553, 1e-8},
		{AR1{Tauchen, 6, Lumped}, 401, 0.9, 1e-3},
		{AR1{Tauchen, 6, Renormalised}, 401, 0.9, 1e-3},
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
	if got := chain(t, AR1{Tauchen, 1, Lumped}, 3, 0, 2).Row(0)[2]; math.Abs(got-beyond(0.5)) > 1e-15 {
		t.Errorf("lumped: got %v", got)
	}
	want := (beyond(0.5) - beyond(1.5)) / (1 - 2*beyond(1.5))
	if got := chain(t, AR1{Tauchen, 1, Renormalised}, 3, 0, 2).Row(0)[2]; math.Abs(got-want) > 1e-15 {
		t.Errorf("renormalised: got %v, want %v", got, want)
	}
}
