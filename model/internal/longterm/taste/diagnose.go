package taste

import (
	"fmt"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
)

// wider adds a quarter of the range of capital to each side at the same spacing, as far as capital stays
// positive, and says which settings do that.
func (c Capital) wider() (Capital, string) {
	step := (c.High - c.Low) / float64(c.Points-1)
	above := (c.Points + 2) / 4
	below := min(above, int(c.Low/2/step))
	c.Low, c.High = grids.Rounded(c.Low-float64(float64(below)*step)), grids.Rounded(c.High+float64(float64(above)*step))
	c.Points += below + above
	return c, fmt.Sprintf("capital.low=%g capital.high=%g capital.points=%d", c.Low, c.High, c.Points)
}

// Edges implements [model.EdgeLister]. The series capital is 100 times a logarithm.
func (m *Model) Edges(parameters map[string]float64) []model.Edge {
	edges := m.Settings.Edges(parameters)
	if c := m.Capital; c.levels() > 1 {
		_, wider := c.wider()
		edges = append(edges,
			grids.CapitalEdge("capital.low", c.Low, fmt.Sprintf("capital < 100*log(%g) + 1e-6", c.Low), wider),
			grids.CapitalEdge("capital.high", c.High, fmt.Sprintf("capital > 100*log(%g) - 1e-6", c.High), wider))
	}
	return edges
}

// Chains implements [model.ChainLister]. Rouwenhorst's method gives the price of risk its moments, unless it has one point.
func (m *Model) Chains(parameters map[string]float64) []model.Chain {
	chains := m.Settings.Chains(parameters)
	if sd := parameters["risk_price_sd"]; m.Kernel.Enabled && m.Kernel.Points == 1 && sd > 0 {
		chains = append(chains, model.Chain{
			Name: "the price of risk", Rho: 1, ProcessSD: sd, ProcessRho: parameters["risk_price_rho"], Finer: "kernel.points=5",
		})
	}
	return chains
}

// Unused implements [model.UnusedLister].
func (m *Model) Unused(fixed map[string]float64) []model.Unused {
	list := m.Settings.Unused(fixed)
	add := func(condition bool, because string, keys ...string) {
		if condition {
			list = append(list, model.Unused{Keys: keys, Because: because})
		}
	}
	isZero := func(name string) bool { value, ok := fixed[name]; return ok && value == 0 }
	add(!m.Recovery.Enabled, "recovery.enabled is false", "recovery")
	add(isZero("price_floor"), "price_floor is 0", "recovery.floor_band")
	add(!m.Kernel.Enabled, "kernel.enabled is false", "kernel")
	add(isZero("risk_price_sd"), "risk_price_sd is 0", "estimate.risk_price_rho")
	add(!m.Capital.Enabled, "capital.enabled is false", "capital")
	add(m.Capital.Points == 1, "capital.points is 1", "capital.low", "capital.high")
	return list
}
