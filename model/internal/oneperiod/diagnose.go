package oneperiod

import (
	"fmt"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
	"github.com/sovsmm/sovsmm/solver"
)

// widerDebt is the settings that double the range of debt and its points.
func (n Numerics) widerDebt() string {
	change := fmt.Sprintf("grid.debt_max=%g grid.debt=%d", 2*n.Grid.DebtMax, 2*n.Grid.Debt-1)
	if n.Grid.DebtMin < 0 {
		change = fmt.Sprintf("grid.debt_min=%g %s", 2*n.Grid.DebtMin, change)
	}
	return change
}

// changes halve each grid's spacing in turn, take the other start, and then widen each grid. Only Tauchen's method
// leaves the reach of income to be chosen, and under the natural debt limit the lowest income is part of the economy.
func (n Numerics) changes(t Terms) []string {
	other := map[start]start{lastPeriod: zeroValues, zeroValues: lastPeriod}[n.Solver.Start]
	list := []string{fmt.Sprint("grid.income=", 2*n.Grid.Income-1), fmt.Sprint("grid.debt=", 2*n.Grid.Debt-1), "solver.start=" + string(other), n.widerDebt()}
	if _, _, wider := grids.WiderIncome(n.Income.Width, n.Grid.Income); n.Income.Method == solver.Tauchen && t.CannotRepay != naturalLimit {
		list = append(list, wider)
	}
	return list
}

// Refinements implements model.Refiner.
func (m *external) Refinements() []model.Refinement { return grids.Refined(m, m.changes(m.Economy)...) }

// Refinements implements model.Refiner.
func (m *domestic) Refinements() []model.Refinement {
	return grids.Refined(m, m.changes(m.Economy.Terms)...)
}

// Edges implements model.EdgeLister. A debt_min of zero is an economy in which the government cannot save.
func (n Numerics) Edges(map[string]float64) []model.Edge {
	wider := n.widerDebt()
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

// Warnings implements model.Warner. With continuous income only the choice of debt can jump.
func (s *solution) Warnings() []model.Warning {
	if !s.result.Mixed || s.result.Residual() <= s.Solver.Tolerance {
		return nil
	}
	remedy := "solver.smooth = true lets prices move continuously, which usually ends the cycle"
	if s.Solver.Smooth {
		remedy = "a larger grid.debt usually narrows the cycle"
	}
	return []model.Warning{{Code: "mixed_equilibrium", Message: fmt.Sprintf(
		"The iteration cycles, so these grids may have no pure equilibrium. The cycle's average is used, and has a residual of %.2g in values: %s.",
		s.result.Residual(), remedy)}}
}
