package neighbours

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
)

// finest is the smallest distance that the metric resolves, as a share of an entry's spread.
const finest = 0.05

// closeShares is the share of all pairs that each fit of the metric takes, the closest under the fit before.
// The first is near the draws' own covariance, which is the best metric for one normal mode.
var closeShares = []float64{0.9, 0.15, 0.15, 0.15, 0.1, 0.1, 0.1, 0.1}

// pairsPerEntry keeps a fit from resting on so few pairs that it follows their noise.
const pairsPerEntry = 300

// localMetric returns a root of the inverse covariance of the differences between close draws. The
// draws' own covariance would count the distance between two modes as ordinary
// variation, and so hide the gap.
func localMetric(draws [][]float64) *mat.Dense {
	size := len(draws[0])
	scaled, floors, scales := matrix.FromRows(draws), make([]float64, size), make([]float64, size)
	for j := range size {
		var step float64
		scales[j], step = spread(mat.Col(nil, j, scaled))
		floors[j] = max(finest, step/2/scales[j]) // so that a count is not rejected for lying between two of the draws'
	}
	scaled.Apply(func(_, j int, x float64) float64 { return (x - draws[0][j]) / scales[j] }, scaled)
	root := matrix.Identity(size)
	for _, share := range closeShares {
		scatter := closeScatter(scaled, root, share)
		for j, floor := range floors {
			scatter.Set(j, j, scatter.At(j, j)+float64(floor*floor))
		}
		root = matrix.Map(scatter, func(variance float64) float64 { return 1 / math.Sqrt(max(variance, finest*finest)) })
	}
	root.Apply(func(_, j int, x float64) float64 { return x / scales[j] }, root)
	return root
}

// spread returns a standard deviation that outliers do not move, and the least step between two values.
func spread(values []float64) (scale, step float64) {
	slices.Sort(values)
	for k := 1; k < len(values); k++ {
		if gap := values[k] - values[k-1]; gap > 0 && (step == 0 || gap < step) {
			step = gap
		}
	}
	const normalRange = 3.29 // standard deviations between the quantiles at 5% and 95%
	last, tail := len(values)-1, len(values)/20
	rounding := 1e-6 * max(math.Abs(values[0]), 1e-6) // for an entry that never changes
	return cmp.Or(values[last-tail]-values[tail], values[last]-values[0], rounding) / normalRange, step
}

// closeScatter returns the mean outer product of the differences between rows that are close under root.
func closeScatter(rows, root *mat.Dense, share float64) *mat.Dense {
	n, size := rows.Dims()
	moved := make([][]float64, n)
	for a := range moved {
		moved[a] = matrix.Apply(root, rows.RawRowView(a))
	}
	// A few pairs of each row are enough to place the quantile.
	var some []float64
	for a := range n {
		for b := a + 1; b < min(a+6, n); b++ {
			some = append(some, matrix.SquaredDistance(moved[a], moved[b]))
		}
	}
	slices.Sort(some)
	share = max(share, min(pairsPerEntry*float64(size)/float64(n*(n-1)/2), closeShares[0]))
	quantile, pairs := some[int(share*float64(len(some)))], 0.0
	sums := make([]float64, size*size)
	for a := range n {
		for b := range a {
			if matrix.SquaredDistance(moved[a], moved[b]) > quantile {
				continue
			}
			pairs++
			x, y := rows.RawRowView(a), rows.RawRowView(b)
			for i := range size {
				for j := range size {
					sums[i*size+j] += float64((x[i] - y[i]) * (x[j] - y[j]))
				}
			}
		}
	}
	scatter := mat.NewDense(size, size, sums)
	scatter.Scale(1/pairs, scatter)
	return scatter
}
