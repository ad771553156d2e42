package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/internal/runner"
	"github.com/sovsmm/sovsmm/internal/study"
)

func init() { commands = append(commands, (*app).stderrCommand) }

func (a *app) stderrCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "stderr SPEC",
		GroupID: groupEstimate,
		Short:   "Compute standard errors at given parameters, with no search",
		Example: "  sovsmm stderr argentina --set beta=0.98 --set commitment=0.957",
	}
	flags, pool := addSpecFlags(command).withData(command), addPoolFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		if err := cmp.Or(study.CheckValues(s), study.Check(s)); err != nil {
			return err
		}
		var result *study.Result
		err = pool.run(command, s, func(ctx context.Context, job *runner.Job) (err error) {
			if result, err = study.StandardErrors(ctx, s, job.Pool, studyOptions(job)); err != nil {
				return blame(err)
			}
			return saveJSON(job, "result.json", result)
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
