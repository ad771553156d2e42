package partial

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
)

// A debtGrid is zero, a tiny debt, and then even steps. The price can jump at zero debt, so the price
// of the tiny debt stands for all below it.
type debtGrid struct {
	points []float64
	// perUnit[j] is one over the width of cell j.
	perUnit []float64
}

const tinyDebt = 0.001

func newDebtGrid(points int, top float64) debtGrid {
	step := top / float64(points-2)
	g := debtGrid{points: []float64{0, min(tinyDebt, step/10)}}
	for j := 1; j <= points-2; j++ {
		g.points = append(g.points, top*(float64(j)/float64(points-2)))
	}
	for j := range points - 1 {
		g.perUnit = append(g.perUnit, 1/(g.points[j+1]-g.points[j]))
	}
	return g
}

// locate returns the cell that holds a debt on the grid, and the weight of its upper end.
func (g *debtGrid) locate(debt float64) (cell int, weight float64) {
	if debt >= g.points[1] {
		cell = min(1+int(debt*g.perUnit[2]), len(g.perUnit)-1)
	}
	return cell, (debt - g.points[cell]) * g.perUnit[cell]
}

// A draw is a Gauss-Hermite node of next year's log theta, placed on the grid.
type draw struct {
	terms
	chance float64
	lower  int
	up     float64
}

// quadrature returns the draws that follow each node of the grid.
func quadrature(p *common, axis economy.Axis, nodes int) [][]draw {
	points, weights := make([]float64, nodes), make([]float64, nodes)
	quad.Hermite{}.FixedLocations(points, weights, math.Inf(-1), math.Inf(1))
	draws := make([][]draw, axis.Points)
	for i := range draws {
		for k, point := range points {
			x := float64(p.Rho*axis.At(i)) + float64(math.Sqrt2*p.InnovationSD*point)
			lower, up := axis.Locate(x)
			draws[i] = append(draws[i], draw{p.termsAt(clamp(axis, x)), weights[k] / math.SqrtPi, lower, up})
		}
	}
	return draws
}

// clamp holds x within an axis. Beyond the grid of theta the terms of default are flat, like all else.
func clamp(axis economy.Axis, x float64) float64 { return min(max(x, axis.Low), axis.High()) }

// A point lies among the states, which are numbered by theta, then capital, then debt.
type point struct {
	state                      int
	thetaUp, capitalUp, debtUp float64
}

// A space is the grids of the three states.
type space struct {
	theta, capital economy.Axis
	debt           debtGrid
}

// row returns the first state with a theta and a capital.
func (s *space) row(theta, capital int) int {
	return (theta*s.capital.Points + capital) * len(s.debt.points)
}

func (s *space) states() int { return s.row(s.theta.Points, 0) }

// locate places a capital and a debt, at a theta that has been placed.
func (s *space) locate(theta int, thetaUp, capital, debt float64) point {
	j, debtUp := s.debt.locate(debt)
	if s.capital.Points == 1 {
		return point{theta*len(s.debt.points) + j, thetaUp, 0, debtUp}
	}
	k, capitalUp := s.capital.Locate(capital)
	return point{s.row(theta, k) + j, thetaUp, capitalUp, debtUp}
}

// at interpolates a function of the state.
func (s *space) at(f []float64, p point) float64 {
	nextTheta := s.row(1, 0)
	x := economy.Bilinear(f[p.state:], nextTheta, p.debtUp, p.thetaUp)
	if p.capitalUp > 0 {
		x += float64(p.capitalUp * (economy.Bilinear(f[p.state+len(s.debt.points):], nextTheta, p.debtUp, p.thetaUp) - x))
	}
	return x
}
