package taste

import (
	"context"
	"slices"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// selfFulfillingShare comes after the common statistics.
var selfFulfillingShare = model.Quantity{Name: "self_fulfilling_share", Meaning: "long-run share of defaults that would not have happened without a sunspot", Unit: "%"}

// selfFulfilling is the probability of a default that would not happen without a sunspot.
func (e *extended) selfFulfilling(state, position int) float64 {
	return e.SunspotProbability * e.decision(state, position).crisis
}

// Follow implements [model.Follower]. Capital starts at its steady state, the price of risk stays at its
// mean, and there is no sunspot.
func (e *extended) Follow(scenario model.Scenario) (model.Path, error) {
	if e.technology.levels() > 1 {
		return e.FollowMean(scenario)
	}
	return e.Process.Follow(scenario)
}

// Statistic implements [model.Summarizer].
func (e *extended) Statistic(ctx context.Context, index int, sim model.Simulation) (float64, error) {
	if index < len(longterm.Statistics) {
		return e.Equilibrium.Statistic(ctx, index, sim)
	}
	shares, err := e.LongRun(ctx)
	if err != nil {
		return 0, err
	}
	var crises, defaults float64
	for state := range e.Income {
		for position, share := range longterm.RowOf(shares, state, e.Positions())[:e.Good] {
			crises += float64(share * e.selfFulfilling(state, position))
			defaults += float64(share * e.DefaultProbability(state, position))
		}
	}
	return 100 * crises / defaults, nil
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
		onlyIf(e.Recovery.Enabled, column{"defaulted_price", func(state, position int) float64 { return e.decision(state, position).recovery }}),
		onlyIf(e.Kernel.Enabled,
			column{"risk_premium", func(state, position int) float64 { return e.riskPremium(solver.Period{State: state, Next: position}) }},
			column{"risk_state", func(state, _ int) float64 { return e.riskState(state) }}),
		onlyIf(e.Sunspot.Enabled, column{"crisis", func(state, position int) float64 { return e.decision(state, position).crisis }}),
		onlyIf(e.Capital.Enabled,
			column{"next_capital", func(state, position int) float64 { return e.GivenRepayment(state, position, capital) }},
			column{"capital", func(_, position int) float64 { return capital(position) }}),
	)
	table := e.Equilibrium.Table()
	for _, c := range columns {
		table.Columns = append(table.Columns, c.name)
		for i := range table.Rows {
			table.Rows[i] = append(table.Rows[i], c.of(i/e.Good, i%e.Good))
		}
	}
	return table
}
