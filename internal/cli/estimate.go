package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/internal/rundir"
	"github.com/sovsmm/sovsmm/internal/runner"
	"github.com/sovsmm/sovsmm/internal/study"
)

func init() { commands = append(commands, (*app).estimateCommand) }

func (a *app) estimateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "estimate SPEC",
		GroupID: groupEstimate,
		Short:   "Estimate a model's parameters, with standard errors",
		Long: "Search for the parameters whose simulated moments best match the targets, and say how precise they are.\n\n" +
			"The run is kept in a directory, from which it can be resumed. Its result is the same on any number of workers.",
		Example: "  sovsmm estimate argentina\n" +
			"  sovsmm estimate argentina --data series.csv --out mine\n" +
			"  sovsmm estimate greece --out greece --listen :7070",
	}
	flags, pool := addSpecFlags(command).withData(command), addPoolFlags(command).alwaysKept()
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		if err := study.Check(s); err != nil {
			return err
		}
		var result *study.Result
		err = pool.run(command, s, func(ctx context.Context, job *runner.Job) (err error) {
			if result, err = study.Estimate(ctx, s, job.Pool, studyOptions(job)); err != nil {
				return err
			}
			return saveJSON(job, rundir.ResultFile, result)
		})
		if err != nil {
			return err
		}
		if a.json {
			return a.printJSON(result)
		}
		return report.Terminal(a.stdout, result)
	}
	return command
}
