package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, (*app).simulateCommand) }

func (a *app) simulateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "simulate SPEC",
		GroupID: groupExplore,
		Short:   "Compute moments at given parameters",
		Example: "  sovsmm simulate argentina --set commitment=0 --moment 'autocorr(spread)'\n" +
			"  sovsmm simulate argentina --set simulation.paths=5 --panel panel.csv",
	}
	flags, host := a.addSpecFlags(command).withData(command), addLocalFlags(command)
	extra := command.Flags().StringArray("moment", nil, "compute this `EXPR` too (repeatable)")
	panel := command.Flags().String("panel", "", "write every simulated period after the burn-in to this CSV `FILE`")
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		if flags.dataFile != "" {
			if _, err := study.TargetSeries(s); err != nil {
				return badInput(err)
			}
		}
		return a.simulate(command.Context(), *host, s, *extra, *panel)
	}
	return command
}

func (a *app) simulate(ctx context.Context, host model.Host, s *spec.Spec, extra []string, panel string) error {
	if err := checkPanelFile(panel); err != nil {
		return badInput(err)
	}
	var write func(model.Solution) error
	if panel != "" {
		write = func(solution model.Solution) error { return writePanel(ctx, panel, s, solution) }
	}
	result, err := study.SimulateAndUse(a.showSolving(ctx), s, host, extra, write)
	if result == nil {
		return err
	}
	if a.json {
		result.Warnings = append(a.diagnosed(), result.Warnings...)
		err = errors.Join(err, a.printJSON(result))
	} else if result.Converged {
		if a.printSimulation(s, result); panel != "" {
			fmt.Fprintf(a.stdout, "Wrote %d paths of %d periods to %s.\n", s.Simulation.Paths, s.Simulation.Periods, panel)
		}
	}
	a.diagnose(result.Warnings...)
	return blame(err)
}

func (a *app) printSimulation(s *spec.Spec, result *results.Simulation) {
	rows := [][]string{{"moment", "model", "target"}}
	if len(s.Targets) == 0 {
		rows[0] = rows[0][:2]
	}
	for _, name := range result.Order {
		row := []string{name, figure(result.Moments[name])}
		if target, ok := result.Targets[name]; ok {
			row = append(row, figure(&target))
		}
		rows = append(rows, row)
	}
	printColumns(a.stdout, "lr", rows)
	if result.Samples > 0 {
		fmt.Fprintf(a.stdout, "\nAveraged over %d simulated samples, with seed %d.\n", result.Samples, s.Simulation.Seed)
	}
}
