// Package sovsmm estimates sovereign-default models by the simulated method of moments.
//
// [Load] reads a preset or a spec. [Simulate] and [Estimate] compute what the commands of those names do, and
// return their JSON as the types of package results. [Main] is the whole command line, for a program that
// adds models of its own.
package sovsmm

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/cli"
	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
	"github.com/sovsmm/sovsmm/worker"
)

// Load reads a preset by its name, a TOML file, or a finished run at its estimates. Each override is
// KEY=VALUE, as --set takes it. To load a spec of your own family, call [model.Register] first.
func Load(nameOrPath string, overrides ...string) (*spec.Spec, error) {
	s, _, err := report.LoadSpec(nameOrPath, overrides, 0) // its warnings are in that run's result
	return s, err
}

// Options say where evaluations run. They change no result, and the zero value uses every core.
type Options struct {
	// Workers is how many evaluations run at a time, and Threads how many threads each may use.
	Workers, Threads int
	// Programs are those that an external model may start.
	Programs []string
}

func (o Options) host(s *spec.Spec, threads int) (model.Host, error) {
	if o.Workers < 0 || o.Threads < 0 {
		return model.Host{}, fmt.Errorf("the options ask for %d workers and %d threads, and neither can be negative", o.Workers, o.Threads)
	}
	host := model.Host{Threads: cmp.Or(o.Threads, threads), Programs: o.Programs}
	return host, s.Locate(cluster.CanSolve(s.Model, host))
}

// Simulate solves the model at the spec's values, and computes its moments and any extra ones. If the model
// fails, the error wraps a Failure of package model/evaluation.
func Simulate(ctx context.Context, s *spec.Spec, o Options, extra ...string) (*results.Simulation, error) {
	host, err := o.host(s, worker.Cores())
	if err != nil {
		return nil, err
	}
	return study.Simulate(ctx, s, host, extra...)
}

// Estimate searches for the parameters that fit best, and says how precise they are. It keeps no run
// directory, so it cannot be resumed.
func Estimate(ctx context.Context, s *spec.Spec, o Options) (*results.Estimate, error) {
	host, err := o.host(s, 1)
	if err != nil {
		return nil, err
	}
	pool := coordinator.New(coordinator.Config{Workers: cmp.Or(o.Workers, max(worker.Cores()/host.Threads, 1)), Host: host})
	defer func() { _ = pool.Close() }() // it has no journal to fail
	return study.Estimate(ctx, s, pool, study.Options{})
}

// Main registers the families beside the built-in ones, runs the command line, and exits.
func Main(families ...model.Family) {
	for _, family := range families {
		model.Register(family)
	}
	os.Exit(cli.Main())
}
