package partial

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/solver"
)

// A space is the grids of the three states, which are numbered by theta, then capital, then debt.
type space struct {
	theta, capital economy.Axis
	// debts are zero, a tiny debt, and then even steps. The price can jump at zero debt, so the price
	// of the tiny debt stands for all below it.
	debts []float64
}

const tinyDebt = 0.001

func debtGrid(points int, top float64) []float64 {
	even := solver.NewGrid(points-1, 0, top).Points
	return append([]float64{0, min(tinyDebt, even[1]/10)}, even[1:]...)
}

// row returns the first state with a theta and a capital.
func (s *space) row(theta, capital int) int { return (theta*s.capital.Points + capital) * len(s.debts) }

func (s *space) states() int { return s.row(s.theta.Points, 0) }

// node returns the log theta, the capital and the debt of a state.
func (s *space) node(state int) (logTheta, capital, debt float64) {
	row := state / len(s.debts)
	return s.theta.At(row / s.capital.Points), s.capital.At(row % s.capital.Points), s.debts[state%len(s.debts)]
}

// A point lies among the states.
type point struct {
	state                      int
	thetaUp, capitalUp, debtUp float64
}

// locate places a capital and a debt, at a theta that has been placed.
func (s *space) locate(theta int, thetaUp, capital, debt float64) point {
	var j, k int
	var capitalUp float64
	if debt >= s.debts[1] {
		j = min(1+int(debt/s.debts[2]), len(s.debts)-2)
	}
	if s.capital.Points > 1 {
		k, capitalUp = s.capital.Locate(capital)
	}
	return point{s.row(theta, k) + j, thetaUp, capitalUp, (debt - s.debts[j]) / (s.debts[j+1] - s.debts[j])}
}

// at interpolates a function of the state.
func (s *space) at(f []float64, p point) float64 {
	nextTheta := s.row(1, 0)
	x := economy.Bilinear(f[p.state:], nextTheta, p.debtUp, p.thetaUp)
	if p.capitalUp > 0 {
		x += float64(p.capitalUp * (economy.Bilinear(f[p.state+len(s.debts):], nextTheta, p.debtUp, p.thetaUp) - x))
	}
	return x
}

// A draw is a Gauss-Hermite node of next year's log theta, placed on the grid.
type draw struct {
	terms
	chance float64
	lower  int
	up     float64
}

// quadrature returns the draws that follow each node of the grid, and the chain that they make of it.
func quadrature(p *common, axis economy.Axis, nodes int) ([][]draw, solver.Chain) {
	points, weights := make([]float64, nodes), make([]float64, nodes)
	quad.Hermite{}.FixedLocations(points, weights, math.Inf(-1), math.Inf(1))
	draws := make([][]draw, axis.Points)
	chain := solver.Chain{States: make([]float64, axis.Points), Transition: make([]float64, axis.Points*axis.Points)}
	for i := range draws {
		for k, point := range points {
			x := float64(p.Rho*axis.At(i)) + float64(math.Sqrt2*p.InnovationSD*point)
			d := draw{terms: p.termsAt(clamp(axis, x)), chance: weights[k] / math.SqrtPi}
			d.lower, d.up = axis.Locate(x)
			draws[i] = append(draws[i], d)
			chain.Row(i)[d.lower] += float64(d.chance * (1 - d.up))
			chain.Row(i)[d.lower+1] += float64(d.chance * d.up)
		}
	}
	return draws, chain
}

// clamp holds x within an axis. Beyond the grid of theta the terms of default are flat, like all else.
func clamp(axis economy.Axis, x float64) float64 { return min(max(x, axis.Low), axis.High()) }
