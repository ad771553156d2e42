package longterm_test

import (
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

// The extensions' presets have no published solution, so plain code checks that each is an equilibrium, on
// its own grids.
func TestSlowExtensionPresetsSatisfyTheEquations(t *testing.T) {
	testenv.Slow(t)
	for _, preset := range []economy{"mihalache-recovery", "mihalache-risk-premium", "mihalache-sunspot", "mihalache-capital"} {
		t.Run(string(preset), func(t *testing.T) {
			t.Parallel()
			e := preset + " economy.utility=crra" // which only moves the level of the values
			solution := e.solve(t)
			w := newTwin(t, e, solution)
			image := w.image(solution)
			for name, want := range map[string][]float64{"value": w.inGoodStanding(image.Values), "price": w.inGoodStanding(image.Prices)} {
				t.Logf("%s: %.1e", name, greatestGap(column(solution, name), want))
				near(t, "the residual in "+name, greatestGap(column(solution, name), want), 0, 1e-5)
			}
		})
	}
}
