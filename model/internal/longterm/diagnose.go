package longterm

import (
	"fmt"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
	"github.com/sovsmm/sovsmm/solver"
)

// WiderDebt doubles the range of debt at the same spacing, and says which settings do that.
func (g Grid) WiderDebt() (Grid, string) {
	g.Debt, g.DebtMax = 2*g.Debt-1, 2*g.DebtMax
	return g, fmt.Sprintf("grid.debt_max=%g grid.debt=%d", g.DebtMax, g.Debt)
}

// widenings extends each grid in turn. Only Tauchen's method leaves the reach of income to be chosen.
func (s *Settings) widenings(with func(Settings) model.Model) []model.Refinement {
	debt, income := *s, *s
	var change string
	debt.Grid, change = s.Grid.WiderDebt()
	list := []model.Refinement{{Change: change, Model: with(debt)}}
	if s.Income.Method == solver.Tauchen {
		income.Income.Width, income.Grid.Income, change = grids.WiderIncome(s.Income.Width, s.Grid.Income)
		list = append(list, model.Refinement{Change: change, Model: with(income)})
	}
	return list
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
