package taste

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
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
		bonus:        float64(e.BorrowingTaste*portable.Log(float64(e.debtLevels))) + float64(e.CapitalTaste*portable.Log(float64(levels))),
		odds:         make([]float64, kernel.Padded(levels)), minusOne: slices.Repeat([]float64{-1}, kernel.Padded(levels)),
		moves: moveList{negligible: e.Taste.Negligible},
	}
}

// A decision is what is remembered of a position in good standing.
type decision struct {
	// live says that repayment is not negligible, and choices then holds those that are not.
	live    bool
	choices block
	// crisis is the probability that a sunspot would cause a default, and recovery is what a unit is worth in one.
	crisis, recovery float64
}

// decide fills one part of a row: every debt, at one level of capital.
func (g *extendedGovernment) decide(r solver.Row) {
	g.continuation, g.outlay = &g.continuations[r.State], g.technology.outlay(r.Part)
	g.output = g.Income[r.State] * g.technology.capacity[r.Part]
	excludedValue, excludedPayoff := g.exclude(r)
	decisions := g.decisionsAt(r.State, r.Part)
	ceiling := math.Inf(1)
	for owed, writtenDown := range g.restructured {
		s, position := &decisions[owed], r.Part*g.debtLevels+owed
		refuse := writtenDown.Interpolate(excludedValue)
		s.crisis, s.recovery = 0, g.recovered(owed, writtenDown, excludedPayoff)
		g.owed = owed
		g.search(decisions, !r.Guess, refuse-float64(g.cutoff*g.DefaultTaste)-g.bonus, &ceiling)
		var repaying, resale float64
		if r.Value[position] = refuse; s.live {
			var repay float64
			repay, resale = g.choose()
			r.Value[position], repaying, s.crisis = g.faceSunspot(repay, refuse)
		}
		r.Payoff[position] = float64(repaying*g.Bond.Payoff(resale)) + float64((1-repaying)*s.recovery)
		if r.Rule != nil {
			g.record(r, position, repaying)
		}
	}
}

// search finds the choices that matter at the debt owed, if the best of them reaches floor. No value at
// this debt is above ceiling.
func (g *extendedGovernment) search(decisions []decision, exhaustive bool, floor float64, ceiling *float64) {
	s, before := &decisions[g.owed], &decisions[max(g.owed-1, 0)]
	switch {
	case exhaustive && *ceiling < floor:
		s.live = false
	case exhaustive:
		var best float64
		// More debt owed makes every choice worse, but can free one from the barrier.
		if best, s.live = g.searchAll(floor); g.PriceFloor == 0 {
			*ceiling = best
		}
	case s.live || before.live:
		_, s.live = g.searchNear(g.neighbourhood(decisions), floor)
	}
	if s.live {
		s.choices = g.kept
	}
}

// neighbourhood holds the latest choices at the debt owed and at those on each side, of which one is
// live. Borrowing tends to rise with the debt owed, so even a choice that jumps stays between them.
func (g *extendedGovernment) neighbourhood(decisions []decision) block {
	near := block{span{math.MaxInt16, 0}, span{math.MaxInt16, 0}}
	for i := max(g.owed-1, 0); i <= g.owed+1; i++ {
		if i < len(decisions) && decisions[i].live {
			near = block{near.capital.joined(decisions[i].choices.capital), near.debt.joined(decisions[i].choices.debt)}
		} else if i > g.owed {
			near.debt.high = int16(g.debtLevels - 1)
		}
	}
	return near
}

// exclude writes and returns the value of exclusion with each debt, and what a unit of that debt is worth.
func (g *extendedGovernment) exclude(r solver.Row) (value, payoff []float64) {
	first := g.excluded(r.Part, 0)
	value, payoff = r.Value[first:][:g.claimLevels], r.Payoff[first:][:g.claimLevels]
	for claim := range value {
		value[claim], payoff[claim] = g.investExcluded(r, claim)
		if r.Rule != nil {
			g.recordExclusion(r.Rule, first+claim, claim, 1)
		}
	}
	return value, payoff
}

func (g *extendedGovernment) investExcluded(r solver.Row, claim int) (value, price float64) {
	at := claim * g.capitalStride()
	return g.invest(g.ExcludedIncome[r.State]*g.technology.capacity[r.Part], g.excludedFuture[at:], g.excludedPrice[at:])
}

// invest chooses capital alone. It returns the expected value and mark, and leaves the odds of each level.
func (g *extendedGovernment) invest(cash float64, future, marks []float64) (value, mark float64) {
	odds := g.odds[:g.technology.levels()]
	if len(odds) == 1 {
		odds[0] = 1
		return g.Utility.Of(cash-g.outlay[0]) + future[0], marks[0]
	}
	best := kernel.Evaluate(odds, g.objective, cash, 0, g.outlay, g.minusOne, future)
	if best == longterm.Impossible {
		return best, 0
	}
	total, marked := kernel.Odds(odds, marks, best, 1/g.CapitalTaste)
	return best + float64(g.CapitalTaste*kernel.LogOf(total)), marked / total
}

// faceSunspot returns the value and the probability of repayment before the sunspot is seen, and the
// probability of a default that only the sunspot causes, given that it appears.
//
// Lenders see the taste shocks to default. After a sunspot they stay away if the government would
// then default. If it would pay even so they lend, and it gets the value of repayment with the market.
func (g *extendedGovernment) faceSunspot(repay, refuse float64) (value, repaying, crisis float64) {
	value, repaying = solver.Logit(repay, refuse, g.DefaultTaste)
	if g.SunspotProbability == 0 {
		return value, repaying, 0
	}
	locked, _ := g.invest(g.output-float64(g.Bond.Service*g.Debt.Points[g.owed]), g.lockedFuture[g.owed*g.capitalStride():], g.minusOne)
	if locked >= repay {
		return value, repaying, 0
	}
	threatened, withstanding := solver.Logit(locked, refuse, g.DefaultTaste)
	if withstanding > 0 {
		threatened += float64(withstanding * (repay - locked))
	}
	crisis = repaying - withstanding
	return value + float64(g.SunspotProbability*(threatened-value)), repaying - float64(g.SunspotProbability*crisis), crisis
}

// record follows the choices at a position in good standing.
func (g *extendedGovernment) record(r solver.Row, position int, repaying float64) {
	to := g.restructured[g.owed]
	for i, share := range [2]float64{1 - to.Weight, to.Weight} {
		if claim := int(to.Low) + i; (1-repaying)*share > 0 {
			g.investExcluded(r, claim)
			g.recordExclusion(r.Rule, position, claim, (1-repaying)*share)
		}
	}
	if repaying > 0 {
		g.eachChoice(func(k, next int, odds float64) { g.moves.add(k*g.debtLevels+next, odds) })
		g.moves.flush(r.Rule, position, repaying)
	}
}

// recordExclusion follows invest.
func (g *extendedGovernment) recordExclusion(rule *solver.Rule, position, claim int, probability float64) {
	for k, odds := range g.odds[:g.technology.levels()] {
		g.moves.add(g.excluded(k, claim), odds)
	}
	g.moves.flush(rule, position, probability)
}
