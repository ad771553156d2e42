package worker_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"os"
	"path/filepath"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
	"github.com/sovsmm/sovsmm/worker"
)

// The worker would usually be on another machine, which sees the join file or a copy of it.
func ExampleJoin() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer func() { _ = os.RemoveAll(dir) }()
	joinFile := filepath.Join(dir, "join.json")

	ended := make(chan error)
	go func() { ended <- worker.Join(ctx, joinFile, worker.Config{Name: "node1", Slots: worker.Cores()}) }()

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	c := coordinator.New(coordinator.Config{})
	check(c.Listen(listener, coordinator.Network{JoinFile: joinFile}))

	s, err := spec.Load("arellano", []string{"grid.income=11", "grid.debt=101"})
	check(err)
	problem, err := s.Problem([]string{"mean(spread)"}, nil)
	check(err)
	check(c.Do(ctx, func(ctx context.Context) error {
		_, err := evaluation.All(ctx, c, []evaluation.Request{{Problem: problem, Parameters: s.Values(), Seed: 1}})
		return err
	}))
	w := c.Status().Workers[0]
	fmt.Println(w.Name, "did", w.Evaluations, "evaluation")
	check(c.Close())
	fmt.Println("and ended with", <-ended)
	// Output:
	// node1 did 1 evaluation
	// and ended with <nil>
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
