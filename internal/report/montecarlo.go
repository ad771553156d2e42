package report

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/results"
)

// MonteCarlo writes a summary of a Monte Carlo study.
func MonteCarlo(w io.Writer, r *results.MonteCarlo) error {
	var t text
	if r.Title != "" {
		t.paragraph("%s", r.Title)
	}
	design := "Each had its own search and simulation seed."
	if r.Shared {
		design = "They shared one simulation seed, one search and their evaluations."
	}
	t.paragraph("%d data sets of %d periods were drawn from the model and estimated, in %d evaluations. %s",
		r.Replications, r.Periods, r.Evaluations, design)

	rows := [][]string{{"parameter", "truth", "bias", "RMSE", "median s.e.", "from model", "on a bound", "not identified"}}
	for _, name := range r.Order {
		a := r.Parameters[name]
		rows = append(rows, []string{
			name, number(a.Truth), number(a.Bias), number(a.RMSE), optional(a.StdError), optional(a.ModelStdError),
			strconv.Itoa(a.OnBound), strconv.Itoa(a.NotIdentified),
		})
	}
	t.table(rows)
	t.coverage(r)
	t.rejections(r)
	t.warnings(r.Warnings)
	return t.flush(w)
}

func (t *text) coverage(r *results.MonteCarlo) {
	estimated := r.Replications - r.Failed
	rows := [][]string{append([]string{"coverage (median length)"}, r.Order...)}
	for _, kind := range estimation.IntervalKinds() {
		row, found := []string{string(kind)}, false
		for _, name := range r.Order {
			cell := "-"
			if a := r.Parameters[name]; a.Coverage[kind] != nil {
				cell, found = fmt.Sprintf("%s (%s)", rateText(*a.Coverage[kind], estimated), number(a.Length[kind])), true
			}
			row = append(row, cell)
		}
		if found {
			rows = append(rows, row)
		}
	}
	t.table(rows)
	t.paragraph("The intervals aim at %s. A share near that has a standard error of %.1f points here.",
		percent(r.Level), 100*math.Sqrt(r.Level*(1-r.Level)/float64(estimated)))
}

func (t *text) rejections(r *results.MonteCarlo) {
	estimated := r.Replications - r.Failed
	rows := [][]string{
		{"rejections at " + percent(1-r.Level), "data's covariance", "model's covariance"},
		{"J test", rateText(r.JTest, estimated), rateText(r.ModelJTest, estimated)},
	}
	for _, name := range slices.Sorted(maps.Keys(r.Restrictions)) {
		rates := r.Restrictions[name]
		rows = append(rows, []string{"restriction on " + name, rateText(rates.Test, estimated), rateText(rates.ModelTest, estimated)})
	}
	t.table(rows)
}

// rateText gives the denominator too if it is not the usual one.
func rateText(rate results.Rate, usual int) string {
	switch rate.Of {
	case 0:
		return "-"
	case usual:
		return fmt.Sprintf("%.1f%%", 100**rate.Share)
	}
	return fmt.Sprintf("%.1f%% of %d", 100**rate.Share, rate.Of)
}
