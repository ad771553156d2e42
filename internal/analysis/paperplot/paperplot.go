// Package paperplot draws published figures again.
//
// A paper's figures are a TOML file in figures/. Each is one of a few kinds, which serve any model, so a
// paper is added with no code.
package paperplot

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/sovsmm/sovsmm/internal/analysis/predict"
	"github.com/sovsmm/sovsmm/internal/analysis/sweep"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

//go:embed figures/*.toml
var files embed.FS

// A Kind is a way to draw economies.
type Kind string

const (
	// schedules are Columns of the solution against debt, at the middle income.
	schedules Kind = "schedules"
	// frontiers are the debts beyond which default is preferred.
	frontiers Kind = "frontiers"
	// states are those visited in a simulation, with a panel for each case.
	states Kind = "states"
	// histograms are of the targets, over single samples.
	histograms Kind = "histograms"
	// scatter has the targets of single samples against the moment Against.
	scatter Kind = "scatter"
	// values are the government's at each of Debts, as Against, which is KEY=A,B,C, varies.
	values Kind = "values"
	// history is the model along observed output.
	history Kind = "history"
)

// A Figure says how to draw a published one.
type Figure struct {
	Name string `toml:"name"`
	// Source is as in "Wang (2015), figure A.2".
	Source  string `toml:"source"`
	Title   string `toml:"title"`
	Caption string `toml:"caption"`
	Preset  string `toml:"preset"`
	Kind    Kind   `toml:"kind"`
	// Cases are the economies that are compared. If there are none, it is the preset as it stands.
	Cases []Case `toml:"case"`
	// Coincide draws the first case broad and pale, so that it shows under the others.
	Coincide bool     `toml:"coincide"`
	Columns  []string `toml:"columns"`
	// Against is the horizontal axis, and Label its name.
	Against string    `toml:"against"`
	Label   string    `toml:"label"`
	Debts   []float64 `toml:"debts"`
}

// A Case is the figure's preset with overrides.
type Case struct {
	Label string   `toml:"label"`
	Set   []string `toml:"set"`
}

// All returns every figure.
func All() ([]Figure, error) {
	entries, _ := files.ReadDir("figures") // embedded, so it is there
	var all []Figure
	for _, entry := range entries {
		var paper struct {
			Version int      `toml:"version"`
			Figures []Figure `toml:"figure"`
		}
		text, err := files.ReadFile("figures/" + entry.Name())
		if err == nil {
			err = toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(&paper)
		}
		if err == nil && paper.Version != 1 {
			err = errors.New("needs version = 1")
		}
		if err != nil {
			return nil, fmt.Errorf("the figures in %s: %w", entry.Name(), err)
		}
		all = append(all, paper.Figures...)
	}
	return all, nil
}

// AnswersTo reports whether a word names the figure: in full, as in "figure-a2" or "figure-a", or as "figures".
func (f Figure) AnswersTo(word string) bool {
	word = strings.ToLower(strings.ReplaceAll(word, ".", ""))
	_, number, _ := strings.Cut(f.Name, "-figure")
	return word == "figures" || strings.Contains(word, "figure") && (strings.HasPrefix(f.Name, word) || strings.HasPrefix("figure"+number, word))
}

// NeedsData reports whether the figure is of observed series.
func (f Figure) NeedsData() bool { return f.Kind == history }

// A Plan is a figure whose economies have been loaded.
type Plan struct {
	Figure
	specs []*spec.Spec
	// axis and history are those of their kinds.
	axis    sweep.Axis
	history *predict.History
}

// Plan applies the overrides to every case, and solves nothing. A figure that needs data takes them from
// an override of data.file.
func (f Figure) Plan(overrides []string) (p *Plan, err error) {
	p = &Plan{Figure: f}
	if f.Kind == values {
		if p.axis, err = sweep.ParseAxis(f.Against); err != nil {
			return nil, err
		}
		for _, value := range p.axis.Values {
			p.Cases = append(p.Cases, Case{Set: []string{p.axis.Key + "=" + value}})
		}
	} else if len(f.Cases) == 0 {
		p.Cases = []Case{{}}
	}
	for _, c := range p.Cases {
		// The case comes last, or an override could make the cases all alike.
		s, err := spec.Load(f.Preset, slices.Concat(overrides, c.Set))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		p.specs = append(p.specs, s)
	}
	if f.NeedsData() {
		if p.history, err = predict.Observe(p.specs[0]); err == nil && p.history.Series["debt"] == nil {
			err = &spec.Error{Reason: "the data give no debt to start from"}
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return p, nil
}

// Draw solves the figure's economies in this process.
func (p *Plan) Draw(ctx context.Context, host model.Host) (chart.Figure, error) {
	draw, ok := map[Kind]func(*drawing, economy) error{
		schedules: (*drawing).schedules, frontiers: (*drawing).frontier, states: (*drawing).states, values: (*drawing).values,
		histograms: (*drawing).histograms, scatter: (*drawing).scatter, history: (*drawing).history,
	}[p.Kind]
	if !ok {
		return chart.Figure{}, fmt.Errorf("%s: %q is not a kind of figure", p.Name, p.Kind)
	}
	d := &drawing{plan: p, Figure: chart.Figure{Name: p.Name, Title: p.Source + ": " + p.Title, Caption: p.Caption}}
	evaluator := evaluation.NewEvaluator(host)
	var failure error
	for i, s := range p.specs {
		e := economy{ctx: ctx, index: i, label: p.Cases[i].Label, spec: s}
		problem, err := s.Problem(nil, nil)
		if err == nil {
			e.solution, err = evaluator.Solve(ctx, problem, s.Values())
		}
		if err == nil {
			err = draw(d, e)
		}
		if err != nil {
			failure = fmt.Errorf("%s, %s: %w", p.Name, cmp.Or(strings.Join(p.Cases[i].Set, " "), p.Preset), err)
			break
		}
	}
	return d.Figure, errors.Join(failure, evaluator.Close())
}
