package cli

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

func init() { commands = append(commands, (*app).solveCommand) }

// solved is the JSON of solve.
type solved struct {
	Converged bool                `json:"converged"`
	Failure   *evaluation.Failure `json:"failure,omitempty"`
	File      string              `json:"file,omitempty"`
	Columns   []string            `json:"columns,omitempty"`
	Rows      int                 `json:"rows,omitempty"`
}

func (a *app) solveCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "solve SPEC --out DIR",
		GroupID: groupExplore,
		Short:   "Write a model's prices, values and policies to DIR/solution.csv, and draw them",
		Example: "  sovsmm solve arellano --set grid.debt=501 --out solution",
	}
	flags, host, formats := a.addSpecFlags(command), addLocalFlags(command), addFiguresFlag(command)
	dir := command.Flags().String("out", "", "write into this `DIR`")
	_ = command.MarkFlagRequired("out") // fails only for a flag that does not exist
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		if rundir.Exists(*dir) {
			return badInput(fmt.Errorf("%s holds a run, whose files a solution would be mistaken for: choose another --out", *dir))
		}
		err = a.withSolution(command.Context(), *host, s, func(solution model.Solution) error {
			tabulator, ok := solution.(model.Tabulator)
			if !ok {
				return badInput(fmt.Errorf("the model %s has no solution that can be written as a table", s.Family))
			}
			if err := a.writeSolution(*dir, tabulator.Table()); err != nil || len(*formats) == 0 {
				return err
			}
			drawn, err := modelplot.New(command.Context(), solution, s.Model.Describe(), s.Simulation)
			if err != nil {
				return err
			}
			return a.export(report.Album(s, "The economy", drawn.Figures()...), *dir, *formats)
		})
		err = s.Locate(err)
		if failure := new(evaluation.Failure); a.json && errors.As(err, &failure) {
			return errors.Join(err, a.printJSON(solved{Failure: failure}))
		}
		return err
	}
	return command
}

func (a *app) writeSolution(dir string, table model.Table) error {
	path := filepath.Join(dir, "solution.csv")
	if err := writeTableCSV(path, table); err != nil {
		return err
	}
	if a.json {
		return a.printJSON(solved{Converged: true, File: path, Columns: table.Columns, Rows: len(table.Rows)})
	}
	fmt.Fprintf(a.stdout, "Wrote %d states to %s.\n", len(table.Rows), path)
	return nil
}
