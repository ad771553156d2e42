package estimation

import (
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/estimation/internal/anneal"
)

// A Box is the bounds of the estimated parameters. Within this package a point is held in unit
// coordinates, in which each lower bound is 0 and each upper bound 1.
type Box struct{ Low, High []float64 }

// lattice is the number of steps across each side of the box, to which proposals are rounded.
const lattice = anneal.Lattice

// check refuses bounds that enclose nothing, or leave out a point.
func (b Box) check(x []float64) error {
	if len(b.High) != len(b.Low) || len(x) != len(b.Low) {
		return fmt.Errorf("there are %d lower bounds, %d upper bounds and %d starting values", len(b.Low), len(b.High), len(x))
	}
	for i := range x {
		if !(b.Span(i) > 0 && b.Span(i) < math.Inf(1) && x[i] >= b.Low[i] && x[i] <= b.High[i]) {
			return fmt.Errorf("parameter %d starts at %v, and needs finite, distinct bounds around that, not [%v, %v]", i+1, x[i], b.Low[i], b.High[i])
		}
	}
	return nil
}

func (b Box) size() int { return len(b.Low) }

// Span returns the distance between the bounds of parameter i.
func (b Box) Span(i int) float64 { return b.High[i] - b.Low[i] }

func (b Box) unit(x []float64) []float64 {
	u := make([]float64, len(x))
	for i := range u {
		u[i] = (x[i] - b.Low[i]) / b.Span(i)
	}
	return u
}

// snap returns the parameters at the point of the lattice that is nearest to u.
func (b Box) snap(u []float64) []float64 {
	x := make([]float64, len(u))
	for i := range x {
		x[i] = b.High[i]
		if steps := math.Round(max(u[i], 0) * lattice); steps < lattice {
			x[i] = b.Low[i] + b.Span(i)*steps/lattice
		}
	}
	return x
}

// Clamp returns the value within the bounds of parameter i that is nearest to x.
func (b Box) Clamp(i int, x float64) float64 { return min(max(x, b.Low[i]), b.High[i]) }

// reflect folds a coordinate back into the unit interval.
func reflect(u float64) float64 {
	u = math.Mod(math.Abs(u), 2)
	return min(u, 2-u)
}

// A Point is an evaluation: the model's moments at some parameters. Moments is nil if it failed.
type Point struct {
	At      []float64
	Moments []float64
}

// Evaluate returns the model's moments at each of the points, and nil where it fails.
type Evaluate func(points [][]float64) ([][]float64, error)
