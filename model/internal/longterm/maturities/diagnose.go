package maturities

import (
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
)

// widerLongDebt doubles the range of the long bond, and keeps the spacing of its low debts.
func (m *Model) widerLongDebt() model.Refinement {
	wider := *m
	wider.Grid.LongDebtMax *= 2
	cells := float64(m.Grid.LongDebt - 1)
	wider.Grid.LongDebt = 1 + int(math.Ceil(cells+cells/m.Grid.LongDebtPower)) // 1 + 1/power is at least 2^(1/power)
	return model.Refinement{Change: fmt.Sprintf("grid.long_debt_max=%g grid.long_debt=%d", wider.Grid.LongDebtMax, wider.Grid.LongDebt), Model: &wider}
}

// Edges implements [model.EdgeLister]. The short share is that of the debt with which the next period starts.
func (m *Model) Edges(map[string]float64) []model.Edge {
	_, wider := m.Grid.WiderDebt()
	return []model.Edge{
		grids.DebtEdge("grid.debt_max", m.Grid.DebtMax, "lead(debt_level)*short_share/100", wider),
		grids.DebtEdge("grid.long_debt_max", m.Grid.LongDebtMax, "lead(debt_level)*(1-short_share/100)", m.widerLongDebt().Change),
	}
}

// Chains implements [model.ChainLister].
func (m *Model) Chains(parameters map[string]float64) []model.Chain {
	return m.settings().Chains(parameters)
}

// Unused implements [model.UnusedLister].
func (m *Model) Unused(fixed map[string]float64) []model.Unused { return m.settings().Unused(fixed) }
