// Package presettest lets a test use a preset as a user does, and see nothing of its solver.
package presettest

import (
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families" // registers the families
	"github.com/sovsmm/sovsmm/spec"
)

// An Economy is a preset with overrides. It is solved when first needed.
type Economy struct {
	*spec.Spec
	tb        testing.TB
	evaluator *evaluation.Evaluator
	series    []model.Quantity
	solution  model.Solution
}

// Load reads a preset.
func Load(tb testing.TB, preset string, overrides ...string) *Economy {
	tb.Helper()
	s, err := spec.Load(preset, overrides)
	if err != nil {
		tb.Fatal(err)
	}
	return &Economy{Spec: s, tb: tb, evaluator: evaluation.NewEvaluator(model.Host{}), series: s.Model.Describe().Series}
}

// Evaluate returns the outcome for some moments, which may be a failure.
func (e *Economy) Evaluate(moments ...string) evaluation.Outcome {
	e.tb.Helper()
	problem, err := e.Problem(moments, nil)
	if err != nil {
		e.tb.Fatal(err)
	}
	outcome, err := e.evaluator.Evaluate(e.tb.Context(), evaluation.Request{Problem: problem, Parameters: e.Values(), Seed: e.Simulation.Seed})
	if err != nil {
		e.tb.Fatal(err)
	}
	return outcome
}

// Moment returns one moment, and ends the test if there is none.
func (e *Economy) Moment(text string) float64 {
	e.tb.Helper()
	outcome := e.Evaluate(text)
	if outcome.Failure != nil {
		e.tb.Fatal(outcome.Failure)
	}
	return outcome.Moments[0]
}

// Between fails the test unless a moment is in a band.
func (e *Economy) Between(text string, low, high float64) {
	e.tb.Helper()
	if got := e.Moment(text); !(got >= low && got <= high) {
		e.tb.Errorf("%s is %.5g, and should be between %.5g and %.5g", text, got, low, high)
	}
}

// Near fails the test unless a moment is within a share of a value.
func (e *Economy) Near(text string, want, share float64) {
	e.tb.Helper()
	e.Between(text, want-share*math.Abs(want), want+share*math.Abs(want))
}

// Solution solves the economy, once.
func (e *Economy) Solution() model.Solution {
	e.tb.Helper()
	if e.solution == nil {
		problem, err := e.Problem(nil, nil)
		if err == nil {
			e.solution, err = e.evaluator.Solve(e.tb.Context(), problem, e.Values())
		}
		if err != nil {
			e.tb.Fatal(err)
		}
	}
	return e.solution
}

// A Path gives its series by name.
type Path struct {
	model.Path
	series []model.Quantity
}

// At returns a series in one period.
func (p Path) At(name string, period int) float64 {
	var value [1]float64
	p.Read(slices.IndexFunc(p.series, func(q model.Quantity) bool { return q.Name == name }), period, value[:])
	return value[0]
}

// Follow leads the economy from a debt along a history of log income.
func (e *Economy) Follow(debt float64, logIncome ...float64) Path {
	path, err := e.Solution().(model.Follower).Follow(model.Scenario{LogIncome: logIncome, Debt: debt})
	if err != nil {
		e.tb.Fatal(err)
	}
	return Path{path, e.series}
}

// Simulate returns one path.
func (e *Economy) Simulate(periods int) Path {
	e.tb.Helper()
	var held model.Columns
	err := e.Solution().Simulate(e.tb.Context(), model.Simulation{Seed: 1, Paths: 1, Periods: periods}, func(path model.Path) bool {
		held.Standing = slices.Clone(path.Standings())
		for series := range e.series {
			held.Series = append(held.Series, make([]float64, periods))
			path.Read(series, 0, held.Series[series])
		}
		return false
	})
	if err != nil {
		e.tb.Fatal(err)
	}
	return Path{held, e.series}
}

// Expect integrates f over a normal distribution by the midpoint rule, which no solver here uses.
func Expect(mean, sd float64, points int, f func(x, weight float64)) {
	const reach = 5
	z := func(i int) float64 { return reach * (2*(float64(i)+0.5)/float64(points) - 1) }
	var total float64
	for i := range points {
		total += math.Exp(-z(i) * z(i) / 2)
	}
	for i := range points {
		f(mean+sd*z(i), math.Exp(-z(i)*z(i)/2)/total)
	}
}

// Residuals collects the errors of one equation.
type Residuals struct {
	Sum, Largest float64
	Count        int
}

// Add takes one error.
func (r *Residuals) Add(residual float64) {
	r.Sum, r.Largest, r.Count = r.Sum+math.Abs(residual), max(r.Largest, math.Abs(residual)), r.Count+1
}

// Mean is the mean absolute error, or NaN if there was none.
func (r *Residuals) Mean() float64 { return r.Sum / float64(r.Count) }

// Check logs the errors, and fails the test unless their mean and their largest are within bounds.
func (r *Residuals) Check(tb testing.TB, equation string, mean, largest float64) {
	tb.Helper()
	tb.Logf("%s: mean %.1e and largest %.1e over %d states", equation, r.Mean(), r.Largest, r.Count)
	if !(r.Mean() <= mean && r.Largest <= largest) {
		tb.Errorf("%s: the bounds are %.1e and %.1e", equation, mean, largest)
	}
}

// CheckPure fails the test unless a solver that has met other parameters, and has more threads, gives the
// same bits as a new one.
func (e *Economy) CheckPure(other string, moments ...string) {
	e.tb.Helper()
	want := e.Evaluate(moments...)
	elsewhere, err := e.With(other)
	if err != nil {
		e.tb.Fatal(err)
	}
	used := Economy{Spec: elsewhere, tb: e.tb, evaluator: evaluation.NewEvaluator(model.Host{Threads: 3})}
	before := used.Evaluate(moments...)
	used.Spec = e.Spec
	if got := used.Evaluate(moments...); want.Failure != nil || !slices.Equal(got.Moments, want.Moments) || slices.Equal(before.Moments, want.Moments) {
		e.tb.Errorf("got %+v after %s gave %+v, and %+v when new", got, other, before, want)
	}
}

// BenchmarkSolve times solves of the economy, by one solver.
func (e *Economy) BenchmarkSolve(b *testing.B, host model.Host) {
	b.ReportAllocs()
	solver, err := e.Model.NewSolver(host)
	for values := e.Values(); err == nil && b.Loop(); {
		_, err = solver.Solve(b.Context(), values)
	}
	if err != nil {
		b.Fatal(err)
	}
}

// BenchmarkMoments times the simulation and the targets' moments, once the economy is solved.
func (e *Economy) BenchmarkMoments(b *testing.B) {
	e.Evaluate(e.TargetNames()...)
	for b.Loop() {
		e.Evaluate(e.TargetNames()...)
	}
}
