package monetary

import (
	"fmt"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
)

// Refinements implements model.Refiner.
func (m *Model) Refinements() []model.Refinement {
	g := m.Grid
	_, _, widerIncome := grids.WiderIncome(m.Income.Width, g.Income)
	return grids.Refined(m, fmt.Sprint("grid.income=", 2*g.Income-1), fmt.Sprintf("grid.debt=%d grid.terms=%d", g.Debt*3/2, g.Terms*3/2),
		fmt.Sprint("grid.schedule=", 2*g.Schedule-1), fmt.Sprint("grid.debt_max=", 1.25*g.DebtMax), "solver.memory=0", widerIncome)
}

// Edges implements model.EdgeLister. The polynomials lose accuracy over a wider range, so it grows by a quarter only.
func (m *Model) Edges(map[string]float64) []model.Edge {
	return []model.Edge{
		grids.DebtEdge("grid.debt_max", m.Grid.DebtMax, economy.DebtLevel.Name, fmt.Sprint("grid.debt_max=", 1.25*m.Grid.DebtMax)),
		grids.IncomeEdge(m.Income.Width, m.Grid.Income),
	}
}

// Unused implements model.UnusedLister.
func (m *Model) Unused(fixed map[string]float64) []model.Unused {
	var list []model.Unused
	if !m.Economy.Default {
		list = append(list, model.Unused{
			Keys:    []string{"parameters.psi0", "parameters.psi1", "parameters.reentry", "parameters.recovery", "parameters.max_default_risk"},
			Because: "economy.default is false",
		})
	}
	if sd, ok := fixed["spending_sd"]; ok && sd == 0 {
		list = append(list, model.Unused{Keys: []string{"grid.spending", "parameters.spending_rho"}, Because: "spending_sd is 0"})
	}
	return list
}
