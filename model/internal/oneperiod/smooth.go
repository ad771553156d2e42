package oneperiod

import (
	"fmt"
	"math"
	"sync"

	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// The smooth option treats income as continuous. The gain from default is interpolated between income
// states, and the chance of default is the normal probability beyond its zero (Hatchondo, Martinez and
// Sapriza 2010), so prices move continuously with the parameters. The last step is then taken at
// fineStates incomes, on which the model is simulated.
const fineStates = 201

// smoothWeights writes the weights that take an expectation from the given log income. Rounding income
// to the nearest state adds a twelfth of the squared spacing to its variance, which is taken off first.
func (it *bellman) smoothWeights(weights []float64, ahead solver.Chain, from float64) error {
	spacing, sd := ahead.States[1]-ahead.States[0], it.InnovationSD
	if spacing > 2.5*sd {
		return fmt.Errorf("%w: income states are %.1f innovations apart, and solver.smooth needs 2.5 or less: raise grid.income",
			model.ErrInvalidParameters, spacing/sd)
	}
	ahead.Intervals(weights, it.Rho*from, math.Sqrt(float64(sd*sd)-spacing*spacing/12), solver.Lumped)
	return nil
}

// thresholds says, for each debt, at which log incomes default is preferred.
type thresholds struct {
	// atLowest is one if it is preferred at the lowest income, and otherwise zero.
	atLowest  []float64
	crossings []crossing
}

// A crossing is an income above which the preference for default changes by step, plus or minus one.
type crossing struct {
	debt            int
	logIncome, step float64
}

func (t *thresholds) find(e *equilibrium) {
	t.atLowest, t.crossings = reuse.Zeroed(t.atLowest, e.repay.stride), t.crossings[:0]
	first, end := e.debts.Zero+1, len(e.debts.Points)
	for b := first; b < end; b++ {
		if e.refuse.at(0, b) > e.repay.at(0, b) {
			t.atLowest[b] = 1
		}
	}
	for j := 1; j < len(e.incomes); j++ {
		repayBelow, refuseBelow, repay, refuse := e.repay.row(j-1), e.refuse.row(j-1), e.repay.row(j), e.refuse.row(j)
		for b := first; b < end; b++ {
			if below, above := refuseBelow[b]-repayBelow[b], refuse[b]-repay[b]; (below > 0) != (above > 0) {
				at := e.chain.States[j-1] + (e.chain.States[j]-e.chain.States[j-1])*below/(below-above)
				t.crossings = append(t.crossings, crossing{b, at, math.Copysign(1, above-below)})
			}
		}
	}
}

func (it *bellman) priceAtThresholds() {
	tail, loss, safe := upperTail(), (1-it.Commitment)*(1-it.recovery()), it.bondPrice(0)
	for i, from := range it.chain.States {
		chance, revenue := it.price.row(i), it.revenue.row(i)
		copy(chance, it.thresholds.atLowest)
		for _, c := range it.thresholds.crossings {
			chance[c.debt] += float64(c.step * tail.at((c.logIncome-float64(it.Rho*from))/it.InnovationSD))
		}
		for b, p := range chance {
			share := 1 - float64(loss*p)
			chance[b], revenue[b] = share*safe, share*it.face[b]
		}
	}
}

// refineIncomes moves the equilibrium to the fine chain, for a last step that looks ahead to the coarse one.
func (it *bellman) refineIncomes() error {
	fine, err := it.Income.Chain(it.finalIncomes(), it.Rho, it.InnovationSD)
	for i := 0; err == nil && it.Grid.IncomeSplit > 0 && i < len(fine.States); i++ {
		err = it.smoothWeights(fine.Row(i), fine, fine.States[i])
	}
	if err == nil {
		err = it.reset(fine, it.debts)
	}
	if err != nil {
		return err
	}
	return it.prepareIncomes()
}

// A tailTable is the standard normal's upper tail, linear between points: continuous, monotone, within
// 2e-7, and several times faster than math.Erfc.
type tailTable [2*tailReach*tailDensity + 2]float64

const (
	tailReach   = 8
	tailDensity = 512
)

var upperTail = sync.OnceValue(func() *tailTable {
	var t tailTable
	for k := range t {
		t[k] = markov.NormalMass(float64(float64(k)/tailDensity)-tailReach, math.Inf(1))
	}
	return &t
})

func (t *tailTable) at(z float64) float64 {
	switch {
	case z <= -tailReach:
		return 1
	case !(z < tailReach):
		return 0
	}
	position := float64((z + tailReach) * tailDensity)
	k := int(position)
	return t[k] + float64((position-float64(k))*(t[k+1]-t[k]))
}
