package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/counterfactual"
	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/internal/report"
)

func init() { commands = append(commands, (*app).counterfactualCommand) }

const counterfactualName = "counterfactual"

func (a *app) counterfactualCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     counterfactualName + " RUN --change KEY=VALUE...",
		GroupID: groupEstimate,
		Short:   "Compute a policy's effect on the moments and on welfare, with bands",
		Long: "Compare an estimated economy with the same one after a change of parameters or settings. The bands come from\n" +
			"the estimate's confidence set, or else its sampling distribution. Given a preset or a file, there are none.",
		Example: "  sovsmm counterfactual runs/argentina-converged-1 --change haircut=0.5\n" +
			"  sovsmm counterfactual greece --change commitment=0 --moment default_frequency",
	}
	flags := a.addSpecFlags(command).withBands(command, true)
	pool, formats := addPoolFlags(command).alwaysKept(), addFiguresFlag(command)
	changes := command.Flags().StringArray("change", nil, "give the other economy this `KEY=VALUE` (repeatable)")
	extra := command.Flags().StringArray("moment", nil, "compare this `EXPR` too (repeatable)")
	_ = command.MarkFlagRequired("change") // fails only for a flag that does not exist
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		planned, err := counterfactual.New(s, *changes, study.MomentNames(s, *extra))
		if err := cmp.Or(badInput(err), exportable(pool.out)); err != nil {
			return err
		}
		shown, dir := report.Counterfactual{Spec: s, Name: counterfactualName}, ""
		err = pool.run(command, s, func(ctx context.Context, job *runner.Job) (err error) {
			dir = job.Dir
			count := func(done, total int) {
				job.Progress(rundir.Progress{Stage: counterfactualName, Done: done, Total: total})
			}
			if shown.Counterfactual, err = planned.Run(ctx, job.Pool, count); err != nil {
				return blame(err)
			}
			return saveOutput(job, counterfactualName+".json", shown.Counterfactual)
		})
		if err != nil {
			return err
		}
		a.diagnose(shown.Warnings...)
		shown.Warnings = a.diagnosed()
		if err := a.print(shown.Counterfactual, shown.Text()+"\n"); err != nil {
			return err
		}
		return a.export(shown.Document(), dir, *formats)
	}
	return command
}
