package solver

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
)

// Method is a way to choose the states and their transitions.
type Method string

// The methods.
const (
	// Tauchen (1986) has even states, and gives each the probability of the interval around it.
	Tauchen Method = "tauchen"
	// TauchenHussey (1991) has Gauss-Hermite nodes, scaled by the innovation's standard deviation.
	TauchenHussey Method = "tauchen-hussey"
	// Rouwenhorst (1995) matches the variance and the autocorrelation exactly.
	Rouwenhorst Method = "rouwenhorst"
)

// Tails says what Tauchen's method does with the probability beyond the end states' intervals.
type Tails string

// The treatments of the tails.
const (
	// Lumped gives it to the end states.
	Lumped Tails = "lumped"
	// Renormalised drops it, and scales each row to sum to one.
	Renormalised Tails = "renormalised"
)

// An AR1 says how to approximate the Gaussian process x' = rho x + e by a chain. It is the [income] table of
// a spec. A field that is zero is as in [DefaultAR1].
type AR1 struct {
	Method Method `toml:"method"`
	// Width is how far Tauchen's states reach on each side, in unconditional standard deviations.
	Width float64 `toml:"width"`
	Tails Tails   `toml:"tails"`
}

// DefaultAR1 returns Tauchen's method as he gave it.
func DefaultAR1() AR1 { return AR1{Method: Tauchen, Width: 3, Tails: Lumped} }

// maxHermiteNodes keeps the outer Gauss-Hermite weights well within floating point.
const maxHermiteNodes = 199

// Validate checks the table, and the number of states that grid.income gives.
func (c AR1) Validate(states int) error {
	most := MaxStates
	if c.Method == TauchenHussey {
		most = maxHermiteNodes
	}
	return cmp.Or(
		setting.OneOf("income.method", c.Method, Tauchen, TauchenHussey, Rouwenhorst),
		setting.OneOf("income.tails", c.Tails, Lumped, Renormalised),
		setting.Between("income.width", c.Width, 0.1, 20),
		setting.Between("grid.income", states, 2, most),
	)
}

// Chain discretises the process with persistence rho and innovations of standard deviation sd. The states
// increase, and have mean zero.
func (c AR1) Chain(states int, rho, sd float64) (Chain, error) {
	if !(math.Abs(rho) < 1 && sd > 0) {
		return Chain{}, fmt.Errorf("%w: an AR(1) needs |rho| < 1 and a positive sd, not %v and %v", model.ErrInvalidParameters, rho, sd)
	}
	if states < 1 || states > MaxStates {
		return Chain{}, fmt.Errorf("a chain must have 1 to %d states, not %d", MaxStates, states)
	}
	if states == 1 {
		return NewChain([]float64{0}, []float64{1})
	}
	c.Width, c.Tails = cmp.Or(c.Width, DefaultAR1().Width), cmp.Or(c.Tails, DefaultAR1().Tails)
	chain := Chain{States: make([]float64, states), Transition: make([]float64, states*states)}
	unconditional := sd / math.Sqrt(1-float64(rho*rho))
	switch c.Method {
	case TauchenHussey:
		chain.tauchenHussey(rho, sd)
	case Rouwenhorst:
		chain.spread(unconditional * math.Sqrt(float64(states-1)))
		chain.rouwenhorst(rho)
	default:
		chain.spread(unconditional * c.Width)
		chain.tauchen(rho, sd, c.Tails)
	}
	return chain, nil
}

// spread places the states evenly and symmetrically on [-reach, reach].
func (c Chain) spread(reach float64) {
	last := len(c.States) - 1
	for i := range c.States {
		c.States[i] = reach * float64(2*i-last) / float64(last)
	}
}

func (c Chain) tauchen(rho, sd float64, tails Tails) {
	for i, from := range c.States {
		c.Intervals(c.Row(i), rho*from, sd, tails)
	}
}

// Intervals writes the probability that a normal draw falls in the interval around each of the states,
// which must be even.
func (c Chain) Intervals(row []float64, mean, sd float64, tails Tails) {
	half := float64((c.States[1] - c.States[0]) / 2)
	for j, to := range c.States {
		low, high := (to-half-mean)/sd, (to+half-mean)/sd
		if tails == Lumped && j == 0 {
			low = math.Inf(-1)
		}
		if tails == Lumped && j == len(c.States)-1 {
			high = math.Inf(1)
		}
		row[j] = markov.NormalMass(low, high)
	}
	normalise(row[:len(c.States)])
}

func (c Chain) tauchenHussey(rho, sd float64) {
	n := len(c.States)
	nodes, weights := make([]float64, n), make([]float64, n)
	quad.Hermite{}.FixedLocations(nodes, weights, math.Inf(-1), math.Inf(1))
	for i, from := range nodes {
		c.States[i] = math.Sqrt2 * sd * from
		row := c.Row(i)
		for j, to := range nodes {
			// The weight, times the conditional density over the density that the weight stands for.
			row[j] = portable.Exp(portable.Log(weights[j]) + float64(to*to) - float64((to-float64(rho*from))*(to-float64(rho*from))))
		}
		normalise(row)
	}
}

// rouwenhorst treats state i as i switches on among len(States)-1, each of which keeps its position
// with probability (1+rho)/2.
func (c Chain) rouwenhorst(rho float64) {
	stay := float64((1 + rho) / 2)
	for i := range c.States {
		row := c.Row(i)
		row[0] = 1
		for added := 1; added < len(row); added++ {
			on := 1 - stay
			if added <= i {
				on = stay
			}
			for k := added; k > 0; k-- {
				row[k] = float64(row[k]*(1-on)) + float64(row[k-1]*on)
			}
			row[0] *= 1 - on
		}
	}
}
