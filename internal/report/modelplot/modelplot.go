// Package modelplot draws a solved economy: its prices, values and policies, the states that it visits,
// and its path around a default. It reads only a model's table and series, so it serves every family.
package modelplot

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// A Portrait is what the figures need of a solution, and outlives it.
type Portrait struct {
	// Grid is nil if the solution has no table over income and debt.
	Grid     *Grid
	visits   *visits
	episodes *episodes
}

// enoughPeriods give smooth figures.
const enoughPeriods = 1_000_000

// New simulates under the rule's seed.
func New(ctx context.Context, solution model.Solution, described model.Description, rule sampling.Rule) (*Portrait, error) {
	p := &Portrait{Grid: NewGrid(solution, described), episodes: newEpisodes(described)}
	p.visits = newVisits(p.Grid, described)
	sim := rule.Simulation(rule.Seed)
	sim.Paths = min(sim.Paths, max(1, enoughPeriods/rule.Periods))
	err := solution.Simulate(ctx, sim, func(path model.Path) bool {
		if p.visits != nil {
			p.visits.add(path, rule.BurnIn)
		}
		p.episodes.add(path, rule.BurnIn)
		return true
	})
	return p, err
}

// Figures returns those that the model has the means for.
func (p *Portrait) Figures() []chart.Figure {
	var figures []chart.Figure
	if p.Grid != nil {
		p = p.zoomed()
		g := p.Grid
		figures = append(figures, g.byIncome(Price, "price", "Bond price schedules",
			"What lenders pay for a unit of debt, by the amount outstanding after the sale and by current income.")...)
		figures = append(figures, g.values()...)
		figures = append(figures, g.byIncome(NextDebt, "borrowing", "Borrowing",
			"Left, the debt that the government chooses at the middle income. Right, its change from the debt that is owed, by income.")...)
		figures = append(figures, p.states()...)
	}
	return append(figures, p.episodes.figure()...)
}

// zoomed leaves out the debts that are far beyond both those that are visited and those at which a high
// income defaults. On a grid that does not bind they can be nearly all of the axis.
func (p *Portrait) zoomed() *Portrait {
	const margin, worthwhile = 1.3, 0.7
	g := p.Grid
	if p.visits == nil {
		return p
	}
	top := p.visits.debtQuantile(0.98)
	if g.Has(Default) {
		shown := g.shown()
		if threshold := g.thresholds(0.5)[shown[len(shown)-1]]; threshold > top {
			top = threshold
		}
	}
	debts := g.read(0, debt)
	count, _ := slices.BinarySearch(debts, margin*top)
	if count = max(count+1, 10); count >= len(debts) || debts[count-1] > worthwhile*debts[len(debts)-1] {
		return p
	}
	cut := *g
	cut.schedules, cut.cut = nil, true
	for _, s := range g.schedules {
		cut.schedules = append(cut.schedules, s[:min(count, len(s))])
	}
	return &Portrait{Grid: &cut, visits: p.visits, episodes: p.episodes}
}

// shown returns a low, the middle and a high income. On an even grid over three standard deviations
// they are one standard deviation apart.
func (g *Grid) shown() []int {
	step := max(1, int(math.Round(float64(len(g.schedules)-1)/6)))
	return slices.Compact([]int{max(g.middle()-step, 0), g.middle(), min(g.middle()+step, len(g.schedules)-1)})
}

func (g *Grid) curves(column string) chart.Panel {
	panel := g.Panel(column)
	for k, state := range g.shown() {
		label := fmt.Sprintf("Income %.3f", g.incomes()[state])
		panel.Add(chart.Curve(label, chart.Pen([...]int{1, 0, 2}[k]), g.read(state, debt), g.read(state, column)))
	}
	return panel
}

func (g *Grid) byIncome(column, name, title, caption string) []chart.Figure {
	if !g.Has(column) {
		return nil
	}
	panels := []chart.Panel{g.curves(column)}
	if column == NextDebt {
		// The choices stay so near the diagonal that they would hide each other, and differ only as changes.
		panels[0].Layers = panels[0].Layers[slices.Index(g.shown(), g.middle()):][:1]
		change := g.curves(column)
		change.Y.Label = chart.Labelled("Change in debt", g.debtUnit)
		for _, curve := range change.Layers {
			floats.Sub(curve.Y, curve.X)
		}
		change.Add(chart.Horizontal("", chart.Guide(), 0))
		panels[0].Add(g.Diagonal())
		panels = append(panels, change)
	}
	return []chart.Figure{{Name: name, Title: title, Caption: g.caption(caption), Panels: panels}}
}

// Diagonal returns the line on which debt stays as it is.
func (g *Grid) Diagonal() chart.Layer {
	axis := g.States().X
	return chart.Curve("45-degree line", chart.Guide(), []float64{axis.Low, axis.High}, []float64{axis.Low, axis.High})
}

func (g *Grid) values() []chart.Figure {
	figures := g.byIncome(Value, "value", "Value functions", "The government's value in good standing.")
	if len(figures) == 0 || !g.Has(RepayValue) || !g.Has(DefaultValue) {
		return figures
	}
	choice := g.Panel(Value)
	choice.Title = "Repayment and default, at the middle income"
	debts, repay := g.Middle(RepayValue)
	_, refuse := g.Middle(DefaultValue)
	choice.Add(chart.Curve("Repayment", chart.Pen(3), debts, repay), chart.Curve("Default", chart.Pen(4), debts, refuse))
	f := &figures[0]
	f.Panels[0].Title = "By income"
	f.Panels = append(f.Panels, choice)
	f.Caption = g.caption("Left, the government's value in good standing. Right, it defaults if it can where that is worth more than repayment.")
	for i := range f.Panels {
		CutPlunge(&f.Panels[i])
	}
	return figures
}

// CutPlunge limits a panel of values whose fall, as consumption nears zero, would flatten all the rest.
func CutPlunge(panel *chart.Panel) {
	var values []float64
	for _, layer := range panel.Layers {
		values = append(values, layer.Y...)
	}
	if values = chart.Sorted(values); len(values) == 0 {
		return
	}
	top := values[len(values)-1]
	if usual := top - values[len(values)/4]; top-values[0] > 3*usual {
		panel.Y.Low, panel.Y.High = top-3*usual, top+0.1*usual
	}
}

// States returns the default region, under the states that the economy visits.
func (p *Portrait) States() chart.Panel {
	g := p.Grid
	panel := g.States()
	if g.Has(Default) {
		panel.Add(g.Region())
	}
	if p.visits != nil {
		panel.Add(p.visits.layers()...)
	}
	if g.Has(Default) {
		panel.Add(g.Frontier(RegionLabel, chart.Pen(1).Solid()))
	}
	return panel
}

func (p *Portrait) states() []chart.Figure {
	g := p.Grid
	if !g.Has(Default) {
		return nil
	}
	f := chart.Figure{Name: "states", Title: "Default region", Panels: []chart.Panel{p.States()},
		Caption: "Beyond the frontier the government defaults if it has the option."}
	if g.gradual() {
		f.Panels[0].Add(chart.Curve("Default above 5%", chart.Pen(1), g.thresholds(0.05), g.incomes()))
		f.Caption = "Beyond the frontier default exceeds one half: its probability or, where default is partial, the share of the debt unpaid."
	}
	if p.visits != nil {
		f.Title += " and visited states"
		f.Caption += " " + VisitsCaption
	}
	f.Caption = g.caption(f.Caption)
	return []chart.Figure{f}
}
