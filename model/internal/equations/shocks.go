package equations

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
	"github.com/sovsmm/sovsmm/model/internal/equations/language"
	"github.com/sovsmm/sovsmm/solver"
)

// constants computes the nodes that depend on parameters alone, by their IDs.
func constants(p *language.Program, parameters []float64) []float64 {
	values := make([]float64, len(p.Nodes))
	algebra.Run(those(p.Nodes, func(n *algebra.Node) bool { return n.Only(algebra.Parameter) }), values,
		func(n *algebra.Node) float64 { return parameters[n.Index] })
	return values
}

func those(nodes []*algebra.Node, keep func(*algebra.Node) bool) []*algebra.Node {
	return slices.DeleteFunc(slices.Clone(nodes), func(n *algebra.Node) bool { return !keep(n) })
}

// exogenous returns the product of the shocks' chains.
func (m *Model) exogenous(p *language.Program, parameters, constants []float64) (solver.Chain, error) {
	numbers := func(nodes []*algebra.Node) (list []float64) {
		for _, n := range nodes {
			list = append(list, constants[n.ID])
		}
		return list
	}
	factors := make([]solver.Chain, len(p.ShockNames))
	var err error
	for i, c := range p.Chains {
		if shock := m.Shocks[p.ShockNames[i]]; c.Values == nil {
			sd := constants[c.SD.ID]
			if factors[i], err = shock.AR1().Chain(shock.Points, constants[c.Rho.ID], cmp.Or(sd, 1)); sd == 0 {
				clear(factors[i].States)
			}
		} else {
			var rows [][]float64
			for _, row := range c.Rows {
				rows = append(rows, numbers(row))
			}
			factors[i], err = solver.NewChain(numbers(c.Values), rows...)
		}
		if err != nil {
			return solver.Chain{}, fmt.Errorf("shocks.%s: %w", p.ShockNames[i], err)
		}
	}
	rho, sd := parameters[slices.Index(p.Parameters, persistence)], parameters[slices.Index(p.Parameters, volatility)]
	if factors[len(p.Chains)], err = m.Income.chain(m.Grid.Income, rho, sd); err != nil {
		return solver.Chain{}, err
	}
	return solver.Product(factors...)
}

// chain discretises z. States that are even in levels span Width standard deviations of exp(z) around its mean.
func (c Income) chain(states int, rho, sd float64) (solver.Chain, error) {
	chain, err := c.Chain(states, rho, sd)
	if err != nil || c.Even == inLogs {
		return chain, err
	}
	variance := sd * sd / (1 - float64(rho*rho))
	reach := c.Width * math.Sqrt(portable.Expm1(variance))
	at := func(point float64) float64 {
		return portable.Log1p(reach*(2*point/float64(states-1)-1)) + float64(variance/2)
	}
	if math.IsNaN(at(-0.5)) {
		return chain, fmt.Errorf("%w: income.even = %q would put states below zero: lower income.width", model.ErrInvalidParameters, inLevels)
	}
	for i := range states {
		chain.States[i] = at(float64(i))
		row, total := chain.Row(i), 0.0
		for j := range row {
			low, high := at(float64(j)-0.5), at(float64(j)+0.5)
			if c.Tails == solver.Lumped && j == 0 {
				low = math.Inf(-1)
			}
			if c.Tails == solver.Lumped && j == states-1 {
				high = math.Inf(1)
			}
			row[j] = markov.NormalMass((low-float64(rho*chain.States[i]))/sd, (high-float64(rho*chain.States[i]))/sd)
			total += row[j]
		}
		for j := range row {
			row[j] /= total
		}
	}
	return solver.NewChain(chain.States, slices.Collect(slices.Chunk(chain.Transition, states))...)
}

// expectation weights the chain by a function of today's shocks and tomorrow's.
func (e *economy) expectation(factor *algebra.Node) (solver.Expectation, error) {
	chain := e.process.Exogenous
	steps := those(algebra.Order(factor), func(n *algebra.Node) bool { return n.Has(algebra.NextShock) })
	var err error
	weights := chain.DiscountBy(func(from, to int) float64 {
		values := e.scalars[from]
		algebra.Run(steps, values, func(n *algebra.Node) float64 { return chain.Factor(n.Index, to) })
		if err == nil && !finite(values[factor.ID]) {
			err = e.notFinite(factor, values, e.shocksAt(from, "")+", "+e.shocksAt(to, "'"))
		}
		return values[factor.ID]
	})
	return weights, err
}
