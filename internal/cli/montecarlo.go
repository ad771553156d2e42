package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/results"
)

func init() { commands = append(commands, (*app).monteCarloCommand) }

const monteCarloName = "montecarlo"

func (a *app) monteCarloCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     monteCarloName + " SPEC",
		GroupID: groupEstimate,
		Short:   "Measure bias and coverage on data drawn from the model",
		Long: "montecarlo draws data sets from the model at the spec's values and estimates each one. It reports\n" +
			"bias, RMSE, the coverage of each kind of interval, and how often the tests reject.",
		Example: "  sovsmm montecarlo argentina --set montecarlo.replications=200",
	}
	flags, pool := a.addSpecFlags(command), addPoolFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		warnings, err := study.CheckMonteCarlo(s)
		if err != nil {
			return err
		}
		a.diagnose(warnings...)
		var result *results.MonteCarlo
		err = pool.run(command, s, func(ctx context.Context, job *runner.Job) (err error) {
			if result, err = study.MonteCarlo(ctx, s, job.Pool, pool.hostFor(command), studyOptions(job)); err != nil {
				return blame(err)
			}
			return saveOutput(job, monteCarloName+".json", result)
		})
		switch {
		case err != nil:
			return err
		case a.json:
			return a.printJSON(result)
		}
		return report.MonteCarlo{MonteCarlo: result}.Terminal(a.stdout)
	}
	return command
}

// hostFor returns what --threads and --allow-program say, on resume's command line if that is the caller.
func (p *poolFlags) hostFor(command *cobra.Command) model.Host {
	if outer, _ := command.Context().Value(delegationKey{}).(delegation); outer.dir != nil {
		return outer.machines.host
	}
	return p.host
}
