package solver

import (
	"math"
	"sort"
)

// A Grid is increasing levels of debt, of which one is exactly zero. Negative debt is saving.
type Grid struct {
	Points []float64
	Zero   int
}

// NewGrid spreads at least three points from low <= 0 to high > 0. They are even on each side of
// zero, and so throughout if an even grid would hold zero.
func NewGrid(points int, low, high float64) Grid {
	grid := Grid{Points: make([]float64, points)}
	if low < 0 {
		grid.Zero = min(max(int(math.Round(float64(points-1)*low/(low-high))), 1), points-2)
	}
	for i := range grid.Points {
		if steps := i - grid.Zero; steps < 0 {
			grid.Points[i] = low * float64(-steps) / float64(grid.Zero)
		} else {
			grid.Points[i] = high * float64(steps) / float64(points-1-grid.Zero)
		}
	}
	return grid
}

// Locate returns the interval that holds debt, and the weight of its upper end. Debt beyond the grid
// is taken at the nearer end.
func (g Grid) Locate(debt float64) (lower int, weight float64) {
	lower = min(max(sort.SearchFloat64s(g.Points, debt)-1, 0), len(g.Points)-2)
	return lower, min(max((debt-g.Points[lower])/(g.Points[lower+1]-g.Points[lower]), 0), 1)
}

// Nearest returns the point nearest to debt.
func (g Grid) Nearest(debt float64) int {
	lower, weight := g.Locate(debt)
	if weight >= 0.5 {
		return lower + 1
	}
	return lower
}
