// Package worker evaluates what a coordinator sends it.
package worker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/sovsmm/sovsmm/internal/cluster/wire"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
)

// Config sets up a Worker.
type Config struct {
	Logger hclog.Logger
	Name   string
	Build  wire.Build
	// Slots is how many evaluations run at a time. Zero means one.
	Slots int
	Host  model.Host
}

// A Worker holds one evaluator for each slot, and serves one coordinator at a time.
type Worker struct {
	log        hclog.Logger
	hello      *pb.Hello
	host       model.Host
	evaluators []*evaluation.Evaluator
}

// New returns a Worker, which must be closed.
func New(config Config) *Worker {
	w := &Worker{log: config.Logger, host: config.Host}
	if w.log == nil {
		w.log = hclog.NewNullLogger()
	}
	for range max(config.Slots, 1) {
		w.evaluators = append(w.evaluators, evaluation.NewEvaluator(config.Host))
	}
	w.hello = &pb.Hello{
		Protocol: wire.Protocol, Version: config.Build.Version, Arithmetic: config.Build.Arithmetic,
		Name: wire.Text(config.Name), Instance: rand.Text(), Slots: uint32(len(w.evaluators)),
	}
	return w
}

// Close releases the solvers.
func (w *Worker) Close() error {
	var errs []error
	for _, e := range w.evaluators {
		errs = append(errs, e.Close())
	}
	return errors.Join(errs...)
}

// DialOptions suit a connection that is passed to Serve.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(wire.MaxFromCoordinator)),
		grpc.WithStaticStreamWindowSize(wire.Window), grpc.WithStaticConnWindowSize(wire.Window),
	}
}

// Serve works for the coordinator on one connection. It returns nil if the run has ended.
func (w *Worker) Serve(ctx context.Context, conn grpc.ClientConnInterface) error {
	s, err := w.greet(ctx, conn)
	if err != nil {
		return err
	}
	return s.serve(ctx)
}

// A session is one stream to a coordinator.
type session struct {
	*Worker
	stream    pb.CoordinatorService_WorkClient
	hangUp    context.CancelFunc
	heartbeat time.Duration
	sending   sync.Mutex
	// pending holds a context.CancelFunc for each unanswered task, by its id.
	pending sync.Map
}

// greet makes the handshake.
func (w *Worker) greet(ctx context.Context, conn grpc.ClientConnInterface) (*session, error) {
	// The stream outlives ctx, so that a worker that is told to stop can still say so.
	streamCtx, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, hangUp)()
	stream, err := pb.NewCoordinatorServiceClient(conn).Work(streamCtx)
	if err != nil {
		hangUp()
		return nil, err
	}
	s := &session{Worker: w, stream: stream, hangUp: hangUp}
	s.send(&pb.WorkRequest{Message: &pb.WorkRequest_Hello{Hello: w.hello}})
	first, err := stream.Recv()
	if s.heartbeat = first.GetWelcome().GetHeartbeat().AsDuration(); err == nil && s.heartbeat <= 0 {
		err = status.Error(codes.FailedPrecondition, "the coordinator's first message is not a welcome")
	}
	if err != nil {
		hangUp()
		return nil, err
	}
	return s, nil
}

// send leaves errors to the receiving side, which alone learns the stream's status.
func (s *session) send(message *pb.WorkRequest) {
	s.sending.Lock()
	defer s.sending.Unlock()
	_ = s.stream.Send(message)
}

// leaveWithin is how long a worker that is stopping waits for the coordinator to take note.
const leaveWithin = 2 * time.Second

func (s *session) serve(parent context.Context) error {
	ctx, stop := context.WithCancelCause(parent)
	var running sync.WaitGroup
	defer running.Wait()
	defer s.hangUp()
	defer stop(nil)

	// The coordinator sends at most two tasks for each slot, so receiving never waits for evaluating.
	tasks := make(chan task, 2*len(s.evaluators))
	for _, evaluator := range s.evaluators {
		running.Go(func() { stop(s.work(ctx, evaluator, tasks)) })
	}
	received := make(chan error, 1)
	running.Go(func() { received <- s.receive(ctx, tasks, stop) })

	ticker := time.NewTicker(s.heartbeat)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.send(&pb.WorkRequest{Message: &pb.WorkRequest_Heartbeat{Heartbeat: &pb.Heartbeat{}}})
		case err := <-received:
			if errors.Is(err, io.EOF) {
				return nil
			}
			return err
		case <-ctx.Done():
			defer time.AfterFunc(leaveWithin, s.hangUp).Stop()
			s.send(&pb.WorkRequest{Message: &pb.WorkRequest_Leave{Leave: &pb.Leave{Reason: wire.Text(context.Cause(ctx).Error())}}})
			s.log.Debug("left the coordinator", "stream", <-received)
			return context.Cause(ctx)
		}
	}
}

type task struct {
	ctx     context.Context
	id      uint64
	request evaluation.Request
}

// receive reads the stream to its end, and calls stop if it holds something that cannot be done.
func (s *session) receive(ctx context.Context, tasks chan<- task, stop context.CancelCauseFunc) error {
	problems := map[string]*evaluation.Problem{}
	for {
		response, err := s.stream.Recv()
		if err != nil {
			return err
		}
		switch message := response.GetMessage().(type) {
		case *pb.WorkResponse_Problem:
			problem, err := evaluation.DecodeProblem(message.Problem.GetDefinition())
			if err != nil {
				stop(fmt.Errorf("this worker cannot read the run's model: %w", err))
			}
			problems[message.Problem.GetId()] = problem
		case *pb.WorkResponse_Task:
			t := message.Task
			problem := problems[t.GetProblem()]
			if problem == nil {
				stop(fmt.Errorf("the coordinator sent a task of the unknown problem %q", t.GetProblem()))
				continue
			}
			taskCtx, cancel := context.WithCancel(ctx)
			s.pending.Store(t.GetId(), cancel)
			select {
			case tasks <- task{taskCtx, t.GetId(), evaluation.Request{Problem: problem, Parameters: t.GetParameters(), Seed: t.GetSeed()}}:
			case <-ctx.Done():
			}
		case *pb.WorkResponse_Cancel:
			s.release(message.Cancel.GetTask())
		}
	}
}

func (s *session) release(task uint64) {
	if cancel, ok := s.pending.LoadAndDelete(task); ok {
		cancel.(context.CancelFunc)()
	}
}

// work is one slot.
func (s *session) work(ctx context.Context, evaluator *evaluation.Evaluator, tasks <-chan task) error {
	for {
		var t task
		select {
		case t = <-tasks:
		case <-ctx.Done():
			return nil
		}
		var outcome evaluation.Outcome
		start, err := time.Now(), t.ctx.Err()
		if err == nil {
			outcome, err = s.evaluate(t.ctx, evaluator, t.request)
		}
		reply := &pb.Reply{Task: t.id, Elapsed: durationpb.New(time.Since(start))}
		// Cancelling comes first: whatever an interrupted solver returned is not the evaluation's outcome.
		switch {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // serve reports why the context ended
		case t.ctx.Err() != nil:
			reply.Outcome = &pb.Reply_Cancelled{Cancelled: &pb.Cancelled{}}
		case err != nil:
			return err
		default:
			wire.SetOutcome(reply, outcome)
		}
		s.release(t.id)
		s.send(&pb.WorkRequest{Message: &pb.WorkRequest_Reply{Reply: reply}})
	}
}

// evaluate tells a worker that cannot make the model's solver, say for want of --allow-program, from a
// model that fails. Only the second is an outcome of the request.
func (w *Worker) evaluate(ctx context.Context, evaluator *evaluation.Evaluator, r evaluation.Request) (evaluation.Outcome, error) {
	outcome, err := evaluator.Evaluate(ctx, r)
	if err != nil || outcome.Failure == nil || outcome.Failure.Kind != evaluation.ModelError {
		return outcome, err
	}
	return outcome, CanSolve(r.Problem.Model, w.host)
}

// CanSolve reports why a host cannot make a model's solver, if it cannot.
func CanSolve(m model.Model, host model.Host) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the model panicked: %v", cause)
		}
	}()
	solver, err := m.NewSolver(host)
	if closer, ok := solver.(io.Closer); ok && err == nil {
		_ = closer.Close() // it was made, which is all that was asked
	}
	return err
}
