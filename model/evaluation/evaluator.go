package evaluation

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/analysis/diagnose/solved"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// An Evaluator runs evaluations in this process, one at a time. It keeps the last model's solver, and
// the last solution, which serves again when only the seed, the sampling or the moments differ.
type Evaluator struct {
	host model.Host

	economy   string
	solver    model.Solver
	described model.Description

	solvedAt []float64
	solution model.Solution

	problem string
	sampler *sampling.Sampler
}

// NewEvaluator returns an Evaluator, which must be closed.
func NewEvaluator(host model.Host) *Evaluator { return &Evaluator{host: host} }

// Close releases the solver. The Evaluator can still be used.
func (e *Evaluator) Close() error {
	solver := e.solver
	*e = Evaluator{host: e.host}
	if closer, ok := solver.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}

// Evaluate returns an error only if the context ends. Every other failure is in the Outcome.
func (e *Evaluator) Evaluate(ctx context.Context, r Request) (Outcome, error) {
	var result sampling.Result
	var warnings []model.Warning
	err := e.guarded(func() error {
		solution, err := e.solve(ctx, r.Problem, r.Parameters)
		if err != nil {
			return err
		}
		if test := r.Problem.Fit; test != nil {
			result, err = test.run(ctx, e.described, solution, r)
			return err
		}
		if r.Problem.Diagnose {
			economy := solved.Economy{Model: r.Problem.Model, Values: r.Parameters, Solution: solution, Rule: r.Problem.Sampling, Seed: r.Seed}
			result, warnings, err = solved.Sample(ctx, economy, r.Problem.Moments())
			return err
		}
		if e.problem != r.Problem.id {
			sampler, err := sampling.New(r.Problem.Sampling, e.described, r.Problem.Moments())
			if err != nil {
				return err
			}
			e.problem, e.sampler = r.Problem.id, sampler
		}
		e.sampler.SetParameters(r.Parameters)
		result, err = e.sampler.Moments(ctx, solution, r.Seed)
		return err
	})
	if ctx.Err() != nil {
		return Outcome{}, ctx.Err()
	}
	if err != nil {
		return Outcome{Failure: classify(err)}, nil
	}
	return outcomeOf(r.Problem, result, warnings), nil
}

// Solve returns a solution, which is valid until the Evaluator is used again. Its error is a *Failure,
// or the context's.
func (e *Evaluator) Solve(ctx context.Context, p *Problem, parameters []float64) (model.Solution, error) {
	var solution model.Solution
	err := e.guarded(func() (err error) {
		solution, err = e.solve(ctx, p, parameters)
		return err
	})
	if err != nil && ctx.Err() == nil {
		return nil, classify(err)
	}
	return solution, err
}

// guarded turns a model's panic into an error, and discards the state that the panic left.
func (e *Evaluator) guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = errors.Join(fmt.Errorf("the model panicked: %v", cause), e.Close())
		}
	}()
	return work()
}

func (e *Evaluator) solve(ctx context.Context, p *Problem, parameters []float64) (model.Solution, error) {
	if e.economy != p.economy {
		_ = e.Close() // how another model's solver ended is no part of this outcome
		solver, err := p.Model.NewSolver(e.host)
		if err != nil {
			return nil, err
		}
		e.economy, e.solver, e.described = p.economy, solver, p.Model.Describe()
	}
	if e.solution != nil && slices.EqualFunc(e.solvedAt, parameters, sameBits) {
		return e.solution, nil
	}
	if err := checkRanges(e.described.Parameters, parameters); err != nil {
		return nil, err
	}
	e.solution = nil
	solution, err := e.solver.Solve(ctx, parameters)
	if err != nil {
		return nil, err
	}
	e.solution, e.solvedAt = solution, append(e.solvedAt[:0], parameters...)
	return solution, nil
}

func sameBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

func checkRanges(declared []model.Parameter, values []float64) error {
	if len(values) != len(declared) {
		return fmt.Errorf("%w: the model takes %d, and was given %d", model.ErrInvalidParameters, len(declared), len(values))
	}
	for i, p := range declared {
		if !p.Range.Contains(values[i]) {
			return fmt.Errorf("%w: %s = %v is outside %v", model.ErrInvalidParameters, p.Name, values[i], p.Range)
		}
	}
	return nil
}

func classify(err error) *Failure {
	kind := ModelError
	switch {
	case errors.Is(err, model.ErrInvalidParameters):
		kind = InvalidParameters
	case errors.Is(err, model.ErrNotConverged):
		kind = NotConverged
	case errors.Is(err, errNoDataSets):
		kind = NoDataSets
	}
	return &Failure{Kind: kind, Message: err.Error()}
}

func outcomeOf(p *Problem, result sampling.Result, warnings []model.Warning) Outcome {
	outcome := Outcome{Moments: result.Moments, Samples: result.Samples, Fallback: result.Fallback, Warnings: warnings}
	for i, value := range result.Moments {
		if !math.IsNaN(value) {
			continue
		}
		if i < len(p.Required) {
			message := p.Required[i] + " is undefined: a series is constant or missing in every sample, or there is no sample"
			return Outcome{Failure: &Failure{Kind: UndefinedMoment, Message: message}}
		}
		outcome.Moments[i], outcome.Undefined = 0, append(outcome.Undefined, i)
	}
	return outcome
}
