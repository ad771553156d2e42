package cli

import "github.com/spf13/cobra"

func init() { commands = append(commands, (*app).calibrateCommand) }

// keptAs annotates a command whose run is another's, with a setting in its spec, and is resumed and reported as that.
const keptAs = "kept as"

func (a *app) calibrateCommand() *cobra.Command {
	command := a.estimateCommand()
	command.Use = "calibrate SPEC"
	command.Short = "Find parameters that hit as many targets, and say whether each was hit"
	command.Long = "Search for the parameters in [estimate] at which the model gives the targets, of which there must be as many.\n" +
		"It needs no covariance and does no inference. A target is hit if it is missed by at most calibration.tolerance, by default 1%.\n\n" +
		"This is estimate with calibration.enabled=true, and its run is kept in the same way."
	command.Example = "  sovsmm calibrate mine.toml\n  sovsmm calibrate mine.toml --set calibration.tolerance=0.001"
	command.Annotations[keptAs] = "estimate"
	command.PreRunE = func(command *cobra.Command, _ []string) error {
		return command.Flags().Set("set", "calibration.enabled=true")
	}
	return command
}
