package equations

import (
	"fmt"
	"maps"
	"strings"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/language"
	"github.com/sovsmm/sovsmm/model/internal/grids"
	"github.com/sovsmm/sovsmm/solver"
)

// changed returns a refinement of a copy of the model. The edit says which settings it changed.
func (m *Model) changed(edit func(*Model) string) model.Refinement {
	other := *m
	other.Shocks, other.States = maps.Clone(m.Shocks), maps.Clone(m.States)
	return model.Refinement{Change: edit(&other), Model: &other}
}

// widerDebt doubles the range of debt at the same spacing.
func widerDebt(m *Model) string {
	g := &m.Grid
	g.Debt, g.DebtMin, g.DebtMax = 2*g.Debt-1, 2*g.DebtMin, 2*g.DebtMax
	change := fmt.Sprintf("grid.debt_max=%g grid.debt=%d", g.DebtMax, g.Debt)
	if g.DebtMin < 0 {
		change += fmt.Sprintf(" grid.debt_min=%g", g.DebtMin)
	}
	return change
}

// widerState adds about half to the second state's range at the same spacing. A lower end of zero is a limit of
// the economy, and stays.
func widerState(m *Model) string {
	name, s := m.second()
	step, above, below := (s.Max-s.Min)/float64(s.Points-1), s.Points/2, 0
	if s.Min != 0 {
		above = max(above/2, 1)
		if below = above; s.Min > 0 {
			below = min(below, int(s.Min/step/2))
		}
	}
	s.Points, s.Min, s.Max = s.Points+above+below, grids.Rounded(s.Min-float64(float64(below)*step)), grids.Rounded(s.Max+float64(float64(above)*step))
	m.States[name] = s
	return fmt.Sprintf("states.%s.min=%g states.%[1]s.max=%[3]g states.%[1]s.points=%[4]d", name, s.Min, s.Max, s.Points)
}

// Refinements implements [model.Refiner].
func (m *Model) Refinements() []model.Refinement {
	edits := []func(*Model) string{
		func(m *Model) string { return double("grid.income", &m.Grid.Income) },
		func(m *Model) string { return double("grid.debt", &m.Grid.Debt) },
		func(m *Model) string {
			m.Solver.Start = map[choice]choice{riskFree: lastPeriod, lastPeriod: riskFree}[m.Solver.Start]
			return "solver.start=" + string(m.Solver.Start)
		},
		widerDebt,
	}
	if m.Income.Method == solver.Tauchen {
		edits = append(edits, func(m *Model) (change string) {
			m.Income.Width, m.Grid.Income, change = grids.WiderIncome(m.Income.Width, m.Grid.Income)
			return change
		})
	}
	if name, state := m.second(); name != "" {
		edits = append(edits, widerState, func(m *Model) string {
			change := double("states."+name+".points", &state.Points)
			m.States[name] = state
			return change
		})
	}
	for _, name := range language.Keys(m.Shocks) {
		if shock := m.Shocks[name]; shock.Points > 1 {
			edits = append(edits, func(m *Model) string {
				change := double("shocks."+name+".points", &shock.Points)
				m.Shocks[name] = shock
				return change
			})
		}
	}
	var list []model.Refinement
	for _, edit := range edits {
		list = append(list, m.changed(edit))
	}
	return grids.Valid(list...)
}

// double puts a point between each two.
func double(key string, points *int) string {
	*points = 2**points - 1
	return fmt.Sprintf("%s=%d", key, *points)
}

// Edges implements [model.EdgeLister].
func (m *Model) Edges(map[string]float64) []model.Edge {
	wider := m.changed(widerDebt).Change
	edges := []model.Edge{grids.DebtEdge("grid.debt_max", m.Grid.DebtMax, "debt_level", wider)}
	if m.Grid.DebtMin < 0 {
		edges = append(edges, grids.DebtEdge("grid.debt_min", m.Grid.DebtMin, "debt_level", wider))
	}
	if name, s := m.second(); name != "" {
		wider, half := m.changed(widerState).Change, float64((s.Max-s.Min)/float64(s.Points-1)/2)
		edges = append(edges, grids.CapitalEdge("states."+name+".max", s.Max, fmt.Sprintf("%s > %g", name, s.Max-half), wider))
		if s.Min != 0 {
			edges = append(edges, grids.CapitalEdge("states."+name+".min", s.Min, fmt.Sprintf("%s < %g", name, s.Min+half), wider))
		}
	}
	return edges
}

// Chains implements [model.ChainLister]. States that are even in levels are judged by those even in logs.
func (m *Model) Chains(parameters map[string]float64) []model.Chain {
	chains := grids.IncomeChains(m.Income.AR1, m.Grid.Income, parameters)
	program, err := m.compile()
	if err != nil {
		return chains
	}
	var values []float64
	for _, name := range program.Parameters {
		values = append(values, parameters[name])
	}
	fixed := constants(program, values)
	for i, c := range program.Chains {
		name := program.ShockNames[i]
		if shock := m.Shocks[name]; shock.Points > 1 {
			keys := strings.NewReplacer("grid.income", "shocks."+name+".points", "income.", "shocks."+name+".")
			for _, chain := range grids.IncomeChains(shock.AR1(), shock.Points, map[string]float64{persistence: fixed[c.Rho.ID], volatility: fixed[c.SD.ID]}) {
				chain.Name, chain.Finer = "the shock "+name, keys.Replace(chain.Finer)
				chains = append(chains, chain)
			}
		}
	}
	return chains
}

// Unused implements [model.UnusedLister].
func (m *Model) Unused(map[string]float64) []model.Unused {
	unused := grids.UnusedIncome(m.Income.AR1)
	if m.Taste.Default == "" && m.Taste.Choice == "" {
		unused = append(unused, model.Unused{Keys: []string{"taste.negligible"}, Because: "there are no taste shocks"})
	}
	for _, name := range language.Keys(m.Shocks) {
		if key := "shocks." + name; m.Shocks[name].AR1().Method != solver.Tauchen {
			unused = append(unused, model.Unused{Keys: []string{key + ".width", key + ".tails"}, Because: fmt.Sprintf("%s.method is not %q", key, solver.Tauchen)})
		}
	}
	return unused
}
