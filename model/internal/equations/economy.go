package equations

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/numeric/parallel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
	"github.com/sovsmm/sovsmm/model/internal/equations/language"
	"github.com/sovsmm/sovsmm/solver"
)

// An economy solves a program, and is then its solution. Its matrices have a row for each exogenous state, and a
// column for each position in good standing and then in exclusion.
type economy struct {
	settings *Model
	program  *language.Program
	process  solver.Process

	assets, debts, excludedDebts solver.Grid
	problems                     [3]*problem
	// governments has one for each thread.
	governments []*government

	// scalars[state] has the nodes that depend on parameters and shocks alone, and room for the others.
	scalars [][]float64
	// discounts has an expectation for each standing, which is nil if it is that of an earlier one.
	discounts    [3]solver.Expectation
	kernels      []solver.Expectation
	defaultTaste float64

	// The Prices of point are each claim's expectation, one matrix after another. Payoffs is laid out alike.
	point, from solver.Point
	payoffs     []float64
	fixedPoint  solver.FixedPoint
	result      solver.Result
	// failures has one for each state, so that which is reported does not depend on the threads.
	failures []error
}

func newEconomy(m *Model, program *language.Program, threads int) *economy {
	point := solver.Grid{Points: []float64{0}}
	e := &economy{settings: m, program: program, assets: point, excludedDebts: point, debts: solver.NewGrid(m.Grid.Debt, m.Grid.DebtMin, m.Grid.DebtMax)}
	if m.Exclusion.Haircut != "" || m.Exclusion.None {
		e.excludedDebts = e.debts
	}
	p := &e.process
	if name, second := m.second(); name != "" {
		e.assets = solver.NewGrid(second.Points, second.Min, second.Max)
		p.Start = e.assets.Nearest(second.Start) * m.Grid.Debt
	}
	p.Good, p.Debt, p.Start = len(e.assets.Points)*m.Grid.Debt, e.debts, p.Start+e.debts.Zero
	for asset := range e.assets.Points {
		for _, debt := range e.excludedDebts.Points {
			p.Returns = append(p.Returns, asset*m.Grid.Debt+e.debts.Nearest(debt))
		}
	}
	for standing := range e.problems {
		e.problems[standing] = e.newProblem(model.Standing(standing))
	}
	for range threads {
		e.governments = append(e.governments, e.newGovernment())
	}
	for series := range program.Periods[0].Series {
		p.Series = append(p.Series, e.observer(func(p *language.Period) *algebra.Node { return p.Series[series] }))
	}
	return e
}

func (e *economy) row(matrix []float64, state int) []float64 {
	width := e.process.Positions()
	return matrix[state*width:][:width]
}

func (e *economy) claim(matrices []float64, index int) []float64 {
	size := len(e.scalars) * e.process.Positions()
	return matrices[index*size:][:size]
}

// Solve implements [model.Solver].
func (e *economy) Solve(ctx context.Context, parameters []float64) (model.Solution, error) {
	if err := e.prepare(parameters); err != nil {
		return nil, err
	}
	iteration := e.settings.Solver.Iteration
	err := e.iterate(ctx, iteration)
	if cmp.Or(e.failures...) != nil && iteration.Memory > 0 {
		// Acceleration can overshoot to where the equations have no value, such as a negative price.
		iteration.Memory = 0
		err = e.iterate(ctx, iteration)
	}
	if err != nil {
		return nil, err
	}
	if err := e.recordRules(ctx); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(e.program.Reports, func(r language.Report) bool { return r.History != nil }) {
		return solution{e}, nil
	}
	return ergodic{solution{e}}, nil
}

func (e *economy) iterate(ctx context.Context, iteration solver.Iteration) (err error) {
	clear(e.failures)
	equations := solver.Equations{Apply: e.step(ctx, false), Discount: e.commonDiscount()}
	if !e.problems[model.Repaying].isSortable(e.scalars[0][e.program.ChoiceTaste.ID]) {
		equations.Guess = e.step(ctx, true)
	}
	e.fixedPoint.Iteration, e.fixedPoint.Threads = iteration, len(e.governments)
	if e.result, err = e.fixedPoint.Solve(ctx, equations, e.point); err != nil && e.result.Rounds > 0 {
		err = fmt.Errorf("%w; %s", err, remedy)
	}
	if err != nil && strings.Contains(e.program.Texts["equations.utility"], "V'") {
		err = fmt.Errorf("%w. equations.utility holds V', but it is one period's utility, to which the solver adds E[discount*V']", err)
	}
	return cmp.Or(ctx.Err(), cmp.Or(e.failures...), err)
}

const remedy = "choices on a grid can cycle for ever, above all with long-term debt, and larger scales in [taste] cure that"

// prepare computes all that depends on the parameters and not on the iteration.
func (e *economy) prepare(parameters []float64) (err error) {
	program, p := e.program, &e.process
	fixed := constants(program, parameters)
	if p.Exogenous, err = e.settings.exogenous(program, parameters, fixed); err != nil {
		return err
	}
	states, scale := len(p.Exogenous.States), fixed[program.ChoiceTaste.ID]
	p.Reentry, e.defaultTaste = fixed[program.ReentryChance.ID], fixed[program.DefaultTaste.ID]
	switch {
	case !(p.Reentry >= 0 && p.Reentry <= 1):
		return e.invalid("exclusion.reentry", "is %v, and must be a probability", p.Reentry)
	case !(e.defaultTaste >= 0 && finite(e.defaultTaste)):
		return e.invalid("taste.default", "is %v, and cannot be negative", e.defaultTaste)
	case !(scale >= 0 && finite(scale)):
		return e.invalid("taste.choice", "is %v, and cannot be negative", scale)
	}
	e.scalars, e.failures = reuse.Resized(e.scalars, states), make([]error, states)
	shocked := those(program.Nodes, func(n *algebra.Node) bool { return n.Has(algebra.Shock) && n.Only(algebra.Exogenous) })
	for state := range e.scalars {
		e.scalars[state] = append(e.scalars[state][:0], fixed...)
		algebra.Run(shocked, e.scalars[state], func(n *algebra.Node) float64 { return p.Exogenous.Factor(n.Index, state) })
	}
	for _, g := range e.governments {
		g.setTaste(scale)
	}
	for _, s := range e.governments[0].searches {
		s.keep()
	}
	size := states * p.Positions()
	e.point.Values, e.point.Prices = reuse.Zeroed(e.point.Values, size), reuse.Zeroed(e.point.Prices, size*len(program.Claims))
	e.payoffs = reuse.Resized(e.payoffs, len(e.point.Prices))
	if err := cmp.Or(e.prepareDiscounts(), e.prepareKernels(), e.checkHaircut()); err != nil {
		return err
	}
	e.start()
	return nil
}

func (e *economy) prepareDiscounts() (err error) {
	for standing, p := range e.problems {
		if first := slices.IndexFunc(e.problems[:], func(other *problem) bool { return other.Discount == p.Discount }); first < standing {
			p.future = e.problems[first].future
			continue
		}
		if beta := e.scalars[0][p.Discount.ID]; p.Discount.Only(algebra.Parameter) && !(beta >= 0 && beta < 1) {
			key := "default.discount"
			if p.standing == model.Repaying || e.program.Texts[key] == "" {
				key = "equations.discount"
			}
			return e.invalid(key, "is %v, and must be at least 0 and below 1", beta)
		}
		p.future = reuse.Resized(p.future, len(e.point.Values))
		if e.discounts[standing], err = e.expectation(p.Discount); err != nil {
			return err
		}
	}
	return nil
}

func (e *economy) prepareKernels() (err error) {
	e.kernels = reuse.Resized(e.kernels, len(e.program.Claims))
	for i := 0; i < len(e.kernels) && err == nil; i++ {
		e.kernels[i], err = e.expectation(e.program.Claims[i].Kernel)
	}
	return err
}

// checkHaircut refuses one that would take the debt off its grid.
func (e *economy) checkHaircut() error {
	s := e.governments[0].searches[model.Defaulting]
	for state := 0; state < len(e.scalars) && s.isSet(); state++ {
		s.enter(state, e.point)
		for position := range s.positions {
			if left := s.at(s.NextDebt, position); !(left >= e.settings.Grid.DebtMin-1e-12 && left <= e.settings.Grid.DebtMax+1e-12) {
				return e.invalid("exclusion.haircut", "leaves a debt of %v, which is off the grid, at %s", left, e.place(s.period(position, 0), false))
			}
		}
	}
	return nil
}

// commonDiscount is the discount factor if a constant added to every value changes nothing else, or else zero.
func (e *economy) commonDiscount() float64 {
	discount := e.problems[model.Repaying].Discount
	for _, p := range e.problems {
		if p.Discount != discount || !discount.Only(algebra.Parameter) || slices.ContainsFunc(p.Payoffs, func(n *algebra.Node) bool { return n.Has(algebra.Value) }) {
			return 0
		}
	}
	return e.scalars[0][discount.ID]
}

// expect takes an expectation from the end of a period. An excluded government first learns whether it re-enters.
func (e *economy) expect(weights solver.Expectation, into, outcomes []float64) {
	weights.Of(into, outcomes)
	p := &e.process
	for state := range e.scalars {
		row := e.row(into, state)
		for x, position := range p.Returns {
			row[p.Good+x] = float64(p.Reentry*row[position]) + float64((1-p.Reentry)*row[p.Good+x])
		}
	}
}

// eachState has a government decide in every state, at a guess of the equilibrium.
func (e *economy) eachState(ctx context.Context, x solver.Point, decide func(g *government, state int) error) {
	e.from = x
	for standing, weights := range e.discounts {
		if weights != nil {
			e.expect(weights, e.problems[standing].future, x.Values)
		}
	}
	parallel.Each(len(e.governments), len(e.scalars), func(thread, state int) {
		if ctx.Err() == nil && e.failures[state] == nil {
			e.failures[state] = decide(e.governments[thread], state)
		}
	})
}

// step returns the map whose fixed point is the equilibrium.
func (e *economy) step(ctx context.Context, guess bool) solver.Map {
	return func(from, to solver.Point) {
		e.eachState(ctx, from, func(g *government, state int) error {
			if err := g.decide(state, guess, e.row(to.Values, state)); err == nil || !guess {
				return err
			}
			return g.decide(state, false, e.row(to.Values, state)) // a guess can miss the only feasible choices
		})
		parallel.Each(len(e.governments), len(e.kernels), func(_, claim int) {
			e.expect(e.kernels[claim], e.claim(to.Prices, claim), e.claim(e.payoffs, claim))
		})
		if cmp.Or(e.failures...) != nil {
			to.Values[0] = math.NaN() // which ends the iteration
		}
	}
}

// maxMoves bounds the memory of the rules.
const maxMoves = 30_000_000

func (e *economy) recordRules(ctx context.Context) error {
	e.process.Rules = reuse.Resized(e.process.Rules, len(e.scalars))
	e.eachState(ctx, e.point, func(g *government, state int) error {
		return g.record(state, &e.process.Rules[state], maxMoves/len(e.scalars))
	})
	return cmp.Or(ctx.Err(), cmp.Or(e.failures...))
}
