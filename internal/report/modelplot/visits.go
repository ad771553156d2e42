package modelplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/model"
)

// VisitsCaption explains the shading of Portrait.States.
const VisitsCaption = "The shades are the most visited states that together hold the given share of the periods of repayment."

// visits counts the periods of repayment, in cells of income and debt.
type visits struct {
	incomeSeries, debtSeries int
	incomeEdges, debtEdges   []float64
	// logEdges are the inner incomeEdges in the unit of the series.
	logEdges       []float64
	counts         [][]int
	incomes, debts []float64
}

// mostCells keeps the cells visible, and the files small.
const mostCells = 70

// newVisits returns nil if the model's series do not say where on the grid it is.
func newVisits(g *Grid, described model.Description) *visits {
	v := &visits{incomeSeries: -1, debtSeries: seriesIndex(described, economy.DebtLevel.Name)}
	for _, name := range []string{income, "productivity", economy.Output.Name} {
		if v.incomeSeries < 0 {
			v.incomeSeries = seriesIndex(described, name)
		}
	}
	if g == nil || v.debtSeries < 0 || v.incomeSeries < 0 || described.Series[v.incomeSeries].Unit != economy.Output.Unit {
		return nil
	}
	v.incomeEdges, v.debtEdges = coarsen(chart.Edges(g.incomes())), coarsen(chart.Edges(g.read(0, debt)))
	for _, edge := range inner(v.incomeEdges) {
		v.logEdges = append(v.logEdges, 100*math.Log(edge))
	}
	for range len(v.incomeEdges) - 1 {
		v.counts = append(v.counts, make([]int, len(v.debtEdges)-1))
	}
	return v
}

// coarsen merges whole grid cells, since cells with unequal numbers of points would show as stripes.
func coarsen(edges []float64) []float64 {
	var kept []float64
	for cells := range slices.Chunk(edges[:len(edges)-1], (len(edges)+mostCells-2)/mostCells) {
		kept = append(kept, cells[0])
	}
	return append(kept, edges[len(edges)-1])
}

func inner(edges []float64) []float64 { return edges[1 : len(edges)-1] }

func (v *visits) add(path model.Path, from int) {
	standings := path.Standings()[from:]
	v.incomes, v.debts = reuse.Resized(v.incomes, len(standings)), reuse.Resized(v.debts, len(standings))
	path.Read(v.incomeSeries, from, v.incomes)
	path.Read(v.debtSeries, from, v.debts)
	for t, standing := range standings {
		if standing == model.Repaying && !math.IsNaN(v.incomes[t]+v.debts[t]) {
			row, _ := slices.BinarySearch(v.logEdges, v.incomes[t])
			column, _ := slices.BinarySearch(inner(v.debtEdges), v.debts[t])
			v.counts[row][column]++
		}
	}
}

// debtQuantile returns the least edge below which a share of the periods lie.
func (v *visits) debtQuantile(share float64) float64 {
	totals, total := make([]float64, len(v.debtEdges)-1), 0
	for column := range totals {
		for _, counts := range v.counts {
			total += counts[column]
		}
		totals[column] = float64(total)
	}
	column, _ := slices.BinarySearch(totals, share*float64(total))
	return v.debtEdges[column+1]
}

// layers shades highest-density regions, whose meaning does not depend on the size of a cell.
func (v *visits) layers() []chart.Layer {
	type cell struct{ row, column, count int }
	var cells []cell
	total := 0
	for row, counts := range v.counts {
		for column, count := range counts {
			cells, total = append(cells, cell{row, column, count}), total+count
		}
	}
	slices.SortStableFunc(cells, func(a, b cell) int { return cmp.Compare(b.count, a.count) })
	shares := []float64{50, 80, 95, 99.5}
	layers := make([]chart.Layer, len(shares))
	covered := 0
	for k, share := range shares {
		layer := &layers[k]
		*layer = chart.Layer{Kind: chart.Boxes, Label: fmt.Sprintf("%v%%", share), Style: chart.Shade(1 - float64(k)/float64(len(shares)-1))}
		if k == 0 {
			layer.Label += " of periods"
		}
		for ; 100*float64(covered) < share*float64(total); cells = cells[1:] {
			c := cells[0]
			layer.Span(v.debtEdges[c.column], v.incomeEdges[c.row], v.debtEdges[c.column+1], v.incomeEdges[c.row+1])
			layer.Values, covered = append(layer.Values, 100*float64(c.count)/float64(total)), covered+c.count
		}
	}
	return layers
}
