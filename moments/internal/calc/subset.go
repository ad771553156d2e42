package calc

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
)

// operands are the arguments of a call, on the periods that it covers: those in which its lags exist and
// its condition holds.
type operands struct {
	// x and y are columns of what frame returns.
	x, y  int
	whole *frame
	// part is nil if the call covers every period.
	part *subset
}

func (o *operands) frame() *frame {
	if o.part == nil {
		return o.whole
	}
	return o.part.choose()
}

func (c *Calculator) compileOperands(call *expr.Node, whole *frame) (*operands, error) {
	nodes := slices.Clone(call.Args[:signatures[call.Name].args])
	if call.Condition != nil {
		nodes = append(nodes, call.Condition)
	}
	part := &subset{whole: whole, condition: -1, skipUndecided: call.Name == overall}
	for _, n := range nodes {
		index, err := c.column(n, 0)
		if err != nil {
			return nil, err
		}
		part.columns, part.lagged = append(part.columns, index), append(part.lagged, c.recipes[index].lagged...)
	}
	last := signatures[call.Name].args - 1
	if call.Condition != nil {
		part.condition = part.columns[last+1]
	} else if len(part.lagged) == 0 {
		return &operands{x: part.columns[0], y: part.columns[last], whole: whole}, nil
	}
	for i := range last + 1 {
		part.frame.columns = append(part.frame.columns, column{fill: func(_ *frame, into []float64) { part.Read(i, into) }})
	}
	return &operands{x: 0, y: last, part: part}, nil
}

// A subset is a Sample of some of a frame's periods, whose series are some of the frame's columns.
type subset struct {
	whole           *frame
	columns, lagged []int
	// condition is a column, or -1.
	condition int
	// skipUndecided leaves out a period in which the condition has no value. Otherwise one such period
	// empties the subset, which makes its statistics undefined.
	skipUndecided bool

	periods, breaks []int
	weights         []float64
	frame           frame
}

// choose finds the periods in the whole frame's current sample, and returns their frame.
func (s *subset) choose() *frame {
	s.periods = s.periods[:0]
	for t := range s.whole.length {
		holds := s.holds(t)
		if math.IsNaN(holds) && !s.skipUndecided {
			s.periods = s.periods[:0]
			break
		}
		if holds != 0 && !math.IsNaN(holds) {
			s.periods = append(s.periods, t)
		}
	}
	s.frame.reset(s)
	return &s.frame
}

func (s *subset) holds(t int) float64 {
	for _, index := range s.lagged {
		if math.IsNaN(s.whole.values(index)[t]) {
			return 0
		}
	}
	if s.condition < 0 {
		return 1
	}
	return s.whole.values(s.condition)[t]
}

func (s *subset) Len() int { return len(s.periods) }

func (s *subset) Read(series int, into []float64) {
	x := s.whole.values(s.columns[series])
	for i, t := range s.periods {
		into[i] = x[t]
	}
}

// Breaks are the whole sample's, and the gaps.
func (s *subset) Breaks() []int {
	s.breaks = s.breaks[:0]
	outer := s.whole.breaks()
	for i, t := range s.periods {
		if _, starts := slices.BinarySearch(outer, t); starts || i > 0 && s.periods[i-1] != t-1 {
			s.breaks = append(s.breaks, i)
		}
	}
	return s.breaks
}

// Weights are the conditional distribution, or nil if the whole sample has no weights.
func (s *subset) Weights() []float64 {
	if s.whole.weights == nil {
		return nil
	}
	var mass float64
	for _, t := range s.periods {
		mass += s.whole.weights[t]
	}
	s.weights = s.weights[:0]
	for _, t := range s.periods {
		s.weights = append(s.weights, s.whole.weights[t]/mass)
	}
	return s.weights
}
