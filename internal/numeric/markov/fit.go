// Package markov has the statistics of a Gaussian AR(1) process, and the search for a stationary distribution. Finite
// chains are in package solver.
package markov

import (
	"errors"
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A Fit is an AR(1) with mean zero, estimated by least squares.
type Fit struct {
	Rho, SD float64
	// The standard errors assume normal innovations of constant variance.
	RhoError, SDError float64
}

// FitAR1 regresses a detrended series on its own lag, with no constant.
func FitAR1(x []float64) (Fit, error) {
	if len(x) < 3 {
		return Fit{}, fmt.Errorf("an AR(1) needs at least 3 periods, and has %d", len(x))
	}
	then, now := x[:len(x)-1], x[1:]
	squares := portable.Dot(then, then)
	rho := portable.Dot(then, now) / squares
	residuals := portable.AddScaledTo(make([]float64, len(now)), now, -rho, then)
	freedom := float64(len(now) - 1)
	sd := math.Sqrt(portable.Dot(residuals, residuals) / freedom)
	if !(sd > 0) {
		return Fit{}, errors.New("the series has no innovations, so an AR(1) cannot be fitted")
	}
	return Fit{Rho: rho, SD: sd, RhoError: sd / math.Sqrt(squares), SDError: sd / math.Sqrt(2*freedom)}, nil
}
