package partial

import (
	"context"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

const (
	output = iota
	consumption
	spread
	debtToOutput
	tradeBalance
	debtService
	defaultRate
	inDefault
	price
	issuance
	debtLevel
	atDebtMax
	// The rest exist only with production.
	investment
	capitalLevel
	atCapitalEdge
)

var series = [...]model.Quantity{
	output:        {Name: "output", Meaning: "output", Unit: economy.Output.Unit},
	consumption:   economy.Consumption,
	spread:        {Name: "spread", Meaning: "yield over the risk-free rate, in years of default too", Unit: economy.Spread.Unit},
	debtToOutput:  {Name: "debt", Meaning: "debt owed at the start of the year", Unit: economy.Debt.Unit},
	tradeBalance:  {Name: "trade_balance", Meaning: "debt service less the proceeds of new bonds", Unit: economy.TradeBalance.Unit},
	debtService:   {Name: "debt_service", Meaning: "debt that is paid", Unit: "% of output"},
	defaultRate:   {Name: "default_rate", Meaning: "part of the debt that is not paid", Unit: "share"},
	inDefault:     {Name: "in_default", Meaning: "1 if any debt is not paid, else 0", Unit: "indicator"},
	price:         {Name: "price", Meaning: "price of a bond", Unit: "per unit of face value"},
	issuance:      {Name: "issuance", Meaning: "face value of new bonds", Unit: "model units"},
	debtLevel:     economy.DebtLevel,
	atDebtMax:     economy.AtDebtMax,
	investment:    {Name: "investment", Meaning: "gross investment; exists where it is positive", Unit: "100 x log"},
	capitalLevel:  {Name: "capital", Meaning: "capital at the start of the year", Unit: "model units"},
	atCapitalEdge: {Name: "at_capital_edge", Meaning: "100 if the capital chosen is in an end cell of the grid, else 0", Unit: "%"},
}

// leastDefault is the default rate below which a year counts as one of repayment.
const leastDefault = 1e-6

// A history is one path. A series is derived when it is read.
type history struct {
	*gridSolver
	standings []model.Standing
	logTheta  []float64
	// debts and capitals have one more entry than there are years.
	debts, capitals []float64

	outputs, consumptions, prices, defaults, penalties, recoveries []float64
}

func (s *gridSolver) newHistory(years int) *history {
	h := &history{gridSolver: s, standings: make([]model.Standing, years), debts: make([]float64, years+1), capitals: make([]float64, years+1)}
	for _, f := range []*[]float64{&h.logTheta, &h.outputs, &h.consumptions, &h.prices, &h.defaults, &h.penalties, &h.recoveries} {
		*f = make([]float64, years)
	}
	h.capitals[0] = s.firstCapital
	return h
}

// restingCapital is where a constant theta of one leads capital.
func (s *gridSolver) restingCapital() float64 {
	i, up := s.theta.Locate(0)
	capital, debt := s.capital.At(s.capital.Points/2), 0.0
	for range 500 {
		here := s.locate(i, up, capital, debt)
		capital, debt = s.at(s.nextCapital, here), s.at(s.nextDebt, here)
	}
	return capital
}

// live follows logTheta from the first debt and capital. Borrowing, investment and the price are
// interpolated. Default comes from its closed form, since interpolation would smear its kink into many
// tiny defaults, and consumption from the budget.
func (h *history) live() {
	p := &h.p
	for t, x := range h.logTheta {
		x = clamp(h.theta, x)
		h.penalties[t], h.recoveries[t] = p.PenaltyElasticity*x, p.RecoveryElasticity*x
	}
	kernel.Exp(h.outputs, h.logTheta)
	kernel.Exp(h.penalties, h.penalties)
	kernel.Exp(h.recoveries, h.recoveries)
	for t, x := range h.logTheta {
		i, up := h.theta.Locate(x)
		debt, capital := h.debts[t], h.capitals[t]
		here := h.locate(i, up, capital, debt)
		nextDebt, nextCapital := h.at(h.nextDebt, here), capital
		h.outputs[t] = p.output(h.outputs[t], capital)
		resources := h.outputs[t]
		if h.capital.Points > 1 {
			nextCapital = h.at(h.nextCapital, here)
			resources -= p.capitalOutlay(capital, nextCapital)
		}
		q := h.at(h.price, h.locate(i, up, nextCapital, nextDebt))
		now := terms{solver.CRRA(p.RiskAversion), p.Penalty * h.penalties[t], p.Recovery * h.recoveries[t]}
		repaying := resources - debt + float64(q*nextDebt)
		defaulted := now.amountDefaulted(now.targetConsumption(q)-repaying, debt, nextDebt, q)

		h.debts[t+1], h.capitals[t+1], h.prices[t], h.defaults[t] = nextDebt, nextCapital, q, defaulted
		h.consumptions[t], h.standings[t] = repaying+float64(defaulted*now.netGain(q)), model.Repaying
		if defaulted > leastDefault*debt {
			h.standings[t] = model.Defaulting
		}
	}
}

// Simulate implements model.Solution. Each path starts without debt.
func (s *gridSolver) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	h := s.newHistory(sim.Periods)
	for path := range sim.Paths {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.income.Fill(h.logTheta, sim.Seed, path, s.p.Rho, s.p.InnovationSD)
		if h.live(); !visit(h) {
			break
		}
	}
	return nil
}

// Follow implements model.Follower. A default brings no exclusion, so it need not last.
func (s *gridSolver) Follow(scenario model.Scenario) (model.Path, error) {
	if err := economy.CheckScenario(scenario, s.settings.Grid.DebtMax); err != nil {
		return nil, err
	}
	h := s.newHistory(len(scenario.LogIncome))
	copy(h.logTheta, scenario.LogIncome)
	h.debts[0] = scenario.Debt
	h.live()
	return h, nil
}

// Standings implements model.Path. Every year with a default is Defaulting.
func (h *history) Standings() []model.Standing { return h.standings }

// Read implements model.Path.
func (h *history) Read(series, from int, into []float64) {
	each := func(value func(t int) float64) {
		for i := range into {
			into[i] = value(from + i)
		}
	}
	issued := func(t int) float64 {
		return max(0, h.debts[t+1]-float64(h.p.Recovery*h.recoveries[t]*h.defaults[t]))
	}
	switch series {
	case output:
		percentLog(into, h.outputs[from:])
	case consumption:
		percentLog(into, h.consumptions[from:])
	case spread:
		each(func(t int) float64 { return 100 * h.p.spread(h.prices[t]) })
	case debtToOutput:
		each(func(t int) float64 { return 100 * h.debts[t] / h.outputs[t] })
	case tradeBalance:
		each(func(t int) float64 {
			return 100 * (h.debts[t] - h.defaults[t] - float64(h.prices[t]*issued(t))) / h.outputs[t]
		})
	case debtService:
		each(func(t int) float64 { return 100 * (h.debts[t] - h.defaults[t]) / h.outputs[t] })
	case defaultRate:
		each(func(t int) float64 {
			if h.standings[t] == model.Repaying {
				return 0
			}
			return h.defaults[t] / h.debts[t]
		})
	case inDefault:
		each(func(t int) float64 { return economy.Percent(h.standings[t] != model.Repaying) / 100 })
	case price:
		copy(into, h.prices[from:])
	case issuance:
		each(issued)
	case debtLevel:
		copy(into, h.debts[from:])
	case atDebtMax:
		each(func(t int) float64 { return economy.Percent(h.debts[t+1] > h.debt.points[len(h.debt.points)-2]) })
	case investment:
		each(func(t int) float64 { return 100 * portable.Log(h.p.investment(h.capitals[t], h.capitals[t+1])) })
	case capitalLevel:
		copy(into, h.capitals[from:])
	case atCapitalEdge:
		each(func(t int) float64 {
			return economy.Percent(h.capitals[t+1] < h.capital.At(1) || h.capitals[t+1] > h.capital.At(h.capital.Points-2))
		})
	}
}

// percentLog is 100 log x, or NaN where x is not positive.
func percentLog(into, x []float64) {
	kernel.Log(into, x[:len(into)])
	for i := range into {
		if into[i] *= 100; x[i] <= 0 {
			into[i] = math.NaN()
		}
	}
}
