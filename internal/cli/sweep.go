package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/analysis/sweep"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, (*app).sweepCommand) }

func (a *app) sweepCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "sweep SPEC --over KEY=VALUES",
		GroupID: groupExplore,
		Short:   "Compute moments, loss or welfare over values of one or two parameters",
		Long:    "Compute moments, loss or welfare over values of one or two parameters. With --out they are drawn too.",
		Example: "  sovsmm sweep greece --over commitment=0,0.9,0.95\n" +
			"  sovsmm sweep argentina --over commitment=0:1:21 --over economy.welfare_debt=0,1.25 --moment welfare",
	}
	flags, pool, formats := a.addSpecFlags(command).withData(command).withBands(command, false), addPoolFlags(command), addFiguresFlag(command)
	over := command.Flags().StringArray("over", nil, "vary a parameter or setting: `KEY=A,B,C` or KEY=FROM:TO:COUNT (once or twice)")
	chosen := command.Flags().StringArray("moment", nil, "compute this `EXPR` in place of the spec's moments and loss (repeatable)")
	_ = command.MarkFlagRequired("over") // fails only for a flag that does not exist
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		planned, err := planSweep(s, *over, *chosen)
		if err := cmp.Or(badInput(err), exportable(pool.out)); err != nil {
			return err
		}
		var result *sweep.Result
		var dir string
		err = pool.run(command, s, func(ctx context.Context, job *runner.Job) (err error) {
			dir = job.Dir
			count := func(done, total int) { job.Progress(rundir.Progress{Stage: "sweep", Done: done, Total: total}) }
			if result, err = planned.Run(ctx, job.Pool, count); err != nil {
				return blame(err)
			}
			return saveOutput(job, "sweep.json", result)
		})
		if err != nil {
			return err
		}
		shown := report.Sweep{Result: result, Spec: s, HasLoss: planned.HasLoss()}
		a.diagnose(result.Warnings...)
		if err := a.print(result, shown.Text()); err != nil || dir == "" {
			return err
		}
		return a.export(shown.Document(), dir, *formats)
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
		names = study.MomentNames(s, nil)
	}
	if len(names) == 0 {
		return nil, errors.New("the spec names no moment: give one with --moment, such as welfare")
	}
	return sweep.New(s, axes, names)
}
