package monetary

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A basis fits a few Chebyshev polynomials in debt, by least squares, to values at many more nodes.
//
// Each government responds to the slope of its successor's policies, so an iteration amplifies a ripple
// in proportion to its frequency. Leaving out the high terms is what keeps it stable.
type basis struct {
	nodes []float64
	terms int
	// fit, nodes by terms, takes values to coefficients.
	fit []float64
	// table, terms by the schedule's debts, takes coefficients to values.
	table []float64
}

func newBasis(nodes, terms int, schedule economy.Axis) basis {
	b := basis{terms: terms}
	for i := range nodes {
		angle := math.Pi * (1 - (float64(i)+0.5)/float64(nodes))
		b.nodes = append(b.nodes, schedule.High()*(1+portable.Cos(angle))/2)
		// The polynomials are orthogonal over these nodes, so each coefficient is a weighted sum.
		b.fit = append(b.fit, 1/float64(nodes))
		for k := 1; k < terms; k++ {
			b.fit = append(b.fit, 2*portable.Cos(float64(k)*angle)/float64(nodes))
		}
	}
	for k := range terms {
		for j := range schedule.Points {
			b.table = append(b.table, portable.Cos(float64(k)*portable.Acos(2*float64(j)/float64(schedule.Points-1)-1)))
		}
	}
	return b
}
