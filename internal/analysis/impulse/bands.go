package impulse

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/spec"
)

// Difference returns a series less that of another response, with NaN where either does not exist.
func (r Response) Difference(from Response, series int) []float64 {
	difference := make([]float64, len(r.Series[series]))
	for t, x := range r.Series[series] {
		if difference[t] = x - from.Series[series][t]; math.IsInf(difference[t], 0) {
			difference[t] = math.NaN()
		}
	}
	return difference
}

// AddBands gives each response but the first, which has no shock, the bands of its differences from that one.
// Each of the others is the same responses at a point of the uncertainty.
func AddBands(responses []Response, others [][]Response, u spec.Uncertainty) {
	for k := 1; k < len(responses); k++ {
		r := &responses[k]
		for series := range r.Series {
			byPeriod := make([][]float64, len(r.Standing))
			for _, other := range others {
				for t, x := range other[k].Difference(other[0], series) {
					byPeriod[t] = append(byPeriod[t], x)
				}
			}
			r.Bands = append(r.Bands, make([]*bands.Band, len(byPeriod)))
			for t, values := range byPeriod {
				r.Bands[series][t] = bands.Of(u, values)
			}
		}
	}
}
