package cli

import (
	"context"
	"errors"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

// addLocalFlags adds the flags of a command that solves one economy in this process.
func addLocalFlags(command *cobra.Command) *model.Host {
	host := &model.Host{}
	command.Flags().IntVar(&host.Threads, "threads", runtime.GOMAXPROCS(0), "let the solve use up to `N` threads")
	command.Flags().StringArrayVar(&host.Programs, "allow-program", nil, "let an external model start this `PROGRAM` (repeatable)")
	command.PreRunE = func(*cobra.Command, []string) error { return badInput(checkThreads(*host)) }
	return host
}

// withSolution solves the spec's model at its parameters, warns of what the solution rests on, and passes it to use.
func (a *app) withSolution(ctx context.Context, host model.Host, s *spec.Spec, use func(model.Solution) error) error {
	problem, err := s.DiagnosedProblem(nil, nil)
	if err != nil {
		return err
	}
	a.diagnose(diagnose.Settings(s)...)
	evaluator := evaluation.NewEvaluator(host)
	solution, err := evaluator.Solve(a.showSolving(ctx), problem, s.Values())
	if err == nil {
		var outcome evaluation.Outcome // of the solution that the evaluator has kept
		if outcome, err = evaluator.Evaluate(ctx, evaluation.Request{Problem: problem, Parameters: s.Values(), Seed: s.Simulation.Seed}); outcome.Failure != nil {
			err = outcome.Failure
		}
		a.diagnose(outcome.Warnings...)
	}
	if err == nil {
		err = use(solution)
	}
	return errors.Join(blame(err), evaluator.Close())
}

// blame marks parameters that the model refuses as bad input.
func blame(err error) error {
	var failure *evaluation.Failure
	if errors.As(err, &failure) && failure.Kind == evaluation.InvalidParameters {
		return badInput(err)
	}
	return err
}
