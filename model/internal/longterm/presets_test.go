package longterm_test

import (
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

// The extensions' presets have no published solution, so plain code checks that each is an equilibrium, on
// its own grids.
func TestSlowExtensionPresetsSatisfyTheEquations(t *testing.T) {
	testenv.Slow(t)
	// Each preset has its solver.tolerance.
	for preset, tolerance := range map[economy]float64{
		"mihalache-recovery": 1e-8, "mihalache-risk-premium": 1e-8, "mihalache-sunspot": 1e-8, "mihalache-capital": 1e-6,
	} {
		t.Run(string(preset), func(t *testing.T) {
			t.Parallel()
			e := preset + " economy.utility=crra" // which only moves the level of the values
			solution := e.solve(t)
			w := newTwin(t, e, solution)
			image := w.image(solution)
			values := greatestGap(column(solution, "value"), w.inGoodStanding(image.Values))
			prices := greatestGap(column(solution, "price"), w.inGoodStanding(image.Prices))
			t.Logf("the residuals are %.1e in values and %.1e in prices", values, prices)
			near(t, "the residual in values", values, 0, 2*tolerance)
			// The logit of default divides an error in values by its scale.
			near(t, "the residual in prices", prices, 0, tolerance/w.parameter["default_taste"])
		})
	}
}
