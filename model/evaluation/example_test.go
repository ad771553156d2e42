package evaluation_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

// One Evaluator serves many parameter values, and a failure is an outcome and not an error.
func Example() {
	s, err := spec.Load("arellano", []string{"grid.income=11", "grid.debt=51", "simulation.paths=2"})
	if err != nil {
		log.Fatal(err)
	}
	problem, err := s.Problem([]string{"default_frequency"}, nil)
	if err != nil {
		log.Fatal(err)
	}
	evaluator := evaluation.NewEvaluator(model.Host{})
	defer evaluator.Close() //nolint:errcheck // only an external program can fail to close
	for _, commitment := range []float64{1, 2} {
		values := s.ValuesWith([]string{"commitment"}, []float64{commitment})
		outcome, _ := evaluator.Evaluate(context.Background(), evaluation.Request{Problem: problem, Parameters: values, Seed: 1})
		if outcome.Failure != nil {
			fmt.Println(outcome.Failure.Kind)
		} else {
			fmt.Println(outcome.Moments)
		}
	}
	// Output:
	// [0]
	// invalid_parameters
}
