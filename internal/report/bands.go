package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/table"
)

func bandCell(band *bands.Band) table.Cell {
	if band == nil {
		return table.Missing("-")
	}
	return table.Interval(band[0], band[1])
}

// bandLayer goes under the curve with the same pen. The first curve's band is filled, and the others are
// outlined so as not to hide it. Points that are apart, and on no curve, get a stroke each.
func bandLayer(level float64, pen int, at []float64, all []*bands.Band, apart bool) chart.Layer {
	low, high := make([]float64, len(all)), make([]float64, len(all))
	for i, band := range all {
		ends := cmp.Or(band, &bands.Band{math.NaN(), math.NaN()})
		low[i], high[i] = ends[0], ends[1]
	}
	label := percent(level) + " band"
	switch {
	case apart:
		return chart.Layer{Kind: chart.Segments, Label: label, Style: chart.Pen(pen).Broad(), X: at, Y: low, ToX: at, ToY: high}
	case pen == 0:
		return chart.Layer{Kind: chart.Band, Label: label, Style: chart.Pen(pen).Pale(), X: at, Y: low, ToY: high}
	}
	gap := []float64{math.NaN()}
	return chart.Curve("", chart.Pen(pen).Small().Solid(), slices.Concat(at, gap, at), slices.Concat(low, gap, high))
}
