package oneperiod

import (
	"context"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/solver"
)

// An iteration is the tuned backward induction. It takes the textbook's steps, with expectations as
// matrix products and a search that skips what monotonicity rules out.
type iteration struct {
	*equilibrium
	numerics Numerics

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

	acceleration acceleration
	thresholds   thresholds
	searches     []search
	progress     progress
}

type interpolation struct {
	lower int
	// The weights of the two ends, times the chance of re-entry.
	below, above float64
}

func (it *iteration) solve(ctx context.Context, e *equilibrium, n Numerics) error {
	it.equilibrium, it.numerics = e, n
	coarse := e.chain
	if err := e.checkThrift(n.Solver.Method); err != nil {
		return err
	}
	it.prepareDebts()
	if err := it.prepareIncomes(coarse); err != nil {
		return err
	}
	e.begin(n.Solver.Start)
	it.progress.reset(e, n.Solver.Tolerance)
	iterate := it.iterate
	if n.Solver.Memory > 0 {
		iterate = it.accelerate
	}
	if err := iterate(ctx, coarse); err != nil {
		return err
	}
	// One more step from the extrapolated values leaves prices and policies that answer to the same values.
	it.progress.extrapolate(e)
	it.lookAhead()
	if n.Solver.Smooth {
		if err := it.refineIncomes(coarse); err != nil {
			return err
		}
	} else {
		it.setPrices()
	}
	it.decide(coarse)
	for i := range it.incomes {
		it.searches[i].writePolicy(it.next.row(i), it.debts.Points[:max(it.limit, 2)])
	}
	return nil
}

// iterate takes plain steps until the values settle.
func (it *iteration) iterate(ctx context.Context, ahead solver.Chain) error {
	e, n := it.equilibrium, it.numerics
	for e.iterations = 1; ; e.iterations++ {
		it.lookAhead()
		it.progress.retire(e)
		it.decide(ahead)
		if done, err := it.progress.check(e); done || err != nil {
			return err
		}
		if e.iterations == n.Solver.MaxIterations {
			return iterationCapError(e.iterations)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

func (it *iteration) prepareDebts() {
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

// prepareIncomes readies the decisions at the equilibrium's incomes, which look ahead to those of ahead.
func (it *iteration) prepareIncomes(ahead solver.Chain) error {
	incomes, width := len(it.incomes), len(ahead.States)+1
	it.continuation.resize(incomes, len(it.debts.Points))
	it.revenue.resize(incomes, len(it.debts.Points))
	it.marketWeights, it.defaultWeights = reuse.Zeroed(it.marketWeights, incomes*width), reuse.Zeroed(it.defaultWeights, incomes*width)
	for len(it.searches) < incomes {
		it.searches = append(it.searches, search{})
	}
	for i, s := range it.incomes {
		market, excluded := it.marketWeights[i*width:(i+1)*width], it.defaultWeights[i*width:(i+1)*width]
		if !it.numerics.Solver.Smooth {
			copy(market, ahead.Row(i))
		} else if err := it.smoothWeights(market, ahead, it.chain.States[i]); err != nil {
			return err
		}
		for j := range market {
			market[j] *= it.Beta
		}
		copy(excluded, market)
		market[width-1], excluded[width-1] = it.private*s.income, it.payoffInDefault(s)
		it.searches[i].reset(it.equilibrium, s, it.numerics.Solver.Method)
	}
	return nil
}

// lookAhead treats the current values as next period's, and finds what they imply in each state.
func (it *iteration) lookAhead() {
	option := kernel.Option{Commitment: it.Commitment, Recovery: 1 - float64((1-it.Commitment)*(1-it.recovery()))}
	stay := 1 - it.Reentry
	it.limit = it.choices()
	for j := range it.incomes {
		repay, refuse, paid := it.repay.row(j), it.refuse.row(j), it.paid.row(j)
		option.Exercise(it.inMarket.row(j), paid, repay, refuse, it.face)
		for b := it.solvent[j]; b < len(paid) && it.CannotRepay == forcedDefault; b++ {
			paid[b] = it.recovery() * it.face[b]
		}
		inDefault, refuse := it.inDefault.row(j)[:len(it.restructured)], refuse[:len(it.restructured)]
		for b, at := range it.restructured {
			inDefault[b] = float64(at.below*repay[at.lower]) + float64(at.above*repay[at.lower+1]) + float64(stay*refuse[b])
		}
	}
	if it.numerics.Solver.Smooth {
		it.thresholds.find(it.equilibrium)
	}
}

// decide solves this period's problem at each income, given lookAhead's results at the incomes of ahead.
func (it *iteration) decide(ahead solver.Chain) {
	incomes, next, stride := len(it.incomes), len(ahead.States), it.repay.stride
	if it.numerics.Solver.Smooth {
		it.priceAtThresholds()
	} else {
		kernel.MatMul(it.revenue.cells, ahead.Transition, it.paid.cells, incomes, next, stride)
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
func (it *iteration) setPrices() {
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
