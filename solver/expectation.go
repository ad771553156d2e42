package solver

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/parallel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// An Expectation is a chain's matrix of transitions, with each probability times a discount factor.
type Expectation []float64

// Discount returns the expectation under a constant factor, such as beta or 1/(1+r).
func (c Chain) Discount(factor float64) Expectation {
	return c.DiscountBy(func(_, _ int) float64 { return factor })
}

// DiscountBy returns the expectation under a factor that depends on this state and the next, as it does
// with a stochastic trend.
func (c Chain) DiscountBy(factor func(from, to int) float64) Expectation {
	e := make(Expectation, 0, len(c.Transition))
	for from := range c.States {
		for to, probability := range c.Row(from) {
			e = append(e, probability*factor(from, to))
		}
	}
	return e
}

// StatePrices returns the expectation under a pricing kernel that is proportional to exp(logKernel). The
// kernel is scaled on the chain, so that a safe bond of any maturity yields exactly rate.
func (c Chain) StatePrices(rate float64, logKernel func(from, to int) float64) Expectation {
	e := make(Expectation, len(c.Transition))
	for from := range c.States {
		weights, total := rowOf(e, from, len(c.States)), 0.0
		for to, probability := range c.Row(from) {
			weights[to] = portable.Log(probability) + logKernel(from, to) // logarithms keep a steep tilt finite
		}
		greatest := slices.Max(weights)
		for to := range weights {
			weights[to] = portable.Exp(weights[to] - greatest)
			total += weights[to]
		}
		for to := range weights {
			weights[to] /= total * (1 + rate)
		}
	}
	return e
}

// Of writes the expectation of each column of outcomes, from each state. The two matrices must not overlap.
func (e Expectation) Of(into, outcomes []float64) { e.of(into, outcomes, 1) }

func (e Expectation) of(into, outcomes []float64, threads int) {
	multiply(into, e, outcomes, e.states(), threads)
}

// multiply takes the product of matrices, of which a has as many columns as b has rows.
func multiply(into, a, b []float64, inner, threads int) {
	rows, width := len(a)/inner, len(b)/inner
	parts := min(max(threads, 1), rows)
	parallel.Each(parts, parts, func(_, part int) {
		from, to := part*rows/parts, (part+1)*rows/parts
		kernel.MatMul(into[from*width:to*width], a[from*inner:to*inner], b, to-from, inner, width)
	})
}

func (e Expectation) states() int { return int(math.Sqrt(float64(len(e)))) }

// factor returns the expectation of one, or zero if that differs between states.
func (e Expectation) factor() float64 {
	const rounding = 1e-13
	var first float64
	for state := range e.states() {
		var sum float64
		for _, weight := range rowOf(e, state, e.states()) {
			sum += weight
		}
		if state == 0 {
			first = sum
		} else if math.Abs(sum-first) > rounding {
			return 0
		}
	}
	return first
}

func rowOf(matrix []float64, i, width int) []float64 { return matrix[i*width:][:width:width] }
