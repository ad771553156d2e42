package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
)

func init() { commands = append(commands, (*app).stderrCommand) }

func (a *app) stderrCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "stderr SPEC",
		GroupID: groupEstimate,
		Short:   "Compute standard errors at given parameters, with no search",
		Example: "  sovsmm stderr argentina --set beta=0.98 --set commitment=0.957",
	}
	flags, pool := a.addSpecFlags(command).withData(command), addPoolFlags(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		warnings, err := study.Check(s)
		if err := cmp.Or(study.CheckValues(s), err); err != nil {
			return err
		}
		a.diagnose(warnings...)
		return blame(a.runStudy(command, pool, s, study.StandardErrors))
	}
	return command
}
