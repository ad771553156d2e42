package coordinator

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc"

	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
	"github.com/sovsmm/sovsmm/model/evaluation"
	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
	"github.com/sovsmm/sovsmm/worker"
)

// A fault changes a worker's nth reply, counted from zero.
type fault func(n int, reply *pb.Reply)

func wrongFrom(first int) fault {
	return func(n int, reply *pb.Reply) {
		if n >= first && reply.GetMoments() != nil {
			reply.GetMoments().Values[0] += 1e-12
		}
	}
}

func failingFrom(first int, kind evaluation.FailureKind) fault {
	return func(n int, reply *pb.Reply) {
		if n >= first {
			cluster.SetOutcome(reply, evaluation.Outcome{Failure: &evaluation.Failure{Kind: kind, Message: "the licence has gone"}})
		}
	}
}

type faultyConn struct {
	grpc.ClientConnInterface
	grpc.ClientStream
	fault   fault
	replies int
}

func (c *faultyConn) NewStream(ctx context.Context, d *grpc.StreamDesc, method string, o ...grpc.CallOption) (_ grpc.ClientStream, err error) {
	c.ClientStream, err = c.ClientConnInterface.NewStream(ctx, d, method, o...)
	return c, err
}

func (c *faultyConn) SendMsg(message any) error {
	if reply := message.(*pb.WorkRequest).GetReply(); reply != nil && reply.GetCancelled() == nil {
		c.fault(c.replies, reply)
		c.replies++
	}
	return c.ClientStream.SendMsg(message)
}

// addFaulty is addWorker for one with a fault.
func (r *rig) addFaulty(ctx context.Context, name string, f fault) <-chan error {
	conn, ended := &faultyConn{ClientConnInterface: r.dial(), fault: f}, make(chan error, 1)
	go func() { ended <- worker.Serve(ctx, conn, worker.Config{Name: name}) }()
	synctest.Wait()
	return ended
}

func (r *rig) addSound(n int) (ends []<-chan error) {
	for i := range n {
		ends = append(ends, r.addWorker(r.t.Context(), worker.Config{Name: fmt.Sprint("sound", i)}))
	}
	return ends
}

// do runs the requests through Do, and returns how often it had to begin.
func (r *rig) do(requests []evaluation.Request) (outcomes []evaluation.Outcome, attempts int, err error) {
	ctx, cancel := context.WithTimeout(r.t.Context(), time.Hour)
	defer cancel()
	err = r.Do(ctx, func(ctx context.Context) (err error) {
		attempts++
		outcomes, err = evaluation.All(ctx, r, requests)
		return err
	})
	return outcomes, attempts, err
}

func (r *rig) expectRight(requests []evaluation.Request) (attempts int) {
	r.t.Helper()
	outcomes, attempts, err := r.do(requests)
	if err != nil {
		r.t.Fatal(err)
	}
	r.expect(requests, outcomes)
	return attempts
}

func expectDropped(t *testing.T, ended <-chan error, reason string) {
	t.Helper()
	synctest.Wait()
	if len(ended) == 0 {
		t.Fatal("the faulty worker is still there")
	}
	if err := <-ended; err == nil || !strings.Contains(err.Error(), reason) {
		t.Errorf("the worker ended with %v, want %q", err, reason)
	}
}

func expectKept(t *testing.T, ends []<-chan error) {
	t.Helper()
	for _, ended := range ends {
		if len(ended) > 0 {
			t.Errorf("a sound worker was dropped: %v", <-ended)
		}
	}
}

func TestAWorkerWithOtherNumbersIsRefusedBeforeItsNumbersAreUsed(t *testing.T) {
	for _, sound := range []int{1, 2} {
		scenario(t, func(t *testing.T, r *rig) {
			requests, ends := sleepmodel.Requests(t, second, 40), r.addSound(sound)
			r.expectRight(requests[:5])
			wrong := r.addFaulty(t.Context(), "wrong", wrongFrom(0))
			if attempts := r.expectRight(requests); attempts != 1 || r.Status().Discarded != 0 {
				t.Errorf("it took %d attempts, and %+v", attempts, r.Status().Totals)
			}
			expectDropped(t, wrong, "numbers differ from the run's: at a=")
			expectKept(t, ends)
		})
	}
}

func TestTwoWorkersOutvoteTheFirst(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests, wrong := sleepmodel.Requests(t, second, 30), r.addFaulty(t.Context(), "wrong", wrongFrom(0))
		r.start(requests[:5])()
		ends := r.addSound(2)
		r.expectRight(requests)
		expectDropped(t, wrong, "numbers differ")
		expectKept(t, ends)
	})
}

// The fault begins at every point of a worker's life, so some come after its last spot check.
func TestAWorkerThatGoesWrongChangesNothing(t *testing.T) {
	for name, from := range map[string]func(int) fault{
		"wrong numbers": wrongFrom,
		"errors":        func(n int) fault { return failingFrom(n, evaluation.ModelError) },
		"no solution":   func(n int) fault { return failingFrom(n, evaluation.NotConverged) },
	} {
		t.Run(name, func(t *testing.T) {
			for first := 2; first < 12; first++ {
				scenario(t, func(t *testing.T, r *rig) {
					requests, ends := sleepmodel.Requests(t, second, 24), r.addSound(1)
					faulty := r.addFaulty(t.Context(), "faulty", from(first))
					r.expectRight(requests)
					expectDropped(t, faulty, "")
					if expectKept(t, ends); r.journal.lines() != len(requests) {
						t.Errorf("the journal has %d lines", r.journal.lines())
					}
				})
			}
		})
	}
}

func TestWorkersThatGoWrongTogetherDoNotVouchForEachOther(t *testing.T) {
	for seed := range uint64(24) {
		scenario(t, func(t *testing.T, r *rig) {
			t.Log("seed", seed)
			draws := rand.New(rand.NewPCG(seed, 0))
			requests, ends := sleepmodel.Requests(t, sleepmodel.Behaviour{Milliseconds: 1000, Spread: 0.5}, 60), r.addSound(1)
			for i := range 3 {
				f := wrongFrom(4 + draws.IntN(15))
				if seed%2 == 0 {
					f = failingFrom(4+draws.IntN(15), evaluation.ModelError)
				}
				// Some leave before anything has shown them to be wrong.
				ctx, leave := context.WithTimeout(t.Context(), time.Duration(5+draws.IntN(25))*time.Second)
				defer leave()
				r.addFaulty(ctx, fmt.Sprint("faulty", i), f)
			}
			r.expectRight(requests)
			expectKept(t, ends)
		})
	}
}

func TestAWorkerAndItsOwnJournalDoNotOutvoteAnother(t *testing.T) {
	from := func(name string, moment float64) answer {
		return answer{outcome: evaluation.Outcome{Moments: []float64{moment}}, source: &source{name: name}}
	}
	k := &check{recorded: from("wrong", 2), votes: []answer{from("sound", 1), from("wrong", 2)}}
	if right, decided := k.decide(); decided {
		t.Errorf("one worker against one is decided for %v", right.outcome.Moments)
	}
	k.votes = append(k.votes, from("third", 1))
	if right, decided := k.decide(); !decided || right.outcome.Moments[0] != 1 {
		t.Errorf("two against one give %v", right.outcome.Moments)
	}
	k.votes = k.votes[1:2]
	if _, decided := k.decide(); !decided {
		t.Error("the only worker cannot confirm its own journal")
	}
}

func TestASpotCheckFindsAWrongWorkerEarly(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		r.addSound(3)
		r.addFaulty(t.Context(), "wrong", wrongFrom(10))
		r.expectRight(sleepmodel.Requests(t, second, 1000))
		if s := r.Status(); s.Discarded < 10 || s.Discarded > spotCheckEvery+3 || s.Checks > 40 {
			t.Errorf("%d outcomes were discarded, after %d checks", s.Discarded, s.Checks)
		}
	})
}

func TestTheOnlyWorkerBreaks(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests, broken := sleepmodel.Requests(t, second, 10), r.addFaulty(t.Context(), "broken", failingFrom(3, evaluation.ModelError))
		wait := r.start(requests)
		time.Sleep(time.Minute)
		expectDropped(t, broken, "the model now fails at a=0 b=0.5, where it worked earlier in the run: the licence has gone")
		r.addSound(1)
		r.expect(requests, wait())
	})
}

func TestTwoWorkersThatCannotBeToldApartStopTheRun(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, second, 200)
		benchmark := sleepmodel.Outcome(t, requests[0]).Moments[0]
		r.addSound(1)
		r.start(requests[:1])()
		r.addFaulty(t.Context(), "sly", func(n int, reply *pb.Reply) {
			if reply.GetMoments().GetValues()[0] != benchmark {
				wrongFrom(0)(n, reply)
			}
		})
		if _, _, err := r.do(requests); err == nil || !strings.Contains(err.Error(), "disagree, and there is no third to ask") || r.journal.lines() != 0 {
			t.Errorf("got %v, with %d lines kept", err, r.journal.lines())
		}
	})
}

func TestOutsideDoAPlanIsToldOfDiscardedOutcomes(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		r.addSound(2)
		r.addFaulty(t.Context(), "wrong", wrongFrom(5))
		if _, err := evaluation.All(t.Context(), r, sleepmodel.Requests(t, second, 300)); !errors.Is(err, ErrDiscarded) {
			t.Errorf("got %v", err)
		}
	})
}

func TestEmbeddedWorkersRepeatNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{t: t, Coordinator: New(Config{Workers: 4})}
		r.expectRight(sleepmodel.Requests(t, second, 120))
		if checks := r.Status().Checks; r.Close() != nil || checks != 0 {
			t.Errorf("there were %d checks", checks)
		}
	})
}

func TestWarningsTravelWithAnOutcome(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		r.addFaulty(t.Context(), "warns", func(_ int, reply *pb.Reply) { reply.Warnings = []*pb.Warning{{Code: "edge", Message: "why"}} })
		got := r.start(sleepmodel.Requests(t, second, 1))()[0].Warnings
		if len(got) != 1 || !reflect.DeepEqual([]string{got[0].Code, got[0].Message}, []string{"edge", "why"}) {
			t.Errorf("got %v", got)
		}
	})
}
