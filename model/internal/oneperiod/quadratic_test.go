package oneperiod_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

// With no risk and no default, consumption is a fixed share of what is left below the natural limit.
func TestQuadraticSolverEatsTheCake(t *testing.T) {
	const beta, rate = 0.8, 0.1
	const economy = "argentina-converged commitment=1 innovation_sd=1e-7 beta=0.8 risk_free_rate=0.1 grid.debt_scale=0 grid.debt=200 solver.tolerance=1e-8"
	for name, aversion := range map[string]float64{"0.5": 0.5, "1": 1, "2": 2} {
		states := statesOf(solve(t, economy+" risk_aversion="+name))
		row, limit := states[len(states)/2], (1+rate)/rate
		if top := row[len(row)-2].debt; !same(top, limit, 2e-3) {
			t.Errorf("the grid's last debt that can be chosen is %v, and the natural limit %v", top, limit)
		}
		share := 1 - math.Pow(beta*(1+rate), 1/aversion)/(1+rate)
		for _, s := range row[:len(row)/2] {
			if got, want := s.income-s.debt+s.next/(1+rate), share*(limit-s.debt); math.Abs(got/want-1) > 2e-3 {
				t.Fatalf("with risk aversion %s and debt %.3f, consumption is %v, want %v", name, s.debt, got, want)
			}
		}
	}
}

// The monotone search shares no interpolation with the quadratic one, and no acceleration.
func TestQuadraticSolverMatchesASearchOfAFineGrid(t *testing.T) {
	const plain = " solver.method=monotone solver.memory=0 grid.debt=2500 grid.debt_scale=0"
	for _, economy := range []string{
		"argentina-converged beta=0.95 commitment=0.8 default_output=0.85",
		"greece-converged beta=0.6 default_output=0.97",
		"greece-converged beta=0.8 default_output=0.925 risk_aversion=0.5", // safe debt goes beyond the known limit
	} {
		names := []string{"mean(spread)", "mean(debt)", "default_frequency"}
		got, want := momentsOf(t, economy, names...), momentsOf(t, economy+plain, names...)
		for j, tolerance := range []float64{0.1, 0.01, 0.1} {
			if t.Logf("%s is %.4f, and %.4f on the fine grid", names[j], got[j], want[j]); math.Abs(got[j]/want[j]-1) > tolerance {
				t.Errorf("%s: %s differs", economy, names[j])
			}
		}
	}
}

func TestAccelerationReachesTheLimitOfFiniteHorizons(t *testing.T) {
	for _, preset := range convergedPresets {
		names := []string{"mean(debt)", "default_frequency", "value", "iterations"}
		economy := preset.name + " solver.tolerance=1e-8 simulation.windows=200"
		got, want := momentsOf(t, economy, names...), momentsOf(t, economy+" solver.memory=0", names...)
		for j, name := range names[:3] {
			if math.Abs(got[j]/want[j]-1) > 1e-4 {
				t.Errorf("%s: %s is %v, and %v by plain iteration", preset.name, name, got[j], want[j])
			}
		}
		if got[3] >= want[3] {
			t.Errorf("%s takes %v steps, and %v by plain iteration", preset.name, got[3], want[3])
		}
	}
}

func TestNoIncomeIsLeftUnableToRepayUnderTheNaturalLimit(t *testing.T) {
	const reckless = "greece-converged beta=0.5 risk_aversion=0.5 default_output=0.99 grid.debt=100"
	if got := momentsOf(t, reckless, "overall(cannot_repay)", "max(debt_level)"); got[0] != 0 || got[1] < 1.9 {
		t.Errorf("it cannot repay in %v%% of years, and its debt reaches %v", got[0], got[1])
	}
}

func TestQuadraticSolverRefusesASatedGovernment(t *testing.T) {
	if _, err := trySolve(t, "greece-converged tax_rate=0.3"); !errors.Is(err, model.ErrInvalidParameters) {
		t.Error(err)
	}
}

// Here Greece's stationary debt spans a few grid points, and the debt at which it starts to gamble crosses one.
func TestMomentsDoNotJumpWithThePolicy(t *testing.T) {
	var last float64
	for k := range 6 {
		economy := fmt.Sprint("greece-converged beta=0.6 risk_aversion=1.0525 default_output=", 0.949+float64(k)*5e-5)
		got := momentsOf(t, economy, "default_frequency")[0]
		if k > 0 && math.Abs(got-last) > 0.1 {
			t.Errorf("%s: the default frequency goes from %.3f to %.3f", economy, last, got)
		}
		last = got
	}
}
