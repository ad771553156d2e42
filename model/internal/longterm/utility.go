package longterm

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/solver"
)

// Impossible is the value of a choice that leaves nothing to consume.
var Impossible = math.Inf(-1)

// Utility is [solver.CRRA], extended to consumption that is not positive.
type Utility solver.CRRA

// Of is small enough to be inlined, which makes the usual risk aversion of two a single division.
func (u Utility) Of(c float64) float64 {
	if u == 2 && c > 0 {
		return -1 / c
	}
	return u.general(c)
}

//go:noinline
func (u Utility) general(c float64) float64 {
	switch {
	case c <= 0:
		return Impossible
	case u == 1:
		return portable.Log(c)
	}
	return power(c, float64(1-u)) / float64(1-u)
}

// power is several times faster than math.Pow, and as accurate as a solve needs.
func power(x, p float64) float64 { return portable.Exp(p * portable.Log(x)) }

// Scale returns c u'(c), given u(c).
func (u Utility) Scale(level float64) float64 {
	if u == 1 {
		return 1
	}
	return float64(1-u) * level
}

// Indifference returns the consumption c below which extra consumption is worth more than a loss of
// utility: u(c + extra) - u(c) = loss. Extra is positive.
func (u Utility) Indifference(extra, loss float64) float64 {
	switch {
	case loss <= 0:
		return math.Inf(1)
	case u == 2:
		return reciprocalIndifference(extra, loss)
	case u == 1:
		return extra / portable.Expm1(loss)
	}
	return u.solveIndifference(extra, loss)
}

func reciprocalIndifference(extra, loss float64) float64 {
	return math.Sqrt(float64(extra*extra/4)+extra/loss) - float64(extra/2)
}

// solveIndifference uses Newton's method. The gain is convex and falls with c, so from a start below the
// root the steps rise to it.
func (u Utility) solveIndifference(extra, loss float64) float64 {
	gain := func(c float64) (value, slope float64) {
		low := u.Of(c)
		value = u.Scale(low) * portable.Expm1(float64(1-u)*portable.Log1p(extra/c)) / float64(1-u)
		return value, u.Scale(low+value)/(c+extra) - u.Scale(low)/c
	}
	c := power(extra/loss, 1/float64(u)) - float64(extra/2)
	if c <= 0 {
		for c = extra; u.Of(c+extra)-u.Of(c) < loss; c /= 2 {
			if c < 1e-12 {
				return 0
			}
		}
	}
	for range 100 {
		value, slope := gain(c)
		step := (loss - value) / slope
		if !(step > 0) || slope == 0 {
			break
		}
		if c += step; step < 1e-8*c {
			break
		}
	}
	return c
}

// Marginal returns the derivative of Of.
func (u Utility) Marginal(c float64) float64 { return solver.CRRA(u).Marginal(c) }
