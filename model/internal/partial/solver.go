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

	p     parameters
	draws [][]draw
	// valueUnit is the utility of a year's output at the margin. It puts values on the scale of prices.
	valueUnit float64

	// unknowns are the price, and then the future in valueUnits, at each theta, K' and A'.
	unknowns   []float64
	fixedPoint solver.FixedPoint
	result     solver.Result
	// coarse has fewer points of capital, and gives this solver its start. It may be nil.
	coarse *gridSolver

	// The markets: see market.
	price, future, target []float64
	// The policies at each state. The future is net of a constant, so value is too; see trueValue.
	nextDebt, nextCapital, defaulted, value []float64

	// lastCapital is nextCapital in the iteration before.
	lastCapital []float64
	// firstCapital starts every path.
	firstCapital float64

	searches []capitalSearch
	income   economy.ContinuousIncome
}

func newSolver(m Model, capital economy.Axis, host model.Host, bind func([]float64) parameters) *gridSolver {
	s := &gridSolver{settings: m, bind: bind}
	s.space = space{theta: economy.Axis{Points: m.Grid.Income}, capital: capital, debt: newDebtGrid(m.Grid.Debt, m.Grid.DebtMax)}
	s.unknowns = make([]float64, 2*s.states())
	for _, f := range []*[]float64{&s.future, &s.target, &s.nextDebt, &s.nextCapital, &s.lastCapital, &s.defaulted, &s.value} {
		*f = make([]float64, s.states())
	}
	// A thread pays for itself only with some thousands of states to work on.
	s.searches = make([]capitalSearch, max(1, min(host.Threads, s.states()/5000)))
	for i := range s.searches {
		s.searches[i] = newCapitalSearch(s)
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
	s.p, s.valueUnit = p, p.OutputScale*solver.CRRA(p.RiskAversion).Marginal(p.OutputScale)
	s.theta = economy.IncomeAxis(s.theta.Points, s.settings.Income.Width, p.Rho, p.InnovationSD)
	for _, x := range []float64{s.theta.Low, s.theta.High()} {
		if recovery := p.termsAt(x).recovery; recovery >= 1 {
			return fmt.Errorf("%w: recovery and recovery_elasticity give a recovery rate of %.3g at theta = %.3g, and it must stay below 1",
				model.ErrInvalidParameters, recovery, portable.Exp(x))
		}
	}
	s.draws = quadrature(&p.common, s.theta, s.settings.Income.Quadrature)
	if err := s.start(ctx); err != nil {
		return err
	}
	s.fixedPoint.Iteration = s.settings.Solver.Iteration()
	s.result, err = s.fixedPoint.Solve(ctx, solver.Equations{Jumps: true, Apply: func(from, to solver.Point) {
		s.stepBack(ctx, from.Values, to.Values)
	}}, solver.Point{Values: s.unknowns})
	if err = cmp.Or(ctx.Err(), err); err == nil {
		s.firstCapital = s.restingCapital()
	}
	return err
}

func (s *gridSolver) start(ctx context.Context) error {
	if s.coarse != nil {
		return s.startFromCoarse(ctx)
	}
	clear(s.unknowns)
	if s.settings.Solver.Start == fromRiskFree {
		floats.AddConst(1/(1+s.p.RiskFreeRate), s.unknowns[:s.states()])
	}
	for state := range s.nextCapital {
		s.nextCapital[state] = s.capital.At(state / len(s.debt.points) % s.capital.Points)
	}
	return nil
}

// stepBack takes the markets of one year to those of the year before.
func (s *gridSolver) stepBack(ctx context.Context, markets, earlier []float64) {
	n := s.states()
	s.price, s.lastCapital, s.nextCapital = markets[:n], s.nextCapital, s.lastCapital
	floats.ScaleTo(s.future, s.valueUnit, markets[n:])
	s.eachRow(ctx, func(_ *capitalSearch, i, k int) {
		m := s.market(i, k)
		for j, price := range m.price {
			m.target[j] = m.targetConsumption(price)
		}
	})
	s.eachRow(ctx, (*capitalSearch).choose)
	s.eachRow(ctx, func(_ *capitalSearch, i, k int) {
		s.bondPrice(s.slice(earlier[:n], i, k), i, k)
		s.expectedValue(s.slice(earlier[n:], i, k), i, k)
	})
}

// slice returns a function's values at every debt, for a theta and a capital.
func (s *space) slice(f []float64, theta, capital int) []float64 {
	return f[s.row(theta, capital):][:len(s.debt.points)]
}

func (s *gridSolver) market(theta, capital int) market {
	return market{
		terms: s.p.termsAt(s.theta.At(theta)), grid: &s.debt,
		price: s.slice(s.price, theta, capital), future: s.slice(s.future, theta, capital), target: s.slice(s.target, theta, capital),
	}
}

// bondPrice is equations 8 and 20. As in the paper, the policies are interpolated to each draw of theta.
func (s *gridSolver) bondPrice(into []float64, theta, capital int) {
	clear(into)
	for _, d := range s.draws[theta] {
		low, high, weight := s.row(d.lower, capital), s.row(d.lower+1, capital), d.chance/(1+s.p.RiskFreeRate)
		policy := func(f []float64, j int) float64 { return f[low+j] + float64(d.up*(f[high+j]-f[low+j])) }
		for j := 1; j < len(into); j++ {
			payoff := 1.0
			if defaulted := policy(s.defaulted, j); defaulted > 0 {
				next := s.locate(d.lower, d.up, policy(s.nextCapital, j), policy(s.nextDebt, j))
				payoff = d.lendersPayoff(defaulted/s.debt.points[j], s.at(s.price, next))
			}
			into[j] += float64(weight * payoff)
		}
	}
	into[0] = into[1]
}

// level is the value of one state. Taking it from all values changes no choice, and removes the error
// that would be the slowest to fade.
func (s *gridSolver) level() float64 { return s.value[s.row(s.theta.Points/2, s.capital.Points/2)] }

// trueValue restores the constant.
func (s *gridSolver) trueValue(value float64) float64 { return value + s.p.Beta*s.level()/(1-s.p.Beta) }

// expectedValue is beta E V, in valueUnits.
func (s *gridSolver) expectedValue(into []float64, theta, capital int) {
	scale := s.p.Beta / s.valueUnit
	clear(into)
	floats.AddConst(float64(-scale*s.level()), into)
	for _, d := range s.draws[theta] {
		portable.AddScaled(into, float64(scale*d.chance*(1-d.up)), s.slice(s.value, d.lower, capital))
		portable.AddScaled(into, float64(scale*d.chance*d.up), s.slice(s.value, d.lower+1, capital))
	}
}

// eachRow does the work for every theta and capital, with a search for each thread, until cancelled.
func (s *gridSolver) eachRow(ctx context.Context, work func(p *capitalSearch, theta, capital int)) {
	parallel.Each(len(s.searches), s.theta.Points*s.capital.Points, func(thread, row int) {
		if ctx.Err() == nil {
			work(&s.searches[thread], row/s.capital.Points, row%s.capital.Points)
		}
	})
}

// startFromCoarse solves the economy with fewer points of capital, and interpolates.
func (s *gridSolver) startFromCoarse(ctx context.Context) error {
	c := s.coarse
	if err := c.solve(ctx, s.p); err != nil {
		return err
	}
	s.fixedPoint.Cycling = c.result.Mixed
	for _, f := range [][2][]float64{
		{s.unknowns, c.unknowns}, {s.unknowns[s.states():], c.unknowns[c.states():]}, {s.nextCapital, c.nextCapital},
	} {
		s.eachRow(ctx, func(_ *capitalSearch, i, k int) {
			lower, up := c.capital.Locate(s.capital.At(k))
			into := floats.ScaleTo(s.slice(f[0], i, k), 1-up, c.slice(f[1], i, lower))
			portable.AddScaled(into, up, c.slice(f[1], i, lower+1))
		})
	}
	return nil
}
