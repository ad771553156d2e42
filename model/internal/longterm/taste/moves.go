package taste

import "github.com/sovsmm/sovsmm/solver"

// A moveList gathers the moves from one position, in groups of known probability.
type moveList struct {
	negligible float64
	// The moves before open have their cumulative probabilities, and the rest have their odds.
	moves []solver.Move
	open  int
	// flushed counts the moves given to rules.
	flushed int
}

// add takes odds against the likeliest move of the group.
func (l *moveList) add(next int, odds float64) {
	if odds >= l.negligible {
		l.moves = append(l.moves, solver.Move{UpTo: odds, Next: next})
	}
}

// close shares a probability among the moves added since the last close.
func (l *moveList) close(probability float64) {
	var total, upTo float64
	if l.open > 0 {
		upTo = l.moves[l.open-1].UpTo
	}
	for _, move := range l.moves[l.open:] {
		total += move.UpTo
	}
	for ; l.open < len(l.moves); l.open++ {
		upTo += probability * l.moves[l.open].UpTo / total
		l.moves[l.open].UpTo = upTo
	}
}

func (l *moveList) flush(rule *solver.Rule, position int) {
	for _, move := range l.moves {
		rule.Add(position, move)
	}
	l.flushed += len(l.moves)
	l.moves, l.open = l.moves[:0], 0
}
