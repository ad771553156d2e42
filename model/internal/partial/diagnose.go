package partial

import (
	"fmt"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
)

// widerDebt doubles the range of debt at the same spacing.
func (m *Model) widerDebt() model.Refinement {
	wider := *m
	wider.Grid.Debt, wider.Grid.DebtMax = 2*m.Grid.Debt-2, 2*m.Grid.DebtMax
	return model.Refinement{Change: fmt.Sprintf("grid.debt_max=%g grid.debt=%d", wider.Grid.DebtMax, wider.Grid.Debt), Model: &wider}
}

// widerIncome reaches further into the tails at the same spacing.
func (m *Model) widerIncome() model.Refinement {
	wider, change := *m, ""
	wider.Income.Width, wider.Grid.Income, change = grids.WiderIncome(m.Income.Width, m.Grid.Income)
	return model.Refinement{Change: change, Model: &wider}
}

// Edges implements model.EdgeLister. That debt cannot be negative is part of the economy.
func (m *Model) Edges(map[string]float64) []model.Edge {
	return []model.Edge{
		grids.DebtEdge("grid.debt_max", m.Grid.DebtMax, economy.DebtLevel.Name, m.widerDebt().Change),
		grids.IncomeEdge(m.Income.Width, m.Grid.Income),
	}
}

// widerCapital adds a quarter of the range of capital to each side at the same spacing, as far as capital stays positive.
func (m *Production) widerCapital() model.Refinement {
	wider, axis := *m, economy.NewAxis(m.Grid.Capital, m.Grid.CapitalMin, m.Grid.CapitalMax)
	above := (m.Grid.Capital + 2) / 4
	below := min(above, int(axis.Low/2/axis.Step))
	wider.Grid.Capital += below + above
	wider.Grid.CapitalMin, wider.Grid.CapitalMax = grids.Rounded(axis.At(-below)), grids.Rounded(axis.At(axis.Points-1+above))
	if below == 0 {
		wider.Grid.CapitalMin = axis.Low / 2
	}
	change := fmt.Sprintf("grid.capital_min=%g grid.capital_max=%g grid.capital=%d", wider.Grid.CapitalMin, wider.Grid.CapitalMax, wider.Grid.Capital)
	return model.Refinement{Change: change, Model: &wider}
}

// Edges implements model.EdgeLister.
func (m *Production) Edges(parameters map[string]float64) []model.Edge {
	axis := economy.NewAxis(m.Grid.Capital, m.Grid.CapitalMin, m.Grid.CapitalMax)
	wider, margin := m.widerCapital().Change, min(axis.Step, (m.Grid.CapitalMax-axis.Low)/100)
	return append(m.endowment().Edges(parameters),
		grids.CapitalEdge("grid.capital_min", axis.Low, fmt.Sprint("capital < ", axis.Low+margin), wider),
		grids.CapitalEdge("grid.capital_max", m.Grid.CapitalMax, fmt.Sprint("capital > ", m.Grid.CapitalMax-margin), wider),
	)
}
