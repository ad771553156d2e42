package solver

import "math"

// MaxStates is the most states that a chain can have.
const MaxStates = 1001

// A Chain has mean zero.
type Chain struct {
	// States are in increasing order.
	States []float64
	// Transition[i*len(States)+j] is the probability of moving from state i to state j.
	Transition []float64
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
				row[j] += row[k] * p
			}
		}
	}
	shares := make([]float64, n)
	shares[0] = 1
	for k := 1; k < n; k++ {
		for i := range k {
			shares[k] += shares[i] * reduced.Row(i)[k]
		}
		normalise(shares[:k+1])
	}
	return shares
}

// Nearest returns the state nearest to x.
func (c Chain) Nearest(x float64) int {
	nearest := 0
	for i, state := range c.States {
		if math.Abs(state-x) < math.Abs(c.States[nearest]-x) {
			nearest = i
		}
	}
	return nearest
}

// Middle returns the state in which paths begin: the upper of two, if their number is even.
func (c Chain) Middle() int { return len(c.States) / 2 }
