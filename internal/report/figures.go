package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/results"
)

// A figure with no panels is one that the result has nothing for, and is not shown.

func estimateLine(x float64) chart.Layer { return chart.Vertical("Estimate", chart.Ink().Dashed(2), x) }

func intervalsFigure(r *results.Estimate) chart.Figure {
	f := chart.Figure{Name: "intervals", Title: "Estimates and their intervals", Caption: modelKindsNote}
	kinds := intervalKinds(r)
	var methods chart.Axis
	for _, kind := range kinds {
		methods.Categories = append(methods.Categories, words(string(kind)))
	}
	for _, name := range r.Order.Parameters {
		p := r.Parameters[name]
		if len(p.Intervals) == 0 || r.Inference == nil {
			continue
		}
		level := percent(r.Inference.Level)
		chosen := chart.Layer{Kind: chart.Boxes, Label: level + " interval, as in the table", Style: chart.Pen(0)}
		others := chart.Layer{Kind: chart.Boxes, Label: "By another method", Style: chart.Pen(0).Pale()}
		for row, kind := range kinds {
			layer := &others
			if kind == r.Inference.Interval {
				layer = &chosen
			}
			if interval, ok := p.Intervals[kind]; ok {
				layer.Span(interval.Low, float64(row)-0.2, interval.High, float64(row)+0.2)
			}
		}
		f.Panels = append(f.Panels, chart.Panel{X: chart.Axis{Label: name}, Y: methods, Layers: []chart.Layer{chosen, others, estimateLine(p.Estimate)}})
	}
	return f
}

func fitFigure(r *results.Estimate) chart.Figure {
	level := 0.95
	if r.Inference != nil {
		level = r.Inference.Level
	}
	panel := chart.Panel{X: chart.Axis{Label: "Model less data (standard errors of the data)"}}
	gaps := chart.Layer{Kind: chart.Points, Label: "Model", Style: chart.Pen(0)}
	fresh := chart.Layer{Kind: chart.Points, Label: "Model, under new simulation seeds", Style: chart.Pen(1)}
	for _, name := range r.Order.Moments {
		if m := r.Moments[name]; m.StdError != nil {
			row := float64(len(panel.Y.Categories))
			panel.Y.Categories = append(panel.Y.Categories, name)
			if gaps.Point((m.Model-m.Data) / *m.StdError, row); m.Fresh != nil {
				gaps.Y[len(gaps.Y)-1] -= 0.15
				fresh.Point((*m.Fresh-m.Data) / *m.StdError, row+0.15)
			}
		}
	}
	if len(gaps.X) == 0 {
		return chart.Figure{}
	}
	band, z := chart.Layer{Kind: chart.Boxes, Label: percent(level) + " interval of the data", Style: chart.Backdrop()}, estimation.CriticalValue(level)
	for row := range gaps.X {
		band.Span(-z, float64(row)-0.4, z, float64(row)+0.4)
	}
	panel.Add(band, chart.Vertical("", chart.Guide(), 0), gaps, fresh)
	return chart.Figure{Name: "fit", Title: "The model against the targets", Panels: []chart.Panel{panel},
		Caption: "The targets are correlated, so the J test can reject a model whose every moment lies within its own interval."}
}

// searchFigure draws the best point so far, up to the given number of evaluations.
func searchFigure(names []string, history []results.Improvement, evaluations int) chart.Figure {
	f := chart.Figure{Name: "search", Title: "The search's progress",
		Caption: "The best point so far. If the loss is still falling at the end, sovsmm resume DIR --extend N searches further."}
	if len(history) == 0 {
		return f
	}
	add := func(y chart.Axis, value func(results.Improvement) float64) {
		steps := chart.Layer{Style: chart.Pen(0)}
		for k, step := range history {
			until := max(evaluations, step.Evaluation)
			if k+1 < len(history) {
				until = history[k+1].Evaluation
			}
			steps.Point(float64(step.Evaluation), value(step))
			steps.Point(float64(until), value(step))
		}
		f.Panels = append(f.Panels, chart.Panel{X: chart.Axis{Label: "Evaluations", Whole: true}, Y: y, Layers: []chart.Layer{steps}})
	}
	add(chart.Axis{Label: "Loss", Log: true}, func(step results.Improvement) float64 { return step.Loss })
	for i, name := range names {
		add(chart.Axis{Label: name}, func(step results.Improvement) float64 { return step.Parameters[i] })
	}
	return f
}

func slicesFigure(r *results.Estimate) chart.Figure {
	f := chart.Figure{Name: "loss-slices", Title: "The loss around the estimate",
		Caption: "A slice moves one parameter alone. The points let the others adjust, as far as the run explored, and so lie on or above the true profile."}
	for _, name := range r.Order.Parameters {
		p := r.Parameters[name]
		if p.Slice == nil {
			continue
		}
		panel := chart.Panel{X: chart.Axis{Label: name}, Y: chart.Axis{Label: "Loss", Log: true}}
		panel.Add(chart.Curve("Slice", chart.Pen(0), p.Slice.Values, p.Slice.Losses))
		if p.Profile != nil {
			panel.Add(chart.Dots("Lowest loss seen", chart.Pen(1).Medium(), p.Profile.Values, p.Profile.Losses))
		}
		panel.Add(estimateLine(p.Estimate))
		f.Panels = append(f.Panels, panel)
	}
	return f
}

func sensitivityFigure(r *results.Estimate) chart.Figure {
	f := chart.Figure{Name: "sensitivity", Title: "Which targets move which estimates",
		Caption: "The sensitivity matrix, scaled: how far an estimate moves, in its own standard errors, when a target rises by one of its own."}
	reach := 0.0
	for _, name := range r.Order.Parameters {
		p := r.Parameters[name]
		if p.StdError == nil || len(p.Sensitivity) == 0 {
			continue
		}
		bars := chart.Layer{Kind: chart.Boxes, Style: chart.Pen(0)}
		for row, moment := range r.Order.Moments {
			if m := r.Moments[moment]; m.StdError != nil {
				move := p.Sensitivity[moment] * *m.StdError / *p.StdError
				bars.Span(0, float64(row)-0.3, move, float64(row)+0.3)
				reach = max(reach, 1.08*math.Abs(move))
			}
		}
		f.Panels = append(f.Panels, chart.Panel{Title: name, Y: chart.Axis{Categories: r.Order.Moments},
			Layers: []chart.Layer{bars, chart.Vertical("", chart.Guide().Solid(), 0)}})
	}
	for i := range f.Panels {
		f.Panels[i].X = chart.Axis{Label: "Change (standard errors)", Low: -reach, High: reach}
	}
	return f
}

var shareAxis = chart.Axis{Label: "Share of draws (%)"}

func resampledFigure(r *results.Estimate) chart.Figure {
	f := chart.Figure{Name: "bootstrap-estimates", Title: "Bootstrap distributions of the estimates",
		Caption: "The model estimated again on each resampled set of targets. " + chart.TailsNote}
	for _, name := range r.Order.Parameters {
		p := r.Parameters[name]
		fromData, fromModel := p.Resampled[estimation.BootstrapInterval], p.Resampled[estimation.ModelBootstrapInterval]
		if len(fromData)+len(fromModel) == 0 {
			continue
		}
		bins, panel := chart.NewBins(fromData, fromModel), chart.Panel{X: chart.Axis{Label: name}, Y: shareAxis}
		if len(fromData) > 0 {
			panel.Add(bins.Bars("Resampled targets", chart.Pen(0).Pale(), fromData))
		}
		if len(fromModel) > 0 {
			panel.Add(bins.Outline("Data sets drawn from the model", chart.Pen(1).Solid(), fromModel))
		}
		panel.Add(estimateLine(p.Estimate))
		f.Panels = append(f.Panels, panel)
	}
	return f
}

func bootstrapFigure(r *results.Estimate, resampled *bootstrap.Result, described model.Description) chart.Figure {
	f := chart.Figure{Name: "bootstrap-targets", Title: "Bootstrap distributions of the targets", Caption: fmt.Sprintf(
		"%d draws of the %s bootstrap, with block length %.3g. %s", resampled.Draws.RawMatrix().Rows, r.Data.Bootstrap, resampled.BlockLength, chart.TailsNote)}
	for j, name := range resampled.Moments {
		draws := mat.Col(nil, j, resampled.Draws)
		f.Panels = append(f.Panels, chart.Panel{X: chart.Axis{Label: modelplot.MomentLabel(name, described)}, Y: shareAxis, Layers: []chart.Layer{
			chart.NewBins(draws).Bars("Resampled data", chart.Pen(0).Pale(), draws),
			chart.Vertical("Data", chart.Ink(), r.Moments[name].Data), chart.Vertical("Model", chart.Pen(1), r.Moments[name].Model),
		}})
	}
	return f
}

// dataFigure has each filtered series beside its cycle, and then the other series.
func dataFigure(sample *data.Sample, described model.Description) chart.Figure {
	years := modelplot.Years(sample.Dates)
	var filtered, plain []chart.Panel
	var steps []string
	for _, s := range sample.Series {
		steps = append(steps, s.Name+": "+strings.Join(s.Steps, ", ")+".")
		used := model.Quantity{Name: s.Name}
		if at := slices.IndexFunc(described.Series, func(q model.Quantity) bool { return q.Name == s.Name }); at >= 0 {
			used = described.Series[at]
		}
		panel := chart.Panel{X: modelplot.YearAxis(), Y: modelplot.SeriesAxis(used), Layers: []chart.Layer{chart.Curve("Data", chart.Pen(0), years, s.Values)}}
		if s.Trend == nil {
			plain = append(plain, panel)
			continue
		}
		used.Name += " less trend"
		panel.Y, panel.Layers = modelplot.SeriesAxis(used), append(panel.Layers, chart.Horizontal("", chart.Guide(), 0))
		filtered = append(filtered, chart.Panel{
			X: modelplot.YearAxis(), Y: chart.Axis{Label: chart.Labelled(table.Capital(words(s.Name)), "units of the data")},
			Layers: []chart.Layer{chart.Curve("Data", chart.Pen(0), years, s.Raw), chart.Curve("Trend", chart.Pen(1), years, s.Trend)},
		}, panel)
	}
	return chart.Figure{Name: "data", Title: "The data and their trends", Caption: strings.Join(steps, " "), Columns: 2, Panels: append(filtered, plain...)}
}
