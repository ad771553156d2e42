package longterm_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
)

// lenient restores the presets' own setting, which other tests turn off.
const lenient = " solver.loose_tolerance=5e-3"

func (e economy) hasTwoStates() bool {
	return e == "mihalache-capital" || e == "chatterjee-eyigungor-maturities"
}

// study solves a sample of a preset's variants, of which -short takes the first fifth. Nearly all must be accepted.
func study(b *testing.B, e economy, size int, variant func(random.Stream) string) {
	if testing.Short() {
		size /= 5
	}
	var strict, loose int
	for draw := range size {
		changed := e + economy(lenient+variant(random.New(1).Split(draw)))
		switch solution, err := changed.solver(b, 1).Solve(b.Context(), changed.spec(b).Values()); {
		case errors.Is(err, model.ErrNotConverged):
			b.Logf("%s: %v", changed, err)
		case err != nil:
			b.Fatal(err)
		case len(solution.(model.Warner).Warnings()) > 0:
			b.Logf("%s: %s", changed, solution.(model.Warner).Warnings()[0].Message)
			loose++
		default:
			strict++
		}
	}
	b.ReportMetric(float64(strict), "strict")
	b.ReportMetric(float64(loose), "loose")
	b.ReportMetric(float64(size-strict-loose), "failed")
	percent := 99
	if e.hasTwoStates() {
		percent = 95
	}
	if 100*(strict+loose) < percent*size {
		b.Errorf("only %d of %d solves are accepted", strict+loose, size)
	}
}

func BenchmarkConvergenceWithinTheBounds(b *testing.B) {
	for _, e := range presets {
		b.Run(string(e), func(b *testing.B) {
			size := 200
			if e.hasTwoStates() {
				size = 20
			}
			study(b, e, size, func(draws random.Stream) (overrides string) {
				for i, free := range e.spec(b).Free() {
					overrides += fmt.Sprintf(" %s=%v", free.Name, free.Low+(free.High-free.Low)*draws.Uniform(i))
				}
				return overrides
			})
		})
	}
}

// The grids are those that a user tries first, from 11 incomes and 60 debts up.
func BenchmarkConvergenceOnOtherGrids(b *testing.B) {
	for _, e := range presets {
		b.Run(string(e), func(b *testing.B) {
			size, incomes, debts := 50, 50, 300
			if e.hasTwoStates() {
				size, incomes, debts = 20, 15, 60
			}
			study(b, e, size, func(draws random.Stream) string {
				return fmt.Sprintf(" grid.income=%d grid.debt=%d", 11+draws.Below(0, incomes), 60+draws.Below(1, debts))
			})
		})
	}
}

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
	const e = economy("chatterjee-eyigungor-2012 grid.income=15 grid.debt=90 solver.max_iterations=400")
	if _, err := e.solver(t, 1).Solve(t.Context(), e.spec(t).Values()); !errors.Is(err, model.ErrNotConverged) || !strings.Contains(err.Error(), "transitory_sd=0.006") {
		t.Error(err)
	}
	warnings := (e + lenient).solve(t).(model.Warner).Warnings()
	if len(warnings) != 1 || warnings[0].Code != "loose_equilibrium" || !strings.Contains(warnings[0].Message, "transitory_sd=0.006") {
		t.Error(warnings)
	}
	// The docs give how far the best point of one round is from the equilibrium that more rounds find.
	moments := []string{"mean(spread)", "sd(spread)", "mean(debt)", "default_frequency"}
	want := (e + " solver.max_iterations=3000").moments(t, moments...)
	for i, got := range (e + lenient).moments(t, moments...) {
		t.Log(moments[i], got, want[i])
		near(t, moments[i], got, want[i], 0.02*want[i])
	}
}
