package families_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
	"github.com/sovsmm/sovsmm/model"
)

// No paper gives figures for the extensions' presets, and their targets come from the stationary
// distribution. So each is simulated as it is shipped, its path is held to the identities, and its targets
// are recomputed from that path.
func TestSlowExtensionPresetsHaveTheirTargets(t *testing.T) {
	testenv.Slow(t)
	const batches, length = 30, 10_000
	for _, preset := range []string{"mihalache-recovery", "mihalache-risk-premium", "mihalache-sunspot", "mihalache-capital"} {
		t.Run(preset, func(t *testing.T) {
			t.Parallel()
			h := simulate(t, preset, (batches+1)*length)
			longTermIdentities(h)
			for _, target := range h.Targets {
				var values []float64
				for batch := 1; batch <= batches; batch++ {
					values = append(values, h.plainMoment(target.Moment, batch*length, (batch+1)*length))
				}
				t.Logf("%s: %.4g along the path, and %v in the preset", target.Moment, stat.Mean(values, nil), *target.Value)
				h.hasMean(target.Moment, values, *target.Value, 0.003*math.Abs(*target.Value)) // it has three digits
			}
		})
	}
}

// plainMoment computes a target over some periods, without the moment language or the sampler.
func (h *history) plainMoment(name string, from, to int) float64 {
	settled := func(series string) (values []float64) {
		run := 0
		for t, standing := range h.standings[:to] {
			if run++; standing != model.Repaying {
				run = 0
			}
			if t >= from && run > h.Simulation.Settle {
				values = append(values, h.at(series, t))
			}
		}
		return values
	}
	switch name {
	case "mean(spread)", "mean(crisis_zone)":
		return stat.Mean(settled(name[len("mean("):len(name)-1]), nil)
	case "mean(debt)/4":
		return stat.Mean(settled("debt"), nil) / 4
	case "sd(investment)":
		return stat.StdDev(settled("investment"), nil)
	case "default_frequency":
		var defaults float64
		for t := from; t < to; t++ {
			defaults += indicator(h.defaults(t))
		}
		return 100 * 4 * defaults / float64(to-from)
	}
	h.t.Fatalf("no plain version of %s", name)
	return 0
}
