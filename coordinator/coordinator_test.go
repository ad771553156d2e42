package coordinator

import (
	"context"
	"errors"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/worker"
)

var second = sleepmodel.Behaviour{Milliseconds: 1000}

func TestConcurrentPlansShareEvaluations(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, second, 60)
		first, other := r.start(requests[:40]), r.start(append(requests[20:], requests[59]))
		began := time.Now()
		r.addWorker(t.Context(), worker.Config{Slots: 4})
		r.addWorker(t.Context(), worker.Config{Slots: 2})
		r.expect(requests[:40], first())
		r.expect(requests[20:], other())
		r.expect(requests, r.start(requests)())
		// The one more is the second worker's repeat of the first outcome.
		if took, s := time.Since(began), r.Status(); took != 11*time.Second || r.journal.lines() != 60 || s.BusySeconds != 61 {
			t.Errorf("60 requests of a second on 6 slots took %v and %v busy seconds, in %d lines", took, s.BusySeconds, r.journal.lines())
		}
	})
}

func TestAPlanMayChangeWhatItIsTold(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, second, 1)
		r.addWorker(t.Context(), worker.Config{})
		r.start(requests)()[0].Moments[0] = -1
		r.expect(requests, r.start(requests)())
	})
}

func TestWorkersExitOnlyWhenTheRunEnds(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		ended := r.addWorker(t.Context(), worker.Config{})
		time.Sleep(10 * DefaultLease)
		if r.Status().Slots() != 1 {
			t.Error("an idle worker was taken for silent")
		}
		_ = r.Close()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	scenario(t, func(t *testing.T, r *rig) {
		ended := r.addWorker(t.Context(), worker.Config{})
		_ = r.Interrupt()
		if err := <-ended; status.Code(err) != codes.Unavailable {
			t.Errorf("after an interruption the worker got %v", err)
		}
	})
}

func TestACancelledPlanFreesItsSlots(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		r.addWorker(t.Context(), worker.Config{Slots: 2})
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := evaluation.All(ctx, r, sleepmodel.Requests(t, sleepmodel.Behaviour{Milliseconds: 1e6}, 9)); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
		synctest.Wait()
		if s := r.Status(); s.Workers[0].Running != 0 || len(r.jobs) != 0 {
			t.Errorf("%d tasks and %d jobs are left", s.Workers[0].Running, len(r.jobs))
		}
	})
}

func TestAFullDiskStopsThePlanBeforeItIsTold(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		r.journal.failAfter, r.journal.failure = 3, syscall.ENOSPC
		r.addWorker(t.Context(), worker.Config{})
		_, err := evaluation.All(t.Context(), r, sleepmodel.Requests(t, second, 9))
		if !errors.Is(err, syscall.ENOSPC) || r.Status().Evaluated != 3 {
			t.Errorf("got %v after %d evaluations", err, r.Status().Evaluated)
		}
	})
}

func TestAModelThatAlwaysFailsStopsEarlyWithItsFirstError(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		r.addWorker(t.Context(), worker.Config{Slots: 3})
		r.addWorker(t.Context(), worker.Config{})
		_, err := evaluation.All(t.Context(), r, sleepmodel.Requests(t, sleepmodel.Behaviour{FailAbove: new(-1.0)}, 100_000))
		if err == nil || !strings.HasSuffix(err.Error(), "a bug at a = 0") {
			t.Errorf("got %v", err)
		}
	})
}

func TestAModelThatSometimesFailsIsCounted(t *testing.T) {
	scenario(t, func(t *testing.T, r *rig) {
		requests := sleepmodel.Requests(t, sleepmodel.Behaviour{Milliseconds: 10, FailAbove: new(0.095)}, 100)
		wait := r.start(requests)
		r.addWorker(t.Context(), worker.Config{Slots: 10})
		late := r.addWorker(t.Context(), worker.Config{Slots: 2})
		r.expect(requests[:10], wait())
		if failures := r.Status().Failures; failures[evaluation.ModelError] != 90 || len(late) > 0 {
			t.Errorf("failures are %v, and %d workers were dropped", failures, len(late))
		}
	})
}
