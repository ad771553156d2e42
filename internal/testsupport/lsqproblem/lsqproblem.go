// Package lsqproblem makes least-squares problems on the unit cube whose loss is zero at a known point,
// for tests and benchmarks of the search.
package lsqproblem

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A Problem is residuals, in standard errors, as a function of a point of the unit cube.
type Problem struct {
	// Truth is where the residuals are zero.
	Truth []float64
	// Residuals returns nil where the model fails.
	Residuals func(u []float64) []float64
}

// A Family is the moments of a model whose parameters are between -2 and 2.
type Family func(x []float64) []float64

// MovingAverage is the autocovariances of a moving average, and its first and last coefficients.
// Reflecting a root of its polynomial leaves the autocovariances as they were, so it has many local minima.
func MovingAverage(x []float64) []float64 {
	moments := make([]float64, len(x), len(x)+2)
	for lag := range x {
		for i := lag; i < len(x); i++ {
			moments[lag] += float64(x[i] * x[i-lag])
		}
	}
	return append(moments, x[0], x[len(x)-1])
}

// Valley is the terms of Rosenbrock's function: a narrow, curved valley.
func Valley(x []float64) []float64 {
	var moments []float64
	for i := 1; i < len(x); i++ {
		moments = append(moments, x[i]-float64(x[i-1]*x[i-1]))
	}
	for _, value := range x {
		moments = append(moments, value/10)
	}
	return moments
}

// stdError is that of every moment.
const stdError = 0.02

// New draws a truth from the middle half of each side of the cube, and takes its moments as the targets.
func New(family Family, size int, seed uint64) Problem {
	truth := make([]float64, size)
	for i := range truth {
		truth[i] = 0.25 + float64(random.New(seed).Split(-1).Uniform(i)/2)
	}
	moments := func(u []float64) []float64 {
		x := make([]float64, size)
		for i := range x {
			x[i] = float64(4*u[i]) - 2
		}
		return family(x)
	}
	targets := moments(truth)
	return Problem{truth, func(u []float64) []float64 {
		residuals := moments(u)
		for i, target := range targets {
			residuals[i] = (residuals[i] - target) / stdError
		}
		return residuals
	}}
}

// Noisy adds errors that are unrelated from one point to the next. On average they add 1 to the loss.
func (p Problem) Noisy() Problem {
	return Problem{p.Truth, func(u []float64) []float64 {
		residuals, draws := p.Residuals(u), drawsAt(u)
		for i := range residuals {
			residuals[i] += draws.Normal(i) / math.Sqrt(float64(len(residuals)))
		}
		return residuals
	}}
}

// Stepped rounds each coordinate to a grid through the truth, so that every small difference is zero.
func (p Problem) Stepped() Problem {
	const cells = 500
	return Problem{p.Truth, func(u []float64) []float64 {
		rounded := slices.Clone(u)
		for i, truth := range p.Truth {
			rounded[i] = truth + math.Round((u[i]-truth)*cells)/cells
		}
		return p.Residuals(rounded)
	}}
}

// Failing fails beyond a plane that passes close by the truth, and at one in twenty of the other points.
func (p Problem) Failing() Problem {
	const clearance, scattered = 0.02, 0.05
	return Problem{p.Truth, func(u []float64) []float64 {
		if u[0]+u[1] > p.Truth[0]+p.Truth[1]+clearance || drawsAt(u).Uniform(-1) < scattered {
			return nil
		}
		return p.Residuals(u)
	}}
}

func drawsAt(u []float64) random.Stream {
	var draws random.Stream
	for _, x := range u {
		draws = random.New(uint64(draws) ^ math.Float64bits(x))
	}
	return draws
}
