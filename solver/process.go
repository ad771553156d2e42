package solver

import (
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
)

// A Process is a solved model's law of motion. It keeps memory between uses, and must not be copied.
type Process struct {
	Exogenous Chain
	// Rules has one rule for each exogenous state.
	Rules []Rule
	// Positions below Good are in good standing, and the rest are excluded. So a move from one of the
	// former to one of the latter is a default.
	Good int
	// Start is the position at which paths begin.
	Start int
	// Reentry is the probability of leaving exclusion, and Returns[x] is where position Good+x then leads.
	Reentry float64
	Returns []int
	// Lotteries are the ends of the moves whose Next is negative: see [ToLottery].
	Lotteries []Lottery
	// Shock is nil in a model with no transitory shock.
	Shock Shock
	// Series computes each of the model's series.
	Series []func(Period) float64

	exogenousPaths economy.IncomePaths
	path           path
	distribution   model.Distribution
}

// A Shock is a transitory shock that rises with the period's uniform draw.
type Shock interface {
	Quantile(draw float64) float64
	// Between returns the shock's mean and standard deviation given that the draw is in an interval.
	Between(from, to float64) (mean, sd float64)
}

// A Period is all that a series can depend on.
type Period struct {
	State, Position, Next int
	Standing              model.Standing
	Shock                 float64
}

// A Move is made when the draw is at most UpTo, and above that of the move before.
type Move struct {
	UpTo float64
	Next int
}

// A Rule has the moves from each position in one exogenous state. The zero value has no positions.
type Rule struct {
	moves []Move
	spans []span
}

type span struct{ from, to int32 }

// Reset forgets the moves, and keeps their memory.
func (r *Rule) Reset(positions int) {
	r.moves = r.moves[:0]
	r.spans = append(r.spans[:0], make([]span, positions)...)
}

// Add gives a position its next move. A position's moves are added together, with defaults first.
func (r *Rule) Add(position int, move Move) {
	s := &r.spans[position]
	if s.from == s.to {
		s.from = int32(len(r.moves))
	}
	r.moves = append(r.moves, move)
	s.to = int32(len(r.moves))
}

// Moves returns those of a position.
func (r *Rule) Moves(position int) []Move {
	s := r.spans[position]
	return r.moves[s.from:s.to]
}

// next returns where a draw leads. The last move takes any probability that rounding has left over.
func (r *Rule) next(position int, draw float64) int {
	moves := r.Moves(position)
	i := 0
	for i < len(moves)-1 && moves[i].UpTo < draw {
		i++
	}
	return moves[i].Next
}

// DefaultProbability returns the chance of default from a position in good standing.
func (p *Process) DefaultProbability(state, position int) float64 {
	var probability float64
	for _, move := range p.Rules[state].Moves(position) {
		if move.Next >= p.Good {
			probability = move.UpTo
		}
	}
	return probability
}

// GivenRepayment returns the mean of a function of the next position if the government repays, which is
// NaN if it never does.
func (p *Process) GivenRepayment(state, position int, f func(next int) float64) float64 {
	var sum, mass, from float64
	for _, move := range p.Rules[state].Moves(position) {
		if move.Next < p.Good {
			sum += (move.UpTo - from) * f(move.Next)
			mass += move.UpTo - from
		}
		from = move.UpTo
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
