package oneperiod

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// A solution is an equilibrium with the memory to simulate it.
type solution struct {
	equilibrium
	// periods is what happens under repayment, at debt*incomes + income, and tables has each series of them. Each is
	// empty until it is read.
	periods []period
	tables  [][]float64
	// observed spares read an allocation.
	observed period

	incomePaths economy.IncomePaths
	path        path
	process     process
	windows     windows
}

// forget drops the tables of an earlier equilibrium.
func (s *solution) forget() {
	s.process.solution, s.windows.law.process = nil, nil
	s.periods, s.tables = s.periods[:0], reuse.Resized(s.tables, len(s.series))
	for series := range s.tables {
		s.tables[series] = s.tables[series][:0]
	}
}

// repayments has the periods at the debts that can be chosen, and at least two.
func (s *solution) repayments() []period {
	if n := len(s.incomes); len(s.periods) == 0 {
		s.periods = reuse.Resized(s.periods, n*max(s.limit, 2))
		for k := range s.periods {
			s.periods[k] = s.observe(k%n, float64(k/n), model.Repaying)
		}
	}
	return s.periods
}

func (s *solution) table(series int) []float64 {
	if len(s.tables[series]) == 0 {
		table, of := reuse.Resized(s.tables[series], len(s.repayments())), s.series[series].of
		for k := range table {
			table[k] = of(&s.periods[k])
		}
		s.tables[series] = table
	}
	return s.tables[series]
}

// read returns a series in any period.
func (s *solution) read(series, income int, position float64, standing model.Standing) float64 {
	s.observed = s.observe(income, position, standing)
	return s.series[series].of(&s.observed)
}

// interpolate reads a row at a position on the debt grid.
func interpolate(row []float64, position float64) float64 {
	lower := int(position)
	if weight := position - float64(lower); weight > 0 {
		return row[lower] + float64(weight*(row[lower+1]-row[lower]))
	}
	return row[lower]
}

// position returns where a debt stands on the grid: at the nearest point, if choices are grid points.
func (s *solution) position(debt float64) float64 {
	if s.Solver.Method.onGrid() {
		return float64(s.debts.Nearest(debt))
	}
	lower, weight := s.debts.Locate(debt)
	return float64(lower) + weight
}

func (s *solution) restructured(position float64) float64 {
	return s.position((1 - s.Haircut) * interpolate(s.debts.Points, position))
}

func (s *solution) prefersDefault(income int, position float64) bool {
	return position > float64(s.debts.Zero) && interpolate(s.refuse.row(income), position) > interpolate(s.repay.row(income), position)
}

// hazard is the chance of default on arriving in a state in good standing. With continuous income it
// counts the part of the income's interval in which default is preferred, and so moves continuously.
func (s *solution) hazard(income, debt int) float64 {
	if !s.Solver.Smooth || debt <= s.debts.Zero {
		return s.defaultRisk(income, debt)
	}
	gain := func(i int) float64 {
		i = min(max(i, 0), len(s.incomes)-1)
		return s.refuse.at(i, debt) - s.repay.at(i, debt)
	}
	return (1 - s.Commitment) * markov.PositiveShare(gain(income-1), gain(income), gain(income+1))
}

func (s *solution) cannotRepay(income int, position float64) bool {
	return position > float64(s.solvent[income]-1)
}

// priceAt interpolates as the method does. Under the egm solver it is revenue that is linear.
func (s *solution) priceAt(income int, position float64) float64 {
	lower, prices, debts := int(position), s.price.row(income), s.debts.Points
	weight := position - float64(lower)
	if weight == 0 {
		return prices[lower]
	}
	if s.Solver.Method == quadratic {
		p := parabolaAt(prices[:len(debts)], lower)
		return p.at(weight)
	}
	share := weight * debts[lower+1] / interpolate(debts, position)
	return prices[lower] + float64(share*(prices[lower+1]-prices[lower]))
}

// observe says what happens in a period.
func (s *solution) observe(income int, position float64, standing model.Standing) period {
	state := s.incomes[income]
	p := period{income: state.income, debt: interpolate(s.debts.Points, position)}
	if standing != model.Excluded {
		insolvent := s.cannotRepay(income, position)
		p.cannotRepay = insolvent && (standing == model.Repaying || s.CannotRepay == forcedDefault)
		p.prefersDefault = insolvent || s.prefersDefault(income, position)
	}
	if standing != model.Repaying {
		p.output, p.spending, p.spread = state.defaultOutput, state.taxRate*state.defaultOutput, math.NaN()
		return p
	}
	next := interpolate(s.next.row(income), position)
	price := s.priceAt(income, next)
	p.output, p.spread, p.surplus = state.income, s.spread(price), p.debt-float64(price*interpolate(s.debts.Points, next))
	p.spending, p.atDebtMax = float64(state.receipts())-p.surplus, next == float64(len(s.debts.Points)-1)
	return p
}

// worstPayoff is the least that a period brings, short of ruin. A value below that payoff for ever comes
// from a chance of ruin, and is the penalty's number rather than the economy's.
func (s *solution) worstPayoff() float64 {
	worst := math.Inf(1)
	for i, state := range s.incomes {
		worst = min(worst, s.payoffInDefault(state))
		for b := range min(s.solvent[i], len(s.debts.Points)) {
			if p := s.observe(i, float64(b), model.Repaying); p.spending > 0 {
				worst = min(worst, s.payoff(p.output, p.spending))
			}
		}
	}
	return worst
}

// unlessRuinous returns NaN for a value that is below the floor by more than the solver's error.
func unlessRuinous(value, floor float64) float64 {
	if value <= ruin/2 || value < floor-float64(1e-3*(1+math.Abs(floor))) {
		return math.NaN()
	}
	return value
}

// Table implements model.Tabulator.
func (s *solution) Table() model.Table {
	floor := s.worstPayoff() / (1 - s.Beta)
	table := model.Table{Columns: []string{"income", "debt", "price", "value", "repay_value", "default_value", "default", "next_debt"}}
	for i, state := range s.incomes {
		for b, debt := range s.debts.Points {
			p := s.observe(i, float64(b), model.Repaying)
			repay, next := unlessRuinous(s.repay.at(i, b), floor), interpolate(s.debts.Points, s.next.at(i, b))
			if p.cannotRepay {
				repay, next = math.NaN(), math.NaN()
			}
			table.Rows = append(table.Rows, []float64{
				state.income, debt, s.price.at(i, b), unlessRuinous(s.value(i, b), floor),
				repay, unlessRuinous(s.refuse.at(i, b), floor), economy.Percent(p.prefersDefault) / 100, next,
			})
		}
	}
	return table
}
