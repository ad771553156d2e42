package longterm_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

// lenient restores the presets' own setting, which other tests turn off.
const lenient = " solver.loose_tolerance=5e-3"

// No damping converges on the first two.
func TestCoarseGridsConverge(t *testing.T) {
	for _, grid := range []economy{" grid.income=25 grid.debt=150", " grid.income=21 grid.debt=200", " grid.income=15 grid.debt=90"} {
		e := "chatterjee-eyigungor-2012" + grid
		if residuals := e.moments(t, "value_residual", "price_residual"); !(max(residuals[0], residuals[1]) <= 1e-5 && residuals[1] > 0) {
			t.Errorf("%s has residuals of %v", e, residuals)
		}
	}
}

func TestACycleNamesItsCure(t *testing.T) {
	const cycling = economy("chatterjee-eyigungor-2012 grid.income=15 grid.debt=90")
	e := cycling + economy(fmt.Sprint(" solver.max_iterations=", cycling.moments(t, "iterations")[0]-20))
	if _, err := e.solver(t, 1).Solve(t.Context(), e.spec(t).Values()); !errors.Is(err, model.ErrNotConverged) || !strings.Contains(err.Error(), "transitory_sd=0.006") {
		t.Error(err)
	}
	warnings := (e + lenient).solve(t).(model.Warner).Warnings()
	if len(warnings) != 1 || warnings[0].Code != "loose_equilibrium" || !strings.Contains(warnings[0].Message, "transitory_sd=0.006") {
		t.Error(warnings)
	}
	moments := []string{"mean(spread)", "sd(spread)", "mean(debt)", "default_frequency"}
	want := cycling.moments(t, moments...)
	for i, got := range (e + lenient).moments(t, moments...) {
		near(t, moments[i], got, want[i], 0.02*want[i])
	}
}
