package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/analysis/impulse"
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

// mostResponses is the panels that fit a page.
const mostResponses = 12

// Impulses returns the figures of responses, of which the first has no shock.
func Impulses(s *spec.Spec, x impulse.Experiment, responses []impulse.Response) *Document {
	described := s.Model.Describe()
	periods := make([]float64, x.Periods)
	for t := range periods {
		periods[t] = float64(t + 1)
	}
	var panels []chart.Panel
	for series, q := range described.Series {
		if q.Unit == economy.Output.Unit {
			q.Unit = "%"
		} else if rest, ok := strings.CutPrefix(q.Unit, "% "); ok {
			q.Unit = "percentage points " + rest
		}
		panel := chart.Panel{X: chart.Axis{Label: table.Capital(modelplot.PeriodName(described.PeriodsPerYear)), Whole: true}, Y: modelplot.SeriesAxis(q)}
		moves := false
		for k, r := range responses[1:] {
			difference := r.Difference(responses[0], series)
			moves = moves || slices.ContainsFunc(difference, func(d float64) bool { return math.Abs(d) > 0 })
			if r.Bands != nil {
				panel.Layers = slices.Insert(panel.Layers, k, bandLayer(s.Uncertainty.Level, k, periods, r.Bands[series], false))
			}
			panel.Add(chart.Curve(fmt.Sprintf("Shock of %v s.d.", r.Shock), chart.Pen(k), periods, difference))
		}
		if panel.Add(chart.Horizontal("", chart.Guide(), 0)); moves {
			panels = append(panels, panel)
		}
	}
	var figures []chart.Figure
	for page := range slices.Chunk(panels, mostResponses) {
		f := chart.Figure{Name: "impulse", Title: "Responses to a shock to income", Caption: impulseCaption(s, x, responses), Panels: page}
		if len(figures) > 0 {
			f.Name = fmt.Sprint(f.Name, "-", len(figures)+1)
		}
		figures = append(figures, f)
	}
	d := Album(s, "Impulse responses", figures...)
	if len(figures) == 0 {
		d.Sections[0].say("No series responds. If income is a chain, the shock may be too small to reach another state.")
	}
	return d
}

func impulseCaption(s *spec.Spec, x impulse.Experiment, responses []impulse.Response) string {
	caption := fmt.Sprintf("Each path less the one without a shock, from a debt of %.4g. The shock lasts %s. A series that does not move is left out.",
		x.Debt, plural(x.Duration, "period"))
	for _, r := range responses {
		if t := slices.Index(r.Standing, model.Defaulting); t >= 0 {
			caption += fmt.Sprintf(" With a shock of %v the government defaults in period %d.", r.Shock, t+1)
		}
	}
	if s.Uncertainty.Len() > 0 {
		caption += " " + bands.Sentence(s.Uncertainty)
	}
	return caption
}
