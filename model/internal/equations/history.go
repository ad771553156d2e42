package equations

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
	"github.com/sovsmm/sovsmm/model/internal/equations/language"
)

// A history adds to a path the series that look back. It computes each for the whole path, when first read.
type history struct {
	model.Path
	reports []language.Report
	// By node: its series, and whether that is the present path's.
	series [][]float64
	known  []bool
}

func (e *economy) newHistory() *history {
	return &history{reports: e.program.Reports, series: make([][]float64, len(e.program.Nodes)), known: make([]bool, len(e.program.Nodes))}
}

// of returns the path itself if no series looks back.
func (h *history) of(path model.Path) model.Path {
	for _, report := range h.reports {
		if report.History != nil {
			h.Path = path
			clear(h.known)
			return h
		}
	}
	return path
}

// Read implements [model.Path].
func (h *history) Read(series, from int, into []float64) {
	root := h.reports[series].History
	if root == nil {
		h.Path.Read(series, from, into)
		return
	}
	for i, x := range h.whole(root)[from:][:len(into)] {
		if into[i] = x; !finite(x) {
			into[i] = math.NaN()
		}
	}
}

func (h *history) whole(n *algebra.Node) []float64 {
	if h.known[n.ID] {
		return h.series[n.ID]
	}
	into := reuse.Resized(h.series[n.ID], len(h.Standings()))
	h.series[n.ID], h.known[n.ID] = into, true
	switch n.Op {
	case algebra.Constant:
		for t := range into {
			into[t] = n.Number
		}
	case algebra.Input:
		h.Path.Read(n.Index, 0, into)
	case algebra.Sum:
		var sum float64
		for t, x := range h.whole(n.Args[0]) {
			sum += x
			into[t] = sum
		}
	case algebra.Lag:
		periods := min(int(n.Args[1].Number), len(into))
		copy(into[periods:], h.whole(n.Args[0]))
		for t := range periods {
			into[t] = math.NaN()
		}
	default:
		last := len(n.Args) - 1
		n.Op.Each(into, h.whole(n.Args[0]), h.whole(n.Args[min(1, last)]), h.whole(n.Args[last]))
	}
	return into
}
