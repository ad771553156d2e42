package cli

import (
	"context"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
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
	flags, pool := a.addSpecFlags(command).withData(command), addPoolFlags(command).alwaysKept()
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		warnings, err := study.Check(s)
		if err != nil {
			return err
		}
		a.diagnose(warnings...)
		return blame(a.runStudy(command, pool, s, study.Estimate))
	}
	return command
}

type studyFunc func(context.Context, *spec.Spec, evaluation.Pool, study.Options) (*results.Estimate, error)

// runStudy prints the result. In a run directory it keeps that, and a page that follows the run.
func (a *app) runStudy(command *cobra.Command, pool *poolFlags, s *spec.Spec, compute studyFunc) error {
	if pool.out != "" {
		if err := report.Replaceable(pool.out, report.PageFile); err != nil {
			return badInput(err)
		}
	}
	var result *results.Estimate
	var dir string
	err := pool.run(command, s, func(ctx context.Context, job *runner.Job) (err error) {
		options := studyOptions(job)
		if dir = job.Dir; dir != "" {
			job.Log.Info("the report follows the run", "page", filepath.Join(dir, report.PageFile))
			page, show := report.Watch(s, job.Save), options.Progress
			defer func() { page.Stop(err) }()
			options.Progress = func(p study.Progress) {
				show(p)
				page.Record(p)
			}
		}
		if result, err = compute(ctx, s, job.Pool, options); err != nil {
			return err
		}
		return saveOutput(job, rundir.ResultFile, result)
	})
	switch {
	case err != nil:
		return err
	case a.json:
		err = a.printJSON(result)
	default:
		err = report.Terminal(a.stdout, result)
	}
	if dir != "" {
		a.writePage(command.Context(), pool.hostFor(command), dir)
	}
	return err
}
