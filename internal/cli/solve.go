package cli

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/portrait"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/model"
)

func init() { commands = append(commands, (*app).solveCommand) }

// solved is the JSON of solve.
type solved struct {
	Converged bool     `json:"converged"`
	File      string   `json:"file"`
	Columns   []string `json:"columns"`
	Rows      int      `json:"rows"`
}

func (a *app) solveCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "solve SPEC --out DIR",
		GroupID: groupExplore,
		Short:   "Write a model's prices, values and policies to DIR/solution.csv, and draw them",
		Example: "  sovsmm solve arellano --set grid.debt=501 --out solution",
	}
	flags, host, formats := addSpecFlags(command), addLocalFlags(command), addFiguresFlag(command)
	dir := command.Flags().String("out", "", "write into this `DIR`")
	_ = command.MarkFlagRequired("out") // fails only for a flag that does not exist
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		return withSolution(command.Context(), *host, s, func(solution model.Solution) error {
			tabulator, ok := solution.(model.Tabulator)
			if !ok {
				return badInput(fmt.Errorf("the model %s has no solution that can be written as a table", s.Family))
			}
			if err := a.writeSolution(*dir, tabulator.Table()); err != nil || len(*formats) == 0 {
				return err
			}
			drawn, err := portrait.New(command.Context(), solution, s.Model.Describe(), s.Simulation)
			if err != nil {
				return err
			}
			return a.exportAside(report.Album(s, "The economy", drawn.Figures()...), *dir, *formats)
		})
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
