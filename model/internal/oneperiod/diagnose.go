package oneperiod

import (
	"fmt"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
	"github.com/sovsmm/sovsmm/solver"
)

// widerDebt doubles the range of debt and its points, and says which settings do that.
func (n Numerics) widerDebt() (Numerics, string) {
	n.Grid.Debt, n.Grid.DebtMin, n.Grid.DebtMax = 2*n.Grid.Debt-1, 2*n.Grid.DebtMin, 2*n.Grid.DebtMax
	change := fmt.Sprintf("grid.debt_max=%g grid.debt=%d", n.Grid.DebtMax, n.Grid.Debt)
	if n.Grid.DebtMin < 0 {
		change = fmt.Sprintf("grid.debt_min=%g %s", n.Grid.DebtMin, change)
	}
	return n, change
}

// widenings extends each grid in turn. Only Tauchen's method leaves the reach of income to be chosen, and
// under the natural debt limit the lowest income is part of the economy.
func (n Numerics) widenings(t Terms, with func(Numerics) model.Model) []model.Refinement {
	debts, change := n.widerDebt()
	list := []model.Refinement{{Change: change, Model: with(debts)}}
	if n.Income.Method == solver.Tauchen && t.CannotRepay != naturalLimit {
		n.Income.Width, n.Grid.Income, change = grids.WiderIncome(n.Income.Width, n.Grid.Income)
		list = append(list, model.Refinement{Change: change, Model: with(n)})
	}
	return list
}

// Edges implements model.EdgeLister. A debt_min of zero is an economy in which the government cannot save.
func (n Numerics) Edges(map[string]float64) []model.Edge {
	_, wider := n.widerDebt()
	edges := []model.Edge{grids.DebtEdge("grid.debt_max", n.Grid.DebtMax, economy.DebtLevel.Name, wider)}
	if n.Grid.DebtMin < 0 {
		edges = append(edges, grids.DebtEdge("grid.debt_min", n.Grid.DebtMin, economy.DebtLevel.Name, wider))
	}
	return edges
}

// Chains implements model.ChainLister. The smooth solver corrects for the spacing of its states, and simulates on finer ones.
func (n Numerics) Chains(parameters map[string]float64) []model.Chain {
	return grids.IncomeChains(n.Income, n.finalIncomes(), parameters)
}

// Unused implements model.UnusedLister.
func (n Numerics) Unused(map[string]float64) []model.Unused {
	list := append(grids.UnusedIncome(n.Income),
		model.Unused{Keys: []string{"economy.welfare_debt"}, Because: "no moment is welfare or value", Unless: []string{"welfare", "value"}})
	if !n.Solver.Smooth {
		list = append(list, model.Unused{Keys: []string{"grid.income_split"}, Because: "solver.smooth is false"})
	}
	return list
}

// Unused implements model.UnusedLister.
func (m *domestic) Unused(fixed map[string]float64) []model.Unused {
	list := m.Numerics.Unused(fixed)
	if swing, ok := fixed["tax_swing"]; ok && swing == 0 {
		list = append(list, model.Unused{Keys: []string{"economy.tax_schedule"}, Because: "tax_swing is 0"})
	}
	return list
}
