package oneperiod

import (
	"context"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// A gridSolver owns all the memory of a solve and of its simulation.
type gridSolver struct {
	bellman
	bind     func(values []float64) primitives
	solution solution

	fixedPoint solver.FixedPoint
	// packed is Vc and Vd as the fixed point sees them.
	packed []float64
}

func newSolver(n Numerics, bind func([]float64) primitives) *gridSolver {
	s := &gridSolver{bind: bind}
	s.equilibrium, s.solution.Numerics = &s.solution.equilibrium, n
	return s
}

func (s *gridSolver) Solve(ctx context.Context, values []float64) (_ model.Solution, err error) {
	if s.primitives = s.bind(values); s.CannotRepay == naturalLimit {
		err = s.solveWithinLimit(ctx)
	} else {
		err = s.solveOn(ctx, s.debtGrid())
	}
	if err != nil {
		return nil, err
	}
	s.solution.forget()
	return &s.solution, nil
}

// longestLeap is the most steps of plain induction between two that the fixed point measures.
const longestLeap = 20

func (s *gridSolver) solveOn(ctx context.Context, debts solver.Grid) (err error) {
	if err := s.prepare(debts); err != nil {
		return err
	}
	s.begin()
	settings, unit := s.Solver, s.packedUnit()
	tolerance := max(settings.Tolerance/unit, rounding)
	s.fixedPoint.Iteration = solver.Iteration{
		Tolerance: tolerance, MixedTolerance: tolerance, MaxIterations: settings.MaxIterations, Memory: settings.Memory,
	}
	equations := solver.Equations{Jumps: true, LeapSteps: longestLeap}
	if settings.Memory > 0 {
		equations.LeapSteps = 1
	}
	equations.Leap = func(x solver.Point, steps int) {
		for ; steps > 0 && ctx.Err() == nil; steps-- {
			s.step()
		}
		s.pack(x.Values)
	}
	var before float64
	equations.Apply = func(from, to solver.Point) {
		s.unpack(from.Values)
		before = s.level()
		equations.Leap(to, 1)
	}
	s.packed = reuse.Resized(s.packed, 2*len(s.repay.cells))
	s.pack(s.packed)
	if s.result, err = s.fixedPoint.Solve(ctx, equations, solver.Point{Values: s.packed}); err != nil {
		return err
	}
	s.result.ValueResidual *= unit
	s.extrapolate(s.level() - before)
	if err := ctx.Err(); err != nil {
		return err
	}
	return s.lastStep()
}

// pack writes log(1+d), where d is each value's distance below the highest. A constant added to all of them changes no
// decision, and is the slowest part to settle. Without the logarithm, the few near ruin would be all that was seen.
func (e *equilibrium) pack(x []float64) {
	clear(x)
	repay, refuse := x[:len(x)/2], x[len(x)/2:]
	_, highestRepay, _, _ := kernel.Changes(repay, e.repay.cells)
	_, highestRefuse, _, _ := kernel.Changes(refuse, e.refuse.cells)
	origin := 1 + max(highestRepay, highestRefuse)
	kernel.Combine(repay, -1, e.repay.cells, 0, repay, origin)
	kernel.Combine(refuse, -1, e.refuse.cells, 0, refuse, origin)
	kernel.Log(x, x)
}

// rounding is the least change in a packed value that an iteration can be sure to reach.
const rounding = 1e-13

// packedUnit is about the change in a value at middle income that moves its packed one by 1. It takes the distance
// below the highest from the payoff of the top income, as that fades.
func (e *equilibrium) packedUnit() float64 {
	middle, top := e.incomes[len(e.incomes)/2], e.incomes[len(e.incomes)-1]
	gain := e.payoff(top.income, top.receipts()) - e.payoff(middle.income, middle.receipts())
	return 1 + max(gain, 0)/(1-float64(e.Beta*e.Rho))
}

// unpack undoes pack, but for the constant. The states that could not repay in the last step still cannot.
func (e *equilibrium) unpack(x []float64) {
	for half, values := range [...][]float64{e.repay.cells, e.refuse.cells} {
		kernel.Exp(values, x[half*len(values):][:len(values)])
		kernel.Combine(values, -1, values, 0, values, 1)
	}
	for i, solvent := range e.solvent {
		for b := solvent; b < e.repay.stride && e.CannotRepay != forcedDefault; b++ {
			e.repay.row(i)[b] = ruin
		}
	}
}

// level is the value of no debt at middle income.
func (e *equilibrium) level() float64 { return e.repay.at(len(e.incomes)/2, e.debts.Zero) }

// extrapolate follows a step that added shift to every value. Each further step would add beta times as much as the
// one before (MacQueen 1966).
func (e *equilibrium) extrapolate(shift float64) {
	rest := shift * e.Beta / (1 - e.Beta)
	for k := range e.repay.cells {
		if e.refuse.cells[k] += rest; e.repay.cells[k] > ruin {
			e.repay.cells[k] += rest
		}
	}
}
