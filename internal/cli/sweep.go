package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/moments"
	"github.com/sovsmm/sovsmm/internal/progress"
	"github.com/sovsmm/sovsmm/internal/runner"
	"github.com/sovsmm/sovsmm/internal/spec"
	"github.com/sovsmm/sovsmm/internal/sweep"
)

func init() { commands = append(commands, (*app).sweepCommand) }

func (a *app) sweepCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "sweep SPEC --over KEY=VALUES",
		GroupID: groupExplore,
		Short:   "Compute moments, loss or welfare over values of one or two parameters",
		Example: "  sovsmm sweep greece --over commitment=0,0.9,0.95\n" +
			"  sovsmm sweep argentina --over commitment=0:1:21 --over economy.welfare_debt=0,1.25 --moment welfare",
	}
	flags, pool := addSpecFlags(command).withData(command), addPoolFlags(command)
	over := command.Flags().StringArray("over", nil, "vary a parameter or setting: `KEY=A,B,C` or KEY=FROM:TO:COUNT (once or twice)")
	chosen := command.Flags().StringArray("moment", nil, "compute this `EXPR` in place of the spec's moments and loss (repeatable)")
	_ = command.MarkFlagRequired("over") // fails only for a flag that does not exist
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		planned, err := planSweep(s, *over, *chosen)
		if err != nil {
			return badInput(err)
		}
		var result *sweep.Result
		err = pool.run(command, s, func(ctx context.Context, job *runner.Job) (err error) {
			report := func(done, total int) { job.Progress(progress.State{Stage: "sweep", Done: done, Total: total}) }
			if result, err = planned.Run(ctx, job.Pool, report); err != nil {
				return blame(err)
			}
			return saveOutput(job, "sweep.json", result)
		})
		if err != nil {
			return err
		}
		if a.json {
			return a.printJSON(result)
		}
		a.printSweep(result, planned.HasLoss())
		return nil
	}
	return command
}

func planSweep(s *spec.Spec, over, chosen []string) (*sweep.Sweep, error) {
	if len(over) > 2 {
		return nil, fmt.Errorf("--over can be given once or twice, not %d times", len(over))
	}
	axes := make([]sweep.Axis, len(over))
	for i, text := range over {
		var err error
		if axes[i], err = sweep.ParseAxis(text); err != nil {
			return nil, fmt.Errorf("--over %w", err)
		}
	}
	var names []string
	for _, text := range chosen {
		if name := moments.Name(text); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if names == nil {
		names = momentNames(s, nil)
	}
	if len(names) == 0 {
		return nil, errors.New("the spec names no moment: give one with --moment, such as welfare")
	}
	return sweep.New(s, axes, names)
}

// printSweep puts the points in columns, as a paper would, while they fit.
func (a *app) printSweep(result *sweep.Result, hasLoss bool) {
	rows := [][]string{nil}
	for _, axis := range result.Axes {
		rows[0] = append(rows[0], axis.Key)
	}
	if rows[0] = append(rows[0], result.Order...); hasLoss {
		rows[0] = append(rows[0], "loss")
	}
	var remarks []string
	for _, point := range result.Points {
		row := slices.Clone(point.Values)
		for _, name := range result.Order {
			row = append(row, figure(point.Moments[name]))
		}
		if hasLoss {
			row = append(row, figure(point.Loss))
		}
		rows = append(rows, row)
		if point.Failure != nil {
			remarks = append(remarks, fmt.Sprintf("At %v: %v.", point.Values, point.Failure))
		} else if point.Fallback {
			remarks = append(remarks, fmt.Sprintf("At %v no window before a default was kept, so whole paths stand in.", point.Values))
		}
	}
	if len(rows) <= len(rows[0]) {
		printColumns(a.stdout, "lr", transposed(rows))
	} else {
		printColumns(a.stdout, "r", rows)
	}
	for _, remark := range remarks {
		fmt.Fprintln(a.stdout, remark)
	}
}

func transposed(rows [][]string) [][]string {
	columns := make([][]string, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			columns[i] = append(columns[i], cell)
		}
	}
	return columns
}
