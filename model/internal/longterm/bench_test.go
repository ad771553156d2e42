package longterm_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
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

// drawsOf is fewer for the slower presets.
func drawsOf(e economy) int {
	switch {
	case e == "mihalache-capital" || e == "chatterjee-eyigungor-maturities":
		return 20
	case strings.HasPrefix(string(e), "mihalache-"):
		return 100
	}
	return 200
}

// converging counts the uniform draws from a preset's search bounds at which it converges.
func converging(b *testing.B, e economy) (converged int) {
	b.Helper()
	s, solver := e.spec(b), e.solver(b, 1)
	for draw := range drawsOf(e) {
		values, stream := s.Values(), random.New(1).Split(draw)
		for i, free := range s.Free() {
			values[slices.Index(s.ParameterNames(), free.Name)] = free.Low + (free.High-free.Low)*stream.Uniform(i)
		}
		switch _, err := solver.Solve(b.Context(), values); {
		case err == nil:
			converged++
		case errors.Is(err, model.ErrNotConverged):
			b.Logf("%.4g: %v", values, err)
		default:
			b.Fatal(err)
		}
	}
	return converged
}

func BenchmarkDrawsFromTheBounds(b *testing.B) {
	for _, e := range presets {
		b.Run(string(e), func(b *testing.B) {
			for b.Loop() {
				converged, draws := converging(b, e), drawsOf(e)
				if b.ReportMetric(float64(converged), "converged"); converged < draws*95/100 {
					b.Errorf("only %d of %d draws converged", converged, draws)
				}
			}
		})
	}
}
