package cli

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/internal/analysis/predict"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
)

func init() { commands = append(commands, (*app).incomeCommand) }

type fitted struct {
	Estimate float64 `json:"estimate"`
	StdError float64 `json:"std_error"`
}

// incomeProcess is the JSON of income.
type incomeProcess struct {
	Parameters struct {
		Rho          fitted `json:"rho"`
		InnovationSD fitted `json:"innovation_sd"`
	} `json:"parameters"`
	From    calendar.Period `json:"from"`
	To      calendar.Period `json:"to"`
	Periods int             `json:"periods"`
}

func (a *app) incomeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "income SPEC --data FILE",
		GroupID: groupEstimate,
		Short:   "Estimate the income process, rho and innovation_sd, from the output series",
		Long:    "Fit an AR(1) by least squares to output, logged and detrended as the spec's [data] table says.",
		Example: "  sovsmm income argentina --data examples/simulated.csv",
	}
	flags := a.addSpecFlags(command).withData(command)
	command.RunE = func(_ *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		history, err := predict.Output(s)
		if err != nil {
			return badInput(err)
		}
		fit, err := markov.FitAR1(history.LogIncome())
		if err != nil {
			return badInput(fmt.Errorf("output: %w", err))
		}
		a.diagnose(history.Warnings...)
		if math.Abs(fit.Rho) >= 1 {
			a.warn([]string{"rho is not below one, so no model accepts it: use a longer sample or another filter"})
		}
		result := incomeProcess{From: history.Dates[0], To: history.Dates[len(history.Dates)-1], Periods: len(history.Dates)}
		result.Parameters.Rho, result.Parameters.InnovationSD = fitted{fit.Rho, fit.RhoError}, fitted{fit.SD, fit.SDError}
		if a.json {
			return a.printJSON(result)
		}
		printColumns(a.stdout, "lr", [][]string{
			{"parameter", "estimate", "std. error"},
			{"rho", figure(&fit.Rho), figure(&fit.RhoError)},
			{"innovation_sd", figure(&fit.SD), figure(&fit.SDError)},
		})
		fmt.Fprintf(a.stdout, "\n%d periods, %v to %v. To use it: --set rho=%.4g --set innovation_sd=%.4g\n",
			result.Periods, result.From, result.To, fit.Rho, fit.SD)
		return nil
	}
	return command
}
