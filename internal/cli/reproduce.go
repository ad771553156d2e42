package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/progress"
	"github.com/sovsmm/sovsmm/internal/reproduce"
	"github.com/sovsmm/sovsmm/internal/runner"
)

func init() { commands = append(commands, (*app).reproduceCommand) }

func (a *app) reproduceCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "reproduce [NAME]...",
		GroupID: groupExplore,
		Short:   "Recompute published tables, with a verdict on each figure",
		Long: "Recompute published tables, or all of them. NAME is a table (wang-a7 or A.7), the start of several\n" +
			"(wang, wang-b), or a preset (greece).\n\n" + wrapped(reproduce.Rule),
		Example:   "  sovsmm reproduce wang-a7\n  sovsmm reproduce --list",
		ValidArgs: reproduce.Names(),
	}
	pool := addPoolFlags(command)
	var options reproduce.Options
	command.Flags().IntVar(&options.Seeds, "seeds", 10, "average each moment over `N` simulations")
	command.Flags().StringArrayVar(&options.Overrides, "set", nil, "override a parameter or setting in every column with `KEY=VALUE` (repeatable)")
	list := command.Flags().Bool("list", false, "list the tables, and compute nothing")
	command.RunE = func(command *cobra.Command, args []string) error {
		tables, err := reproduce.Select(args...)
		switch {
		case err != nil:
			return badInput(err)
		case *list:
			return a.listTables(tables)
		case options.Seeds < 2 || options.Seeds > 10_000:
			return badInput(fmt.Errorf("--seeds must be from 2 to 10000, not %d", options.Seeds))
		}
		if err := reproduce.Check(tables, options.Overrides); err != nil {
			return err
		}
		var result *reproduce.Result
		err = pool.run(command, nil, func(ctx context.Context, job *runner.Job) (err error) {
			options.Progress = func(stage string, done, total int) {
				job.Progress(progress.State{Stage: stage, Done: done, Total: total})
			}
			if result, err = reproduce.Run(ctx, job.Pool, tables, options); err != nil {
				return err
			}
			return saveOutput(job, "reproduce.json", result)
		})
		if err != nil {
			return err
		}
		if a.json {
			return a.printJSON(result)
		}
		a.printReproduction(result)
		return nil
	}
	return command
}

func (a *app) listTables(tables []reproduce.Table) error {
	type entry struct {
		Name   string `json:"name"`
		Source string `json:"source"`
		Title  string `json:"title"`
	}
	var list struct {
		Tables []entry `json:"tables"`
	}
	var rows [][]string
	for _, t := range tables {
		list.Tables, rows = append(list.Tables, entry{t.Name, t.Source, t.Title}), append(rows, []string{t.Name, t.Source, t.Title})
	}
	if a.json {
		return a.printJSON(list)
	}
	printColumns(a.stdout, "l", rows)
	return nil
}

func (a *app) printReproduction(result *reproduce.Result) {
	for _, table := range result.Tables {
		fmt.Fprintf(a.stdout, "%s: %s\n", table.Source, table.Title)
		var rows [][]string
		for i, cell := range table.Cells {
			if i == 0 || cell.Column != table.Cells[i-1].Column {
				rows = append(rows, nil, []string{cell.Column, "paper", "ours", "sim. s.e.", "verdict"})
			}
			noise, verdict := "", string(cell.Verdict)
			if cell.StdError != nil {
				noise = figure(cell.StdError)
			}
			if cell.Remark != "" {
				verdict += " (" + cell.Remark + ")"
			}
			rows = append(rows, []string{"  " + cell.Row, cell.Paper, figure(cell.Ours), noise, verdict})
		}
		printColumns(a.stdout, "lrrrl", rows)
		if table.Note != "" {
			fmt.Fprintf(a.stdout, "\n%s\n", wrapped(table.Note))
		}
		fmt.Fprint(a.stdout, "\n\n")
	}
	count := result.Verdicts
	fmt.Fprintf(a.stdout, "Verdicts: %d match, %d near, %d differ, %d undefined.\n%s\n",
		count[reproduce.Matches], count[reproduce.Near], count[reproduce.Differs], count[reproduce.Undefined],
		wrapped(fmt.Sprintf("Each of our moments is the mean of %d simulations. %s", result.Seeds, result.Rule)))
}

// wrapped breaks a paragraph into lines for a terminal.
func wrapped(paragraph string) string {
	const width = 100
	var text strings.Builder
	line := 0
	for _, word := range strings.Fields(paragraph) {
		if line > 0 && line+1+len(word) > width {
			text.WriteByte('\n')
			line = 0
		} else if line > 0 {
			text.WriteByte(' ')
			line++
		}
		text.WriteString(word)
		line += len(word)
	}
	return text.String()
}
