package families_test

import (
	"math"

	"github.com/sovsmm/sovsmm/model"
)

// longRun compares the stationary distribution, if there is one, with the means of stretches of the path.
func (h *history) longRun() {
	ergodic, ok := h.Solution().(model.Ergodic)
	if !ok {
		return
	}
	const settle, stretches = 2, 30
	stationary, err := ergodic.Stationary(h.t.Context(), settle)
	if err != nil {
		h.t.Fatal(err)
	}
	settledBefore := func(t int) bool { return h.repays(t-1) && h.repays(t-2) }
	compare := func(what string, want float64, value func(t int) float64) {
		length := len(h.standings) / (stretches + 1)
		means := make([]float64, stretches)
		for t := length; t < (stretches+1)*length; t++ {
			means[t/length-1] += value(t) / float64(length)
		}
		// Choices off the grid are split between its points, and a rare event may miss every stretch.
		h.hasMean("the long-run "+what, means, want, 0.02*math.Abs(want)+2e-4)
	}
	compare("share of defaults", stationary.Defaults, func(t int) float64 { return indicator(h.defaults(t)) })
	compare("share of settled defaults", stationary.SettledDefaults, func(t int) float64 { return indicator(h.defaults(t) && settledBefore(t)) })
	for i, q := range h.Model.Describe().Series {
		if q.Name != "debt" && q.Name != "output" && q.Name != "consumption" {
			continue
		}
		var mean float64
		for outcome, weight := range stationary.Weights {
			if weight > 0 {
				mean += weight * stationary.Series[i][outcome]
			}
		}
		compare(q.Name, mean, func(t int) float64 {
			if h.repays(t) && settledBefore(t) {
				return h.at(q.Name, t)
			}
			return 0
		})
	}
}
