package coordinator_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

// patience asks for the mean debt of a small economy at each discount factor.
func patience(betas ...float64) (requests []evaluation.Request) {
	s, err := spec.Load("arellano", []string{"grid.income=11", "grid.debt=101"})
	if err != nil {
		log.Fatal(err)
	}
	problem, err := s.Problem([]string{"mean(debt)"}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, beta := range betas {
		values := s.ValuesWith([]string{"beta"}, []float64{beta})
		requests = append(requests, evaluation.Request{Problem: problem, Parameters: values, Seed: 1})
	}
	return requests
}

func Example() {
	c := coordinator.New(coordinator.Config{Workers: 2})
	outcomes, err := evaluation.All(context.Background(), c, patience(0.85, 0.95))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the impatient government owes more:", outcomes[0].Moments[0] > outcomes[1].Moments[0])
	if err := c.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: the impatient government owes more: true
}

// A computation is resumed by running it again with the same journal.
func ExampleOpen() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	for _, requests := range [][]evaluation.Request{patience(0.85, 0.9), patience(0.85, 0.9, 0.95)} {
		c, err := coordinator.Open(filepath.Join(dir, "journal.jsonl"), coordinator.Config{Workers: 1})
		if err != nil {
			log.Fatal(err)
		}
		if _, err := evaluation.All(context.Background(), c, requests); err != nil {
			log.Fatal(err)
		}
		fmt.Println("restored", c.Status().Restored, "and evaluated", c.Status().Evaluated)
		if err := c.Close(); err != nil {
			log.Fatal(err)
		}
	}
	_ = os.RemoveAll(dir)
	// Output:
	// restored 0 and evaluated 2
	// restored 2 and evaluated 1
}
