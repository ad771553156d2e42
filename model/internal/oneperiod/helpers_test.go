package oneperiod_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/model/internal/oneperiod"
	"github.com/sovsmm/sovsmm/spec"
)

// load reads a preset's name followed by overrides, all separated by spaces.
func load(tb testing.TB, economy string) *spec.Spec {
	tb.Helper()
	words := strings.Fields(economy)
	s, err := spec.Load(words[0], words[1:])
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func newSolver(tb testing.TB, s *spec.Spec) model.Solver {
	tb.Helper()
	solver, err := s.Model.NewSolver(model.Host{})
	if err != nil {
		tb.Fatal(err)
	}
	return solver
}

func trySolve(tb testing.TB, economy string) (model.Solution, error) {
	tb.Helper()
	s := load(tb, economy)
	return newSolver(tb, s).Solve(tb.Context(), s.Values())
}

func solve(tb testing.TB, economy string) model.Solution {
	tb.Helper()
	solution, err := trySolve(tb, economy)
	if err != nil {
		tb.Fatalf("%s: %v", economy, err)
	}
	return solution
}

// A state is a row of solution.csv.
type state struct{ income, debt, price, value, repay, refuse, defaults, next float64 }

// statesOf returns the solution by income and debt, with its blank values filled in.
func statesOf(solution model.Solution) [][]state {
	var states [][]state
	for _, r := range solution.(model.Tabulator).Table().Rows {
		if len(states) == 0 || states[len(states)-1][0].income != r[0] {
			states = append(states, nil)
		}
		i, s := len(states)-1, state{r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7]}
		if math.IsNaN(s.value + s.repay + s.refuse) {
			s.value, s.repay, s.refuse = oneperiod.RawValues(solution, i, len(states[i]))
		}
		states[i] = append(states[i], s)
	}
	return states
}

func momentsOf(tb testing.TB, economy string, names ...string) []float64 {
	tb.Helper()
	s := load(tb, economy)
	problem, err := s.Problem(names, nil)
	if err != nil {
		tb.Fatal(err)
	}
	request := evaluation.Request{Problem: problem, Parameters: s.Values(), Seed: s.Simulation.Seed}
	outcome, err := evaluation.NewEvaluator(model.Host{}).Evaluate(tb.Context(), request)
	if err != nil || outcome.Failure != nil {
		tb.Fatalf("%s: %v, %v", economy, err, outcome.Failure)
	}
	return outcome.Moments
}

func parameter(s *spec.Spec, name string) float64 {
	return s.Values()[slices.Index(s.ParameterNames(), name)]
}

// randomEconomy draws a small economy of either family, with each of their settings varied.
func randomEconomy(seed int) string {
	draws, taken := random.New(2015).Split(seed), 0
	between := func(low, high float64) float64 { taken++; return low + (high-low)*draws.Uniform(taken) }
	either := func(choices ...string) string { return choices[int(between(0, float64(len(choices))))] }
	some := func(low, high float64, special ...string) string {
		return either(append(special, fmt.Sprintf("%.4f", between(low, high)), fmt.Sprintf("%.4f", between(low, high)))...)
	}
	words := []string{
		either(
			"argentina grid.debt_max="+some(0.3, 3),
			"argentina grid.debt_max="+some(0.3, 1)+" grid.debt_min="+some(-0.5, -0.1),
			"greece grid.debt_max="+some(0.5, 2)+" tax_swing="+some(-0.02, 0.02, "0")+" economy.tax_schedule="+either("state", "income"),
		),
		"beta=" + some(0.6, 0.95), "commitment=" + some(0, 0.98, "0"), "default_output=" + some(0.85, 0.99),
		"haircut=" + some(0.2, 1, "1"), "reentry=" + some(0.05, 0.6), "risk_aversion=" + some(0.5, 4, "1", "2"),
		"risk_free_rate=" + some(0.005, 0.04), "rho=" + some(0.3, 0.95), "innovation_sd=" + some(0.01, 0.03),
		"economy.default_cost=" + either("capped", "proportional"), "economy.cannot_repay=" + either("prohibitive", "default"),
		"income.method=" + either("tauchen", "tauchen-hussey", "rouwenhorst"), "income.tails=" + either("lumped", "renormalised"),
		"solver.start=" + either("last_period", "zero"), "solver.tolerance=1e-11", "solver.max_iterations=800",
		fmt.Sprint("grid.income=", int(between(2, 10))), fmt.Sprint("grid.debt=", int(between(5, 75))),
	}
	return strings.Join(words, " ")
}
