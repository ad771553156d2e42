// Package sleepmodel is a model for tests and benchmarks of the cluster. It computes almost nothing, sleeps
// for a heavy-tailed time in place of solving, and can be made to fail or to kill its process. The
// sovsmm command does not include it.
package sleepmodel

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/sovsmm/sovsmm/model"
)

// Family is the name under which the model is registered.
const Family = "sleep"

// StateVariable names an environment variable that names a file, which holds the state of the process's machine.
const StateVariable = "SLEEP_MODEL_STATE"

// The states of a machine, beside the empty one of a machine that works.
const (
	// Broken fails every solve.
	Broken = "broken"
	// Wrong gives numbers that are a little off, by an amount that differs between machines.
	Wrong = "wrong"
	// Paused holds every solve until the state changes.
	Paused = "paused"
)

// State returns the state of this process's machine.
func State() string {
	path := os.Getenv(StateVariable)
	if path == "" {
		return ""
	}
	state, _ := os.ReadFile(path) // with no file the machine works
	return string(state)
}

func init() {
	model.Register(model.Family{Name: Family, Summary: "sleeps", New: func() model.Model { return &Model{} }})
}

// Spec is an estimation of the model. Its targets are near the statistics at a = 0.3, b = 0.6.
const Spec = `version = 1
model = "sleep"
parameters = { a = 0.5, b = 0.5 }
estimate = { a = [0.0, 1.0], b = [0.0, 1.0] }
target = [
  { moment = "total", value = 0.9, std_error = 0.05 },
  { moment = "gap", value = 0.3, std_error = 0.05 },
  { moment = "product", value = 0.2, std_error = 0.05 },
]
weighting.method = "diagonal"
inference.enabled = false
`

// Statistics are the model's only moments.
var Statistics = []string{"total", "gap", "product"}

// Model is the settings.
type Model struct {
	Behaviour Behaviour `toml:"behaviour"`
}

// Behaviour is the [behaviour] table.
type Behaviour struct {
	// Milliseconds is the median of a lognormal time whose logarithm has the standard deviation Spread.
	// The time depends on the parameters alone, so a second attempt is no quicker.
	Milliseconds float64 `toml:"milliseconds"`
	Spread       float64 `toml:"spread"`
	// Where a is above FailAbove the model returns an error, and above CrashAbove it ends the process.
	FailAbove  *float64 `toml:"fail_above,omitempty"`
	CrashAbove *float64 `toml:"crash_above,omitempty"`
	// Program, if set, is one that the host must allow.
	Program string `toml:"program"`
}

type parameters struct {
	A float64 `name:"a" range:"[0,1]" meaning:"first parameter"`
	B float64 `name:"b" range:"[0,1]" meaning:"second parameter"`
}

// Validate implements model.Model.
func (*Model) Validate() error { return nil }

// Describe implements model.Model.
func (*Model) Describe() model.Description {
	d := model.Description{Parameters: model.Declare[parameters](), PeriodsPerYear: 4}
	for _, name := range Statistics {
		d.Statistics = append(d.Statistics, model.Quantity{Name: name})
	}
	return d
}

// NewSolver implements model.Model.
func (m *Model) NewSolver(host model.Host) (model.Solver, error) {
	if p := m.Behaviour.Program; p != "" && !slices.Contains(host.Programs, p) {
		return nil, fmt.Errorf("%s is not allowed", p)
	}
	return m.Behaviour, nil
}

// CrashStatus is the exit status of a process that the model has ended.
const CrashStatus = 77

// Solve implements model.Solver.
func (b Behaviour) Solve(ctx context.Context, values []float64) (model.Solution, error) {
	p := parameters{values[0], values[1]}
	state := State()
	for ; state == Paused && ctx.Err() == nil; state = State() {
		time.Sleep(20 * time.Millisecond)
	}
	switch {
	case state == Wrong:
		p.B += 1e-3 + float64(crc32.ChecksumIEEE([]byte(os.Getenv(StateVariable))))*1e-12
	case state == Broken:
		return nil, errors.New("this machine lacks a library")
	case b.CrashAbove != nil && p.A > *b.CrashAbove:
		os.Exit(CrashStatus)
	case b.FailAbove != nil && p.A > *b.FailAbove:
		return nil, fmt.Errorf("a bug at a = %v", p.A)
	}
	if b.Milliseconds > 0 {
		select {
		case <-time.After(time.Duration(b.Milliseconds * math.Exp(b.Spread*p.draws(0).NormFloat64()) * float64(time.Millisecond))):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return p, nil
}

func (p parameters) draws(stream uint64) *rand.Rand {
	hash := fnv.New64a()
	fmt.Fprint(hash, p.A, p.B)
	return rand.New(rand.NewPCG(hash.Sum64(), stream))
}

func (parameters) Simulate(context.Context, model.Simulation, func(model.Path) bool) error {
	return nil
}

// Statistic is slightly jagged, as simulated moments are, so that a search never runs out of new points.
func (p parameters) Statistic(_ context.Context, index int, sim model.Simulation) (float64, error) {
	smooth := [...]float64{p.A + p.B, p.B - p.A, p.A * p.B}[index]
	return smooth + 0.002*p.draws(sim.Seed<<2+uint64(index)+1).Float64(), nil
}
