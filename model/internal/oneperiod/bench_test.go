package oneperiod_test

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/moments/sampling"
)

// solving returns a solve with the solver's memory already in place, as in a search.
func solving(b *testing.B, economy string) func() {
	b.Helper()
	s := load(b, economy)
	solver, values := newSolver(b, s), s.Values()
	return func() {
		if _, err := solver.Solve(b.Context(), values); err != nil {
			b.Fatal(err)
		}
	}
}

// milliseconds is the median time of as many runs as fit in a second.
func milliseconds(run func()) float64 {
	var times []time.Duration
	for begin := time.Now(); time.Since(begin) < time.Second; {
		start := time.Now()
		run()
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	return times[len(times)/2].Seconds() * 1000
}

func BenchmarkAgainstTextbook(b *testing.B) {
	for _, c := range [][2]string{
		{"argentina-21x201", "argentina"},
		{"argentina-51x1001", "argentina grid.income=51 grid.debt=1001"},
		{"greece", "greece"},
		{"arellano", "arellano"},
		{"egm", "arellano-egm"},
	} {
		b.Run(c[0], func(b *testing.B) {
			for b.Loop() {
				tuned, textbook := milliseconds(solving(b, c[1])), milliseconds(func() {
					if _, err := byTheBook(b, c[1]); err != nil {
						b.Fatal(err)
					}
				})
				b.ReportMetric(tuned, "tuned-ms")
				b.ReportMetric(textbook, "textbook-ms")
				b.ReportMetric(textbook/tuned, "times-faster")
			}
		})
	}
}

func BenchmarkTenTimesTheDebtPoints(b *testing.B) {
	measure := func(economy string) (float64, float64) {
		solve := solving(b, economy)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		solve()
		runtime.ReadMemStats(&after)
		return milliseconds(solve), float64(after.TotalAlloc - before.TotalAlloc)
	}
	for b.Loop() {
		smallTime, smallBytes := measure("argentina")
		largeTime, largeBytes := measure("argentina grid.debt=2010")
		b.ReportMetric(largeTime/smallTime, "times-the-time")
		b.ReportMetric(largeBytes/smallBytes, "times-the-memory")
	}
}

// evaluating returns a solve followed by the simulation and the target moments.
func evaluating(b *testing.B, economy string) func() {
	b.Helper()
	s := load(b, economy)
	sampler, err := sampling.New(s.Simulation, s.Model.Describe(), s.TargetNames())
	if err != nil {
		b.Fatal(err)
	}
	solver, values := newSolver(b, s), s.Values()
	return func() {
		solution, err := solver.Solve(b.Context(), values)
		if err == nil {
			_, err = sampler.Moments(b.Context(), solution, s.Simulation.Seed)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkSimulationAgainstSolve(b *testing.B) {
	for b.Loop() {
		solve, whole := milliseconds(solving(b, "argentina")), milliseconds(evaluating(b, "argentina"))
		b.ReportMetric(whole, "evaluation-ms")
		b.ReportMetric((whole-solve)/solve, "simulation/solve")
	}
}

// BenchmarkEvaluation is the one to profile.
func BenchmarkEvaluation(b *testing.B) {
	for _, economy := range []string{
		"argentina", "argentina solver.smooth=true", "greece", "argentina grid.income=51 grid.debt=1001",
		"argentina-converged", "argentina-converged simulation.window=400", "greece-converged",
	} {
		b.Run(economy, func(b *testing.B) {
			evaluate := evaluating(b, economy)
			b.ReportAllocs()
			for b.Loop() {
				evaluate()
			}
		})
	}
}
