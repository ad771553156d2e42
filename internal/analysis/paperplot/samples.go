package paperplot

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// samples are moments on single samples, those that the spec's rule drops included.
type samples struct {
	// values[m][k] is moment m on sample k.
	values [][]float64
	kept   []bool
}

func (e economy) samples(names []string, most int) (samples, error) {
	described, rule := e.spec.Model.Describe(), e.spec.Simulation
	// The condition is a moment too: 1 on the samples that the rule keeps.
	calculator, err := moments.NewCalculator(append([]string{cmp.Or(rule.Keep, "1")}, names...), sampling.Names(described.Series))
	if err != nil {
		return samples{}, err
	}
	rule.Keep = ""
	sampler, err := sampling.New(rule, described, nil)
	if err != nil {
		return samples{}, err
	}
	s, values := samples{values: make([][]float64, len(names))}, make([]float64, 1+len(names))
	err = sampler.Samples(e.ctx, e.solution, rule.Seed, func(sample moments.Columns) bool {
		calculator.Of(sample, values)
		s.kept = append(s.kept, values[0] == 1)
		for m, value := range values[1:] {
			s.values[m] = append(s.values[m], value)
		}
		return len(s.kept) < most
	})
	return s, err
}

func (d *drawing) histograms(e economy) error {
	const enough = 20_000
	names := e.spec.TargetNames()
	s, err := e.samples(names, enough)
	if d.samples = append(d.samples, s); err != nil || !d.isLast(e) {
		return err
	}
	for m, name := range names {
		var all [][]float64
		for _, s := range d.samples {
			all = append(all, s.values[m])
		}
		bins := chart.NewBins(all...)
		panel := chart.Panel{X: chart.Axis{Label: modelplot.MomentLabel(name, e.spec.Model.Describe())}, Y: chart.Axis{Label: "Share of samples (%)"}}
		for i, values := range all {
			label := fmt.Sprintf("%s (%d samples)", d.plan.Cases[i].Label, len(values))
			if i == 0 {
				panel.Add(bins.Bars(label, chart.Pen(0).Pale(), values))
			} else {
				panel.Add(bins.Outline(label, chart.Pen(i).Dashed(i-1), values))
			}
		}
		d.Panels = append(d.Panels, panel)
	}
	d.note(chart.TailsNote)
	return nil
}

func (d *drawing) scatter(e economy) error {
	const legible = 1200
	names := e.spec.TargetNames()
	s, err := e.samples(append(slices.Clip(names), d.plan.Against), legible)
	if err != nil {
		return err
	}
	for m, name := range names {
		kept := chart.Layer{Kind: chart.Points, Label: "Kept", Style: chart.Pen(0).Small()}
		dropped := chart.Layer{Kind: chart.Points, Label: "Dropped", Style: chart.Pen(5).Small()}
		for k, x := range s.values[len(names)] {
			if s.kept[k] {
				kept.Point(x, s.values[m][k])
			} else {
				dropped.Point(x, s.values[m][k])
			}
		}
		d.Panels = append(d.Panels, chart.Panel{
			X: chart.Axis{Label: d.plan.Label}, Y: chart.Axis{Label: modelplot.MomentLabel(name, e.spec.Model.Describe())}, Layers: []chart.Layer{dropped, kept},
		})
	}
	d.note(fmt.Sprintf("The first %d samples are shown.", len(s.kept)))
	return nil
}
