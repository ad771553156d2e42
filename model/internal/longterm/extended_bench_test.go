package longterm_test

import (
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/solver"
)

// Both searches run on one thread, under the same iteration, to the same tolerance.
func BenchmarkCapitalAgainstPlainSearch(b *testing.B) {
	const (
		e         = economy("mihalache-capital grid.income=5 grid.debt=56 grid.debt_max=0.6 capital.points=40 borrowing_taste=3e-4 economy.utility=crra")
		tolerance = 1e-6
		wanted    = 20
	)
	for family := e.solver(b, 1); b.Loop(); {
		began := time.Now()
		solution := e.solveWith(b, family)
		fast := time.Since(began)

		w := newTwin(b, e, solution)
		x := w.newPoint()
		for i := range x.Prices {
			x.Prices[i] = 1
		}
		began = time.Now()
		step := func(from, to solver.Point) { w.step(from, to, true) }
		fixedPoint := solver.FixedPoint{Iteration: solver.Iteration{Tolerance: tolerance}}
		if _, err := fixedPoint.Solve(b.Context(), solver.Equations{Discount: w.parameter["beta"], Apply: step}, x); err != nil {
			b.Fatal(err)
		}
		plain := time.Since(began)

		ratio, gap := plain.Seconds()/fast.Seconds(), greatestGap(w.inGoodStanding(x.Prices), column(solution, "price"))
		b.ReportMetric(fast.Seconds(), "s/solve")
		b.ReportMetric(plain.Seconds(), "s/plain")
		b.ReportMetric(ratio, "times-faster")
		if b.ReportMetric(gap, "price-gap"); ratio < wanted || !(gap < 100*tolerance) {
			b.Errorf("it is %.1f times faster, and prices differ by %.2g", ratio, gap)
		}
	}
}
