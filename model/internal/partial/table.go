package partial

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/continuous"
	"github.com/sovsmm/sovsmm/solver"
)

const (
	welfare = iota
	residual
)

var statistics = [...]model.Quantity{
	welfare: {
		Name: "welfare", Unit: "model units",
		Meaning: "constant consumption that is as good as starting with no debt at theta = 1",
	},
	residual: continuous.Residual,
}

// Statistic implements model.Summarizer.
func (s *gridSolver) Statistic(_ context.Context, index int, _ model.Simulation) (float64, error) {
	if index == residual {
		return s.result.Residual(), nil
	}
	i, up := s.theta.Locate(0)
	value := s.trueValue(s.at(s.value, s.locate(i, up, s.p.CapitalScale, 0)))
	return solver.CRRA(s.p.RiskAversion).CertaintyEquivalent(value, s.p.Beta), nil
}

// Table implements model.Tabulator. Its column default is the share of the debt that is not paid.
func (s *gridSolver) Table() model.Table {
	table := model.Table{Columns: []string{"income", "debt", "price", "value", "default", "next_debt", "consumption"}}
	if s.capital.Points > 1 {
		table.Columns = append(table.Columns, "theta", "capital", "next_capital")
	}
	for state := range s.states() {
		row, j := state/len(s.debts), state%len(s.debts)
		i, capital, debt := row/s.capital.Points, s.capital.At(row%s.capital.Points), s.debts[j]
		theta, now := portable.Exp(s.theta.At(i)), s.p.termsAt(s.theta.At(i))
		income, nextDebt, nextCapital, defaulted := s.p.output(theta, capital), s.nextDebt[state], s.nextCapital[state], s.defaulted[state]

		below := min(i, s.theta.Points-2)
		proceeds := float64(now.issuance(nextDebt, defaulted) * s.at(s.price, s.locate(below, float64(i-below), nextCapital, nextDebt)))
		consumed := income - s.p.capitalOutlay(capital, nextCapital) - (debt - defaulted) + proceeds
		rate := 0.0
		if debt > 0 {
			rate = defaulted / debt
		}
		cells := []float64{income, debt, s.price[state], s.trueValue(s.value[state]), rate, nextDebt, consumed, theta, capital, nextCapital}
		table.Rows = append(table.Rows, cells[:len(table.Columns)])
	}
	return table
}
