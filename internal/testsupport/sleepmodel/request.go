package sleepmodel

import (
	"context"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// Requests returns n distinct requests, in which a rises from zero towards one.
func Requests(tb testing.TB, b Behaviour, n int) []evaluation.Request {
	tb.Helper()
	problem, err := evaluation.NewProblem(evaluation.Definition{
		Family: Family, Model: &Model{b}, Sampling: sampling.DefaultRule(), Required: Statistics[:2], Optional: Statistics[2:],
	})
	if err != nil {
		tb.Fatal(err)
	}
	requests := make([]evaluation.Request, n)
	for i := range requests {
		requests[i] = evaluation.Request{Problem: problem, Parameters: []float64{float64(i) / float64(n), 0.5}, Seed: 1}
	}
	return requests
}

// Outcome evaluates a request in this process, with no sleep and no failure.
func Outcome(tb testing.TB, r evaluation.Request) evaluation.Outcome {
	tb.Helper()
	r.Problem = Requests(tb, Behaviour{}, 1)[0].Problem
	outcome, err := evaluation.NewEvaluator(model.Host{}).Evaluate(context.Background(), r)
	if err != nil || outcome.Failure != nil {
		tb.Fatal(err, outcome.Failure)
	}
	return outcome
}
