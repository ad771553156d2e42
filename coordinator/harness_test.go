package coordinator

import (
	"context"
	"crypto/rand"
	"net"
	"reflect"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/test/bufconn"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/sovsmm/sovsmm/coordinator/internal/journal"
	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
	"github.com/sovsmm/sovsmm/model/evaluation"
	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
	"github.com/sovsmm/sovsmm/worker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A rig is a coordinator served in memory, on the simulated clock of synctest.
type rig struct {
	*Coordinator
	t       *testing.T
	pipe    *bufconn.Listener
	journal *memoryJournal
}

type memoryJournal struct {
	mu       sync.Mutex
	requests []evaluation.Request
	// failAfter appends succeed, if failure is set.
	failAfter int
	failure   error
}

func (j *memoryJournal) Append(r evaluation.Request, _ evaluation.Outcome, _ string, _ time.Duration) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.failure != nil && len(j.requests) == j.failAfter {
		return j.failure
	}
	j.requests = append(j.requests, r)
	return nil
}

func (j *memoryJournal) Discard(keys map[journal.Key]bool) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.requests = slices.DeleteFunc(j.requests, func(r evaluation.Request) bool { return keys[journal.KeyOf(r)] })
	return nil
}

func (*memoryJournal) Close() error { return nil }

func (j *memoryJournal) lines() int {
	j.mu.Lock()
	defer j.mu.Unlock()
	return len(j.requests)
}

func scenario(t *testing.T, story func(*testing.T, *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, Coordinator: newCoordinator(Config{}), journal: &memoryJournal{}}
		r.store = r.journal
		r.Coordinator.start()
		r.play(story)
	})
}

// resumed is scenario for a coordinator with the journal at path.
func resumed(t *testing.T, path string, story func(*testing.T, *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		c, err := Open(path, Config{})
		if err != nil {
			t.Fatal(err)
		}
		(&rig{t: t, Coordinator: c}).play(story)
	})
}

func (r *rig) play(story func(*testing.T, *rig)) {
	r.pipe = bufconn.Listen(1 << 16)
	server := r.newNetworkServer()
	go func() { _ = server.Serve(r.pipe) }()
	r.t.Cleanup(server.Stop)
	defer func() { _ = r.Close() }()
	story(r.t, r)
}

func (r *rig) dial() *grpc.ClientConn {
	conn, err := grpc.NewClient("passthrough:///rig", grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return r.pipe.DialContext(ctx) }))
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// addWorker starts a real worker, and returns how it ends.
func (r *rig) addWorker(ctx context.Context, config worker.Config) <-chan error {
	conn, ended := r.dial(), make(chan error, 1)
	go func() { ended <- worker.Serve(ctx, conn, config) }()
	synctest.Wait()
	return ended
}

// start runs the requests, and returns a function that waits for their outcomes.
func (r *rig) start(requests []evaluation.Request) func() []evaluation.Outcome {
	var outcomes []evaluation.Outcome
	ended := make(chan error, 1)
	go func() {
		ctx, cancel := context.WithTimeout(r.t.Context(), time.Hour)
		defer cancel()
		var err error
		outcomes, err = evaluation.All(ctx, r, requests)
		ended <- err
	}()
	synctest.Wait()
	return func() []evaluation.Outcome {
		r.t.Helper()
		if err := <-ended; err != nil {
			r.t.Fatal(err)
		}
		return outcomes
	}
}

func (r *rig) expect(requests []evaluation.Request, outcomes []evaluation.Outcome) {
	r.t.Helper()
	for i, request := range requests {
		if want := sleepmodel.Outcome(r.t, request); !reflect.DeepEqual(outcomes[i], want) {
			r.t.Fatalf("request %d gave %+v, want %+v", i, outcomes[i], want)
		}
	}
}

// A fakeWorker is a worker whose every message is the test's.
type fakeWorker struct {
	t      *testing.T
	rig    *rig
	stream pb.CoordinatorService_WorkClient
	die    context.CancelFunc
	tasks  chan *pb.Task
	ended  chan error
}

func newHello(slots uint32) *pb.Hello {
	return &pb.Hello{Protocol: cluster.Protocol, Name: "fakeWorker", Instance: rand.Text(), Slots: slots}
}

func (r *rig) fakeWorker(hello *pb.Hello) *fakeWorker {
	ctx, die := context.WithCancel(r.t.Context())
	stream, err := pb.NewCoordinatorServiceClient(r.dial()).Work(ctx)
	if err != nil {
		r.t.Fatal(err)
	}
	p := &fakeWorker{t: r.t, rig: r, stream: stream, tasks: make(chan *pb.Task, 100), ended: make(chan error, 1)}
	p.die = func() { die(); synctest.Wait() }
	go func() {
		for {
			message, err := stream.Recv()
			if err != nil {
				p.ended <- err
				return
			}
			if task := message.GetTask(); task != nil {
				p.tasks <- task
			}
		}
	}()
	p.send(&pb.WorkRequest{Message: &pb.WorkRequest_Hello{Hello: hello}})
	return p
}

func (p *fakeWorker) send(message *pb.WorkRequest) {
	_ = p.stream.Send(message) // a refusal arrives in ended
	synctest.Wait()
}

// held returns the tasks that have arrived since it was last called.
func (p *fakeWorker) held() (tasks []*pb.Task) {
	synctest.Wait()
	for len(p.tasks) > 0 {
		tasks = append(tasks, <-p.tasks)
	}
	return tasks
}

func (p *fakeWorker) reply(task *pb.Task, change func(*pb.Reply)) {
	reply := &pb.Reply{Task: task.GetId(), Elapsed: durationpb.New(time.Second)}
	cluster.SetOutcome(reply, sleepmodel.Outcome(p.t, evaluation.Request{Parameters: task.GetParameters(), Seed: task.GetSeed()}))
	if change != nil {
		change(reply)
	}
	p.send(&pb.WorkRequest{Message: &pb.WorkRequest_Reply{Reply: reply}})
}

// admit answers the benchmark, if there is one.
func (p *fakeWorker) admit() *fakeWorker {
	p.rig.mu.Lock()
	due := len(p.rig.benchmarks) > 0
	p.rig.mu.Unlock()
	if due {
		p.reply(p.held()[0], nil)
	}
	return p
}
