package study

import (
	"math"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/results"
)

// The codes of the warnings about what a search found.
const (
	bestReachedOnce = "best_reached_once"
	searchUnsettled = "search_unsettled"
	distantMinimum  = "distant_minimum"
)

const (
	// mostMinima is how many the result lists. On a rough loss most descents end at one of their own.
	mostMinima = 20
	// nearlyAsWell is the rise in the loss that a test of one restriction accepts at 5%, in units of a chi-square.
	nearlyAsWell = 3.84
	// distant is the share of the distance between its bounds by which some parameter must differ. It is twice
	// that within which minima count as one, so that one rough valley does not pass for two.
	distant = 0.1
)

func recordMinima(found estimation.SearchResult, r *results.Search) {
	r.Settled = found.Settled
	for k, m := range found.Minima {
		if r.Starts += m.Starts; k < mostMinima {
			r.Minima = append(r.Minima, results.Minimum{Parameters: m.At, Loss: m.Loss, Starts: m.Starts})
		}
	}
}

// minimaWarnings say what the search leaves in doubt. One that was given a single point was not meant to search.
func (st *study) minimaWarnings(found estimation.SearchResult, o estimation.Objective) (w warnings) {
	if len(found.Points) < 2 {
		return nil
	}
	const remedy = "Raise search.evaluations, or continue with resume --extend."
	best, starts := found.Minima[0], 0
	for _, m := range found.Minima {
		starts += m.Starts
	}
	switch {
	case found.Settled:
	case best.Starts <= 1:
		w.add(bestReachedOnce, "The search ended after %d evaluations, and had reached its best fit only once (independent starts: %d). "+
			"There may be a better one. %s", len(found.Points), starts, remedy)
	default:
		w.add(searchUnsettled, "The search ended after %d evaluations without settling: %d of its %d starts reached the best fit, "+
			"among %d distinct minima, which is too few to rule out a better one. %s",
			len(found.Points), best.Starts, starts, len(found.Minima), remedy)
	}
	for _, m := range found.Minima[1:] {
		if m.Loss-best.Loss <= nearlyAsWell*o.Weights.LossUnit() && areDistant(st.parameters.box, m.At, best.At) {
			w.add(distantMinimum, "A distant point fits nearly as well: the loss is %.4g at %s, against %.4g. The targets do not tell "+
				"the two apart, and standard errors cannot show that. Add a target that does, or narrow the bounds.",
				m.Loss, st.parameters.text(m.At), best.Loss)
			break
		}
	}
	return w
}

func areDistant(box estimation.Box, a, b []float64) bool {
	for i := range a {
		if math.Abs(a[i]-b[i]) > distant*box.Span(i) {
			return true
		}
	}
	return false
}
