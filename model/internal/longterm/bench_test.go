package longterm_test

import (
	"fmt"
	"testing"
)

var presets = []economy{
	"chatterjee-eyigungor", "chatterjee-eyigungor-2012", "mihalache",
	"mihalache-recovery", "mihalache-risk-premium", "mihalache-sunspot", "mihalache-capital",
	"chatterjee-eyigungor-maturities",
}

func BenchmarkSolve(b *testing.B) {
	for _, e := range presets {
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprintf("%s/threads=%d", e, threads), func(b *testing.B) {
				solver := e.solver(b, threads)
				for b.Loop() {
					e.solveWith(b, solver)
				}
			})
		}
	}
}
