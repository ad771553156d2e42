package economy

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// Shock numbers a kind of draw. Income is zero, and a model numbers its other shocks from one.
type Shock int

// Draws returns the stream of one shock along one path. Draw t belongs to period t.
func Draws(seed uint64, path int, shock Shock) random.Stream {
	return random.New(seed).Split(path).Split(int(shock))
}

// maxRemembered bounds the periods that an IncomePaths keeps, at two bytes each.
const maxRemembered = 1 << 22

// IncomePaths simulates a chain. During a search the chain and the seed seldom change, so it remembers
// the paths that it has drawn. The zero value is ready for Use.
type IncomePaths struct {
	transition    []float64
	states, first int
	cumulative    []float64
	// guide[i*guideCells+g] is the first state that a draw in cell g can reach from state i.
	guide []uint16

	seed    uint64
	periods int
	paths   [][]uint16
	drawn   int // how many of paths are valid
	spare   []uint16
}

const guideCells = 256

// Use selects the chain's square matrix of transitions, its first state, the seed and the paths' length.
func (p *IncomePaths) Use(transition []float64, first int, seed uint64, periods int) {
	if !slices.Equal(p.transition, transition) || p.first != first {
		p.tabulate(transition)
		p.first, p.drawn = first, 0
	}
	if p.periods != periods {
		p.paths, p.spare, p.drawn = nil, make([]uint16, periods), 0
	}
	if p.seed != seed {
		p.drawn = 0
	}
	p.seed, p.periods = seed, periods
}

func (p *IncomePaths) tabulate(transition []float64) {
	n := int(math.Sqrt(float64(len(transition))))
	p.transition, p.states = append(p.transition[:0], transition...), n
	p.cumulative, p.guide = p.cumulative[:0], p.guide[:0]
	for i := range n {
		var total float64
		for _, probability := range transition[i*n:][:n] {
			total += probability
			p.cumulative = append(p.cumulative, total)
		}
		row := p.cumulative[i*n:]
		row[n-1] = math.Inf(1) // rounding must not leave a draw without a state
		state := 0
		for cell := range guideCells {
			for row[state] < float64(cell)/guideCells {
				state++
			}
			p.guide = append(p.guide, uint16(state))
		}
	}
}

// Path returns the state in each period. It must not be changed, and is valid
// until the next call.
func (p *IncomePaths) Path(path int) []uint16 {
	if path < p.drawn {
		return p.paths[path]
	}
	states := p.spare
	if path == p.drawn && (path+1)*p.periods <= maxRemembered {
		if path == len(p.paths) {
			p.paths = append(p.paths, make([]uint16, p.periods))
		}
		states = p.paths[path]
		p.drawn++
	}
	draws, state := Draws(p.seed, path, 0), p.first
	for t := range states {
		states[t] = uint16(state)
		u, row := draws.Uniform(t), p.cumulative[state*p.states:]
		for state = int(p.guide[state*guideCells+int(u*guideCells)]); row[state] < u; {
			state++
		}
	}
	return states
}
