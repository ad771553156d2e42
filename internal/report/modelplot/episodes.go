package modelplot

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/model"
)

// episodes holds the series around each default that follows a full window of repayment.
type episodes struct {
	described model.Description
	series    []int
	// reach is the number of periods on each side of the default.
	reach int
	// values[s][t] has a value from each episode.
	values [][][]float64
	count  int
	// For a series in logs, sums and periods give its mean over all periods.
	sums    []float64
	periods int
	whole   []float64
}

const enoughEpisodes = 5000

func newEpisodes(described model.Description) *episodes {
	const years, shortest, longest, panels = 3, 5, 36, 6
	e := &episodes{described: described, reach: min(max(years*described.PeriodsPerYear, shortest), longest)}
	for _, name := range []string{"output", "consumption", "spread", "debt", "trade_balance", "primary_balance", "inflation", "tax", "default_rate"} {
		if at := seriesIndex(described, name); at >= 0 && len(e.series) < panels {
			e.series, e.values = append(e.series, at), append(e.values, make([][]float64, 2*e.reach+1))
		}
	}
	e.sums = make([]float64, len(e.series))
	return e
}

func (e *episodes) inLogs(s int) bool {
	return e.described.Series[e.series[s]].Unit == economy.Output.Unit
}

func (e *episodes) add(path model.Path, from int) {
	standings, window := path.Standings(), make([]float64, 2*e.reach+1)
	e.whole, e.periods = reuse.Resized(e.whole, len(standings)-from), e.periods+len(standings)-from
	for s, series := range e.series {
		if e.inLogs(s) {
			path.Read(series, from, e.whole)
			e.sums[s] += floats.Sum(e.whole)
		}
	}
	repaid := 0
	for t := from; t+e.reach < len(standings) && e.count < enoughEpisodes; t++ {
		if standings[t] == model.Defaulting && repaid >= e.reach {
			e.count++
			for s, series := range e.series {
				path.Read(series, t-e.reach, window)
				for k, x := range window {
					e.values[s][k] = append(e.values[s][k], x)
				}
			}
		}
		if repaid++; standings[t] != model.Repaying {
			repaid = 0
		}
	}
}

func (e *episodes) figure() []chart.Figure {
	if e.count == 0 || len(e.series) == 0 {
		return nil
	}
	periods := PeriodName(e.described.PeriodsPerYear)
	f := chart.Figure{Name: "default-episodes", Title: "Paths around a default", Caption: fmt.Sprintf(
		"Over %d simulated defaults, each after at least %d %s of repayment. A series is left out where it exists in under half of them.",
		e.count, e.reach, periods)}
	for s, series := range e.series {
		quantity, usual := e.described.Series[series], 0.0
		if mean := e.sums[s] / float64(e.periods); e.inLogs(s) && !math.IsNaN(mean) && !math.IsInf(mean, 0) {
			quantity.Unit, usual = "% from its long-run mean", mean
		}
		band := chart.Layer{Kind: chart.Band, Label: "Middle half of the episodes", Style: chart.Pen(0).Pale()}
		mean := chart.Layer{Label: "Mean", Style: chart.Pen(0)}
		for k, values := range e.values[s] {
			low, centre, high := math.NaN(), math.NaN(), math.NaN()
			if values = chart.Sorted(values); 2*len(values) >= e.count {
				low, centre, high = stat.Quantile(0.25, stat.Empirical, values, nil), stat.Mean(values, nil), stat.Quantile(0.75, stat.Empirical, values, nil)
			}
			band.Point(float64(k-e.reach), low-usual)
			band.ToY = append(band.ToY, high-usual)
			mean.Point(float64(k-e.reach), centre-usual)
		}
		f.Panels = append(f.Panels, chart.Panel{
			X: chart.Axis{Label: table.Capital(periods) + " since default", Whole: true}, Y: SeriesAxis(quantity),
			Layers: []chart.Layer{band, chart.Vertical("", chart.Guide(), 0), mean},
		})
	}
	return []chart.Figure{f}
}

// PeriodName returns the plural of a model's period.
func PeriodName(periodsPerYear int) string {
	if name, ok := map[int]string{1: "years", 4: "quarters", 12: "months"}[periodsPerYear]; ok {
		return name
	}
	return "periods"
}

// SeriesAxis names a series in words, with its unit.
func SeriesAxis(q model.Quantity) chart.Axis {
	return chart.Axis{Label: chart.Labelled(table.Capital(strings.ReplaceAll(q.Name, "_", " ")), typeset(q.Unit))}
}

func typeset(unit string) string { return strings.ReplaceAll(unit, " x ", " × ") }
