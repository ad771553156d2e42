package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/predict"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/model"
)

func init() { commands = append(commands, (*app).predictCommand) }

func (a *app) predictCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "predict SPEC --data FILE",
		GroupID: groupExplore,
		Short:   "Feed observed output through a model, for its spreads, debt and default date",
		Example: "  sovsmm predict argentina --data examples/simulated.csv --debt 30",
	}
	flags, host, formats := a.addSpecFlags(command).withData(command), addLocalFlags(command), addFiguresFlag(command)
	dir := command.Flags().String("out", "", "draw the prediction, with its data, into this `DIR`")
	debt := command.Flags().Float64("debt", 0, "start with this debt, in `PERCENT` of a period's output (default the data's first)")
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		history, err := predict.Observe(s)
		if err != nil {
			return badInput(err)
		}
		a.diagnose(history.Warnings...)
		if !command.Flags().Changed("debt") {
			if history.Series["debt"] == nil {
				return badInput(errors.New("the data give no debt to start from: give it with --debt"))
			}
			*debt = history.Series["debt"][0]
		}
		return a.withSolution(command.Context(), *host, s, func(solution model.Solution) error {
			result, err := predict.Follow(s, solution, history, *debt)
			if err != nil {
				return badInput(err)
			}
			if a.json {
				err = a.printJSON(result)
			} else {
				a.printPrediction(result)
			}
			if err != nil || *dir == "" {
				return err
			}
			return a.exportAside(report.Album(s, "Prediction", modelplot.History(result, s.Model.Describe())), *dir, *formats)
		})
	}
	return command
}

func (a *app) printPrediction(result *predict.Result) {
	rows := [][]string{{"date"}}
	for _, date := range result.Dates {
		rows = append(rows, []string{date.String()})
	}
	add := func(heading string, value func(t int) *float64) {
		rows[0] = append(rows[0], heading)
		for t := range result.Dates {
			cell := "-"
			if v := value(t); v != nil {
				cell = fmt.Sprintf("%.2f", *v)
			}
			rows[t+1] = append(rows[t+1], cell)
		}
	}
	for _, name := range predict.Shown {
		if observed := result.Data[name]; observed != nil {
			add(name, func(t int) *float64 { return &observed[t] })
		}
		if predicted := result.Model[name]; predicted != nil {
			add("model "+name, func(t int) *float64 { return predicted[t] })
		}
	}
	rows[0] = append(rows[0], "")
	for t, date := range result.Dates {
		if slices.Contains(result.Defaults, date) {
			rows[t+1] = append(rows[t+1], "default")
		}
	}
	printColumns(a.stdout, "lr", rows)
	switch {
	case len(result.Defaults) == 0:
		fmt.Fprintln(a.stdout, "\nThe government never wants to default.")
	case result.Committed:
		fmt.Fprintln(a.stdout, "\nThe government stays committed here. It would default at the dates marked, if it had the option.")
	}
}
