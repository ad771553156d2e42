package solver

import (
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
)

// MaxStates is the most states that a chain can have.
const MaxStates = 1001

// A Chain is a finite Markov chain.
type Chain struct {
	// States are the values that it takes. Those of a [Product] are its last factor's, repeated.
	States []float64
	// Transition[i*len(States)+j] is the probability of moving from state i to state j.
	Transition []float64

	// factors is nil but in a product.
	factors []Chain
}

// NewChain returns the chain, of regimes for instance, that has a row of probabilities for each state. With
// one row for all, its draws are independent. It wraps [model.ErrInvalidParameters] if a row is no distribution.
func NewChain(states []float64, rows ...[]float64) (Chain, error) {
	n := len(states)
	if n == 0 || n > MaxStates || len(rows) != 1 && len(rows) != n {
		return Chain{}, fmt.Errorf("a chain needs 1 to %d states, and one row of probabilities or one for each, not %d and %d", MaxStates, n, len(rows))
	}
	c := Chain{States: slices.Clone(states)}
	for i := range states {
		row := rows[i%len(rows)]
		if len(row) != n || !(slices.Min(row) >= 0 && math.Abs(portable.Sum(row)-1) < 1e-9) {
			return Chain{}, fmt.Errorf("%w: row %d of a chain must be %d probabilities that sum to one, not %v", model.ErrInvalidParameters, i+1, n, row)
		}
		c.Transition = append(c.Transition, row...)
		normalise(c.Row(i))
	}
	return c, nil
}

// Product returns the chain of independent factors, with the last varying fastest. That one should be log
// income, which a [model.Scenario] sets. It refuses more than [MaxStates].
func Product(factors ...Chain) (Chain, error) {
	product := Chain{States: []float64{0}, Transition: []float64{1}}
	for _, inner := range factors {
		if n := len(product.States) * len(inner.States); n == 0 || n > MaxStates {
			return Chain{}, fmt.Errorf("a product of chains must have 1 to %d states, not %d or more", MaxStates, n)
		}
		next := Chain{States: slices.Repeat(inner.States, len(product.States)), factors: append(product.factors, inner.each()...)}
		for state := range next.States {
			for _, outer := range product.Row(state / len(inner.States)) {
				for _, probability := range inner.Row(state % len(inner.States)) {
					next.Transition = append(next.Transition, outer*probability)
				}
			}
		}
		for i, probability := range next.Transition {
			if probability < negligible {
				next.Transition[i] = 0
			}
		}
		product = next
	}
	return product, nil
}

// each lists the factors. A chain that is no product is its own.
func (c Chain) each() []Chain {
	if c.factors == nil {
		return []Chain{c}
	}
	return c.factors
}

// last returns the states of the last factor.
func (c Chain) last() []float64 { return c.each()[len(c.each())-1].States }

// outer is the number of states of the other factors together.
func (c Chain) outer() int { return len(c.States) / max(len(c.last()), 1) }

// Factor returns the value of one factor of a product in a state.
func (c Chain) Factor(factor, state int) float64 {
	factors := c.each()
	for _, inner := range factors[factor+1:] {
		state /= len(inner.States)
	}
	return factors[factor].States[state%len(factors[factor].States)]
}

// Middle returns the state in which paths begin, with each factor at its middle or the upper of two.
func (c Chain) Middle() (state int) {
	for _, factor := range c.each() {
		state = state*len(factor.States) + len(factor.States)/2
	}
	return state
}

// Nearest returns the state whose last factor is nearest to x, with any others at their middles.
func (c Chain) Nearest(x float64) int {
	nearest, states := 0, c.last()
	for i, state := range states {
		if math.Abs(state-x) < math.Abs(states[nearest]-x) {
			nearest = i
		}
	}
	return c.Middle() - len(states)/2 + nearest
}

// lottery places a state of a chain that differs in its last factor.
func (c Chain) lottery(other Chain, state int) Lottery {
	l, first := Grid{Points: c.last()}.Lottery(other.States[state]), int32(state/len(other.last())*len(c.last()))
	return Lottery{first + l.Low, first + l.High, l.Weight}
}

// Row returns the probabilities of moving from state i.
func (c Chain) Row(i int) []float64 { return c.Transition[i*len(c.States) : (i+1)*len(c.States)] }

// negligible probabilities are set to zero: their products would be subnormal, which is very slow.
const negligible = 1e-150

func normalise(row []float64) {
	var total float64
	for _, p := range row {
		total += p
	}
	for j := range row {
		if row[j] /= total; row[j] < negligible {
			row[j] = 0
		}
	}
}

// Stationary returns the long-run distribution, by the state reduction of Grassmann, Taksar and
// Heyman (1985), which subtracts nothing and so stays accurate for persistent chains.
func (c Chain) Stationary() []float64 {
	n := len(c.States)
	reduced := Chain{States: c.States, Transition: append([]float64(nil), c.Transition...)}
	for k := n - 1; k > 0; k-- {
		var leaving float64
		for _, p := range reduced.Row(k)[:k] {
			leaving += p
		}
		for i := range k {
			row := reduced.Row(i)
			row[k] /= max(leaving, negligible)
			for j, p := range reduced.Row(k)[:k] {
				row[j] += float64(row[k] * p)
			}
		}
	}
	shares := make([]float64, n)
	shares[0] = 1
	for k := 1; k < n; k++ {
		for i := range k {
			shares[k] += float64(shares[i] * reduced.Row(i)[k])
		}
		normalise(shares[:k+1])
	}
	return shares
}
