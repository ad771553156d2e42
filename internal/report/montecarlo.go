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
	t.coverageToKeep(r)
	return t.flush(w)
}

func (t *text) coverage(r *results.MonteCarlo) {
	rows := [][]string{append([]string{"coverage (median share of the bounds)"}, r.Order...)}
	for _, kind := range estimation.IntervalKinds() {
		row, found := []string{string(kind)}, false
		for _, name := range r.Order {
			cell := "-"
			if a := r.Parameters[name]; a.Coverage[kind] != nil {
				cell, found = fmt.Sprintf("%s (%.0f%%)", rateText(*a.Coverage[kind]), 100*a.Length[kind]/(a.Bounds.High-a.Bounds.Low)), true
			}
			row = append(row, cell)
		}
		if found {
			rows = append(rows, row)
		}
	}
	t.table(rows)
	t.paragraph("The intervals aim at %s. A share near that has a standard error of %.1f points here.",
		percent(r.Level), 100*math.Sqrt(r.Level*(1-r.Level)/float64(r.Replications)))
}

func (t *text) rejections(r *results.MonteCarlo) {
	rows := [][]string{
		{"rejections at " + percent(1-r.Level), "data's covariance", "model's covariance"},
		{"J test", rateText(r.JTest), rateText(r.ModelJTest)},
	}
	for _, name := range slices.Sorted(maps.Keys(r.Restrictions)) {
		rates := r.Restrictions[name]
		rows = append(rows, []string{"restriction on " + name, rateText(rates.Test), rateText(rates.ModelTest)})
	}
	if r.JTest.Of+r.ModelJTest.Of > 0 || len(r.Restrictions) > 0 {
		t.table(rows)
	}
	if r.FitTest.Of > 0 {
		t.paragraph("The test of fit rejected %s of the data sets at the true parameters, where it aims at %s, and %s at their estimates.",
			rateText(r.FitTest), percent(1-r.Level), rateText(r.FitTestAtEstimate))
	}
}

func rateText(rate results.Rate) string {
	if rate.Of == 0 {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100**rate.Share)
}

// coverageToKeep gives each kind's lowest coverage as a spec records it.
func (t *text) coverageToKeep(r *results.MonteCarlo) {
	lines := fmt.Sprintf("To have estimates of this same spec show the coverage, add to its [inference] table:\n  coverage_of = %q\n", r.Digest)
	for _, kind := range estimation.IntervalKinds() {
		var shares []float64
		for _, a := range r.Parameters {
			if rate := a.Coverage[kind]; rate != nil {
				shares = append(shares, *rate.Share)
			}
		}
		if len(shares) > 0 {
			lines += fmt.Sprintf("  coverage.%s = %.3f\n", kind, slices.Min(shares))
		}
	}
	t.blocks = append(t.blocks, lines)
}
