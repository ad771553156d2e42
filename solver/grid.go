package solver

import (
	"math"
	"slices"
	"sort"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A Grid is the increasing levels of an endogenous state, such as debt, of which a negative one is saving.
type Grid struct {
	Points []float64
	// Zero is the point that is exactly zero, or the first if there is none.
	Zero int
}

// NewGrid spreads at least three points from low to a greater and positive high. If low is negative one of them
// is zero. They are then even on each side of it, and so throughout if an even grid would hold zero.
func NewGrid(points int, low, high float64) Grid {
	grid := Grid{Points: make([]float64, points)}
	if low < 0 {
		grid.Zero = min(max(int(math.Round(float64(points-1)*low/(low-high))), 1), points-2)
	}
	for i := range grid.Points {
		if steps := i - grid.Zero; steps < 0 {
			grid.Points[i] = low * float64(-steps) / float64(grid.Zero)
		} else {
			grid.Points[i] = max(low, 0) + (high-max(low, 0))*float64(steps)/float64(points-1-grid.Zero)
		}
	}
	return grid
}

// Locate returns the interval that holds x, and the weight of its upper end. An x beyond the grid
// is taken at the nearer end.
func (g Grid) Locate(x float64) (lower int, weight float64) {
	lower = min(max(sort.SearchFloat64s(g.Points, x)-1, 0), len(g.Points)-2)
	return lower, min(max((x-g.Points[lower])/(g.Points[lower+1]-g.Points[lower]), 0), 1)
}

// Nearest returns the point nearest to x.
func (g Grid) Nearest(x float64) int {
	lower, weight := g.Locate(x)
	if weight >= 0.5 {
		return lower + 1
	}
	return lower
}

// Bent returns a grid with the same ends, whose points are closer near point Zero for a power above one.
func (g Grid) Bent(power float64) Grid {
	bent, origin := Grid{Points: slices.Clone(g.Points), Zero: g.Zero}, g.Points[g.Zero]
	for i, x := range g.Points {
		reach := g.Points[len(g.Points)-1] - origin
		if i < g.Zero {
			reach = g.Points[0] - origin
		}
		bent.Points[i] = origin + float64(reach*portable.Pow((x-origin)/reach, power))
	}
	return bent
}

// Lottery returns the lottery between two points whose mean is x, or the nearer end if x is beyond the grid.
// Within rounding of a point, both its ends are that point.
func (g Grid) Lottery(x float64) Lottery {
	const rounding = 1e-9
	if len(g.Points) == 1 {
		return Lottery{}
	}
	lower, weight := g.Locate(x)
	switch low := int32(lower); {
	case weight <= rounding:
		return Lottery{low, low, 0}
	case weight >= 1-rounding:
		return Lottery{low + 1, low + 1, 0}
	default:
		return Lottery{low, low + 1, weight}
	}
}
