package longterm_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

var smallEconomies = []economy{smallThresholds, smallTaste, smallTaste + withSunspot, smallMaturities}

func eachSmallEconomy(t *testing.T, test func(*testing.T, economy)) {
	t.Helper()
	for _, e := range smallEconomies {
		t.Run(strings.Fields(string(e))[0], func(t *testing.T) { test(t, e) })
	}
}

// fingerprint prints a solution, its stationary distribution and a path in full.
func fingerprint(t *testing.T, solution model.Solution) string {
	t.Helper()
	stationary, err := solution.(model.Ergodic).Stationary(t.Context(), 3)
	if err != nil {
		t.Fatal(err)
	}
	consumption := make([]float64, 500)
	err = solution.Simulate(t.Context(), model.Simulation{Seed: 3, Paths: 2, Periods: len(consumption)}, func(p model.Path) bool {
		p.Read(1, 0, consumption)
		return true
	})
	return fmt.Sprint(solution.(model.Tabulator).Table(), stationary.Weights, consumption, err)
}

func TestSameBitsWhateverTheMachine(t *testing.T) {
	eachSmallEconomy(t, func(t *testing.T, e economy) {
		want := fingerprint(t, e.solve(t))
		used := e.solver(t, 3)
		fingerprint(t, (e+" reentry=0.2 rho=0.94").solveWith(t, used))
		if fingerprint(t, e.solveWith(t, used)) != want {
			t.Error("three threads, after another solve, give another result")
		}
		kernel.OnEachPath(func(path kernel.Path) {
			if path != kernel.AVX512 && fingerprint(t, e.solve(t)) != want {
				t.Errorf("%s gives another result", path)
			}
		})
	})
}

func TestSimulationAgreesWithTheStationaryDistribution(t *testing.T) {
	eachSmallEconomy(t, func(t *testing.T, e economy) {
		moments := []string{"mean(spread)", "mean(debt)", "sd(consumption)", "sd(trade_balance)", "mean(debt_service)", "default_frequency"}
		exact := e.moments(t, moments...)
		for i, simulated := range (e + " simulation.exact=false simulation.paths=2 simulation.periods=300000").moments(t, moments...) {
			within := 0.02
			if moments[i] == "default_frequency" {
				within = 0.08 // three standard errors of a count of 1400
			}
			near(t, moments[i], simulated, exact[i], within*exact[i])
		}
	})
}

func read(t *testing.T, e economy, path model.Path, name string) []float64 {
	t.Helper()
	values := make([]float64, len(path.Standings()))
	path.Read(slices.IndexFunc(e.spec(t).Model.Describe().Series, func(q model.Quantity) bool { return q.Name == name }), 0, values)
	return values
}

func TestFollowDefaultsAfterACrash(t *testing.T) {
	eachSmallEconomy(t, func(t *testing.T, e economy) {
		follower := e.solve(t).(model.Follower)
		boom, crash := slices.Repeat([]float64{0.03}, 80), []float64{-1, 0, 0}
		path, err := follower.Follow(model.Scenario{LogIncome: slices.Concat(boom, crash)})
		if err != nil {
			t.Fatal(err)
		}
		want := append(slices.Repeat([]model.Standing{model.Repaying}, 80), model.Defaulting, model.Excluded, model.Excluded)
		if !slices.Equal(path.Standings(), want) {
			t.Errorf("standings are %v", path.Standings())
		}
		if debt := read(t, e, path, "debt_level"); debt[0] != 0 || debt[80] <= debt[1] {
			t.Errorf("debt runs %v", debt)
		}
		if spread := read(t, e, path, "spread"); !(spread[79] > 0) || !math.IsNaN(spread[80]) {
			t.Errorf("spreads are %v before the default and %v in it", spread[79], spread[80])
		}
		if _, err := follower.Follow(model.Scenario{LogIncome: boom, Debt: 99}); err == nil {
			t.Error("a debt beyond the grid is accepted")
		}
	})
}

func TestFailuresAreTyped(t *testing.T) {
	eachSmallEconomy(t, func(t *testing.T, e economy) {
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		for _, c := range []struct {
			ctx    context.Context
			change economy
			want   error
		}{
			{t.Context(), " d1=2", model.ErrInvalidParameters},
			{t.Context(), " solver.max_iterations=5", model.ErrNotConverged},
			{cancelled, "", context.Canceled},
		} {
			changed := e + c.change
			if _, err := changed.solver(t, 1).Solve(c.ctx, changed.spec(t).Values()); !errors.Is(err, c.want) {
				t.Errorf("%s: got %v, want %v", c.change, err, c.want)
			}
		}
	})
}

func TestBadSettingsAreNamed(t *testing.T) {
	for preset, overrides := range map[string][]string{
		"chatterjee-eyigungor": {"grid.debt=1", "grid.debt_max=0", "transitory.cells=0", "transitory.in_default=none", "solver.relaxation=1", "economy.spread=log"},
		"mihalache":            {"taste.negligible=0", "solver.start=cold", "coupon=0.03", "borrowing_taste=0"},
	} {
		for _, override := range overrides {
			key, _, _ := strings.Cut(override, "=")
			if _, err := spec.Load(preset, []string{override}); err == nil || !strings.Contains(err.Error(), key) {
				t.Errorf("%s: got %v", override, err)
			}
		}
	}
}

func TestRefinementsKeepTheEconomy(t *testing.T) {
	eachSmallEconomy(t, func(t *testing.T, e economy) {
		s := e.spec(t)
		for _, refinement := range s.Model.(model.Refiner).Refinements() {
			if want := (e + " " + economy(refinement.Change)).spec(t).Model; fmt.Sprint(refinement.Model) != fmt.Sprint(want) || fmt.Sprint(want) == fmt.Sprint(s.Model) {
				t.Errorf("%s gives %v", refinement.Change, refinement.Model)
			}
		}
	})
}

// These grids are fine enough to start from coarser ones, and the first to hold its steps by a product of thin matrices.
func TestACoarseStartGivesTheSameBitsOnAnyThreads(t *testing.T) {
	for _, e := range []economy{smallThresholds + " grid.income=160 grid.debt=20", smallTaste + withSunspot + " grid.income=3 grid.debt=299 solver.tolerance=1e-4"} {
		used := e.solver(t, 3)
		(e + " reentry=0.2").solveWith(t, used)
		if greatestGap(column(e.solveWith(t, used), "price"), column(e.solve(t), "price")) != 0 {
			t.Errorf("%s: three threads, after another solve, give another result", e)
		}
	}
}
