package report

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/results"
)

// mostPairs bounds the panels of a figure that has one for each pair of variables.
const mostPairs = 6

// pairs returns every pair of n variables if they are few, and otherwise each variable with the next.
func pairs(n int) [][2]int {
	var all [][2]int
	for j := range n {
		for i := range j {
			if n*(n-1)/2 <= mostPairs || j == i+1 {
				all = append(all, [2]int{i, j})
			}
		}
	}
	return all
}

// cloudFigure draws the targets among the model's data sets.
func cloudFigure(r *results.Estimate, described model.Description) chart.Figure {
	if r.Inference == nil || r.Inference.Fit == nil || len(r.Inference.Fit.Cloud) == 0 {
		return chart.Figure{}
	}
	const drawn = "Data sets drawn from the model"
	fit, names := r.Inference.Fit, r.Order.Moments
	f := chart.Figure{Name: "fit-cloud", Title: "The data among the model's data sets", Caption: fmt.Sprintf(
		"The targets of %d data sets of %d periods, drawn from the model at the estimate. The test of fit asks whether the data have "+
			"as many close neighbours as these do, in all the targets at once: %s.", len(fit.Cloud), fit.Periods, pValue(fit.PValue))}
	cloud := matrix.FromRows(fit.Cloud)
	axis := func(j int) chart.Axis { return chart.Axis{Label: modelplot.MomentLabel(names[j], described)} }
	if len(names) == 1 {
		draws := mat.Col(nil, 0, cloud)
		f.Panels = []chart.Panel{{X: axis(0), Y: shareAxis, Layers: []chart.Layer{
			chart.NewBins(draws).Bars(drawn, chart.Pen(0).Pale(), draws), chart.Vertical("Data", chart.Pen(1), r.Moments[names[0]].Data),
		}}}
	}
	for _, pair := range pairs(len(names)) {
		x, y := r.Moments[names[pair[0]]], r.Moments[names[pair[1]]]
		f.Panels = append(f.Panels, chart.Panel{X: axis(pair[0]), Y: axis(pair[1]), Layers: []chart.Layer{
			chart.Dots(drawn, chart.Pen(0).Small(), mat.Col(nil, pair[0], cloud), mat.Col(nil, pair[1], cloud)),
			chart.Dots("Their mean", chart.Ink(), []float64{x.Model}, []float64{y.Model}),
			chart.Dots("Data", chart.Pen(1), []float64{x.Data}, []float64{y.Data}),
		}})
	}
	f.Columns = min(len(f.Panels), 2)
	return f
}

// setFigure draws the confidence set within the bounds, two parameters at a time.
func setFigure(r *results.Estimate) chart.Figure {
	if r.Inference == nil || r.Inference.Set == nil || len(r.Inference.Set.Points) == 0 {
		return chart.Figure{}
	}
	set, names := r.Inference.Set, r.Order.Parameters
	f := chart.Figure{Name: "confidence-set", Title: "The " + percent(r.Inference.Level) + " confidence set", Caption: fmt.Sprintf(
		"The %d of %d tested points that the test of fit accepts, within the bounds. They are dense at the ends, where the search "+
			"for the set looked hardest: their density is no likelihood.", len(set.Points), set.Tested)}
	points := matrix.FromRows(set.Points)
	axis := func(name string) chart.Axis {
		bounds := r.Parameters[name].Bounds
		margin := (bounds.High - bounds.Low) / 50
		return chart.Axis{Label: name, Low: bounds.Low - margin, High: bounds.High + margin}
	}
	for _, pair := range pairs(len(names)) {
		x, y := names[pair[0]], names[pair[1]]
		f.Panels = append(f.Panels, chart.Panel{X: axis(x), Y: axis(y), Layers: []chart.Layer{
			chart.Dots("Not rejected", chart.Pen(0).Small(), mat.Col(nil, pair[0], points), mat.Col(nil, pair[1], points)),
			chart.Dots("Estimate", chart.Pen(1), []float64{r.Parameters[x].Estimate}, []float64{r.Parameters[y].Estimate}),
		}})
	}
	return f
}
