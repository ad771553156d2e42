package monetary

import (
	"context"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
)

const (
	offerShock economy.Shock = 1 + iota
	spendingShock
)

// A point is a place between the cells of the policy tables.
type point struct {
	cell                   int
	productivityUp, debtUp float64
}

// A history is one path. It keeps the states, and interpolates a series when it is read.
type history struct {
	*gridSolver
	logProductivity []float64
	standings       []model.Standing
	points          []point
	// debt has one more entry than there are years.
	debt []float64
	// offers counts those received since the default, through the year of the settlement.
	offers []int32
	// before is the year before the first.
	before point
	// between averages two states of spending, this many cells apart, where neither is neutral.
	between int
}

func (s *gridSolver) newHistory(years int) *history {
	return &history{
		gridSolver: s, logProductivity: make([]float64, years), standings: make([]model.Standing, years),
		points: make([]point, years), debt: make([]float64, years+1), offers: make([]int32, years),
	}
}

// neutralHistory has no shock to spending.
func (s *gridSolver) neutralHistory(years int) *history {
	h := s.newHistory(years)
	if len(s.spending.States)%2 == 0 {
		h.between = s.cell(repaying, s.productivity.Points, 0)
	}
	return h
}

func (h *history) locate(spending int, logProductivity, debt float64) point {
	i, productivityUp := h.productivity.Locate(logProductivity)
	j, debtUp := h.debts.Locate(debt)
	return point{h.cell(repaying, spending*h.productivity.Points+i, j), productivityUp, debtUp}
}

func (h *history) at(column int, p point) float64 {
	x := economy.Bilinear(h.policies[column][p.cell:], h.debts.Points, p.debtUp, p.productivityUp)
	if h.between > 0 {
		x = (x + economy.Bilinear(h.policies[column][p.cell+h.between:], h.debts.Points, p.debtUp, p.productivityUp)) / 2
	}
	return x
}

// inAutarky moves a point of repayment to the same place in the tables of autarky.
func (h *history) inAutarky(p point) point {
	p.cell += h.cell(inDefault, 0, 0)
	return p
}

// gainFromDefault is Vd - Vr, and negative if there is no such option.
func (h *history) gainFromDefault(p point, logProductivity float64) float64 {
	if h.regimes == 1 {
		return -1
	}
	return h.at(value, h.inAutarky(p)) - h.p.defaultCost(logProductivity) - h.at(value, p)
}

// moneyCarried is 100 times the money that a year leaves to the next, at its own prices.
func (h *history) moneyCarried(p point) float64 { return (100 + h.at(moneyGrowth, p)) * h.at(cash, p) }

func (h *history) inflation(moneyCarried float64, p point) float64 {
	return moneyCarried/h.at(cash, p) - 100
}

// restingDebt is the one to which neutral shocks lead.
func (h *history) restingDebt() (debt float64) {
	for range 1000 {
		debt = h.at(nextDebt, h.locate(h.neutralSpending(), 0, debt))
	}
	return debt
}

// neutralSpending is the middle state, or the lower of the middle two.
func (s *gridSolver) neutralSpending() int { return (len(s.spending.States) - 1) / 2 }

// begin starts from a debt, which a year of mean productivity in good standing is taken to have left.
func (h *history) begin(debt float64) {
	low, high := 0.0, h.debts.High()
	for range 40 {
		middle := (low + high) / 2
		if h.before = h.locate(h.neutralSpending(), 0, middle); h.at(nextDebt, h.before) < debt {
			low = middle
		} else {
			high = middle
		}
	}
	h.debt[0] = debt
}

// step lives year t. An offer matters only in autarky.
func (h *history) step(t, spending int, offer bool) {
	excluded := t > 0 && h.standings[t-1] != model.Repaying
	h.offers[t] = 0
	if excluded {
		h.offers[t] = h.offers[t-1]
		if offer {
			h.offers[t]++
			h.debt[t] *= h.p.Recovery
		}
	}
	x, standing := h.logProductivity[t], model.Repaying
	p := h.locate(spending, x, h.debt[t])
	switch {
	case excluded && (!offer || h.gainFromDefault(p, x) > 0):
		p, standing = h.inAutarky(p), model.Excluded
	case !excluded && h.gainFromDefault(p, x) > 0:
		p, standing = h.inAutarky(p), model.Defaulting
	}
	h.points[t], h.standings[t], h.debt[t+1] = p, standing, h.at(nextDebt, p)
}

// simulate passes each path to visit.
func (s *gridSolver) simulate(ctx context.Context, sim model.Simulation, visit func(*history) bool) error {
	h := s.newHistory(sim.Periods)
	h.begin(h.restingDebt())
	for path := range sim.Paths {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.income.Fill(h.logProductivity, sim.Seed, path, s.p.Rho, s.p.InnovationSD)
		offers, tastes := economy.Draws(sim.Seed, path, offerShock), economy.Draws(sim.Seed, path, spendingShock)
		spending := s.neutralSpending()
		for t := range sim.Periods {
			h.step(t, spending, offers.Uniform(t) < s.p.Reentry)
			if len(s.spending.States) > 1 {
				spending = pick(s.spending.Row(spending), tastes.Uniform(t))
			}
		}
		if !visit(h) {
			break
		}
	}
	return nil
}

// pick returns the outcome on which a uniform draw falls.
func pick(chances []float64, draw float64) int {
	for i, chance := range chances {
		if draw -= chance; draw < 0 {
			return i
		}
	}
	return len(chances) - 1
}

// Simulate implements model.Solution.
func (s *gridSolver) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	return s.simulate(ctx, sim, func(h *history) bool { return visit(h) })
}

// Follow implements model.Follower.
func (s *gridSolver) Follow(scenario model.Scenario) (model.Path, error) {
	if err := economy.CheckScenario(scenario, s.settings.Grid.DebtMax); err != nil {
		return nil, err
	}
	h := s.neutralHistory(len(scenario.LogIncome))
	copy(h.logProductivity, scenario.LogIncome)
	h.begin(scenario.Debt)
	for t := range scenario.LogIncome {
		h.step(t, s.neutralSpending(), false)
	}
	return h, nil
}

// Standings implements model.Path.
func (h *history) Standings() []model.Standing { return h.standings }

// Read implements model.Path.
func (h *history) Read(series, from int, into []float64) {
	if series < tabulatedSeries {
		for i := range into {
			into[i] = h.at(series, h.points[from+i])
		}
		return
	}
	for i := range into {
		into[i] = h.derived(series, from+i)
	}
}

func (h *history) derived(series, t int) float64 {
	settles := t > 0 && h.standings[t] == model.Repaying && h.standings[t-1] != model.Repaying
	switch {
	case series == inflation:
		last := h.before
		if t > 0 {
			last = h.points[t-1]
		}
		return h.inflation(h.moneyCarried(last), h.points[t])
	case series == debtLevel:
		return h.debt[t]
	case series == productivity:
		return 100 * h.logProductivity[t]
	case series == autarky:
		return economy.Percent(h.standings[t] != model.Repaying)
	case series == constraintViolated:
		return economy.Percent(h.at(cashPremium, h.points[t]) < 0)
	case series == atDebtMax:
		return economy.Percent(h.at(nextDebt, h.points[t]) > h.debts.High()-h.debts.Step)
	case series == haircut && settles:
		return 100 * (1 - portable.Pow(h.p.Recovery, float64(h.offers[t])))
	case series == autarkyYears && settles:
		years := 1
		for h.standings[t-years] != model.Defaulting {
			years++
		}
		return float64(years)
	}
	return math.NaN()
}
