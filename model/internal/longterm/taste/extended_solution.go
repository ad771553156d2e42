package taste

import (
	"context"
	"slices"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// selfFulfilling comes after the common statistics.
var selfFulfilling = model.Quantity{Name: "self_fulfilling_share", Meaning: "long-run share of defaults that would not have happened without a sunspot", Unit: "%"}

func (e *extended) longRun(ctx context.Context) error {
	if e.shares != nil {
		return nil
	}
	shares, err := e.Process.LongRun(ctx)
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
	return e.Process.Settled(ctx, e.shares, settle)
}

// Statistic implements [model.Summarizer].
func (e *extended) Statistic(ctx context.Context, index int, sim model.Simulation) (float64, error) {
	if index < len(longterm.Statistics) {
		return e.Equilibrium.Statistic(ctx, index, sim)
	}
	if err := e.longRun(ctx); err != nil {
		return 0, err
	}
	var crises, defaults float64
	for state := range e.States {
		for position, share := range longterm.RowOf(e.shares, state, e.Positions)[:e.good()] {
			crises += share * e.SunspotProbability * e.decision(state, position).crisis
			defaults += share * e.Process.DefaultProbability(state, position)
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
			column{"risk_state", func(state, _ int) float64 { return e.lenders.risk.States[e.lenders.riskState(state)] }}),
		onlyIf(e.Sunspot.Enabled, column{"crisis", func(state, position int) float64 { return e.decision(state, position).crisis }}),
		onlyIf(e.Capital.Enabled,
			column{"next_capital", func(state, position int) float64 { return e.Process.GivenRepayment(state, position, capital) }},
			column{"capital", func(_, position int) float64 { return capital(position) }}),
	)
	table := e.Equilibrium.Table()
	for _, c := range columns {
		table.Columns = append(table.Columns, c.name)
		for i := range table.Rows {
			table.Rows[i] = append(table.Rows[i], c.of(i/e.good(), i%e.good()))
		}
	}
	return table
}
