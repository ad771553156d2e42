package monetary

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// Series and columns share one numbering. The first are both: they are tabulated and interpolated.
const (
	output = iota
	consumption
	debtToOutput
	tax
	spending
	primaryBalance
	moneyGrowth
	yield
	price
	cashRatio
	labour
	tabulatedSeries
)

// The columns that are not series.
const (
	nextDebt = tabulatedSeries + iota
	cash
	// cashPremium is u1 c1 - u2 c1, which constraint 10 would keep from being negative.
	cashPremium
	// value leaves out this year's cost of default, and the solver's constant.
	value
	utility
	creditWorth
	columns
)

// The series that are not columns.
const (
	inflation = tabulatedSeries + iota
	debtLevel
	productivity
	autarky
	haircut
	autarkyYears
	constraintViolated
	atDebtMax
)

var series = [...]model.Quantity{
	output:             economy.Output,
	consumption:        economy.Consumption,
	debtToOutput:       {Name: "debt", Meaning: "face value of the debt at the end of the year", Unit: economy.Debt.Unit},
	tax:                {Name: "tax", Meaning: "tax rate on labour income", Unit: "%"},
	spending:           {Name: "spending", Meaning: "the public good", Unit: "% of output"},
	primaryBalance:     {Name: "primary_balance", Meaning: "taxes less spending", Unit: "% of output"},
	moneyGrowth:        {Name: "money_growth", Meaning: "growth of the money stock", Unit: "% a year"},
	yield:              {Name: "yield", Meaning: "nominal yield of the bond, in autarky too", Unit: "% a year"},
	price:              {Name: "price", Meaning: "price of the bond", Unit: "per unit of face value"},
	cashRatio:          {Name: "cash_ratio", Meaning: "cash good over credit good", Unit: "ratio"},
	labour:             {Name: "labour", Meaning: "time spent working", Unit: "share"},
	inflation:          {Name: "inflation", Meaning: "growth of the price level since last year", Unit: "% a year"},
	debtLevel:          {Name: "debt_level", Meaning: "debt at the start of the year, after any haircut", Unit: "money stocks"},
	productivity:       {Name: "productivity", Meaning: "output per unit of labour", Unit: "100 x log"},
	autarky:            {Name: "autarky", Meaning: "100 in a year of default or autarky, else 0", Unit: "%"},
	haircut:            {Name: "haircut", Meaning: "debt forgiven; exists in the year of a settlement", Unit: "%"},
	autarkyYears:       {Name: "autarky_years", Meaning: "years since the default; exists in the year of a settlement", Unit: "years"},
	constraintViolated: {Name: "constraint_violated", Meaning: "100 if u1 < u2, which the paper forbids, else 0", Unit: "%"},
	atDebtMax:          economy.AtDebtMax,
}

// cell numbers a state of the policy tables.
func (s *gridSolver) cell(regime, state, debt int) int {
	return (regime*len(s.years)+state)*s.debts.Points + debt
}

// tabulatePolicies solves the government's problem at every debt of the schedule.
func (s *gridSolver) tabulatePolicies(ctx context.Context) error {
	for c := range s.policies {
		s.policies[c] = reuse.Zeroed(s.policies[c], s.cell(s.regimes, 0, 0))
	}
	for regime := range s.regimes {
		for state := range s.years {
			if err := ctx.Err(); err != nil {
				return err
			}
			d := s.decisions[regime][state*len(s.basis.nodes)]
			for j := range s.debts.Points {
				if err := s.decide(&d, regime, state, s.debts.At(j)); err != nil {
					return err
				}
				for c, x := range s.years[state].outcomes(&d) {
					s.policies[c][s.cell(regime, state, j)] = x
				}
			}
		}
	}
	return nil
}

// outcomes returns the columns of a decision.
func (y *year) outcomes(d *decision) [columns]float64 {
	product, growth, q := y.productivity*d.labour, grossMoneyGrowth(d.ahead, d.balances), d.ahead.bondPrice()
	rate := taxRate(marginalUtility(y.leisureWeight(), y.LeisureCurvature, 1-d.labour), d.creditWorth/d.credit, y.productivity)
	return [columns]float64{
		output:         100 * portable.Log(product),
		consumption:    100 * portable.Log(d.cash+d.credit),
		debtToOutput:   100 * growth * d.nextDebt * d.cash / product,
		tax:            100 * rate,
		spending:       100 * d.public / product,
		primaryBalance: 100 * (rate - d.public/product),
		moneyGrowth:    100 * (growth - 1),
		yield:          100 * y.nominalYield(q),
		price:          q,
		cashRatio:      d.cash / d.credit,
		labour:         d.labour,
		nextDebt:       d.nextDebt,
		cash:           d.cash,
		cashPremium:    d.cashWorth - d.balances,
		value:          d.value,
		utility:        d.utility,
		creditWorth:    d.creditWorth,
	}
}

// Table implements model.Tabulator. The policies are those of a government that enters the year in good
// standing, in the regime that it chooses.
func (s *gridSolver) Table() model.Table {
	table := model.Table{Columns: []string{
		"income", "taste", "debt", "price", "value", "default", "next_debt", "default_risk",
		"tax_rate", "money_growth", "cash_good", "labour",
	}}
	for state, y := range s.years {
		cost := s.p.defaultCost(s.productivity.At(state % s.productivity.Points))
		for j := range s.debts.Points {
			cell, defaults := s.cell(repaying, state, j), 0.0
			best := s.policies[value][cell]
			if other := s.cell(inDefault, state, j); s.regimes > 1 && s.policies[value][other]-cost > best {
				cell, defaults, best = other, 1, s.policies[value][other]-cost
			}
			issued := &s.schedules[repaying][state]
			table.Rows = append(table.Rows, []float64{
				y.productivity, y.publicTaste / s.p.PublicWeight, s.debts.At(j), issued.price[j],
				best + s.constant(), defaults, s.policies[nextDebt][cell], issued.risk[j],
				s.policies[tax][cell] / 100, s.policies[moneyGrowth][cell] / 100, s.policies[cash][cell], s.policies[labour][cell],
			})
		}
	}
	return table
}
