package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/internal/analysis/paperplot"
	"github.com/sovsmm/sovsmm/internal/analysis/reproduce"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/internal/report"
)

func init() { commands = append(commands, (*app).reproduceCommand) }

func (a *app) reproduceCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "reproduce [NAME]...",
		GroupID: groupExplore,
		Short:   "Recompute published tables, with a verdict on each number, and redraw their figures",
		Long: "Recompute published tables, or all of them. NAME is a table (wang-a7 or A.7), the start of several\n" +
			"(wang, wang-b), a preset (greece), a figure (figure-a2), or figures for all of those.\n\n" +
			"With --out the tables are saved for a paper, and the figures of their presets are drawn.\n\n" + report.Paragraph(reproduce.Rule),
		Example:   "  sovsmm reproduce wang-a7\n  sovsmm reproduce figures --out dissertation\n  sovsmm reproduce --list",
		ValidArgs: append(reproduce.Names(), "figures"),
	}
	pool, formats := addPoolFlags(command), addFiguresFlag(command)
	var options reproduce.Options
	command.Flags().IntVar(&options.Seeds, "seeds", 10, "average each moment over `N` simulations")
	command.Flags().StringArrayVar(&options.Overrides, "set", nil, "override a parameter or setting in every column with `KEY=VALUE` (repeatable)")
	dataFile := command.Flags().String("data", "", "read observed series from this `FILE`, for a figure that shows them")
	list := command.Flags().Bool("list", false, "list the tables and figures, and compute nothing")
	command.RunE = func(command *cobra.Command, args []string) error {
		tables, figures, err := selectPublished(args)
		switch {
		case err != nil:
			return badInput(err)
		case *list:
			return a.listPublished(tables, figures)
		case options.Seeds < 2 || options.Seeds > 10_000:
			return badInput(fmt.Errorf("--seeds must be from 2 to 10000, not %d", options.Seeds))
		case !pool.keepsRun(command) && (len(tables) == 0 || *dataFile != ""):
			return badInput(errors.New("figures are drawn into a directory: name one with --out"))
		case !pool.keepsRun(command) || len(*formats) == 0:
			figures = nil
		}
		var shown report.Reproduction
		plans, err := planFigures(figures, options.Overrides, dataFile, &shown.Omissions)
		if err := cmp.Or(reproduce.Check(tables, options.Overrides), badInput(err), exportable(pool.out)); err != nil {
			return err
		}
		var dir string
		omitted := shown.Omissions
		err = pool.run(command, nil, func(ctx context.Context, job *runner.Job) (err error) {
			shown.Figures, shown.Omissions = nil, slices.Clone(omitted) // this may be a second attempt
			dir, options.Progress = job.Dir, func(stage string, done, total int) {
				job.Progress(rundir.Progress{Stage: stage, Done: done, Total: total})
			}
			if shown.Result, err = reproduce.Run(ctx, job.Pool, tables, options); err != nil {
				return err
			}
			for i, plan := range plans {
				options.Progress(plan.Name, i, len(plans))
				if drawn, err := plan.Draw(ctx, pool.hostFor(command)); ctx.Err() != nil {
					return ctx.Err()
				} else if err != nil {
					shown.Omissions = append(shown.Omissions, fmt.Sprintf("%s is not drawn: %v.", plan.Source, err))
				} else {
					shown.Figures = append(shown.Figures, drawn)
				}
			}
			return saveOutput(job, "reproduce.json", shown.Result)
		})
		if err != nil {
			return err
		}
		a.diagnose(shown.Warnings...)
		if err := a.print(shown.Result, shown.Text()); err != nil || dir == "" {
			return err
		}
		a.diagnose(diagnose.Notes(diagnose.Omitted, shown.Omissions...)...)
		return a.export(shown.Document(), dir, *formats)
	}
	return command
}

// keepsRun reports whether the command will have a run directory.
func (p *poolFlags) keepsRun(command *cobra.Command) bool {
	return p.out != "" || p.listen != "" || command.Context().Value(delegationKey{}) != nil
}

// selectPublished returns what the words name, and the figures of the tables' presets.
func selectPublished(words []string) (tables []reproduce.Table, figures []paperplot.Figure, err error) {
	all, err := paperplot.All()
	if err != nil {
		return nil, nil, err
	}
	ofTables := slices.DeleteFunc(slices.Clone(words), func(word string) bool {
		return slices.ContainsFunc(all, func(f paperplot.Figure) bool { return f.AnswersTo(word) })
	})
	if len(ofTables) > 0 || len(words) == 0 {
		if tables, err = reproduce.Select(ofTables...); err != nil {
			return nil, nil, err
		}
	}
	return tables, slices.DeleteFunc(all, func(f paperplot.Figure) bool {
		return !slices.ContainsFunc(words, f.AnswersTo) && !slices.ContainsFunc(tables, func(t reproduce.Table) bool { return t.Preset == f.Preset })
	}), nil
}

// planFigures notes the figures that lack data. It makes the data's path absolute, for resume.
func planFigures(figures []paperplot.Figure, overrides []string, dataFile *string, omissions *[]string) (plans []*paperplot.Plan, err error) {
	var withData []string
	if *dataFile != "" {
		if !slices.ContainsFunc(figures, paperplot.Figure.NeedsData) {
			return nil, errors.New("--data is for a figure of observed series, such as figure-b2, and none is to be drawn")
		}
		if *dataFile, err = filepath.Abs(*dataFile); err != nil {
			return nil, err
		}
		if withData, err = (&specFlags{overrides: overrides, dataFile: *dataFile}).all(); err != nil {
			return nil, err
		}
	}
	for _, f := range figures {
		own := overrides
		if f.NeedsData() {
			if own = withData; own == nil {
				*omissions = append(*omissions, fmt.Sprintf("%s is not drawn: it needs observed output and debt, which sovsmm does not ship. "+
					"Give them with --data FILE, as the preset %s reads it.", f.Source, f.Preset))
				continue
			}
		}
		plan, err := f.Plan(own)
		if err != nil {
			return nil, err
		}
		plans = append(plans, plan)
	}
	return plans, nil
}

func (a *app) listPublished(tables []reproduce.Table, figures []paperplot.Figure) error {
	type entry struct {
		Name   string `json:"name"`
		Source string `json:"source"`
		Title  string `json:"title"`
	}
	list := struct {
		Tables  []entry `json:"tables"`
		Figures []entry `json:"figures"`
	}{[]entry{}, []entry{}}
	for _, t := range tables {
		list.Tables = append(list.Tables, entry{t.Name, t.Source, t.Title})
	}
	for _, f := range figures {
		list.Figures = append(list.Figures, entry{f.Name, f.Source, f.Title})
	}
	if a.json {
		return a.printJSON(list)
	}
	var rows [][]string
	for _, e := range slices.Concat(list.Tables, list.Figures) {
		rows = append(rows, []string{e.Name, e.Source, e.Title})
	}
	printColumns(a.stdout, "l", rows)
	return nil
}
