package taste

import "github.com/sovsmm/sovsmm/solver"

// A moveList gathers a group of moves from one position, whose total probability is known.
type moveList struct {
	negligible float64
	next       []int
	odds       []float64
	total      float64
}

// add takes odds against the likeliest move of the group.
func (l *moveList) add(next int, odds float64) {
	if odds >= l.negligible {
		l.next, l.odds, l.total = append(l.next, next), append(l.odds, odds), l.total+odds
	}
}

// flush shares a probability among the moves, and gives them to a rule.
func (l *moveList) flush(rule *solver.Rule, position int, probability float64) {
	for i, next := range l.next {
		rule.Add(position, next, probability*l.odds[i]/l.total)
	}
	l.next, l.odds, l.total = l.next[:0], l.odds[:0], 0
}
