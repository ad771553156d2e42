// Package worker evaluates what a coordinator sends it: it solves the model, simulates it and returns
// the moments.
//
// A worker dials its coordinator and holds one gRPC stream, so it needs no open port. It may join or
// leave at any time without changing the run's result. It serves the built-in families, and any other
// that the program has registered with [model.Register].
package worker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	_ "github.com/sovsmm/sovsmm/model/families" // registers the built-in models
	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
)

// Config sets up a worker. The zero value is usable.
type Config struct {
	// Slots is how many evaluations run at a time. Zero means one; see [Cores].
	Slots int
	// Host is what a model may use.
	Host model.Host
	// Name is shown in the run's status, log and journal. The default is the host and process id.
	Name string
	// Version is the program's. The coordinator warns if it differs from its own.
	Version string
	// Patience is how long [Join] goes on with no coordinator. Zero has no end.
	Patience time.Duration
	Logger   hclog.Logger
}

// A worker holds one evaluator for each slot, and serves one coordinator at a time.
type worker struct {
	log        hclog.Logger
	hello      *pb.Hello
	host       model.Host
	evaluators []*evaluation.Evaluator
}

func newWorker(config Config) *worker {
	w := &worker{log: config.Logger, host: config.Host}
	if w.log == nil {
		w.log = hclog.NewNullLogger()
	}
	if config.Name == "" {
		host, _ := os.Hostname() // the process id does without it
		config.Name = fmt.Sprintf("%s/%d", host, os.Getpid())
	}
	for range max(config.Slots, 1) {
		w.evaluators = append(w.evaluators, evaluation.NewEvaluator(config.Host))
	}
	w.hello = &pb.Hello{
		Protocol: cluster.Protocol, Version: config.Version,
		Name: cluster.Text(config.Name), Instance: rand.Text(), Slots: uint32(len(w.evaluators)),
	}
	return w
}

// close releases the solvers, all at once since an external program may take a moment to end.
func (w *worker) close() {
	var closing sync.WaitGroup
	for _, e := range w.evaluators {
		closing.Go(func() {
			if err := e.Close(); err != nil {
				w.log.Warn("closing a solver", "error", err)
			}
		})
	}
	closing.Wait()
}

// Serve works for the coordinator on a connection that the caller has made, until that breaks or the run
// ends, which returns nil. Most programs want [Join].
func Serve(ctx context.Context, conn grpc.ClientConnInterface, config Config) error {
	w := newWorker(config)
	defer w.close()
	s, err := w.greet(ctx, conn)
	if err != nil {
		return err
	}
	return s.serve(ctx)
}

// A session is one stream to a coordinator.
type session struct {
	*worker
	stream    pb.CoordinatorService_WorkClient
	hangUp    context.CancelFunc
	heartbeat time.Duration
	sending   sync.Mutex
	// pending holds a context.CancelFunc for each unanswered task, by its id.
	pending sync.Map
}

// greet makes the handshake.
func (w *worker) greet(ctx context.Context, conn grpc.ClientConnInterface) (*session, error) {
	// The stream outlives ctx, so that a worker that is told to stop can still say so.
	streamCtx, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, hangUp)()
	stream, err := pb.NewCoordinatorServiceClient(conn).Work(streamCtx, grpc.MaxCallRecvMsgSize(cluster.MaxFromCoordinator))
	if err != nil {
		hangUp()
		return nil, err
	}
	s := &session{worker: w, stream: stream, hangUp: hangUp}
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
			s.send(&pb.WorkRequest{Message: &pb.WorkRequest_Leave{Leave: &pb.Leave{Reason: cluster.Text(context.Cause(ctx).Error())}}})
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
		if err == nil && cluster.External(t.request.Problem) {
			// Only killing a program stops it, and starting it again can cost far more than the evaluation.
			t.ctx = ctx
		}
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
			cluster.SetOutcome(reply, outcome)
		}
		s.release(t.id)
		s.send(&pb.WorkRequest{Message: &pb.WorkRequest_Reply{Reply: reply}})
	}
}

// evaluate tells a worker that cannot make the model's solver, say for want of --allow-program, from a
// model that fails. Only the second is an outcome of the request.
func (w *worker) evaluate(ctx context.Context, evaluator *evaluation.Evaluator, r evaluation.Request) (evaluation.Outcome, error) {
	outcome, err := evaluator.Evaluate(ctx, r)
	if err != nil || outcome.Failure == nil || outcome.Failure.Kind != evaluation.ModelError {
		return outcome, err
	}
	return outcome, cluster.CanSolve(r.Problem.Model, w.host)
}
