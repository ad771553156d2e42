package monetary

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// A gridSolver is also the solution that it last found. States of the shocks are numbered with productivity
// varying fastest.
type gridSolver struct {
	settings Model
	debts    economy.Axis
	basis    basis
	// regimes is 1 if there is no default.
	regimes int

	p            parameters
	productivity economy.Axis
	spending     solver.Chain
	years        []year
	integrator   integrator

	// decisions[regime][state*nodes+node] are the latest, and start the next search.
	decisions [regimes][]decision
	// coefficients are by regime, function, state and term. V is net of a constant, level/(1-beta).
	coefficients []float64
	level        float64
	fixedPoint   solver.FixedPoint
	result       solver.Result

	// schedules[regime][state] are views of expected.
	schedules [regimes][]schedule
	expected  [regimes]layer
	scratch   struct {
		atNodes, atKnots []float64
		next, given      [regimes]layer
		chosen           layer
	}

	policies [columns][]float64
	income   economy.ContinuousIncome
	// baseline solves the economy without default, when welfare is asked for.
	baseline *gridSolver
}

func newSolver(m Model) *gridSolver {
	s := &gridSolver{settings: m, debts: economy.NewAxis(m.Grid.Schedule, 0, m.Grid.DebtMax), regimes: 1}
	s.basis = newBasis(m.Grid.Debt, m.Grid.Terms, s.debts)
	if m.Economy.Default {
		s.regimes = regimes
	}
	return s
}

// Solve implements model.Solver.
func (s *gridSolver) Solve(ctx context.Context, values []float64) (model.Solution, error) {
	if err := s.solve(ctx, model.Bind[parameters](values)); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *gridSolver) solve(ctx context.Context, p parameters) error {
	err := s.start(p)
	if err == nil {
		err = s.decideAtNodes(s.coefficients)
	}
	if err == nil {
		err = s.iterate(ctx)
	}
	if err != nil {
		return err
	}
	return s.tabulatePolicies(ctx)
}

// iterate takes next year's functions to this year's, until they agree or a government has no best policy.
func (s *gridSolver) iterate(ctx context.Context) (err error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var failure error
	s.fixedPoint.Iteration = s.settings.Solver.Iteration()
	s.result, err = s.fixedPoint.Solve(ctx, solver.Equations{Jumps: true, Apply: func(next, this solver.Point) {
		s.takeExpectations(next.Values)
		if failure = s.decideAtNodes(this.Values); failure != nil {
			stop()
		}
	}}, solver.Point{Values: s.coefficients})
	return cmp.Or(failure, err)
}

// start sets up the last year of a finite horizon: bonds are worthless, and money is worth what it
// would buy in the first best.
func (s *gridSolver) start(p parameters) error {
	if p.leisureWeight() <= 0 {
		return fmt.Errorf("%w: cash_weight, credit_weight and public_weight sum to 1 or more, which leaves none for leisure",
			model.ErrInvalidParameters)
	}
	s.p = p
	if err := s.discretise(); err != nil {
		return err
	}
	states, nodes, width := len(s.years), len(s.basis.nodes), s.debts.Points
	best := s.years[states/2].firstBest()
	for regime := range s.regimes {
		s.decisions[regime] = reuse.Zeroed(s.decisions[regime], states*nodes)
		for i := range s.decisions[regime] {
			s.decisions[regime][i].allocation = best
		}
		expected := &s.expected[regime]
		expected.resize(states * width)
		floats.AddConst(float64(p.Beta*best.cashWorth), expected[moneyOf])
		s.schedules[regime] = reuse.Zeroed(s.schedules[regime], states)
		for state := range states {
			row := func(f int) []float64 { return expected[f][state*width:][:width] }
			s.schedules[regime][state] = schedule{
				step: s.debts.Step, value: row(valueOf), money: row(moneyOf), bond: row(bondOf), risk: row(riskOf),
			}
		}
		s.scratch.next[regime].resize(len(s.integrator.knots) * width)
		s.scratch.given[regime].resize(s.productivity.Points * width)
	}
	for state := range states {
		s.schedules[repaying][state].prepare(p.MaxDefaultRisk)
	}
	s.scratch.chosen.resize(len(s.integrator.knots) * width)
	s.scratch.atKnots = reuse.Zeroed(s.scratch.atKnots, len(s.integrator.knots)*s.basis.terms)
	s.scratch.atNodes = reuse.Zeroed(s.scratch.atNodes, s.regimes*functions*states*nodes)
	s.coefficients = reuse.Zeroed(s.coefficients, s.regimes*functions*states*s.basis.terms)
	return nil
}

func (s *gridSolver) discretise() (err error) {
	p := &s.p
	s.productivity = economy.IncomeAxis(s.settings.Grid.Income, s.settings.Income.Width, p.Rho, p.InnovationSD)
	s.integrator = newIntegrator(p, s.productivity)
	s.spending = solver.Chain{States: []float64{0}, Transition: []float64{1}}
	if p.SpendingSD > 0 {
		s.spending, err = solver.AR1{Method: solver.Rouwenhorst}.Chain(s.settings.Grid.Spending, p.SpendingRho, p.SpendingSD)
	}
	s.years = s.years[:0]
	for _, logTaste := range s.spending.States {
		for i := range s.productivity.Points {
			s.years = append(s.years, p.year(s.productivity.At(i), logTaste))
		}
	}
	return err
}

// constant is what a decision's value lacks.
func (s *gridSolver) constant() float64 { return s.p.Beta * s.level / (1 - s.p.Beta) }

// row numbers a function at a state, in coefficients and in values at the nodes.
func (s *gridSolver) row(regime, function, state int) int {
	return (regime*functions+function)*len(s.years) + state
}

// decide moves d to the best decision in a state.
func (s *gridSolver) decide(d *decision, regime, state int, debt float64) error {
	g := government{year: &s.years[state], schedule: &s.schedules[regime][state], debt: debt, autarky: regime == inDefault}
	if g.decide(d) {
		return nil
	}
	return fmt.Errorf("%w: the government has no best policy at debt %.3g and productivity %.3g",
		model.ErrNotConverged, debt, g.productivity)
}

// decideAtNodes solves each government's problem under the schedules, and fits coefficients to the results.
func (s *gridSolver) decideAtNodes(coefficients []float64) error {
	nodes, values := len(s.basis.nodes), s.scratch.atNodes
	for regime := range s.regimes {
		for state := range s.years {
			for node, debt := range s.basis.nodes {
				d := &s.decisions[regime][state*nodes+node]
				if err := s.decide(d, regime, state, debt); err != nil {
					return err
				}
				payoff := d.ahead.bondPrice()
				if regime == repaying {
					payoff = s.p.bondPayoff(payoff)
				}
				values[s.row(regime, valueOf, state)*nodes+node] = d.value
				values[s.row(regime, moneyOf, state)*nodes+node] = d.cashWorth
				values[s.row(regime, bondOf, state)*nodes+node] = d.balances * payoff
			}
		}
	}
	kernel.MatMul(coefficients, values, s.basis.fit, len(values)/nodes, nodes, s.basis.terms)

	// A constant in V changes no choice, and would be the slowest part to converge.
	s.level = coefficients[s.row(repaying, valueOf, len(s.years)/2)*s.basis.terms]
	for regime := range s.regimes {
		for state := range s.years {
			coefficients[s.row(regime, valueOf, state)*s.basis.terms] -= s.level
		}
	}
	return nil
}

// takeExpectations makes the schedules from the coefficients.
func (s *gridSolver) takeExpectations(coefficients []float64) {
	width, next, given := s.debts.Points, &s.scratch.next, &s.scratch.given
	for regime := range s.regimes {
		s.expected[regime].resize(len(s.years) * width)
	}
	for to := range s.spending.States {
		s.evaluateAtKnots(coefficients, to)
		if s.regimes == 1 {
			s.integrator.average(given[repaying][:], next[repaying][:functions], width)
		} else {
			s.integrator.expect(&given[repaying], &s.scratch.chosen, &next[repaying], &next[inDefault], width)
			s.integrator.average(given[inDefault][:], next[inDefault][:functions], width)
		}
		for from := range s.spending.States {
			chance := s.spending.Row(from)[to]
			weights := [...]float64{valueOf: s.p.Beta * chance, moneyOf: s.p.Beta * chance, bondOf: s.p.Beta * chance, riskOf: chance}
			for regime := range s.regimes {
				for f, part := range given[regime] {
					portable.AddScaled(s.expected[regime][f][from*len(part):][:len(part)], weights[f], part)
				}
			}
		}
	}
	for state := range s.years {
		s.schedules[repaying][state].prepare(s.p.MaxDefaultRisk)
		if s.regimes > 1 {
			s.addOffers(&s.schedules[inDefault][state], &s.schedules[repaying][state])
		}
	}
}

// evaluateAtKnots tabulates next year's functions for one state of spending.
func (s *gridSolver) evaluateAtKnots(coefficients []float64, spending int) {
	knots, terms, width := s.integrator.knots, s.basis.terms, s.debts.Points
	for regime := range s.regimes {
		for f := range functions {
			for k, x := range knots {
				i, weight := s.productivity.Locate(x)
				from := coefficients[s.row(regime, f, spending*s.productivity.Points+i)*terms:]
				into := s.scratch.atKnots[k*terms:][:terms]
				for term := range into {
					into[term] = from[term] + float64(weight*(from[terms+term]-from[term]))
				}
				if regime == inDefault && f == valueOf {
					into[0] -= s.p.defaultCost(x)
				}
			}
			kernel.MatMul(s.scratch.next[regime][f], s.scratch.atKnots, s.basis.table, len(knots), terms, width)
		}
	}
}

// addOffers turns the continuation of staying in autarky into that of a government that may get an offer.
func (s *gridSolver) addOffers(autarky, goodStanding *schedule) {
	for j := range autarky.value {
		offered, _, _ := goodStanding.at(s.p.Recovery * s.debts.At(j))
		o := s.p.inAutarky(offered, autarky.node(j))
		autarky.value[j], autarky.money[j], autarky.bond[j] = o.value, o.money, o.bond
	}
}
