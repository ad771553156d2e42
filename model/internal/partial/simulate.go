package partial

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// live writes the year that starts with a theta, a capital and a debt. Borrowing, investment and the price are
// interpolated. Default comes from its closed form, since interpolation would smear its kink into many
// tiny defaults, and consumption from the budget.
func (s *gridSolver) live(y *year, logTheta, capital, debt float64) {
	i, up := s.theta.Locate(logTheta)
	here, now := s.locate(i, up, capital, debt), s.p.termsAt(clamp(s.theta, logTheta))
	y.capital, y.debt, y.nextCapital, y.nextDebt = capital, debt, capital, s.at(s.nextDebt, here)
	y.output = s.p.output(portable.Exp(logTheta), capital)
	resources := y.output
	if s.capital.Points > 1 {
		y.nextCapital = s.at(s.nextCapital, here)
		resources -= s.p.capitalOutlay(capital, y.nextCapital)
	}
	y.price = s.at(s.price, s.locate(i, up, y.nextCapital, y.nextDebt))
	repaying := resources - debt + float64(y.price*y.nextDebt)
	y.defaulted = now.amountDefaulted(now.targetConsumption(y.price)-repaying, debt, y.nextDebt, y.price)
	y.consumption, y.issued = repaying+float64(y.defaulted*now.netGain(y.price)), max(0, now.issuance(y.nextDebt, y.defaulted))
}

// restingCapital is where a constant theta of one leads capital.
func (s *gridSolver) restingCapital() float64 {
	y := year{nextCapital: s.capital.At(s.capital.Points / 2)}
	for range 500 {
		s.live(&y, 0, y.nextCapital, y.nextDebt)
	}
	return y.nextCapital
}

// A history is a [model.Path].
type history struct {
	*gridSolver
	years     []year
	standings []model.Standing
}

func (h *history) follow(logTheta []float64, debt float64) *history {
	h.years, h.standings = reuse.Resized(h.years, len(logTheta)), reuse.Resized(h.standings, len(logTheta))
	capital := h.firstCapital
	for t, x := range logTheta {
		y := &h.years[t]
		h.live(y, x, capital, debt)
		if capital, debt, h.standings[t] = y.nextCapital, y.nextDebt, model.Repaying; y.defaults() {
			h.standings[t] = model.Defaulting
		}
	}
	return h
}

func (h *history) Standings() []model.Standing { return h.standings }

func (h *history) Read(index, from int, into []float64) {
	for t := range into {
		into[t] = series[index].of(h.gridSolver, &h.years[from+t])
	}
}

// Simulate implements model.Solution. Each path starts without debt.
func (s *gridSolver) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	h, logTheta := &history{gridSolver: s}, make([]float64, sim.Periods)
	for path := 0; path < sim.Paths && ctx.Err() == nil; path++ {
		s.income.Fill(logTheta, sim.Seed, path, s.p.Rho, s.p.InnovationSD)
		if !visit(h.follow(logTheta, 0)) {
			break
		}
	}
	return ctx.Err()
}

// Follow implements model.Follower. A default brings no exclusion, so it need not last.
func (s *gridSolver) Follow(scenario model.Scenario) (model.Path, error) {
	if err := economy.CheckScenario(scenario, s.settings.Grid.DebtMax); err != nil {
		return nil, err
	}
	return (&history{gridSolver: s}).follow(scenario.LogIncome, scenario.Debt), nil
}
