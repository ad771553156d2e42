package reproduce

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

// A Result is the tables recomputed.
type Result struct {
	Version int    `json:"version"`
	Rule    string `json:"rule"`
	// Seeds is the number of simulations that each of our moments averages.
	Seeds    int             `json:"seeds"`
	Tables   []Comparison    `json:"tables"`
	Verdicts map[Verdict]int `json:"verdicts"`
	// Warnings has one for each code among the columns'.
	Warnings []model.Warning `json:"warnings"`
}

// A Comparison has a table's cells, column by column.
type Comparison struct {
	Name   string `json:"name"`
	Source string `json:"source"`
	Title  string `json:"title"`
	Note   string `json:"note,omitempty"`
	Cells  []Cell `json:"cells"`
	// Warnings say what the moments of each column rest on, under its label.
	Warnings map[string][]model.Warning `json:"warnings,omitempty"`
}

// A Cell is a published figure beside ours.
type Cell struct {
	Column string `json:"column"`
	Row    string `json:"row"`
	Moment string `json:"moment,omitempty"`
	// Paper is as printed.
	Paper string `json:"paper"`
	// Ours is nil if it is undefined.
	Ours *float64 `json:"ours"`
	// StdError is that of one simulation. It is nil where it was not measured.
	StdError *float64 `json:"std_error"`
	Verdict  Verdict  `json:"verdict"`
	// Remark says why there is no number, or what stood in for one.
	Remark string `json:"remark,omitempty"`
}

// Options direct a run.
type Options struct {
	// Seeds must be at least two.
	Seeds int
	// Overrides apply to every column.
	Overrides []string
	// Progress, if set, is told the table and column under way.
	Progress func(stage string, done, total int)
}

// Run computes every cell afresh.
func Run(ctx context.Context, pool evaluation.Pool, tables []Table, o Options) (*Result, error) {
	groups, err := plan(tables, o.Overrides)
	if err != nil {
		return nil, err
	}
	for i, g := range groups {
		if o.Progress != nil {
			o.Progress(tables[g.table].Name, i, len(groups))
		}
		if err := g.compute(ctx, pool, o.Seeds); err != nil {
			return nil, fmt.Errorf("%s, %s: %w", tables[g.table].Name, g.cells[0].Column, err)
		}
	}
	result := &Result{Version: 1, Rule: Rule, Seeds: o.Seeds, Verdicts: map[Verdict]int{}}
	for _, t := range tables {
		result.Tables = append(result.Tables, Comparison{Name: t.Name, Source: t.Source, Title: t.Title, Note: t.Note})
	}
	for _, g := range groups {
		result.Tables[g.table].Cells = append(result.Tables[g.table].Cells, g.cells...)
		for _, cell := range g.cells {
			result.Verdicts[cell.Verdict]++
		}
	}
	result.Warnings = result.gatherWarnings(groups, len(o.Overrides) > 0)
	return result, nil
}

// gatherWarnings files the groups' warnings under their columns, and summarises them. Only a user's
// overrides can add a setting that has no effect.
func (r *Result) gatherWarnings(groups []*group, overridden bool) []model.Warning {
	var cases []diagnose.Case
	for _, g := range groups {
		table, column := &r.Tables[g.table], g.cells[0].Column
		if overridden {
			g.warnings = append(g.warnings, diagnose.Settings(g.spec, g.problem.Optional...)...)
		}
		for _, w := range g.warnings {
			if table.Warnings == nil {
				table.Warnings = map[string][]model.Warning{}
			}
			if !slices.Contains(table.Warnings[column], w) {
				table.Warnings[column] = append(table.Warnings[column], w)
			}
		}
		label := table.Name + ", " + column
		if len(cases) == 0 || cases[len(cases)-1].Label != label {
			cases = append(cases, diagnose.Case{Label: label})
		}
		cases[len(cases)-1].Warnings = table.Warnings[column]
	}
	return diagnose.Summarise("columns", cases)
}

// Check reports a table or override that cannot be computed, and evaluates nothing.
func Check(tables []Table, overrides []string) error {
	_, err := plan(tables, overrides)
	return err
}

// A group is neighbouring cells of a column that come from one computation.
type group struct {
	table    int
	spec     *spec.Spec
	problem  *evaluation.Problem
	rows     []Row
	cells    []Cell
	warnings []model.Warning
}

func (r Row) sharesWorkWith(other Row) bool {
	return slices.Equal(r.Set, other.Set) && r.Seconds == other.Seconds &&
		(r.Moment == "") == (other.Moment == "") && (r.Estimate == "") == (other.Estimate == "")
}

func plan(tables []Table, overrides []string) ([]*group, error) {
	var groups []*group
	for t, table := range tables {
		for c, column := range table.Columns {
			var g *group
			for _, row := range table.Rows {
				if row.Paper[c] == "" {
					continue
				}
				if g == nil || !row.sharesWorkWith(g.rows[0]) {
					s, err := table.Spec(column, slices.Concat(row.Set, overrides)...)
					if err != nil {
						return nil, fmt.Errorf("%s: %w", table.Name, err)
					}
					g = &group{table: t, spec: s}
					groups = append(groups, g)
				}
				g.rows = append(g.rows, row)
				g.cells = append(g.cells, Cell{Column: column.Label, Row: row.Label, Moment: row.Moment, Paper: row.Paper[c], Verdict: Undefined})
			}
		}
	}
	for _, g := range groups {
		if err := g.prepare(); err != nil {
			return nil, fmt.Errorf("%s: %w", tables[g.table].Name, err)
		}
	}
	return groups, nil
}

func (g *group) prepare() (err error) {
	var moments []string
	for _, row := range g.rows {
		name := row.Estimate + row.StdError
		if _, estimated := g.spec.Estimate[name]; name != "" && !estimated {
			return &spec.Error{Reason: name + " is not among the parameters to be estimated"}
		}
		if row.Moment != "" {
			moments = append(moments, row.Moment)
		}
	}
	g.problem, err = g.spec.Problem(nil, moments)
	return err
}

func (g *group) compute(ctx context.Context, pool evaluation.Pool, seeds int) error {
	switch row := g.rows[0]; {
	case row.Moment != "":
		return g.simulate(ctx, pool, seeds)
	case row.Seconds:
		return g.time(ctx)
	}
	return g.estimate(ctx, pool)
}

func (c *Cell) set(ours, noise float64) {
	c.Ours, c.Verdict = &ours, judge(c.Paper, ours, noise)
}

func (g *group) simulate(ctx context.Context, pool evaluation.Pool, seeds int) error {
	requests := make([]evaluation.Request, seeds)
	for i := range requests {
		requests[i] = evaluation.Request{Problem: g.problem, Parameters: g.spec.Values(), Seed: g.spec.Simulation.Seed + uint64(i)}
	}
	var err error
	if requests[0].Problem, err = g.spec.DiagnosedProblem(nil, g.problem.Optional); err != nil {
		return err
	}
	outcomes, err := evaluation.All(ctx, pool, requests)
	if err != nil {
		return err
	}
	g.warnings = outcomes[0].Warnings
	for m := range g.cells {
		cell := &g.cells[m]
		var values []float64
		var remarks []string
		for _, outcome := range outcomes {
			switch value, ok := outcome.Moment(m); {
			case outcome.Failure != nil:
				remarks = append(remarks, outcome.Failure.Message)
			case !ok:
				remarks = append(remarks, "undefined under some seeds")
			case outcome.Fallback:
				values, remarks = append(values, value), append(remarks, "no default to sample before, so whole paths stand in")
			default:
				values = append(values, value)
			}
		}
		slices.Sort(remarks)
		cell.Remark = strings.Join(slices.Compact(remarks), "; ")
		if len(values) >= 2 {
			mean, sd := portable.MeanStdDev(values)
			cell.StdError = &sd
			// The gap carries the noise of the paper's one simulation, and of our average.
			cell.set(mean, sd*math.Sqrt(1+1/float64(len(values))))
		}
	}
	return nil
}

func (g *group) estimate(ctx context.Context, pool evaluation.Pool) error {
	run := study.Estimate
	if g.rows[0].StdError != "" {
		run = study.StandardErrors
	}
	result, err := run(ctx, g.spec, pool, study.Options{})
	if err != nil {
		return err
	}
	g.warnings = result.Warnings
	for i, row := range g.rows {
		switch p := result.Parameters[row.Estimate+row.StdError]; {
		case row.Estimate != "":
			g.cells[i].set(p.Estimate, 0)
		case p.StdError != nil:
			g.cells[i].set(*p.StdError, 0)
		default:
			g.cells[i].Remark = "not identified"
		}
	}
	return nil
}

func (g *group) time(ctx context.Context) error {
	evaluator := evaluation.NewEvaluator(model.Host{})
	start := time.Now()
	_, err := evaluator.Solve(ctx, g.problem, g.spec.Values())
	seconds := time.Since(start).Seconds()
	for i := range g.cells {
		g.cells[i].Remark = "timed on this machine"
		g.cells[i].set(seconds, 0)
	}
	return errors.Join(err, evaluator.Close())
}
