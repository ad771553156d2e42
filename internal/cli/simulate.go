package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, (*app).simulateCommand) }

// simulation is the JSON of simulate. A moment that is undefined is null.
type simulation struct {
	Converged bool                `json:"converged"`
	Failure   *evaluation.Failure `json:"failure,omitempty"`
	Moments   map[string]*float64 `json:"moments"`
	Samples   int                 `json:"samples"`
	Fallback  bool                `json:"fallback"`
	Warnings  []model.Warning     `json:"warnings"`
}

func (a *app) simulateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "simulate SPEC",
		GroupID: groupExplore,
		Short:   "Compute moments at given parameters",
		Example: "  sovsmm simulate argentina --set commitment=0 --moment 'autocorr(spread)'\n" +
			"  sovsmm simulate argentina --set simulation.paths=5 --panel panel.csv",
	}
	flags, host := addSpecFlags(command).withData(command), addLocalFlags(command)
	extra := command.Flags().StringArray("moment", nil, "compute this `EXPR` too (repeatable)")
	panel := command.Flags().String("panel", "", "write every simulated period after the burn-in to this CSV `FILE`")
	command.RunE = func(command *cobra.Command, args []string) error {
		s, err := flags.load(args[0])
		if err != nil {
			return err
		}
		a.diagnose(diagnose.Settings(s, *extra...)...) // before the data replace the targets' values
		sample, err := targetsFromData(s)
		switch {
		case err != nil && flags.dataFile != "":
			return badInput(err)
		case err != nil:
			a.diagnose(diagnose.Notes(diagnose.DataNote, "The targets shown are the spec's own values, as its data cannot be used: "+err.Error())...)
		}
		a.diagnose(diagnose.Targets(s, sample)...)
		return a.simulate(command.Context(), *host, s, *extra, *panel)
	}
	return command
}

// targetsFromData gives the targets the values that an estimate would take from the spec's series.
// The sample is nil if there are none.
func targetsFromData(s *spec.Spec) (*data.Sample, error) {
	if !s.Data.HasFiles() {
		return nil, nil
	}
	needed, err := bootstrap.Needs(s.TargetNames())
	if err != nil || len(needed) == 0 {
		return nil, err
	}
	sample, err := s.LoadData(needed...)
	if err != nil {
		return nil, err
	}
	for i, target := range s.Targets {
		if m, _ := moments.Parse(target.Moment); m.OfSeries() { // Needs has parsed it
			s.Targets[i].Value = nil
			if value, err := moments.Of(moments.Substitute(target.Moment, s.Bootstrap.Constants), sample.Columns()); err == nil {
				s.Targets[i].Value = &value
			}
		}
	}
	return sample, nil
}

// momentNames returns the spec's targets and other moments, then those of --moment, each once.
func momentNames(s *spec.Spec, extra []string) []string {
	names := slices.Concat(s.TargetNames(), s.Moments)
	for _, text := range extra {
		if name := moments.Name(text); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (a *app) simulate(ctx context.Context, host model.Host, s *spec.Spec, extra []string, panel string) error {
	names := momentNames(s, extra)
	if len(names) == 0 && panel == "" {
		return badInput(errors.New("the spec names no moment: give one with --moment, such as 'mean(spread)'"))
	}
	if err := checkPanelFile(panel); err != nil {
		return badInput(err)
	}
	problem, err := s.DiagnosedProblem(nil, names)
	if err != nil {
		return err
	}
	evaluator := evaluation.NewEvaluator(host)
	outcome, err := evaluator.Evaluate(ctx, evaluation.Request{Problem: problem, Parameters: s.Values(), Seed: s.Simulation.Seed})
	if err == nil && outcome.Failure == nil && panel != "" {
		var solution model.Solution
		if solution, err = evaluator.Solve(ctx, problem, s.Values()); err == nil { // the evaluator has kept it
			err = writePanel(ctx, panel, s, solution)
		}
	}
	if err := errors.Join(err, evaluator.Close()); err != nil {
		return err
	}
	a.diagnose(diagnose.Outcome(outcome)...)
	if outcome.Failure == nil && outcome.Samples == 0 && panel == "" {
		a.diagnose(diagnose.ExactSimulation(s)...)
	}
	result := simulation{
		Converged: outcome.Failure == nil, Failure: outcome.Failure,
		Moments: outcome.Named(names), Samples: outcome.Samples, Fallback: outcome.Fallback, Warnings: a.diagnosed(),
	}
	if a.json {
		err = a.printJSON(result)
	} else if result.Converged {
		if a.printSimulation(s, names, result); panel != "" {
			fmt.Fprintf(a.stdout, "Wrote %d paths of %d periods to %s.\n", s.Simulation.Paths, s.Simulation.Periods, panel)
		}
	}
	if outcome.Failure != nil {
		return blame(s.Locate(outcome.Failure))
	}
	return err
}

func (a *app) printSimulation(s *spec.Spec, names []string, result simulation) {
	rows := [][]string{{"moment", "model", "target"}}
	if len(s.Targets) == 0 {
		rows[0] = rows[0][:2]
	}
	for i, name := range names {
		row := []string{name, figure(result.Moments[name])}
		if i < len(s.Targets) && s.Targets[i].Value != nil {
			row = append(row, figure(s.Targets[i].Value))
		}
		rows = append(rows, row)
	}
	printColumns(a.stdout, "lr", rows)
	if result.Samples > 0 {
		fmt.Fprintf(a.stdout, "\nAveraged over %d simulated samples, with seed %d.\n", result.Samples, s.Simulation.Seed)
	}
}
