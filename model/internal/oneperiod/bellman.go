package oneperiod

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/solver"
)

// A bellman takes the values one period back, with expectations as matrix products.
type bellman struct {
	*equilibrium
	// ahead is the chain of next period's incomes. It is the equilibrium's own but in the smooth option's last step.
	ahead solver.Chain

	// face is each debt's value to lenders one period before it is repaid in full.
	face []float64
	// restructured is where each debt stands on the grid after its haircut.
	restructured []interpolation

	// By next period's income: the value in the market, the value in default, and what lenders are paid.
	// The first two end in a row of ones, which lets a product add this period's payoff.
	inMarket, inDefault, paid grid
	// By this period's income: the discounted expected value of each debt, and what it raises.
	continuation, revenue grid
	// The weights of those products.
	marketWeights, defaultWeights []float64

	thresholds thresholds
	searches   []search
}

type interpolation struct {
	lower int
	// The weights of the two ends, times the chance of re-entry.
	below, above float64
}

// prepare lays out the grids.
func (it *bellman) prepare(debts solver.Grid) (err error) {
	if it.ahead, err = it.Income.Chain(it.Grid.Income, it.Rho, it.InnovationSD); err != nil {
		return err
	}
	if err := it.reset(it.ahead, debts); err != nil {
		return err
	}
	if err := it.checkThrift(); err != nil {
		return err
	}
	it.prepareDebts()
	return it.prepareIncomes()
}

func (it *bellman) step() {
	it.lookAhead()
	it.decide()
}

// lastStep leaves prices and choices that answer to the same values.
func (it *bellman) lastStep() error {
	it.lookAhead()
	if !it.Solver.Smooth {
		it.setPrices()
	} else if err := it.refineIncomes(); err != nil {
		return err
	}
	it.decide()
	for i := range it.incomes {
		it.searches[i].writePolicy(it.next.row(i), it.debts.Points[:max(it.limit, 2)])
	}
	return nil
}

func (it *bellman) prepareDebts() {
	points, incomes := it.debts.Points, len(it.incomes)
	it.face, it.restructured = reuse.Zeroed(it.face, it.repay.stride), reuse.Zeroed(it.restructured, it.repay.stride)
	for b := range it.face {
		debt := points[min(b, len(points)-1)]
		lower, weight := it.debts.Locate((1 - it.Haircut) * max(debt, 0))
		it.face[b], it.restructured[b] = debt*it.bondPrice(0), interpolation{lower, it.Reentry * (1 - weight), it.Reentry * weight}
	}
	it.paid.resize(incomes, len(points))
	for _, g := range []*grid{&it.inMarket, &it.inDefault} {
		g.resize(incomes+1, len(points))
		for b := range g.row(incomes) {
			g.row(incomes)[b] = 1
		}
	}
}

// prepareIncomes readies the decisions at the equilibrium's incomes.
func (it *bellman) prepareIncomes() error {
	incomes, width := len(it.incomes), len(it.ahead.States)+1
	it.continuation.resize(incomes, len(it.debts.Points))
	it.revenue.resize(incomes, len(it.debts.Points))
	it.marketWeights, it.defaultWeights = reuse.Zeroed(it.marketWeights, incomes*width), reuse.Zeroed(it.defaultWeights, incomes*width)
	for len(it.searches) < incomes {
		it.searches = append(it.searches, search{})
	}
	for i, s := range it.incomes {
		market, excluded := it.marketWeights[i*width:(i+1)*width], it.defaultWeights[i*width:(i+1)*width]
		if !it.Solver.Smooth {
			copy(market, it.ahead.Row(i))
		} else if err := it.smoothWeights(market, it.ahead, it.chain.States[i]); err != nil {
			return err
		}
		for j := range market {
			market[j] *= it.Beta
		}
		copy(excluded, market)
		market[width-1], excluded[width-1] = it.private*s.income, it.payoffInDefault(s)
		it.searches[i].reset(it.equilibrium, s)
	}
	return nil
}

// lookAhead treats the current values as next period's, and finds what they imply in each state.
func (it *bellman) lookAhead() {
	option := kernel.Option{Commitment: it.Commitment, Recovery: 1 - float64((1-it.Commitment)*(1-it.recovery()))}
	it.limit = it.choices()
	for j := range it.incomes {
		repay, refuse, paid := it.repay.row(j), it.refuse.row(j), it.paid.row(j)
		option.Exercise(it.inMarket.row(j), paid, repay, refuse, it.face)
		for b := it.solvent[j]; b < len(paid) && it.CannotRepay == forcedDefault; b++ {
			paid[b] = it.recovery() * it.face[b]
		}
		it.awaitReentry(it.inDefault.row(j), repay, refuse)
	}
	if it.Solver.Smooth {
		it.thresholds.find(it.equilibrium)
	}
}

// awaitReentry writes theta Vc((1-h) b) + (1-theta) Vd(b).
func (it *bellman) awaitReentry(value, repay, refuse []float64) {
	stay, value, refuse := 1-it.Reentry, value[:len(it.restructured)], refuse[:len(it.restructured)]
	for b, at := range it.restructured {
		value[b] = float64(at.below*repay[at.lower]) + float64(at.above*repay[at.lower+1]) + float64(stay*refuse[b])
	}
}

// decide solves this period's problem at each income, given lookAhead's results.
func (it *bellman) decide() {
	incomes, next, stride := len(it.incomes), len(it.ahead.States), it.repay.stride
	if it.Solver.Smooth {
		it.priceAtThresholds()
	} else {
		kernel.MatMul(it.revenue.cells, it.ahead.Transition, it.paid.cells, incomes, next, stride)
	}
	kernel.MatMul(it.continuation.cells, it.marketWeights, it.inMarket.cells, incomes, next+1, stride)
	kernel.MatMul(it.refuse.cells, it.defaultWeights, it.inDefault.cells, incomes, next+1, stride)
	debts := it.limit
	for i := range incomes {
		it.searches[i].choose(it.repay.row(i), it.revenue.row(i)[:debts], it.continuation.row(i)[:debts])
		it.settleInsolvency(i)
	}
}

// setPrices prices from the chance of default, so that a safe bond has exactly the risk-free price.
func (it *bellman) setPrices() {
	risks := it.next // not yet in use
	for j := range it.incomes {
		for b := range it.debts.Points {
			risks.row(j)[b] = it.defaultRisk(j, b)
		}
	}
	kernel.MatMul(it.price.cells, it.chain.Transition, risks.cells, len(it.incomes), len(it.incomes), risks.stride)
	for k, risk := range it.price.cells {
		it.price.cells[k] = it.bondPrice(math.Min(risk, 1))
	}
}
