package oneperiod

import (
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
)

// LimitedCommitment is chapter 1: a benevolent government that borrows abroad.
var LimitedCommitment = model.Family{
	Name:    "limited-commitment",
	Summary: "one-period foreign debt with limited commitment (Wang 2015; Arellano 2008)",
	New:     func() model.Model { return &external{Economy: defaultTerms(4), Numerics: defaultNumerics()} },
}

type external struct {
	Economy Terms `toml:"economy"`
	Numerics
}

var externalSeries = append(commonSeries(),
	series{economy.Consumption, func(p *period) float64 { return 100 * portable.Log(p.spending) }},
	series{economy.TradeBalance, func(p *period) float64 { return 100 * p.surplus / p.output }},
)

func (m *external) Validate() error { return validate(m.Economy, m.Numerics) }

func (m *external) Describe() model.Description {
	return describe(model.Declare[Parameters](), externalSeries, m.Economy)
}

func (m *external) NewSolver(model.Host) (model.Solver, error) {
	return newSolver(m.Numerics, func(values []float64) primitives {
		p := model.Bind[Parameters](values)
		return primitives{
			Parameters: p, Terms: m.Economy, series: externalSeries, weight: 1,
			taxRate: func(int, []float64) float64 { return 1 },
		}
	}), nil
}
