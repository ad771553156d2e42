package oneperiod

import "github.com/sovsmm/sovsmm/model"

// SimulatePlainly is Simulate by the twin of the tabulated path.
func SimulatePlainly(of model.Solution, sim model.Simulation, visit func(model.Path)) {
	s := of.(*solution)
	s.incomePaths.Use(s.chain, sim.Seed, sim.Periods)
	for path := range sim.Paths {
		l := s.luckOf(sim.Seed, path)
		visit(s.plainPath.walk(s, &l, float64(s.debts.Zero)))
	}
}
