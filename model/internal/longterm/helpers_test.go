package longterm_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

// Small economies of each family. Their shocks are larger than the papers', to suit their coarse grids.
const (
	smallThresholds = "chatterjee-eyigungor grid.income=9 grid.debt=40 transitory_sd=0.02 transitory.cells=7 maturing=0.1"
	smallTaste      = "mihalache grid.income=9 grid.debt=60 borrowing_taste=3e-4"
)

// An economy is a preset's name followed by overrides, all separated by spaces.
type economy string

func (e economy) spec(tb testing.TB) *spec.Spec {
	tb.Helper()
	name, overrides, _ := strings.Cut(string(e), " ")
	var strict string
	if strings.HasPrefix(name, "chatterjee") || strings.HasPrefix(name, "mihalache") {
		strict = "solver.loose_tolerance=0 "
	}
	s, err := spec.Load(name, strings.Fields(strict+overrides))
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func (e economy) solver(tb testing.TB, threads int) model.Solver {
	tb.Helper()
	solver, err := e.spec(tb).Model.NewSolver(model.Host{Threads: threads})
	if err != nil {
		tb.Fatal(err)
	}
	return solver
}

func (e economy) solveWith(tb testing.TB, solver model.Solver) model.Solution {
	tb.Helper()
	solution, err := solver.Solve(tb.Context(), e.spec(tb).Values())
	if err != nil {
		tb.Fatalf("%s: %v", e, err)
	}
	return solution
}

func (e economy) solve(tb testing.TB) model.Solution {
	tb.Helper()
	return e.solveWith(tb, e.solver(tb, 1))
}

func (e economy) moments(tb testing.TB, names ...string) []float64 {
	tb.Helper()
	s := e.spec(tb)
	problem, err := s.Problem(names, nil)
	if err != nil {
		tb.Fatal(err)
	}
	outcome, err := evaluation.NewEvaluator(model.Host{}).Evaluate(tb.Context(), evaluation.Request{Problem: problem, Parameters: s.Values(), Seed: 1})
	if err != nil || outcome.Failure != nil {
		tb.Fatalf("%s: %v, %v", e, err, outcome.Failure)
	}
	return outcome.Moments
}

type expected struct {
	moment        string
	value, within float64
}

func (e economy) expect(t *testing.T, figures ...expected) {
	t.Helper()
	var names []string
	for _, figure := range figures {
		names = append(names, figure.moment)
	}
	for i, got := range e.moments(t, names...) {
		near(t, names[i], got, figures[i].value, figures[i].within)
	}
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.10g, want %.10g within %g", what, got, want, within)
	}
}

// column returns one column of solution.csv.
func column(solution model.Solution, name string) []float64 {
	table := solution.(model.Tabulator).Table()
	at := slices.Index(table.Columns, name)
	values := make([]float64, len(table.Rows))
	for i, row := range table.Rows {
		values[i] = row[at]
	}
	return values
}

func greatestGap(a, b []float64) float64 {
	var gap float64
	for i := range a {
		gap = max(gap, math.Abs(a[i]-b[i]))
	}
	return gap
}
