package oneperiod

import (
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// A gridPath is a history whose debt stays on the grid, so that policies and series are tables. A
// period of safe repayment costs one look-up.
type gridPath struct {
	solution *solution
	// stale is whether the tables belong to an earlier solution.
	stale bool
	// moves has each state's next debt, with a flag above it if the state may be a default.
	moves        []uint32
	restructured []uint32
	// tables has each series in each state under repayment. One is empty until it is read.
	tables [][]float64

	states    []uint32
	standings []model.Standing
}

const (
	tempted uint32 = 1 << (30 + iota)
	forced
)

func (p *gridPath) tabulate(s *solution) {
	p.solution, p.stale = s, false
	p.moves, p.restructured = reuse.Zeroed(p.moves, len(s.next.cells)), reuse.Zeroed(p.restructured, len(s.debts.Points))
	for b := range s.debts.Points {
		p.restructured[b] = uint32(s.restructured(float64(b)))
		for i := range s.incomes {
			move := uint32(s.next.at(i, b))
			if s.forced(i, b) {
				move |= forced
			} else if s.defaultRisk(i, b) > 0 {
				move |= tempted
			}
			p.moves[i*s.next.stride+b] = move
		}
	}
	if p.tables == nil {
		p.tables = make([][]float64, len(s.series))
	}
	for series := range p.tables {
		p.tables[series] = p.tables[series][:0]
	}
}

func (p *gridPath) walk(s *solution, l *luck) *gridPath {
	if p.stale {
		p.tabulate(s)
	}
	incomes, stride := l.incomes, uint32(s.next.stride)
	if len(p.states) != len(incomes) {
		p.states = make([]uint32, len(incomes))
	}
	p.standings = reuse.Zeroed(p.standings, len(incomes))
	debt, reenteredAt := uint32(s.debts.Zero), -1
	for t := 0; ; {
		if t, debt = p.repaySafely(incomes, t, debt); t == len(incomes) {
			return p
		}
		move := p.moves[p.states[t]]
		if move&forced == 0 && (t == reenteredAt || !l.mayDefault(t)) {
			t, debt = t+1, move&^tempted
			continue
		}
		p.standings[t] = model.Defaulting
		for t++; t < len(incomes) && !l.reenters(t); t++ {
			p.states[t], p.standings[t] = uint32(incomes[t])*stride+debt, model.Excluded
		}
		debt, reenteredAt = p.restructured[debt], t
	}
}

// repaySafely advances to the first period that may be a default, or to the end.
func (p *gridPath) repaySafely(incomes []uint16, t int, debt uint32) (int, uint32) {
	moves, states, stride := p.moves, p.states[:len(incomes)], uint32(p.solution.next.stride)
	for ; t < len(incomes); t++ {
		state := uint32(incomes[t])*stride + debt
		states[t] = state
		move := moves[state]
		if move >= tempted {
			break
		}
		debt = move
	}
	return t, debt
}

func (p *gridPath) Standings() []model.Standing { return p.standings }

func (p *gridPath) Read(series, from int, into []float64) {
	table, standings := p.table(series), p.standings[from:from+len(into)]
	for k, state := range p.states[from : from+len(into)] {
		if standings[k] == model.Repaying {
			into[k] = table[state]
			continue
		}
		s := p.solution
		into[k] = s.series[series].of(s.observe(int(state)/s.next.stride, float64(int(state)%s.next.stride), standings[k]))
	}
}

func (p *gridPath) table(series int) []float64 {
	if s := p.solution; len(p.tables[series]) == 0 {
		table := reuse.Zeroed(p.tables[series], len(p.moves))
		for i := range s.incomes {
			for b := range s.debts.Points {
				table[i*s.next.stride+b] = s.series[series].of(s.observe(i, float64(b), model.Repaying))
			}
		}
		p.tables[series] = table
	}
	return p.tables[series]
}
