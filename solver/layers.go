package solver

import (
	"context"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/parallel"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

// unreachable is the future of a layer that is not yet solved. It is finite, so that it can be interpolated.
const unreachable = -1e9

// heldRounds mostly take a short step towards the values and prices that the latest choices would have if they were
// kept for good. That is like moving the probabilities of the choices slowly while prices keep up with them. It takes out
// the lag which feeds the waves, and so leaves far smaller ones than damping the prices does.
var heldRounds = []round{
	{pace{1, 0.2, 8}, 30}, {pace{1, 0.1, 8}, 100}, {pace{0.15, 0.5, 0}, 100}, {pace{1, 0.05, 8}, 100}, {pace{0.1, 0.3, 0}, 60},
}

// solveLayers starts the iteration on the whole economy from a sweep, which usually leaves it only to judge the result.
func (e *Economy) solveLayers(ctx context.Context, equations Equations) (Result, error) {
	l, whole := &e.layer, e.fixedPoint.begin(ctx, equations, e.Point)
	l.Economy, l.whole, l.stalled, l.rows = e, whole, false, reuse.Resized(l.rows, max(e.Threads, 1))
	l.fixedPoint.Iteration, l.fixedPoint.Threads = whole.Iteration, e.Threads
	solved := l.sweep()
	if solved == nil {
		l.stalled, whole.Guess = false, nil // a guess may leave out the choices that join the layers
		e.guessFirst()
	}
	for _, s := range solved {
		whole.Iterations, whole.Rounds = max(whole.Iterations, s.Iterations-1), max(whole.Rounds, s.Rounds)
	}
	if whole.Rounds > 0 && whole.evaluate() {
		whole.best, whole.bestResidual = slices.Clone(whole.x), whole.Residual()
	}
	l.iterate(whole)
	return whole.conclude(e.Point)
}

// sweep solves one layer after another, with those before it held fixed (block Gauss-Seidel). Each has its own waves,
// which are far easier to calm alone than together. If a layer draws choices from the one before, the two are solved
// again as one. It gives up, and returns nil, if that would join more than half of all.
func (l *layer) sweep() (solved []solvedLayer) {
	for i := range l.Economy.future {
		l.Economy.future[i] = unreachable
	}
	for part, states := 0, len(l.Exogenous.States); part < l.Parts && !l.whole.over(); part++ {
		for state := 0; part > 0 && state < states; state++ {
			l.Extend(part, l.Point.row(state, states))
		}
		last := l.solve(part, part+1)
		for n := len(solved) - 1; n >= 0 && !l.whole.over() && l.disturbed(solved[n]); n-- {
			if part+1-solved[n].from > l.Parts/2 {
				return nil
			}
			last, solved = l.solve(solved[n].from, part+1), solved[:n]
		}
		solved = append(solved, last)
	}
	return solved
}

// A layer is the parts [from:to] of an economy as a problem of its own: see [Economy.Extend]. Its matrices have their
// columns alone.
type layer struct {
	*Economy
	whole    *run
	from, to int
	// stalled says that a layer has needed rounds, as the rest then will.
	stalled bool
	// These are its columns in a row of the economy's values, and of its prices.
	values, prices  columns
	x               Point
	future, payoffs []float64
	// rows has a whole row of values and payoffs for each thread.
	rows       []Point
	fixedPoint FixedPoint
}

type solvedLayer struct {
	Result
	from, to int
}

// solve leaves the best point of some parts in the economy's, whether or not it has converged.
func (l *layer) solve(from, to int) solvedLayer {
	r, states := l.begin(from, to), len(l.Exogenous.States)
	l.iterate(r)
	r.finish(l.x)
	l.whole.err = r.err
	l.Borrower.Of(l.future, l.x.Values)
	for state := range states {
		l.publish(state, l.x)
		l.values.put(l.Point.row(state, states).Values, l.x.row(state, states).Values)
	}
	return solvedLayer{r.Result, from, to}
}

func (l *layer) iterate(r *run) {
	if !l.stalled {
		r.approach(0)
	}
	if l.stalled = l.stalled || !r.over(); r.Hold == nil {
		r.playRounds(rounds[:])
	} else {
		r.playRounds(heldRounds)
	}
}

// disturbed reports whether the layers after one have changed its choices.
func (l *layer) disturbed(s solvedLayer) bool {
	r := l.begin(s.from, s.to)
	r.measure(r.Apply)
	return r.Residual() > max(r.Tolerance, 1.01*s.Residual())
}

// columns are some runs of a row.
type columns []span

func (c columns) count() (n int) {
	for _, run := range c {
		n += int(run.to - run.from)
	}
	return n
}

func (c columns) take(packed, row []float64) {
	for _, run := range c {
		packed = packed[copy(packed, row[run.from:run.to]):]
	}
}

func (c columns) put(row, packed []float64) {
	for _, run := range c {
		packed = packed[copy(row[run.from:run.to], packed):]
	}
}

func (l *layer) layOut() {
	size, states := l.Good/l.Parts, len(l.Exogenous.States)
	l.prices = l.prices[:0]
	for from := l.from * size; from < len(l.FirstPrices); from += l.Good {
		l.prices = append(l.prices, span{int32(from), int32(from + (l.to-l.from)*size)})
	}
	if l.values = append(l.values[:0], l.prices[0]); l.from == 0 {
		l.values = append(l.values, span{int32(l.Good), int32(l.Positions())})
	}
	values, prices := states*l.values.count(), states*l.prices.count()
	whole := reuse.Resized(l.x.Values, values+prices)
	l.x, l.future, l.payoffs = Point{whole[:values], whole[values:]}, reuse.Resized(l.future, values), reuse.Resized(l.payoffs, prices)
	for i, row := range l.rows {
		l.rows[i] = Point{reuse.Resized(row.Values, l.Positions()), reuse.Resized(row.Prices, len(l.FirstPrices))}
	}
}

// begin starts an iteration on some parts, from the economy's point.
func (l *layer) begin(from, to int) *run {
	l.from, l.to = from, to
	l.layOut()
	states := len(l.Exogenous.States)
	for state := range states {
		row, packed := l.Point.row(state, states), l.x.row(state, states)
		l.values.take(packed.Values, row.Values)
		l.prices.take(packed.Prices, row.Prices)
	}
	borrower, lenders := &lowRank{exact: l.Borrower}, &lowRank{exact: l.Lenders}
	equations := Equations{Apply: l.step(l.Decide, false, borrower, lenders)}
	if l.whole.Guess != nil {
		equations.Guess = l.step(l.Decide, true, borrower, lenders)
	}
	if l.whole.Hold != nil {
		equations.Hold = l.step(l.Hold, false, &l.heldBorrower, &l.heldLenders)
	}
	if from == 0 { // no other layer can be reached
		equations.Discount = l.whole.Discount
	}
	return l.fixedPoint.begin(l.whole.ctx, equations, l.x)
}

// publish writes the layer's futures and prices in one state among those of the economy.
func (l *layer) publish(state int, x Point) {
	l.values.put(rowOf(l.Economy.future, state, l.Positions()), rowOf(l.future, state, l.values.count()))
	l.prices.put(rowOf(l.Prices, state, len(l.FirstPrices)), rowOf(x.Prices, state, l.prices.count()))
}

func (l *layer) step(fill func(Row), guess bool, borrower, lenders *lowRank) Map {
	return func(from, to Point) {
		states := len(l.Exogenous.States)
		borrower.of(l.future, from.Values, states, l.Threads)
		parallel.Each(l.Threads, states, func(thread, state int) {
			l.publish(state, from)
			r := l.row(thread, state, l.Point, l.Values)
			r.Value, r.Payoff, r.Guess = l.rows[thread].Values, l.rows[thread].Prices, guess
			for r.Part = l.from; r.Part < l.to; r.Part++ {
				fill(r)
			}
			l.values.take(rowOf(to.Values, state, l.values.count()), r.Value)
			l.prices.take(rowOf(l.payoffs, state, l.prices.count()), r.Payoff)
		})
		if to.Prices != nil {
			lenders.of(to.Prices, l.payoffs, states, l.Threads)
		}
	}
}

func (x Point) row(state, states int) Point {
	return Point{rowOf(x.Values, state, len(x.Values)/states), rowOf(x.Prices, state, len(x.Prices)/states)}
}
