package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sovsmm/sovsmm/internal/numeric/parallel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// An Economy is a government and its lenders. Its equilibrium is values and prices that satisfy
//
//	future          = the Borrower's expectation of value
//	value, payoff   = what the government Decides, given future and price
//	price           = the Lenders' expectation of payoff
//
// It keeps its memory from one solve to the next, and must not be copied.
type Economy struct {
	// Process lays out the states and defines the series. Solve makes its Rules.
	Process
	Borrower, Lenders Expectation
	// FirstPrices is the row of prices from which every exogenous state starts. It has a price for each
	// position that has one, and for each bond. Values start at zero.
	FirstPrices []float64
	// Decide fills a row. A constant added to every future must be added to every value, and change nothing else.
	Decide func(Row)

	// Remedy ends a message that the iteration cycles. It names the settings that would smooth the choices.
	Remedy string

	// The rest is optional, and makes a solve faster.

	// Threads is how many calls may run at once. Zero means one.
	Threads int
	// Guesses says that Decide has a cheaper search for when [Row.Guess] is set.
	Guesses bool
	// Hold is Decide with the choices that it last made in that state: see [Iteration.HeldSteps].
	Hold func(Row)
	// Parts splits a row among as many calls of Decide, which can run on different threads. Prepare is called
	// once for each row before them.
	Parts   int
	Prepare func(Row)
	// Extend, if not nil, says that the Parts are layers: equal runs of the positions in good standing, and of each
	// bond's prices, from which few choices lead to a later layer. Exclusion is in the first. They are then solved
	// in turn, without Prepare, and Extend guesses a layer's part of a row from the layers before it.
	Extend func(part int, row Point)
	// Coarse is the same economy on fewer points, whose solution is the start. Its chain may have fewer states
	// in its last factor. Refine interpolates a row of its values and prices, and is nil if the positions are
	// the same.
	Coarse *Economy
	Refine Map

	// Solve leaves the equilibrium in Point, and the payoffs to lenders, laid out as the prices, in Payoffs.
	Point
	Payoffs []float64
	Result  Result

	fixedPoint                FixedPoint
	layer                     layer
	future                    []float64
	heldBorrower, heldLenders lowRank
	// shares is the long-run distribution, or nil until it is needed.
	shares []float64
}

// A Row is one exogenous state's part of an iteration.
type Row struct {
	State int
	// Future is the discounted expected value of ending the period at each position, and Price is as in
	// [Economy.FirstPrices]. They must not be changed.
	Future, Price []float64
	// Decide writes the Value of starting the period at each position, and the Payoff: what each claim that has
	// a price is then worth to lenders. Both are means over the period's own shocks.
	Value, Payoff []float64
	// Rule is nil until the equilibrium is found. Decide is then called once more, and adds each position's moves.
	Rule *Rule
	// Guess allows a search that may miss the best choice. Only a step without it can end the solve.
	Guess bool
	// Thread is below [Economy.Threads], and says whose memory to use. Part is below [Economy.Parts].
	Thread, Part int
}

// Solve finds the equilibrium and its law of motion. It wraps [model.ErrNotConverged] if it cannot.
func (e *Economy) Solve(ctx context.Context, iteration Iteration) error {
	e.Result = Result{}
	equations, err := e.begin(ctx, iteration)
	if err == nil && e.Extend != nil {
		e.Result, err = e.solveLayers(ctx, equations)
	} else if err == nil {
		e.Result, err = e.fixedPoint.Solve(ctx, equations, e.Point)
	}
	if err != nil && e.Result.Rounds > 0 {
		err = fmt.Errorf("%w; %s", err, e.remedy())
	}
	if err = cmp.Or(ctx.Err(), err); err != nil { // a cancelled step is left unfinished
		return err
	}
	return e.recordRules(ctx)
}

func (e *Economy) remedy() string {
	return cmp.Or(e.Remedy, "larger shocks to the choices, or more exogenous states, are the usual cure")
}

// begin sets the first guess, and returns the equations.
func (e *Economy) begin(ctx context.Context, iteration Iteration) (Equations, error) {
	if err := e.check(); err != nil {
		return Equations{}, err
	}
	states := len(e.Exogenous.States)
	values, prices := states*e.Positions(), states*len(e.FirstPrices)
	whole := reuse.Resized(e.Values, values+prices)
	e.Point, e.future, e.Payoffs = Point{whole[:values], whole[values:]}, reuse.Resized(e.future, values), reuse.Zeroed(e.Payoffs, prices)
	e.guessFirst()
	e.fixedPoint.Iteration, e.fixedPoint.Threads = iteration, e.Threads
	equations := Equations{Discount: e.Borrower.factor(), Apply: e.step(ctx, false)}
	if e.Guesses {
		equations.Guess = e.step(ctx, true)
	}
	if e.Hold != nil && iteration.HeldSteps > 0 {
		// Held steps only lead the way, so they may err by a sliver of the tolerance.
		accuracy := 1e-5 * iteration.Tolerance
		e.heldBorrower.approximate(e.Borrower, accuracy)
		e.heldLenders.approximate(e.Lenders, accuracy)
		equations.Hold = e.hold
	}
	if e.Coarse == nil {
		return equations, nil
	}
	return equations, e.startFromCoarse(ctx, iteration)
}

func (e *Economy) guessFirst() {
	clear(e.Values)
	for row := range slices.Chunk(e.Prices, len(e.FirstPrices)) {
		copy(row, e.FirstPrices)
	}
}

// coarseTolerance is well below the distance between two grids' solutions.
const coarseTolerance = 1e-3

// startFromCoarse takes the coarse economy as far as it goes without stalling, which is enough for a start.
func (e *Economy) startFromCoarse(ctx context.Context, iteration Iteration) error {
	c := e.Coarse
	iteration.Tolerance = max(iteration.Tolerance, coarseTolerance)
	equations, err := c.begin(ctx, iteration)
	if err != nil {
		return err
	}
	r := c.fixedPoint.begin(ctx, equations, c.Point)
	if r.approach(0); r.err == nil {
		r.finish(c.Point)
		e.refine()
	}
	return ctx.Err()
}

func (e *Economy) check() error {
	size := len(e.Exogenous.States) * len(e.Exogenous.States)
	switch {
	case len(e.Borrower) != size || len(e.Lenders) != size:
		return errors.New("solver: Borrower and Lenders must be expectations on the Exogenous chain")
	case len(e.FirstPrices) == 0 || e.Decide == nil:
		return errors.New("solver: an Economy needs FirstPrices and Decide")
	case e.Extend != nil && (e.Parts < 1 || e.Good < 1 || e.Good%e.Parts != 0 || len(e.FirstPrices)%e.Good != 0):
		return errors.New("solver: with Extend, Parts must divide the positions in Good standing, and each bond needs a price for each of them")
	case e.Coarse != nil && e.Refine == nil && (e.Coarse.Positions() != e.Positions() || len(e.Coarse.FirstPrices) != len(e.FirstPrices)):
		return errors.New("solver: a Coarse economy with other positions needs Refine")
	case e.Coarse != nil && e.Coarse.Exogenous.outer() != e.Exogenous.outer():
		return errors.New("solver: the chain of a Coarse economy may differ in its last factor alone")
	}
	return e.checkLayout()
}

// refine interpolates the coarse solution.
func (e *Economy) refine() {
	c := e.Coarse
	between := Point{make([]float64, c.Positions()), make([]float64, len(c.FirstPrices))}
	for state := range e.Exogenous.States {
		l := c.Exogenous.lottery(e.Exogenous, state)
		l.mix(between.Values, c.Values)
		l.mix(between.Prices, c.Prices)
		row := Point{rowOf(e.Values, state, e.Positions()), rowOf(e.Prices, state, len(e.FirstPrices))}
		if e.Refine == nil {
			row.set(between)
		} else {
			e.Refine(between, row)
		}
	}
}

// step returns the map whose fixed point is the equilibrium.
func (e *Economy) step(ctx context.Context, guess bool) Map {
	return func(from, to Point) {
		e.prepare(from, to.Values)
		parts := max(e.Parts, 1)
		parallel.Each(e.Threads, len(e.Exogenous.States)*parts, func(thread, task int) {
			if ctx.Err() == nil {
				r := e.row(thread, task/parts, from, to.Values)
				r.Part, r.Guess = task%parts, guess
				e.Decide(r)
			}
		})
		e.Lenders.of(to.Prices, e.Payoffs, e.Threads)
	}
}

func (e *Economy) hold(from, to Point) {
	states := len(e.Exogenous.States)
	e.heldBorrower.of(e.future, from.Values, states, e.Threads)
	e.eachRow(from, to.Values, func(r Row) {
		for ; r.Part < max(e.Parts, 1); r.Part++ {
			e.Hold(r)
		}
	})
	if to.Prices != nil {
		e.heldLenders.of(to.Prices, e.Payoffs, states, e.Threads)
	}
}

func (e *Economy) prepare(from Point, values []float64) {
	e.Borrower.of(e.future, from.Values, e.Threads)
	if e.Prepare != nil {
		e.eachRow(from, values, e.Prepare)
	}
}

func (e *Economy) eachRow(from Point, values []float64, do func(Row)) {
	parallel.Each(e.Threads, len(e.Exogenous.States), func(thread, state int) { do(e.row(thread, state, from, values)) })
}

func (e *Economy) row(thread, state int, from Point, values []float64) Row {
	positions, prices := e.Positions(), len(e.FirstPrices)
	return Row{
		State: state, Thread: thread, Future: rowOf(e.future, state, positions), Price: rowOf(from.Prices, state, prices),
		Value: rowOf(values, state, positions), Payoff: rowOf(e.Payoffs, state, prices),
	}
}

// maxMoves bounds the memory of the rules.
const maxMoves = 30_000_000

func (e *Economy) recordRules(ctx context.Context) error {
	e.Rules, e.shares = reuse.Resized(e.Rules, len(e.Exogenous.States)), nil
	values := e.fixedPoint.image[:len(e.Values)]
	e.prepare(e.Point, values)
	var moves atomic.Int64
	drafts := make([]Rule, max(e.Threads, 1)) // a rule that grows in place leaves four times its size in garbage
	e.eachRow(e.Point, values, func(r Row) {
		r.Rule = &drafts[r.Thread]
		r.Rule.Reset(e.Positions())
		for ; r.Part < max(e.Parts, 1) && moves.Load() <= maxMoves && ctx.Err() == nil; r.Part++ {
			before := len(r.Rule.moves)
			e.Decide(r)
			moves.Add(int64(len(r.Rule.moves) - before))
		}
		rule := &e.Rules[r.State]
		rule.moves, rule.spans = append(rule.moves[:0], r.Rule.moves...), append(rule.spans[:0], r.Rule.spans...)
	})
	if moves.Load() > maxMoves {
		return fmt.Errorf("%w: the taste shocks leave more than %d choices that are not negligible; lower their scales, raise taste.negligible or use fewer points",
			model.ErrInvalidParameters, maxMoves)
	}
	return cmp.Or(ctx.Err(), e.checkValues(values), e.checkRules())
}

// checkValues holds the last image to the residual that the iteration found before it restored their level.
func (e *Economy) checkValues(image []float64) error {
	const rounding = 1e-9
	for i, value := range e.Values {
		if gap := math.Abs(image[i] - value); !(gap <= float64(2*e.Result.ValueResidual)+float64(rounding*(1+math.Abs(value)))) {
			return fmt.Errorf("solver: in state %d the Bellman equation of position %d is off by %.2g, so Decide does not pass on a constant added to every future",
				i/e.Positions(), i%e.Positions(), gap)
		}
	}
	return nil
}
