package longterm

import (
	"fmt"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
)

// WiderDebt doubles the range of debt at the same spacing, and says which settings do that.
func (g Grid) WiderDebt() (Grid, string) {
	g.Debt, g.DebtMax = 2*g.Debt-1, 2*g.DebtMax
	return g, fmt.Sprintf("grid.debt_max=%g grid.debt=%d", g.DebtMax, g.Debt)
}

// Edges implements [model.EdgeLister]. That the government cannot save is part of the economy.
func (s *Settings) Edges(map[string]float64) []model.Edge {
	_, wider := s.Grid.WiderDebt()
	return []model.Edge{grids.DebtEdge("grid.debt_max", s.Grid.DebtMax, "debt_level", wider)}
}

// Chains implements [model.ChainLister].
func (s *Settings) Chains(parameters map[string]float64) []model.Chain {
	return grids.IncomeChains(s.Income.AR1, s.Grid.Income, parameters)
}

// Unused implements [model.UnusedLister].
func (s *Settings) Unused(map[string]float64) []model.Unused {
	return grids.UnusedIncome(s.Income.AR1)
}
