package oneperiod

import "github.com/sovsmm/sovsmm/model"

// RawValues returns V, Vc and Vd in a state, with the ruin that solution.csv leaves blank.
func RawValues(of model.Solution, income, debt int) (value, repay, refuse float64) {
	s := of.(*solution)
	return s.value(income, debt), s.repay.at(income, debt), s.refuse.at(income, debt)
}

// SimulatePlainly is Simulate by the twin of the tabulated path.
func SimulatePlainly(of model.Solution, sim model.Simulation, visit func(model.Path)) {
	s := of.(*solution)
	s.incomePaths.Use(s.chain.Transition, s.chain.Middle(), sim.Seed, sim.Periods)
	for path := range sim.Paths {
		l := s.luckOf(sim.Seed, path)
		visit(s.plainPath.walk(s, &l, float64(s.debts.Zero)))
	}
}

// NumericsOf returns the numerical settings of a model of either family.
func NumericsOf(m model.Model) Numerics {
	if d, ok := m.(*domestic); ok {
		return d.Numerics
	}
	return m.(*external).Numerics
}
