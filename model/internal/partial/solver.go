package partial

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/parallel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// A gridSolver is also the solution that it last found.
type gridSolver struct {
	settings Model
	bind     func([]float64) parameters
	space

	p          parameters
	draws      [][]draw
	discounted solver.Expectation
	// valueUnit is the utility of a year's output at the margin. It puts values on the scale of prices.
	valueUnit float64

	// The unknowns are the future, which is beta E V in valueUnits, and the price, at each theta, K' and A'.
	future, price []float64
	fixedPoint    solver.FixedPoint
	result        solver.Result
	// coarse has fewer points of capital and debt, and gives this solver its start. It may be nil.
	coarse *gridSolver

	// The policies at each state. The future is net of a constant, so value is too; see trueValue.
	nextDebt, nextCapital, defaulted, value []float64
	// firstCapital starts every path.
	firstCapital float64

	// governments has one for each thread.
	governments []*government
	income      economy.ContinuousIncome
}

func newSolver(m Model, capital economy.Axis, host model.Host, bind func([]float64) parameters) *gridSolver {
	s := &gridSolver{settings: m, bind: bind, space: space{economy.Axis{Points: m.Grid.Income}, capital, debtGrid(m.Grid.Debt, m.Grid.DebtMax)}}
	unknowns := make([]float64, 2*s.states())
	s.future, s.price = unknowns[:s.states()], unknowns[s.states():]
	for _, f := range []*[]float64{&s.nextDebt, &s.nextCapital, &s.defaulted, &s.value} {
		*f = make([]float64, s.states())
	}
	// A thread pays for itself only with some thousands of states to work on.
	for range max(1, min(host.Threads, m.Grid.Income, s.states()/5000)) {
		s.governments = append(s.governments, newGovernment(s))
	}
	return s
}

// Solve implements model.Solver.
func (s *gridSolver) Solve(ctx context.Context, values []float64) (model.Solution, error) {
	if err := s.solve(ctx, s.bind(values)); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *gridSolver) solve(ctx context.Context, p parameters) (err error) {
	theta := economy.IncomeAxis(s.theta.Points, s.settings.Income.Width, p.Rho, p.InnovationSD)
	for _, x := range []float64{theta.Low, theta.High()} {
		if recovery := p.termsAt(x).recovery; recovery >= 1 {
			return fmt.Errorf("%w: recovery and recovery_elasticity give a recovery rate of %.3g at theta = %.3g, and it must stay below 1",
				model.ErrInvalidParameters, recovery, portable.Exp(x))
		}
	}
	equations, x := s.start(ctx, p, theta)
	s.result, err = s.fixedPoint.Solve(ctx, equations, x)
	if err = cmp.Or(ctx.Err(), err); err == nil {
		s.firstCapital = s.restingCapital()
	}
	return err
}

// start returns the equations and the first guess: the last year of a finite horizon, or where a coarser grid leads.
func (s *gridSolver) start(ctx context.Context, p parameters, theta economy.Axis) (solver.Equations, solver.Point) {
	s.p, s.theta, s.valueUnit = p, theta, p.OutputScale*solver.CRRA(p.RiskAversion).Marginal(p.OutputScale)
	draws, chain := quadrature(&p.common, theta, s.settings.Income.Quadrature)
	s.draws, s.discounted = draws, chain.Discount(p.Beta/s.valueUnit)
	s.fixedPoint.Iteration = s.settings.Solver.Iteration()
	c, firstPrice := s.coarse, 0.0
	if c != nil {
		equations, x := c.start(ctx, p, theta)
		s.fixedPoint.Cycling = c.fixedPoint.Approach(ctx, equations, x).Mixed
	} else if s.settings.Solver.Start == fromRiskFree {
		firstPrice = 1 / (1 + p.RiskFreeRate)
	}
	for state := range s.states() {
		logTheta, capital, debt := s.node(state)
		s.future[state], s.price[state], s.nextCapital[state] = 0, firstPrice, capital
		if c != nil {
			i, up := theta.Locate(logTheta)
			at := c.locate(i, up, capital, debt)
			s.future[state], s.price[state], s.nextCapital[state] = c.at(c.future, at), c.at(c.price, at), c.at(c.nextCapital, at)
		}
	}
	return solver.Equations{Jumps: true, Apply: func(_, to solver.Point) { s.stepBack(ctx, to) }}, solver.Point{Values: s.future, Prices: s.price}
}

// stepBack takes the futures and prices of one year, which are the solver's own, to those of the year before.
func (s *gridSolver) stepBack(ctx context.Context, earlier solver.Point) {
	eachTheta := func(do func(thread, theta int)) {
		parallel.Each(len(s.governments), s.theta.Points, func(thread, theta int) {
			if ctx.Err() == nil {
				do(thread, theta)
			}
		})
	}
	eachTheta(func(thread, theta int) { s.governments[thread].decide(theta) })
	eachTheta(func(_, theta int) { s.bondPrice(earlier.Prices[s.row(theta, 0):s.row(theta+1, 0)], theta) })
	s.discounted.Of(earlier.Values, s.value)
	floats.AddConst(float64(-s.p.Beta/s.valueUnit*s.level()), earlier.Values)
}

// bondPrice is equations 8 and 20. As in the paper, the policies are interpolated to each draw of theta.
func (s *gridSolver) bondPrice(prices []float64, theta int) {
	for k := range s.capital.Points {
		price := prices[s.row(0, k):s.row(0, k+1)]
		clear(price)
		for _, d := range s.draws[theta] {
			low, high := s.row(d.lower, k), s.row(d.lower+1, k)
			policy := func(f []float64, j int) float64 { return f[low+j] + float64(d.up*(f[high+j]-f[low+j])) }
			for j := range price {
				if defaulted := policy(s.defaulted, j); defaulted > 0 {
					next := s.locate(d.lower, d.up, policy(s.nextCapital, j), policy(s.nextDebt, j))
					price[j] += float64(d.chance * d.lendersLoss(defaulted, s.at(s.price, next)))
				}
			}
		}
		for j := 1; j < len(price); j++ {
			price[j] = (1 - price[j]/s.debts[j]) / (1 + s.p.RiskFreeRate)
		}
		price[0] = price[1]
	}
}

// level is the value of one state. Taking it from all values changes no choice, and removes the error
// that would be the slowest to fade.
func (s *gridSolver) level() float64 { return s.value[s.row(s.theta.Points/2, s.capital.Points/2)] }

// trueValue restores the constant.
func (s *gridSolver) trueValue(value float64) float64 { return value + s.p.Beta*s.level()/(1-s.p.Beta) }
