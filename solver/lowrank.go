package solver

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

// A lowRank is an expectation as the product of two thin matrices. The rows of a fine chain are smooth densities, so
// a few dozen vectors span them all.
type lowRank struct {
	// exact stands in if the rank is too high to save time.
	exact           Expectation
	loadings, basis []float64
	projected       []float64
}

// approximate finds an orthonormal basis that leaves no row an error above accuracy, by Gram and Schmidt's method
// with pivoting.
func (l *lowRank) approximate(e Expectation, accuracy float64) {
	states := e.states()
	left, norms := slices.Clone(e), make([]float64, states)
	l.exact, l.basis, l.loadings = e, l.basis[:0], l.loadings[:0]
	var columns []float64
	for rank := 0; 3*rank < states; rank++ {
		for i := range norms {
			norms[i] = math.Sqrt(kernel.Dot(rowOf(left, i, states), rowOf(left, i, states)))
		}
		greatest := slices.Max(norms)
		if greatest <= accuracy && rank > 0 {
			for i := range states * rank {
				l.loadings = append(l.loadings, columns[i%rank*states+i/rank])
			}
			l.exact = nil
			return
		}
		l.basis = append(l.basis, rowOf(left, slices.Index(norms, greatest), states)...)
		vector := rowOf(l.basis, rank, states)
		kernel.Combine(vector, 1/max(greatest, negligible), vector, 0, vector, 0)
		for row := range slices.Chunk(left, states) {
			loading := kernel.Dot(row, vector)
			kernel.Combine(row, 1, row, -loading, vector, 0)
			columns = append(columns, loading)
		}
	}
}

func (l *lowRank) of(into, outcomes []float64, states, threads int) {
	if l.exact != nil {
		l.exact.of(into, outcomes, threads)
		return
	}
	rank := len(l.basis) / states
	l.projected = reuse.Resized(l.projected, len(outcomes)/states*rank)
	multiply(l.projected, l.basis, outcomes, states, threads)
	multiply(into, l.loadings, l.projected, rank, threads)
}
