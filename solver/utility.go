package solver

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// CRRA is utility with the given constant relative risk aversion: c^(1-a)/(1-a), or log c at one.
type CRRA float64

// Of returns the utility of consumption, which is minus infinity if that is negative or zero.
func (aversion CRRA) Of(c float64) float64 {
	if aversion == 2 && c > 0 {
		return -1 / c // the usual case, small enough to be inlined
	}
	return aversion.general(c)
}

//go:noinline
func (aversion CRRA) general(c float64) float64 {
	if c <= 0 {
		return math.Inf(-1)
	}
	if aversion == 1 {
		return portable.Log(c)
	}
	return portable.Pow(c, float64(1-aversion)) / float64(1-aversion)
}

// Marginal returns the derivative of Of.
func (aversion CRRA) Marginal(c float64) float64 { return portable.Pow(c, float64(-aversion)) }

// CertaintyEquivalent returns the constant consumption whose discounted utility is value.
func (aversion CRRA) CertaintyEquivalent(value, beta float64) float64 {
	if aversion == 1 {
		return portable.Exp((1 - beta) * value)
	}
	return portable.Pow((1-beta)*value*float64(1-aversion), 1/float64(1-aversion))
}

// Inverse returns the least consumption whose utility reaches level, which may be zero or infinite.
func (aversion CRRA) Inverse(level float64) float64 {
	switch {
	case aversion > 1 && level >= 0:
		return math.Inf(1)
	case aversion < 1 && level <= 0:
		return 0
	case aversion == 2:
		return -1 / level
	}
	return aversion.CertaintyEquivalent(level, 0)
}
