package coordinator

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	pb "github.com/sovsmm/sovsmm/proto/sovsmm/v1"
	"github.com/sovsmm/sovsmm/worker"
)

func TestALostWorkersEvaluationsGoToAnother(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, second, 5)
		wait, lost := r.start(requests), r.fakeWorker(newHello(3))
		if held := len(lost.held()); held != 3 {
			t.Fatalf("a worker of 3 slots holds %d tasks", held)
		}
		lost.die()
		r.addWorker(t.Context(), worker.Config{})
		r.expect(requests, wait())
	})
}

func TestASilentWorkersLateReplyCountsOnce(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, second, 2)
		wait, paused := r.start(requests), r.fakeWorker(newHello(2))
		held := paused.held()
		r.addWorker(t.Context(), worker.Config{})
		time.Sleep(DefaultLease + 1500*time.Millisecond)
		if s := r.Status(); s.Evaluated != 1 || !s.Workers[0].Silent {
			t.Fatalf("just after the lease: %+v", s)
		}
		// The first reply comes too late, and the second just in time.
		paused.reply(held[0], nil)
		paused.reply(held[1], nil)
		r.expect(requests, wait())
		time.Sleep(2 * time.Second)
		if s := r.Status(); r.journal.lines() != 2 || s.Evaluated != 2 || s.Slots() != 3 {
			t.Errorf("%d lines, and %+v", r.journal.lines(), s)
		}
	})
}

func TestAStragglerIsDuplicated(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, second, 3)
		began, wait := time.Now(), r.start(requests)
		r.fakeWorker(newHello(1))
		r.addWorker(t.Context(), worker.Config{})
		r.expect(requests, wait())
		if took := time.Since(began); took > 6*time.Second || r.Status().Duplicated != 1 {
			t.Errorf("took %v with %d duplicates", took, r.Status().Duplicated)
		}
	})
}

func TestQuickEvaluationsAreSentAheadAndTakenBack(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, sleepmodel.Behaviour{Milliseconds: 10}, 3)
		wait, p := r.start(requests), r.fakeWorker(newHello(1))
		time.Sleep(10 * time.Millisecond)
		p.reply(p.held()[0], nil)
		held := p.held()
		if len(held) != 2 {
			t.Fatalf("one slot holds %d tasks", len(held))
		}
		r.addWorker(t.Context(), worker.Config{})
		time.Sleep(21 * time.Millisecond) // for the benchmark, and then the task
		if s := r.Status(); s.Evaluated != 2 || s.Duplicated != 0 {
			t.Errorf("the waiting task did not move to the idle worker: %+v", s)
		}
		p.reply(held[0], nil)
		r.expect(requests, wait())
	})
}

func TestAnEvaluationThatKillsWorkersIsIsolated(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, second, 8)
		const deadly = 2
		wait, deaths := r.start(requests), 0
		for p := r.fakeWorker(newHello(4)); r.Status().Evaluated < len(requests); {
			held := p.held()
			if len(held) == 0 {
				t.Fatal("the worker has nothing to do")
			}
			for _, task := range held {
				if task.GetParameters()[0] == requests[deadly].Parameters[0] {
					p.die()
					p, held, deaths = r.fakeWorker(newHello(4)), nil, deaths+1
				}
			}
			time.Sleep(time.Second)
			for _, task := range held {
				p.reply(task, nil)
			}
		}
		outcomes := wait()
		if f := outcomes[deadly].Failure; f == nil || f.Kind != evaluation.KilledWorkers || deaths != fewestDeaths {
			t.Fatalf("after %d deaths the outcome is %+v", deaths, outcomes[deadly])
		}
		r.expect(requests[:deadly], outcomes)
		r.expect(requests[deadly+1:], outcomes[deadly+1:])
	})
}

func TestWorkersThatDidNotDieFailNothing(t *testing.T) {
	flapping := newHello(1)
	for name, comeAndGo := range map[string]func(*rig){
		"cut off and back": func(r *rig) { r.fakeWorker(flapping).die() },
		"silent first": func(r *rig) {
			p := r.fakeWorker(newHello(1))
			time.Sleep(2 * DefaultLease)
			p.die()
		},
		"told to stop": func(r *rig) {
			ctx, stop := context.WithCancel(r.t.Context())
			ended := r.addWorker(ctx, worker.Config{})
			stop()
			if err := <-ended; !errors.Is(err, context.Canceled) {
				r.t.Errorf("the worker ended with %v", err)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			scenario(t, func(t *testing.T, r *rig) {
				requests := sleepmodel.Requests(t, second, 1)
				wait := r.start(requests)
				for range 2 * fewestDeaths {
					comeAndGo(r)
				}
				r.addWorker(t.Context(), worker.Config{})
				r.expect(requests, wait())
			})
		})
	}
}

func TestABadReplyIsRefusedAndTheRunGoesOn(t *testing.T) {
	fail := func(kind, message string) func(*pb.Reply) {
		return func(r *pb.Reply) { r.Outcome = &pb.Reply_Failure{Failure: &pb.Failure{Kind: kind, Message: message}} }
	}
	for want, spoil := range map[string]func(*pb.Reply){
		"gap is NaN":            func(r *pb.Reply) { r.GetMoments().Values[1] = math.NaN() },
		"total is +Inf":         func(r *pb.Reply) { r.GetMoments().Values[0] = math.Inf(1) },
		"has 2 moments":         func(r *pb.Reply) { r.GetMoments().Values = []float64{1, 2} },
		"moment 0 as undefined": func(r *pb.Reply) { r.GetMoments().Undefined = []uint32{0} },
		"moment 3 as undefined": func(r *pb.Reply) { r.GetMoments().Undefined = []uint32{3} },
		"-1 samples":            func(r *pb.Reply) { r.GetMoments().Samples = -1 },
		"does not hold":         func(r *pb.Reply) { r.Task += 100 },
		"neither moments nor":   func(r *pb.Reply) { r.Outcome = &pb.Reply_Cancelled{Cancelled: &pb.Cancelled{}} },
		"not a kind of failure": fail("killed_workers", ""),
		"larger than max":       fail("model_error", strings.Repeat("x", cluster.MaxFromWorker)),
	} {
		t.Run(want, func(t *testing.T) {
			scenario(t, func(t *testing.T, r *rig) {
				requests := sleepmodel.Requests(t, second, 2)
				wait := r.start(requests)
				for range fewestDeaths + 1 {
					p := r.fakeWorker(newHello(1))
					p.reply(p.held()[0], spoil)
					if err := <-p.ended; !strings.Contains(err.Error(), want) {
						t.Errorf("the worker was told %v", err)
					}
				}
				r.addWorker(t.Context(), worker.Config{})
				r.expect(requests, wait())
			})
		})
	}
}

func TestTheHandshakeRefusesInWords(t *testing.T) {
	for want, spoil := range map[string]func(*pb.Hello){
		"speaks protocol 2": func(h *pb.Hello) { h.Protocol++ },
		"offers 0 slots":    func(h *pb.Hello) { h.Slots = 0 },
	} {
		scenario(t, func(t *testing.T, r *rig) {
			hello := newHello(1)
			spoil(hello)
			if err := <-r.fakeWorker(hello).ended; status.Code(err) != codes.FailedPrecondition || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		})
	}
}

func TestAWorkerOnWhichTheModelIsBrokenSpoilsNothing(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, second, 10)
		r.addWorker(t.Context(), worker.Config{})
		wait, broken := r.start(requests), r.fakeWorker(newHello(2))
		for _, task := range broken.held() {
			broken.reply(task, func(r *pb.Reply) {
				cluster.SetOutcome(r, evaluation.Outcome{Failure: &evaluation.Failure{Kind: evaluation.ModelError, Message: "no numpy"}})
			})
		}
		r.expect(requests, wait())
		if err := <-broken.ended; !strings.Contains(err.Error(), "fails on this worker and not on others: no numpy") {
			t.Errorf("the worker was told %v", err)
		}
	})
}

func TestAWorkerThatMayNotRunTheModelLeaves(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, sleepmodel.Behaviour{Program: "solver"}, 3)
		wait := r.start(requests)
		if err := <-r.addWorker(t.Context(), worker.Config{}); err == nil || err.Error() != "solver is not allowed" {
			t.Errorf("the worker ended with %v", err)
		}
		r.addWorker(t.Context(), worker.Config{Host: model.Host{Programs: []string{"solver"}}})
		r.expect(requests, wait())
	})
}

func TestWhereWorkersOftenDieAFewDeathsFailNothing(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, second, 5)
		wait := r.start(requests)
		for deaths := range requests {
			for range 2 * deaths {
				r.fakeWorker(newHello(1)).admit().die()
			}
			p := r.fakeWorker(newHello(1)).admit()
			time.Sleep(time.Second)
			p.reply(p.held()[0], nil)
			p.send(&pb.WorkRequest{Message: &pb.WorkRequest_Leave{Leave: &pb.Leave{}}})
		}
		r.expect(requests, wait())
	})
}
