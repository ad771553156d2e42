package modelplot

import (
	"cmp"
	"math"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/internal/analysis/predict"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/model"
)

// Years returns dates as positions on a YearAxis.
func Years(dates []calendar.Period) []float64 {
	years := make([]float64, len(dates))
	for t, date := range dates {
		years[t] = date.Years()
	}
	return years
}

// YearAxis returns an axis of calendar time.
func YearAxis() chart.Axis { return chart.Axis{Label: "Year", Whole: true} }

// History draws a model's prediction against the data.
func History(r *predict.Result, described model.Description) chart.Figure {
	f := chart.Figure{Name: "prediction", Columns: 1, Title: "The model along the observed output",
		Caption: "Detrended output is fed through the solved model, which gives the other series."}
	if r.Committed {
		f.Caption += " The option to default is kept closed, so the history continues past the dates at which it would be taken."
	}
	years := Years(r.Dates)
	for _, name := range predict.Shown {
		at := seriesIndex(described, name)
		if at < 0 {
			continue
		}
		panel := chart.Panel{X: YearAxis(), Y: SeriesAxis(described.Series[at])}
		if observed := r.Data[name]; observed != nil {
			panel.Add(chart.Curve("Data", chart.Pen(0), years, observed))
		}
		predicted := chart.Curve("Model", chart.Pen(1), years, nil)
		for _, value := range r.Model[name] {
			predicted.Y = append(predicted.Y, *cmp.Or(value, new(math.NaN())))
		}
		panel.Add(predicted)
		for _, year := range Years(r.Defaults) {
			panel.Add(chart.Vertical("Prefers default", chart.Guide(), year))
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}
