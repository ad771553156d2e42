package taste

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// An extendedGovernment is the government of an extended model. Each thread has its own.
type extendedGovernment struct {
	nestedChoice
	// bonus bounds what taste shocks add to the value of the best choice.
	bonus float64
	// odds are those of each level of capital, when it is the only choice. Each outlay has the price minus one.
	odds, minusOne []float64
	moves          moveList
}

func newExtendedGovernment(e *extended) *extendedGovernment {
	levels := e.technology.levels()
	return &extendedGovernment{
		nestedChoice: newNestedChoice(e),
		bonus:        e.BorrowingTaste*math.Log(float64(e.debtLevels)) + e.CapitalTaste*math.Log(float64(levels)),
		odds:         make([]float64, kernel.Padded(levels)), minusOne: slices.Repeat([]float64{-1}, kernel.Padded(levels)),
		moves: moveList{negligible: e.Taste.Negligible},
	}
}

// A task is one task of an iteration: every debt, at one exogenous state and one level of capital.
type task struct {
	state, capital int
	// exhaustive says to try every choice, and not only those near the last.
	exhaustive bool
	// value and payoff are the state's rows, as in a row. rule is nil before the last iteration.
	value, payoff []float64
	rule          *solver.Rule
}

// A decision is what is remembered of a position in good standing.
type decision struct {
	// live says that repayment is not negligible, and choices then holds those that are not.
	live    bool
	choices block
	// crisis is the probability that a sunspot would cause a default, and recovery is what a unit is worth in one.
	crisis, recovery float64
}

func (p *extendedGovernment) decide(t task) {
	p.continuation, p.outlay = &p.continuations[t.state], p.technology.outlay(t.capital)
	p.output = p.Income[t.state] * p.technology.capacity[t.capital]
	excludedValue, excludedPayoff := p.exclude(t)
	decisions := p.decisionsAt(t.state, t.capital)
	ceiling := math.Inf(1)
	for owed, writtenDown := range p.restructured {
		s, position := &decisions[owed], t.capital*p.debtLevels+owed
		refuse := writtenDown.Interpolate(excludedValue)
		s.crisis, s.recovery = 0, p.recovered(owed, writtenDown, excludedPayoff)
		p.owed = owed
		p.search(decisions, t.exhaustive, refuse-p.cutoff*p.DefaultTaste-p.bonus, &ceiling)
		var repaying, resale float64
		if t.value[position] = refuse; s.live {
			var repay float64
			repay, resale = p.choose()
			t.value[position], repaying, s.crisis = p.faceSunspot(repay, refuse)
		}
		t.payoff[position] = repaying*p.Bond.Payoff(resale) + (1-repaying)*s.recovery
		if t.rule != nil {
			p.record(t, position, repaying)
		}
	}
}

// search finds the choices that matter at the debt owed, if the best of them reaches floor. No value at
// this debt is above ceiling.
func (p *extendedGovernment) search(decisions []decision, exhaustive bool, floor float64, ceiling *float64) {
	s, before := &decisions[p.owed], &decisions[max(p.owed-1, 0)]
	switch {
	case exhaustive && *ceiling < floor:
		s.live = false
	case exhaustive:
		var best float64
		// More debt owed makes every choice worse, but can free one from the barrier.
		if best, s.live = p.searchAll(floor); p.PriceFloor == 0 {
			*ceiling = best
		}
	case s.live || before.live:
		_, s.live = p.searchNear(p.neighbourhood(decisions), floor)
	}
	if s.live {
		s.choices = p.kept
	}
}

// neighbourhood holds the latest choices at the debt owed and at those on each side, of which one is
// live. Borrowing tends to rise with the debt owed, so even a choice that jumps stays between them.
func (p *extendedGovernment) neighbourhood(decisions []decision) block {
	near := block{span{math.MaxInt16, 0}, span{math.MaxInt16, 0}}
	for i := max(p.owed-1, 0); i <= p.owed+1; i++ {
		if i < len(decisions) && decisions[i].live {
			near = block{near.capital.joined(decisions[i].choices.capital), near.debt.joined(decisions[i].choices.debt)}
		} else if i > p.owed {
			near.debt.high = int16(p.debtLevels - 1)
		}
	}
	return near
}

// exclude writes and returns the value of exclusion with each debt, and what a unit of that debt is worth.
func (p *extendedGovernment) exclude(t task) (value, payoff []float64) {
	first := p.excluded(t.capital, 0)
	value, payoff = t.value[first:][:p.claimLevels], t.payoff[first:][:p.claimLevels]
	for claim := range value {
		value[claim], payoff[claim] = p.investExcluded(t, claim)
		if t.rule != nil {
			p.listExclusion(claim, 1)
			p.moves.flush(t.rule, first+claim)
		}
	}
	return value, payoff
}

func (p *extendedGovernment) investExcluded(t task, claim int) (value, price float64) {
	at := claim * p.capitalStride()
	return p.invest(p.ExcludedIncome[t.state]*p.technology.capacity[t.capital], p.excludedFuture[at:], p.excludedPrice[at:])
}

// invest chooses capital alone. It returns the expected value and mark, and leaves the odds of each level.
func (p *extendedGovernment) invest(cash float64, future, marks []float64) (value, mark float64) {
	odds := p.odds[:p.technology.levels()]
	if len(odds) == 1 {
		odds[0] = 1
		return p.Utility.Of(cash-p.outlay[0]) + future[0], marks[0]
	}
	best := kernel.Evaluate(odds, p.objective, cash, 0, p.outlay, p.minusOne, future)
	if best == longterm.Impossible {
		return best, 0
	}
	total, marked := kernel.Odds(odds, marks, best, 1/p.CapitalTaste)
	return best + p.CapitalTaste*kernel.LogOf(total), marked / total
}

// faceSunspot returns the value and the probability of repayment before the sunspot is seen, and the
// probability of a default that only the sunspot causes, given that it appears.
//
// Lenders see the taste shocks to default. After a sunspot they stay away if the government would
// then default. If it would pay even so they lend, and it gets the value of repayment with the market.
func (p *extendedGovernment) faceSunspot(repay, refuse float64) (value, repaying, crisis float64) {
	value, repaying = p.option(repay, refuse)
	if p.SunspotProbability == 0 {
		return value, repaying, 0
	}
	locked, _ := p.invest(p.output-p.Bond.Service*p.Debt.Points[p.owed], p.lockedFuture[p.owed*p.capitalStride():], p.minusOne)
	if locked >= repay {
		return value, repaying, 0
	}
	threatened, withstanding := p.option(locked, refuse)
	if withstanding > 0 {
		threatened += withstanding * (repay - locked)
	}
	crisis = repaying - withstanding
	return value + p.SunspotProbability*(threatened-value), repaying - p.SunspotProbability*crisis, crisis
}

// option returns the expected value of the better of paying and default, and the probability of paying.
func (c *ownParameters) option(pay, refuse float64) (value, paying float64) {
	const certain = 40 // log odds beyond which the worse choice is lost in rounding
	var worse float64
	value = max(pay, refuse)
	if gap := math.Abs(pay - refuse); gap < certain*c.DefaultTaste {
		worse = kernel.ExpOf(-gap / c.DefaultTaste)
		value += c.DefaultTaste * kernel.LogOf(1+worse)
	}
	if pay < refuse {
		return value, worse / (1 + worse)
	}
	return value, 1 / (1 + worse)
}

// record follows the choices at a position in good standing.
func (p *extendedGovernment) record(t task, position int, repaying float64) {
	to := p.restructured[p.owed]
	for i, share := range [2]float64{1 - to.Weight, to.Weight} {
		if claim := int(to.Low) + i; (1-repaying)*share > 0 {
			p.investExcluded(t, claim)
			p.listExclusion(claim, (1-repaying)*share)
		}
	}
	if repaying > 0 {
		p.eachChoice(func(k, next int, odds float64) { p.moves.add(k*p.debtLevels+next, odds) })
		p.moves.close(repaying)
	}
	p.moves.flush(t.rule, position)
}

// listExclusion follows invest.
func (p *extendedGovernment) listExclusion(claim int, probability float64) {
	for k, odds := range p.odds[:p.technology.levels()] {
		p.moves.add(p.excluded(k, claim), odds)
	}
	p.moves.close(probability)
}
