package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/internal/analysis/country"
	"github.com/sovsmm/sovsmm/internal/analysis/predict"
)

func init() { commands = append(commands, (*app).incomeCommand) }

// incomeProcess is the JSON of income.
type incomeProcess struct {
	Parameters struct {
		Rho          country.Estimate `json:"rho"`
		InnovationSD country.Estimate `json:"innovation_sd"`
	} `json:"parameters"`
	// LeastSquares is the fit to the filtered series itself.
	LeastSquares struct {
		Rho          float64 `json:"rho"`
		InnovationSD float64 `json:"innovation_sd"`
	} `json:"least_squares"`
	From    calendar.Period `json:"from"`
	To      calendar.Period `json:"to"`
	Periods int             `json:"periods"`
}

func (a *app) incomeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "income SPEC --data FILE",
		GroupID: groupEstimate,
		Short:   "Estimate the income process, rho and innovation_sd, from the output series",
		Long:    "Estimate the AR(1) of log output, allowing for the filter in the spec's [data] table and for the length of the sample. In a model with a stochastic trend, it is that of growth.",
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
		fit, err := country.IncomeOf(s, history.Sample)
		if err != nil {
			return badInput(err)
		}
		a.diagnose(history.Warnings...)
		result := incomeProcess{From: history.Dates[0], To: history.Dates[len(history.Dates)-1], Periods: len(history.Dates)}
		result.Parameters.Rho, result.Parameters.InnovationSD = fit.Rho, fit.InnovationSD
		result.LeastSquares.Rho, result.LeastSquares.InnovationSD = fit.Filtered.Rho, fit.Filtered.SD
		if fit.Rho.Estimate >= country.MostRho {
			a.warn([]string{"output shows no return to its trend, so the data give rho only a lower bound: use a longer sample, or a linear trend"})
		}
		if a.json {
			return a.printJSON(result)
		}
		row := func(name string, e country.Estimate) []string {
			return []string{name, figure(&e.Estimate), figure(&e.StdError), figure(&e.Interval[0]) + " to " + figure(&e.Interval[1])}
		}
		printColumns(a.stdout, "lr", [][]string{
			{"parameter", "estimate", "std. error", "95% interval"}, row("rho", fit.Rho), row("innovation_sd", fit.InnovationSD),
		})
		fitted := "the filtered series"
		if fit.OfGrowth {
			fitted = "growth"
		}
		fmt.Fprintf(a.stdout, "\n%d periods, %v to %v. Least squares on %s, which is biased down, gives rho = %.4g.\n",
			result.Periods, result.From, result.To, fitted, fit.Filtered.Rho)
		if fit.Rho.Estimate < country.MostRho {
			fmt.Fprintf(a.stdout, "To use the estimates: --set rho=%.4g --set innovation_sd=%.4g\n", fit.Rho.Estimate, fit.InnovationSD.Estimate)
		}
		return nil
	}
	return command
}
