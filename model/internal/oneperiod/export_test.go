package oneperiod

import "github.com/sovsmm/sovsmm/model"

// RawValues returns V, Vc and Vd in a state, with the ruin that solution.csv leaves blank.
func RawValues(of model.Solution, income, debt int) (value, repay, refuse float64) {
	s := of.(*solution)
	return s.value(income, debt), s.repay.at(income, debt), s.refuse.at(income, debt)
}

// Untabulated returns a simulated path walked again, without the tables of one that stays on the grid.
func Untabulated(of model.Path) model.Path {
	plain := *of.(*path)
	plain.moves, plain.positions, plain.standings = nil, nil, nil
	plain.walk(plain.states, float64(plain.debts.Zero))
	return &plain
}

// NumericsOf returns the numerical settings of a model of either family.
func NumericsOf(m model.Model) Numerics {
	if d, ok := m.(*domestic); ok {
		return d.Numerics
	}
	return m.(*external).Numerics
}
