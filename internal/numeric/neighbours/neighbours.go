// Package neighbours tests whether a vector could be one more draw from a cloud of draws. It assumes no
// shape for the cloud.
//
// The statistic is the mean squared distance from a vector to its nearest neighbours in the cloud, so it is
// large in a gap between two modes as well as in a tail. Its p-value is its rank among the draws' own, as
// in Barnard's Monte Carlo test (see Dufour 2006). The draws that set the metric are not ranked, so the
// test rejects no more often than its level, whatever the distribution.
package neighbours

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
)

// The most draws that set the metric, and that serve as neighbours. The rest are only ranked, which keeps
// the work in proportion to their number.
const (
	mostForMetric  = 200
	mostNeighbours = 400
)

// FewestDraws returns how many draws a test needs to be able to reject at one less the level.
func FewestDraws(level float64) int { return max(int(math.Ceil(4/(3*(1-level)))), 24) }

// A Cloud is draws, ready for tests.
type Cloud struct {
	centre []float64
	// root takes a vector, less the centre, to coordinates in which distance is Euclidean.
	root *mat.Dense
	// candidates are the possible neighbours, one after another, in those coordinates.
	candidates []float64
	// ranked has the draws' own statistics, in rising order.
	ranked []float64

	nearest   []int
	distances []float64
}

// New prepares at least [FewestDraws] finite draws. It returns false if they are all the same.
func New(draws [][]float64) (*Cloud, bool) {
	if !slices.ContainsFunc(draws, func(d []float64) bool { return !slices.Equal(d, draws[0]) }) {
		return nil, false
	}
	forMetric, candidates := min(len(draws)/4, mostForMetric), min(len(draws), mostNeighbours)
	k := int(math.Sqrt(float64(candidates)))
	c := &Cloud{centre: draws[0], root: localMetric(draws[:forMetric]), nearest: make([]int, k), distances: make([]float64, k)}
	for _, draw := range draws[:candidates] {
		c.candidates = append(c.candidates, c.transform(draw)...)
	}
	for n := forMetric; n < len(draws); n++ {
		c.ranked = append(c.ranked, c.statistic(c.transform(draws[n]), n))
	}
	slices.Sort(c.ranked)
	return c, true
}

func (c *Cloud) transform(x []float64) []float64 {
	return matrix.Apply(c.root, matrix.Difference(x, c.centre))
}

// statistic leaves out the candidate with the given number, and leaves the nearest others in c.nearest.
func (c *Cloud) statistic(x []float64, self int) float64 {
	size, last := len(x), len(c.nearest)-1
	for k := range c.distances {
		c.nearest[k], c.distances[k] = 0, math.Inf(1)
	}
	for n := range len(c.candidates) / size {
		d := matrix.SquaredDistance(x, c.candidates[n*size:][:size])
		if d >= c.distances[last] || n == self {
			continue
		}
		k := last
		for ; k > 0 && c.distances[k-1] > d; k-- {
			c.nearest[k], c.distances[k] = c.nearest[k-1], c.distances[k-1]
		}
		c.nearest[k], c.distances[k] = n, d
	}
	sum := 0.0
	for _, d := range c.distances {
		sum += d
	}
	return sum / float64(len(c.nearest))
}

// farthest caps a residual's entries, so that their squares stay finite.
const farthest = 1e30

// Test returns the p-value of x, and a residual that is one entry longer than x. The residual's squared
// length is the statistic over its critical value, so it is over one exactly where the p-value is at most
// one less the level. It points from the neighbours to x, which tells a search where to look next.
func (c *Cloud) Test(x []float64, level float64) (pValue float64, residual []float64) {
	residual = c.transform(x)
	for j, r := range residual {
		residual[j] = min(max(r, -farthest), farthest)
	}
	statistic, n := c.statistic(residual, -1), len(c.ranked)
	below, _ := slices.BinarySearch(c.ranked, statistic)
	critical := c.ranked[n-max(int(float64(float64(n+1)*(1-level))+1e-9), 1)]

	mean := make([]float64, len(x))
	for _, k := range c.nearest {
		floats.Add(mean, c.candidates[k*len(x):][:len(x)])
	}
	floats.Scale(1/float64(len(c.nearest)), mean)
	floats.Sub(residual, mean)
	residual = append(residual, math.Sqrt(max(statistic-matrix.Dot(residual, residual), 0)))
	floats.Scale(1/math.Sqrt(max(critical, 1/farthest)), residual)
	return float64(1+n-below) / float64(1+n), residual
}
