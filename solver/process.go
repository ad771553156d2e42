package solver

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
)

// A Process is the law of motion of a model that is solved on finite grids. It is a [model.Solution], a
// [model.Ergodic] and a [model.Follower]. It keeps memory between uses, and must not be copied.
//
// A period starts in an exogenous state and at a position. A government that was excluded first learns whether
// it re-enters. One uniform draw then picks its move, and also sets the transitory shock if there is one.
type Process struct {
	Exogenous Chain
	// Positions below Good are in good standing, and the rest are excluded. So a move from one of the
	// former to one of the latter is a default.
	Good int
	// Reentry is the probability of leaving exclusion, and Returns[x] is where position Good+x then leads.
	Reentry float64
	Returns []int
	// Start is the position at which paths begin, and owes nothing. Debt is the grid of those on each side of it.
	Start int
	Debt  Grid
	// Series computes each of the model's series.
	Series []func(Period) float64
	// Rules has one rule for each exogenous state.
	Rules []Rule

	// The rest is optional.

	// Lotteries are the ends of the moves that fall between positions: see [ToLottery].
	Lotteries []Lottery
	// Shock is a transitory shock on which the moves depend.
	Shock Shock
	// Crisis is the part of a probability of default that is due to a shock which scenarios leave out.
	Crisis func(state, position int) float64

	exogenousPaths economy.IncomePaths
	path           path
	distribution   model.Distribution
}

// Positions returns how many there are, in good standing and in exclusion.
func (p *Process) Positions() int { return p.Good + len(p.Returns) }

func (p *Process) checkLayout() error {
	states := len(p.Exogenous.States)
	outside := func(position int) bool { return position < 0 || position >= p.Good }
	switch {
	case states == 0 || len(p.Exogenous.Transition) != states*states:
		return errors.New("solver: a Process needs an Exogenous chain")
	case outside(p.Start) || slices.ContainsFunc(p.Returns, outside):
		return fmt.Errorf("solver: Start and Returns must be among the %d positions in Good standing", p.Good)
	case !(p.Reentry >= 0 && p.Reentry <= 1):
		return fmt.Errorf("%w: the probability of re-entry is %v", model.ErrInvalidParameters, p.Reentry)
	}
	return nil
}

// checkRules finds a position whose moves are no distribution over the positions.
func (p *Process) checkRules() error {
	const rounding = 1e-6
	for state := range p.Rules {
		for position := range p.Positions() {
			var total float64
			var repaid bool
			for _, move := range p.Rules[state].from(position) {
				if move.next >= p.Positions() || LotteryOf(move.next) >= len(p.Lotteries) || repaid && move.next >= p.Good {
					return fmt.Errorf("solver: in state %d, position %d has a move to %d, which does not exist or is a default that follows a repayment",
						state, position, move.next)
				}
				total, repaid = move.upTo, move.next < p.Good
			}
			if !(math.Abs(total-1) < rounding) {
				return fmt.Errorf("solver: in state %d, the moves from position %d have a total probability of %v", state, position, total)
			}
		}
	}
	return nil
}

// A Shock is a transitory shock that rises with the period's uniform draw.
type Shock interface {
	Quantile(draw float64) float64
	// Between returns the shock's mean and standard deviation given that the draw is in an interval.
	Between(from, to float64) (mean, sd float64)
}

// A Period is all that a series can depend on.
type Period struct {
	// State is the exogenous one. The period starts at Position and ends at Next, which may be a lottery.
	State, Position, Next int
	Standing              model.Standing
	Shock                 float64
}

// A move is made when the draw is at most upTo, and above that of the move before.
type move struct {
	upTo float64
	next int
}

// A Rule has the moves from each position in one exogenous state. The zero value has no positions.
type Rule struct {
	moves []move
	spans []span
}

type span struct{ from, to int32 }

// Reset forgets the moves, and keeps their memory.
func (r *Rule) Reset(positions int) {
	r.moves = r.moves[:0]
	r.spans = append(r.spans[:0], make([]span, positions)...)
}

// Add gives a position a move to the next, unless it has no probability. A position's moves are added together,
// with defaults first, and in order of any transitory shock.
func (r *Rule) Add(position, next int, probability float64) {
	if probability <= 0 {
		return
	}
	s := &r.spans[position]
	if s.from == s.to {
		s.from = int32(len(r.moves))
	} else {
		probability += r.moves[s.to-1].upTo
	}
	r.moves = append(r.moves, move{probability, next})
	s.to = int32(len(r.moves))
}

func (r *Rule) from(position int) []move {
	s := r.spans[position]
	return r.moves[s.from:s.to]
}

// next returns where a draw leads. The last move takes any probability that rounding has left over.
func (r *Rule) next(position int, draw float64) int {
	moves := r.from(position)
	i := 0
	for i < len(moves)-1 && moves[i].upTo < draw {
		i++
	}
	return moves[i].next
}

// DefaultProbability returns the chance of default from a position in good standing.
func (p *Process) DefaultProbability(state, position int) float64 {
	var probability float64
	for _, move := range p.Rules[state].from(position) {
		if move.next >= p.Good {
			probability = move.upTo
		}
	}
	return probability
}

// GivenRepayment returns the mean of a function of the next position if the government repays, which is
// NaN if it never does.
func (p *Process) GivenRepayment(state, position int, f func(next int) float64) float64 {
	var sum, mass, from float64
	for _, move := range p.Rules[state].from(position) {
		if move.next < p.Good {
			sum += float64((move.upTo - from) * f(move.next))
			mass += move.upTo - from
		}
		from = move.upTo
	}
	return sum / mass
}

func (p *Process) standing(position, next int) model.Standing {
	switch {
	case position >= p.Good:
		return model.Excluded
	case next >= p.Good:
		return model.Defaulting
	}
	return model.Repaying
}
