package equations

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
)

var impossible = math.Inf(-1)

// A search makes a problem's choices in one exogenous state. It sees them as rows of debts, one for each level
// of the second state.
type search struct {
	frame
	rows, width int
	// stride is the distance between rows in the vectors that the kernels read, and may read past.
	stride int
	// scale is that of the taste shocks, and margin is how far below the best a choice is negligible.
	scale, margin float64

	// By position, it leaves the expected maximum, and the mean payoff of each claim. A position that has no
	// choice, or none above its floor, is worth minus infinity.
	values []float64
	means  [][]float64
	// chosen lists the claims whose payoffs depend on the choice.
	chosen []int
	// marked is one if the kernel averages the first of those itself, from marks.
	marked int
	marks  []float64
	// While recording, moves[spans[position]] are the choices that it makes.
	recording bool
	moves     []move
	spans     []window
	err       error

	budget              budgetSearch
	odds, bests, totals []float64
	// windows has one for each row, at each debt owed. Those in live are the present position's.
	windows, live []window
}

type move struct {
	choice      int
	probability float64
}

// A window runs from low up to, and not including, end.
type window struct{ low, end int }

func (e *economy) newSearch(p *problem) *search {
	s := &search{frame: e.newFrame(p), rows: len(e.assets.Points), width: len(p.debts.Points)}
	if s.width == 1 {
		s.rows, s.width = 1, s.rows
	}
	s.stride = kernel.Padded(s.width) + kernel.Padded(1)
	s.values, s.spans = make([]float64, kernel.Padded(p.positions)+kernel.Padded(1))[:p.positions], make([]window, p.positions)
	s.odds, s.bests = make([]float64, s.rows*s.stride), make([]float64, s.rows)
	s.totals, s.marks = make([]float64, p.positions), make([]float64, len(s.odds))
	s.windows, s.live = make([]window, len(p.owed)*s.rows), make([]window, s.rows)
	s.means = make([][]float64, len(p.Payoffs))
	for claim, payoff := range p.Payoffs {
		if payoff.Has(algebra.Choice) {
			s.chosen, s.means[claim] = append(s.chosen, claim), make([]float64, p.positions)
		}
	}
	return s
}

// isSet reports whether an equation, and not the government, sets the debt on a grid of several.
func (p *problem) isSet() bool { return p.NextDebt != nil && len(p.debts.Points) > 1 }

// run searches at every position, in the state that the frame has entered. Floor gives the value below which a
// position's choice does not matter. With guess, it takes more debt owed never to lead to less debt chosen.
func (s *search) run(floor func(position int) float64, guess bool) error {
	s.moves, s.err = s.moves[:0], nil
	for claim, payoff := range s.Payoffs {
		if payoff.Has(algebra.Choice) {
			clear(s.means[claim])
		} else {
			s.means[claim] = s.vectors[payoff.ID]
		}
	}
	if s.recording {
		clear(s.spans)
	}
	if s.isSet() {
		s.budget.ready = false
		for position := range s.values {
			s.drawDebt(position)
		}
		return s.err
	}
	if s.searchSorted() {
		return nil
	}
	s.prepareBudget()
	s.prepareMarks()
	for first := 0; first < s.positions && s.err == nil; first += len(s.owed) {
		if guess {
			s.bisect(first, floor)
			continue
		}
		for position := first; position < first+len(s.owed); position++ {
			for row := range s.live {
				s.live[row] = window{0, s.width}
			}
			s.values[position] = s.choose(position, s.live, floor(position), 1)
		}
	}
	if s.scale > 0 { // add what the taste shocks are worth
		kernel.Log(s.totals, s.totals)
		for position, logTotal := range s.totals {
			s.values[position] += float64(s.scale * logTotal)
		}
	}
	return s.err
}

func (s *search) prepareMarks() {
	if s.marked = 0; s.scale == 0 || s.chosen == nil {
		return
	}
	if payoff := s.Payoffs[s.chosen[0]]; !isMixed(payoff) && allFinite(s.vectors[payoff.ID]) {
		s.marked = 1
		for row := range s.rows {
			copy(s.marks[row*s.stride:], s.vectors[payoff.ID][row*s.width:][:s.width])
		}
	}
}

// drawDebt interpolates a debt that falls between two points, by a lottery that comes before any other choice.
func (s *search) drawDebt(position int) {
	lottery := s.debts.Lottery(s.at(s.NextDebt, position))
	s.values[position] = 0
	for _, end := range [...]move{{int(lottery.Low), 1 - lottery.Weight}, {int(lottery.High), lottery.Weight}} {
		if end.probability > 0 {
			for row := range s.live {
				s.live[row] = window{end.choice, end.choice + 1}
			}
			best := s.choose(position, s.live, impossible, end.probability)
			s.values[position] += float64(end.probability * (best + float64(s.scale*kernel.LogOf(s.totals[position]))))
		}
	}
}

// bisect solves the middle debt first, whose choices bound the search on both sides (Gordon and Qiu 2018). It
// leaves out the debts above one that is not worth its floor.
func (s *search) bisect(first int, floor func(position int) float64) {
	debts := len(s.owed)
	windows := func(debt int) []window { return s.windows[debt*s.rows:][:s.rows] }
	alive := debts
	for stride := 1 << bits.Len(uint(debts)) >> 1; stride > 0; stride /= 2 {
		for debt := stride - 1; debt < alive; debt += 2 * stride {
			own := windows(debt)
			for row := range own {
				w := window{0, s.width}
				if debt >= stride {
					w.low = windows(debt - stride)[row].low
				}
				if above := min(debt+stride, alive); above < debts {
					w.end = max(windows(above)[row].end, w.low+1)
				}
				own[row] = w
			}
			least := floor(first + debt)
			if s.values[first+debt] = s.choose(first+debt, own, least, 1); s.values[first+debt] == impossible && least > impossible {
				alive = debt
			}
		}
	}
	for debt := alive; debt < debts; debt++ {
		s.values[first+debt], s.totals[first+debt] = impossible, 1
	}
}

// choose returns the best value in a window of each row, which it narrows to the choices that are not negligible,
// or else to the row's best. It notes their total odds, and adds them with a weight to the means and moves.
func (s *search) choose(position int, windows []window, floor, weight float64) float64 {
	best := impossible
	s.totals[position] = 1
	for row := range windows {
		s.bests[row] = s.evaluate(position, row, &windows[row])
		best = max(best, s.bests[row])
	}
	for row := range windows {
		windows[row] = s.narrow(row, windows[row], min(s.bests[row], best-s.margin))
	}
	own := 0.0
	if s.budget.ready {
		own = s.at(s.Budget.Own, position)
	}
	if !(best+own > floor) {
		return impossible
	}
	if s.scale == 0 {
		row := slices.Index(s.bests, best)
		s.take(position, row*s.width+windows[row].low, weight)
		return best + own
	}
	var total, marked float64
	for row, w := range windows {
		if s.bests[row] < best-s.margin {
			s.live[row] = window{}
			continue
		}
		odds := s.odds[row*s.stride:][:s.stride]
		for i := w.end; i < w.low+kernel.Padded(w.end-w.low); i++ {
			odds[i] = impossible
		}
		sum, products := kernel.Odds(odds[w.low:w.end], s.marks[row*s.stride+w.low:], best, 1/s.scale)
		s.live[row], total, marked = w, total+sum, marked+products
	}
	if s.marked > 0 {
		s.means[s.chosen[0]][position] = marked / total
	}
	for row, w := range s.live {
		if w.end > 0 && (s.recording || len(s.chosen) > s.marked) {
			s.mix(position, row*s.width+w.low, s.odds[row*s.stride:][w.low:w.end], weight/total)
		}
	}
	s.totals[position] = total
	return best + own
}

// narrow returns the part of a window whose ends are worth at least least.
func (s *search) narrow(row int, w window, least float64) window {
	values := s.odds[row*s.stride:][:w.end]
	for w.low < w.end-1 && values[w.low] < least {
		w.low++
	}
	for w.end-1 > w.low && values[w.end-1] < least {
		w.end--
	}
	return w
}

// take gives one choice a probability.
func (s *search) take(position, choice int, probability float64) {
	for _, claim := range s.chosen {
		s.means[claim][position] += float64(probability * s.over(s.Payoffs[claim], position, choice, choice+1)[0])
	}
	if s.recording {
		s.record(position, move{choice, probability})
	}
}

// mix is take for consecutive choices, whose probabilities are their odds times a weight.
func (s *search) mix(position, first int, odds []float64, weight float64) {
	for _, claim := range s.chosen[s.marked:] {
		payoffs := s.over(s.Payoffs[claim], position, first, first+len(odds))
		var sum float64
		for i, odd := range odds {
			if odd > 0 { // a choice that is not allowed need have no payoff
				sum += float64(odd * payoffs[i])
			}
		}
		s.means[claim][position] += float64(weight * sum)
	}
	for i := 0; s.recording && i < len(odds); i++ {
		if odds[i] >= s.economy.settings.Taste.Negligible {
			s.record(position, move{first + i, weight * odds[i]})
		}
	}
}

func (s *search) record(position int, m move) {
	if s.spans[position].end == 0 {
		s.spans[position].low = len(s.moves)
	}
	s.moves = append(s.moves, m)
	s.spans[position].end = len(s.moves)
}

func (s *search) movesAt(position int) []move {
	return s.moves[s.spans[position].low:s.spans[position].end]
}

// evaluate writes to odds the values in a window of a row, and returns the best. It may lengthen the window.
func (s *search) evaluate(position, row int, w *window) float64 {
	if s.budget.ready {
		return s.evaluateBudget(position, row, w)
	}
	first, end := row*s.width+w.low, row*s.width+w.end
	values, future := s.odds[row*s.stride:][w.low:w.end], s.futures()[first:end]
	algebra.Add.Each(values, s.over(s.Utility, position, first, end), future, future)
	s.forbid(s.ChoiceLimit, position, first, values)
	s.forbid(s.Limit, position, first, values)
	return s.bestOf(position, first, values)
}

func (s *search) futures() []float64 { return s.economy.row(s.future, s.state)[s.end:][:s.choices] }

// forbid takes away the value of each choice that breaks a limit.
func (s *search) forbid(limit *algebra.Node, position, first int, values []float64) {
	if limit.Is(1) {
		return
	}
	allowed := s.over(limit, position, first, first+len(values))
	stride := algebra.Stride(allowed)
	for i := range values {
		if is := allowed[i*stride]; is == 0 {
			values[i] = impossible
		} else if math.IsNaN(is) && values[i] != impossible {
			values[i] = is
		}
	}
}

// bestOf also notes the first value that is no number.
func (s *search) bestOf(position, first int, values []float64) float64 {
	best := impossible
	for i, value := range values {
		switch {
		case value <= best:
		case finite(value):
			best = value
		default:
			if values[i] = impossible; s.err == nil {
				s.err = s.economy.explain(s.period(position, first+i), s.ChoiceLimit, s.Limit, s.Utility)
			}
		}
	}
	return best
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
