package modelplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/model"
)

// The columns of a solution's table that are drawn.
const (
	income       = "income"
	debt         = "debt"
	longDebt     = "long_debt"
	Default      = "default"
	Price        = "price"
	Value        = "value"
	RepayValue   = "repay_value"
	DefaultValue = "default_value"
	NextDebt     = "next_debt"
)

// A Grid is a solution over income and debt, with any second debt held at none, and any other state at
// its middle value.
type Grid struct {
	columns []string
	// schedules are in order of income.
	schedules []schedule
	held      []string
	debtUnit  string
	// cut is whether the highest debts are left out.
	cut bool
}

// A schedule is the rows of one income, in order of debt.
type schedule [][]float64

// NewGrid returns nil for a solution that has no table over income and debt.
func NewGrid(solution model.Solution, described model.Description) *Grid {
	tabulator, ok := solution.(model.Tabulator)
	if !ok {
		return nil
	}
	t := tabulator.Table()
	g := &Grid{columns: t.Columns, debtUnit: economy.DebtLevel.Unit}
	if at := seriesIndex(described, economy.DebtLevel.Name); at >= 0 {
		g.debtUnit = described.Series[at].Unit
	}
	y, b := slices.Index(t.Columns, income), slices.Index(t.Columns, debt)
	if y < 0 || b < 0 || slices.ContainsFunc(t.Rows, func(row []float64) bool { return len(row) != len(t.Columns) }) {
		return nil
	}
	for _, rows := range split(t.Rows, y) {
		g.schedules = append(g.schedules, rising(rows, b)...)
	}
	for column := len(t.Columns) - 1; column >= 0; column-- {
		if !slices.Contains([]string{income, Default, Price, Value, RepayValue, DefaultValue, NextDebt}, t.Columns[column]) {
			g.hold(column)
		}
	}
	slices.SortStableFunc(g.schedules, func(a, b schedule) int { return cmp.Compare(a[0][y], b[0][y]) })
	for i, s := range g.schedules {
		if len(s) < 2 || !(s[0][y] > 0) || i > 0 && s[0][y] == g.schedules[i-1][0][y] {
			return nil
		}
	}
	if len(g.schedules) < 2 {
		return nil
	}
	return g
}

// split groups rows by a column, in the order of first appearance.
func split(rows [][]float64, column int) []schedule {
	var groups []schedule
	index := map[float64]int{}
	for _, row := range rows {
		at, ok := index[row[column]]
		if !ok {
			at, groups = len(groups), append(groups, nil)
			index[row[column]] = at
		}
		groups[at] = append(groups[at], row)
	}
	return groups
}

// rising deals rows of one income into schedules: the kth takes the kth row of each debt.
func rising(rows schedule, debtColumn int) []schedule {
	byDebt := split(rows, debtColumn)
	slices.SortFunc(byDebt, func(a, b schedule) int { return cmp.Compare(a[0][debtColumn], b[0][debtColumn]) })
	var schedules []schedule
	for _, same := range byDebt {
		for k, row := range same {
			if k == len(schedules) {
				schedules = append(schedules, nil)
			}
			schedules[k] = append(schedules[k], row)
		}
	}
	return schedules
}

// hold keeps the schedules at one value of a column, if that column is a state apart from income.
func (g *Grid) hold(column int) {
	var values []float64
	for _, s := range g.schedules {
		if slices.ContainsFunc(s, func(row []float64) bool { return row[column] != s[0][column] }) {
			return
		}
		values = append(values, s[0][column])
	}
	slices.Sort(values)
	levels := slices.Compact(values)
	if len(levels) < 2 || len(g.schedules)%len(levels) != 0 || len(levels) == len(g.schedules) {
		return
	}
	level := levels[len(levels)/2]
	if g.columns[column] == longDebt {
		level = levels[0] // where the debt that is drawn is the whole debt
	}
	kept := slices.DeleteFunc(slices.Clone(g.schedules), func(s schedule) bool { return s[0][column] != level })
	if len(kept)*len(levels) == len(g.schedules) {
		g.schedules, g.held = kept, append(g.held, fmt.Sprintf("%s = %.3g", g.columns[column], level))
	}
}

// caption adds to a figure's caption which other states are held.
func (g *Grid) caption(text string) string {
	if g.cut {
		text += " The grid goes on to higher debts, which are seldom or never reached."
	}
	if len(g.held) == 0 {
		return text
	}
	return text + " The solution is shown at " + strings.Join(g.held, ", ") + "."
}

// Has reports whether the table has a column.
func (g *Grid) Has(column string) bool { return slices.Contains(g.columns, column) }

func (g *Grid) read(state int, column string) []float64 {
	at := slices.Index(g.columns, column)
	values := make([]float64, len(g.schedules[state]))
	for i, row := range g.schedules[state] {
		values[i] = row[at]
	}
	return values
}

func (g *Grid) incomes() []float64 {
	incomes := make([]float64, len(g.schedules))
	for i, s := range g.schedules {
		incomes[i] = s[0][slices.Index(g.columns, income)]
	}
	return incomes
}

func (g *Grid) middle() int { return len(g.schedules) / 2 }

// Middle returns the debts, and a column at the middle income.
func (g *Grid) Middle(column string) (debts, values []float64) {
	return g.read(g.middle(), debt), g.read(g.middle(), column)
}

// Panel returns axes for a column against debt.
func (g *Grid) Panel(column string) chart.Panel {
	p := chart.Panel{X: chart.Axis{Label: chart.Labelled("Debt", g.debtUnit)}}
	switch column {
	case Price:
		p.X.Label, p.Y.Label = chart.Labelled("Debt carried into the next period", g.debtUnit), "Bond price (per unit of debt)"
	case NextDebt:
		p.Y.Label = chart.Labelled("Next period's debt", g.debtUnit)
	default:
		p.Y.Label = "Value (utility)"
	}
	return p
}

// States returns axes that span the grid.
func (g *Grid) States() chart.Panel {
	debts, edges := g.read(0, debt), chart.Edges(g.incomes())
	return chart.Panel{
		X: chart.Axis{Label: chart.Labelled("Debt", g.debtUnit), Low: debts[0], High: debts[len(debts)-1]},
		Y: chart.Axis{Label: "Income (model units)", Low: edges[0], High: edges[len(edges)-1]},
	}
}

// thresholds returns for each income the least debt at which default exceeds a level, or NaN.
func (g *Grid) thresholds(level float64) []float64 {
	thresholds := make([]float64, len(g.schedules))
	for i := range thresholds {
		debts, shares := g.read(i, debt), g.read(i, Default)
		switch at := slices.IndexFunc(shares, func(share float64) bool { return share > level }); at {
		case -1:
			thresholds[i] = math.NaN()
		case 0:
			thresholds[i] = debts[0]
		default:
			weight := (level - shares[at-1]) / (shares[at] - shares[at-1])
			if crossing := g.indifference(i, at); crossing >= 0 && crossing <= 1 {
				weight = crossing
			}
			thresholds[i] = debts[at-1] + weight*(debts[at]-debts[at-1])
		}
	}
	return thresholds
}

// indifference returns where, on the way from the debt before to the debt at, default is worth as much
// as repayment. It is NaN if the table does not say.
func (g *Grid) indifference(state, at int) float64 {
	if !g.Has(RepayValue) || !g.Has(DefaultValue) {
		return math.NaN()
	}
	repay, refuse := g.read(state, RepayValue), g.read(state, DefaultValue)
	before, after := repay[at-1]-refuse[at-1], repay[at]-refuse[at]
	return before / (before - after)
}

// Frontier returns the debt beyond which default is more likely than not.
func (g *Grid) Frontier(label string, style chart.Style) chart.Layer {
	return chart.Curve(label, style, g.thresholds(0.5), g.incomes())
}

// RegionLabel is in the legend for the region, and for a frontier that is drawn along it.
const RegionLabel = "Default region"

// Region returns the states beyond the frontier.
func (g *Grid) Region() chart.Layer {
	axes, incomes := g.States(), g.incomes()
	region := chart.Layer{Kind: chart.Area, Label: RegionLabel, Style: chart.Backdrop()}
	for i, threshold := range g.thresholds(0.5) {
		if math.IsNaN(threshold) {
			threshold = axes.X.High
		}
		if i == 0 {
			region.Point(threshold, axes.Y.Low)
		}
		if region.Point(threshold, incomes[i]); i == len(incomes)-1 {
			region.Point(threshold, axes.Y.High)
		}
	}
	region.Point(axes.X.High, axes.Y.High)
	region.Point(axes.X.High, axes.Y.Low)
	return region
}

// gradual reports whether default takes values between none and all.
func (g *Grid) gradual() bool {
	for i := range g.schedules {
		if slices.ContainsFunc(g.read(i, Default), func(share float64) bool { return share > 0.01 && share < 0.99 }) {
			return true
		}
	}
	return false
}

func seriesIndex(described model.Description, name string) int {
	return slices.IndexFunc(described.Series, func(q model.Quantity) bool { return q.Name == name })
}
