package oneperiod_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/oneperiod"
)

// same is true of two blanks, and of numbers within a tolerance that is relative above one.
func same(a, b, tolerance float64) bool {
	return math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= tolerance*max(1, math.Abs(b))
}

func byTheBook(tb testing.TB, economy string) (model.Solution, error) {
	tb.Helper()
	s := load(tb, economy)
	return oneperiod.SolveByTheBook(tb.Context(), newSolver(tb, s), s.Values())
}

func TestTunedSolverGivesTheTextbookSolution(t *testing.T) {
	const economies = 80
	converged := 0
	for seed := range economies {
		economy := randomEconomy(seed)
		tuned, errTuned := trySolve(t, economy)
		oracle, errOracle := byTheBook(t, economy)
		if errors.Is(errOracle, model.ErrNotConverged) {
			continue
		}
		if errTuned != nil || errOracle != nil {
			t.Fatalf("%s: the tuned solver gives %v, and the textbook %v", economy, errTuned, errOracle)
		}
		converged++
		compare(t, economy, statesOf(tuned), statesOf(oracle), 1e-7)
		if seed%4 == 0 {
			compare(t, economy, statesOf(solve(t, economy+" solver.method=textbook")), statesOf(oracle), 1e-7)
		}
	}
	if converged < economies*3/4 {
		t.Errorf("only %d of %d economies converged, which leaves too few compared", converged, economies)
	}
}

func TestTunedSolverGivesTheTextbookSolutionOfThePresets(t *testing.T) {
	for _, preset := range []string{"argentina", "greece"} {
		oracle, err := byTheBook(t, preset)
		if err != nil {
			t.Fatal(err)
		}
		compare(t, preset, statesOf(solve(t, preset)), statesOf(oracle), 1e-6)
	}
}

func compare(t *testing.T, economy string, got, want [][]state, tolerance float64) {
	t.Helper()
	for i := range want {
		for b, w := range want[i] {
			g := got[i][b]
			// Near ruin, the choices' values differ by less than the rounding of the penalty.
			samePolicy := same(g.next, w.next, 0) || w.repay < -1e6
			if !samePolicy || g.defaults != w.defaults || !same(g.price, w.price, 1e-14) ||
				!same(g.value, w.value, tolerance) || !same(g.refuse, w.refuse, tolerance) {
				t.Fatalf("%s: state %d, %d is\n%+v, want\n%+v", economy, i, b, g, w)
			}
		}
	}
}

func TestEveryVectorPathGivesTheSameBits(t *testing.T) {
	for _, economy := range []string{
		"argentina", "argentina risk_aversion=1 grid.debt=61", "argentina solver.smooth=true grid.debt=61", "greece grid.debt=70", "arellano-egm",
	} {
		var first string
		kernel.OnEachPath(func(path kernel.Path) {
			got := fmt.Sprint(statesOf(solve(t, economy)), momentsOf(t, economy+" simulation.paths=10", "mean(spread)", "sd(consumption)"))
			if path == kernel.Go {
				first = got
			} else if got != first {
				t.Errorf("%s: %v differs from Go", economy, path)
			}
		})
	}
}

func TestASolveDoesNotDependOnTheOneBefore(t *testing.T) {
	for _, economy := range []string{"argentina", "argentina solver.smooth=true", "greece", "arellano-egm"} {
		s, other := load(t, economy+" grid.debt=61"), load(t, economy+" grid.debt=61 beta=0.7 rho=0.5 commitment=0.5")
		history := func(solver model.Solver) string {
			solution, err := solver.Solve(t.Context(), s.Values())
			if err != nil {
				t.Fatal(err)
			}
			return fmt.Sprint(statesOf(solution), panel(t, s, solution, model.Simulation{Seed: 3, Paths: 2, Periods: 500}))
		}
		used := newSolver(t, s)
		if solution, err := used.Solve(t.Context(), other.Values()); err == nil {
			panel(t, other, solution, model.Simulation{Seed: 3, Paths: 2, Periods: 500})
		}
		if history(used) != history(newSolver(t, s)) {
			t.Errorf("%s: a used solver differs from a new one", economy)
		}
	}
}

func TestFailuresAreTyped(t *testing.T) {
	for economy, want := range map[string]error{
		"argentina solver.max_iterations=3":                        model.ErrNotConverged,
		"argentina solver.max_iterations=3 solver.method=textbook": model.ErrNotConverged,
		"argentina solver.smooth=true grid.income=5":               model.ErrInvalidParameters,
		"argentina risk_aversion=50 default_output=0.1":            model.ErrInvalidParameters,
		"greece tax_swing=0.3":                                     model.ErrInvalidParameters,
	} {
		if _, err := trySolve(t, economy); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", economy, err, want)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	s := load(t, "argentina")
	if _, err := newSolver(t, s).Solve(cancelled, s.Values()); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled solve gives %v", err)
	}
}
