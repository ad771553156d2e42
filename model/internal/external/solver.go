package external

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sovsmm/sovsmm/internal/spare"
	"github.com/sovsmm/sovsmm/model"
)

// The ways in which a program fails. Each message goes on to show what it wrote to standard error.
var (
	ErrCrashed  = errors.New("crashed")
	ErrTimedOut = errors.New("timed out")
	ErrGarbage  = errors.New("gave a bad answer")
)

const (
	// attempts is how often a request is sent if the program ends before it answers. An evaluation is pure, so
	// a program that was killed from outside leaves no trace in the result.
	attempts = 3
	// maxValues bounds the series in one answer.
	maxValues = 10_000_000
)

type solver struct {
	program   Program
	described model.Description
	command   []string
	running   *process
}

// key is equal for solvers that can use each other's program, which may remember its first settings.
func (s *solver) key() string { return fmt.Sprintf("%q %#v", s.command, s.program) }

// Solve does no work, since the program solves and simulates in one request.
func (s *solver) Solve(_ context.Context, values []float64) (model.Solution, error) {
	return &solution{solver: s, values: slices.Clone(values)}, nil
}

// Close ends the program, unless it is kept as the spare.
func (s *solver) Close() error {
	if s.running != nil {
		spare.Put(s.key(), s.running)
		s.running = nil
	}
	return nil
}

func (s *solver) stop(patience time.Duration) (status, stderr string) {
	status, stderr = s.running.stop(patience)
	s.running = nil
	return status, stderr
}

func (s *solver) ask(ctx context.Context, values []float64, sim model.Simulation) (*answer, error) {
	if size := sim.Paths * sim.Periods * len(s.described.Series); size > maxValues {
		return nil, fmt.Errorf("an answer would have %d values, and the limit is %d: lower simulation.paths or simulation.periods", size, maxValues)
	}
	if s.running == nil {
		s.running, _ = spare.Take(s.key()).(*process)
	}
	for attempt := 1; ; attempt++ {
		// A bad answer counts only from a fresh program, since it may be left over from another request.
		fresh := s.running == nil
		a, err := s.askOnce(ctx, values, sim)
		if again := errors.Is(err, ErrCrashed) || errors.Is(err, ErrGarbage) && !fresh; !again || attempt == attempts {
			return a, err
		}
	}
}

func (s *solver) askOnce(ctx context.Context, values []float64, sim model.Simulation) (_ *answer, err error) {
	if s.running == nil {
		if s.running, err = start(s.command); err != nil {
			return nil, fmt.Errorf("%s could not be started: %w", s.program.Name, err)
		}
	}
	s.running.requests++
	r := newRequest(s.running.requests, s.program, s.described, values, sim)
	line, err := json.Marshal(r)
	if err != nil {
		return nil, err
	}
	timeout := time.Duration(s.program.Timeout * float64(time.Second))
	limited, cancel := context.WithTimeoutCause(ctx, timeout, ErrTimedOut)
	defer cancel()
	var a *answer
	if line, err = s.running.exchange(limited, append(line, '\n')); err == nil {
		if a, err = decodeAnswer(line, r, s.described); !errors.Is(err, ErrGarbage) {
			return a, err
		}
	}
	// What the program will write next is now unknown, so it starts afresh.
	patience := grace
	if limited.Err() != nil {
		patience = 0
	}
	status, stderr := s.stop(patience)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, ErrCrashed):
		err = fmt.Errorf("%w (%s)", err, status)
	case errors.Is(err, ErrTimedOut):
		err = fmt.Errorf("%w after %v: raise program.timeout, or check that it ends each answer with a new line and flushes it", err, timeout)
	}
	if stderr == "" {
		return nil, fmt.Errorf("%s %w; it wrote nothing to standard error", s.program.Name, err)
	}
	return nil, fmt.Errorf("%s %w; its standard error ends:\n%s", s.program.Name, err, stderr)
}

// A solution keeps the last answer, which has both the series and the moments.
type solution struct {
	solver *solver
	values []float64
	sim    model.Simulation
	last   *answer
}

func (s *solution) answer(ctx context.Context, sim model.Simulation) (*answer, error) {
	var err error
	if s.last == nil || s.sim != sim {
		s.sim = sim
		s.last, err = s.solver.ask(ctx, s.values, sim)
	}
	return s.last, err
}

// Simulate implements [model.Solution].
func (s *solution) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	if len(s.solver.described.Series) == 0 {
		return fmt.Errorf("%s gives no series, so only the moments in program.moments can be computed", s.solver.program.Name)
	}
	a, err := s.answer(ctx, sim)
	for i := 0; err == nil && i < len(a.paths) && visit(a.paths[i]); i++ {
		err = ctx.Err()
	}
	return err
}

// Statistic implements [model.Summarizer].
func (s *solution) Statistic(ctx context.Context, index int, sim model.Simulation) (float64, error) {
	a, err := s.answer(ctx, sim)
	if err != nil {
		return 0, err
	}
	return a.moments[index], nil
}
