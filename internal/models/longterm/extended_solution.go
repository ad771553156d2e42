package longterm

import (
	"context"
	"slices"

	"github.com/sovsmm/sovsmm/internal/models/longterm/process"
	"github.com/sovsmm/sovsmm/model"
)

// selfFulfilling comes after the common statistics.
var selfFulfilling = model.Quantity{Name: "self_fulfilling_share", Meaning: "long-run share of defaults that would not have happened without a sunspot", Unit: "%"}

func (e *extended) longRun(ctx context.Context) error {
	if e.shares != nil {
		return nil
	}
	shares, err := e.process.LongRun(ctx)
	if err == nil {
		e.shares = shares
	}
	return err
}

// Stationary implements [model.Ergodic].
func (e *extended) Stationary(ctx context.Context, settle int) (model.Distribution, error) {
	if err := e.longRun(ctx); err != nil {
		return model.Distribution{}, err
	}
	return e.process.Settled(ctx, e.shares, settle)
}

// Statistic implements [model.Summarizer].
func (e *extended) Statistic(ctx context.Context, index int, sim model.Simulation) (float64, error) {
	if index < len(statistics) {
		return e.equilibrium.Statistic(ctx, index, sim)
	}
	if err := e.longRun(ctx); err != nil {
		return 0, err
	}
	var crises, defaults float64
	for state := range e.states {
		for position, share := range rowOf(e.shares, state, e.positions)[:e.good()] {
			crises += share * e.SunspotProbability * e.stance(state, position).crisis
			defaults += share * e.process.DefaultProbability(state, position)
		}
	}
	return 100 * crises / defaults, nil
}

// Follow implements [model.Follower]. Capital starts at its steady state, the price of risk stays at its
// mean, and there is no sunspot.
func (e *extended) Follow(scenario model.Scenario) (model.Path, error) {
	states, err := e.nearestStates(scenario, e.lenders.income)
	if err != nil {
		return nil, err
	}
	for t := range states {
		states[t] += uint16(len(e.lenders.mood.States) / 2 * len(e.lenders.income.States))
	}
	return e.process.Lead(states, e.process.Start+e.debt.Nearest(scenario.Debt), e.neutralDraw), nil
}

// neutralDraw defaults if that is more likely than not with no sunspot. It then picks the median debt,
// and the median capital that goes with it.
func (e *extended) neutralDraw(state, position int) float64 {
	moves := e.process.Rules[state].Moves(position)
	if position < e.good() {
		risk := e.process.DefaultProbability(state, position) - e.SunspotProbability*e.stance(state, position).crisis
		if repaying := slices.IndexFunc(moves, func(m process.Move) bool { return m.Next < e.good() }); repaying >= 0 && risk < 0.5 {
			return e.medianOfMedian(moves, repaying, len(moves))
		} else if repaying > 0 {
			moves = moves[:repaying]
		}
	}
	return e.medianOfMedian(moves, 0, len(moves))
}

// medianOfMedian returns the draw in the middle of those moves[from:to] that have their median debt.
func (e *extended) medianOfMedian(moves []process.Move, from, to int) float64 {
	middle := func(from, to int) float64 {
		if from == 0 {
			return moves[to-1].UpTo / 2
		}
		return (moves[from-1].UpTo + moves[to-1].UpTo) / 2
	}
	draw, median := middle(from, to), from
	for moves[median].UpTo < draw {
		median++
	}
	debt := e.debtAt(moves[median].Next)
	for e.debtAt(moves[from].Next) != debt {
		from++
	}
	for e.debtAt(moves[to-1].Next) != debt {
		to--
	}
	return middle(from, to)
}

// Table implements [model.Tabulator]. Its price and spread are those of ending a period with that
// capital and debt.
func (e *extended) Table() model.Table {
	type column struct {
		name string
		of   func(state, position int) float64
	}
	capital := func(position int) float64 { return e.technology.relative[e.capitalAt(position)] }
	columns := slices.Concat(
		onlyIf(e.Recovery.Enabled, column{"defaulted_price", func(state, position int) float64 { return e.stance(state, position).recovery }}),
		onlyIf(e.Kernel.Enabled,
			column{"risk_premium", func(state, position int) float64 { return e.riskPremium(process.Period{State: state, Next: position}) }},
			column{"risk_state", func(state, _ int) float64 { return e.lenders.mood.States[e.lenders.moodOf(state)] }}),
		onlyIf(e.Sunspot.Enabled, column{"crisis", func(state, position int) float64 { return e.stance(state, position).crisis }}),
		onlyIf(e.Capital.Enabled,
			column{"next_capital", func(state, position int) float64 { return e.process.GivenRepayment(state, position, capital) }},
			column{"capital", func(_, position int) float64 { return capital(position) }}),
	)
	table := e.equilibrium.Table()
	for _, c := range columns {
		table.Columns = append(table.Columns, c.name)
		for i := range table.Rows {
			table.Rows[i] = append(table.Rows[i], c.of(i/e.good(), i%e.good()))
		}
	}
	return table
}
