package slurm

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/sovsmm/sovsmm/internal/spare"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

const (
	megabyte = 1 << 20
	// measureWithin spares a login node. A solver has taken its memory long before.
	measureWithin = 30 * time.Second
	// headroom allows for the collector, and for the checks of an estimate, which solve on finer grids.
	headroom = 4
	// The bases are for the process itself. The coordinator's has room for several hundred thousand outcomes.
	workerBase, coordinatorBase, cleanupMemory = 200 * megabyte, 1000 * megabyte, 100 * megabyte
)

// MeasureMemory returns the bytes that one evaluation needs, in this process and in any program that it starts.
func MeasureMemory(ctx context.Context, host model.Host, r evaluation.Request) (uint64, error) {
	limited, cancel := context.WithTimeout(ctx, measureWithin)
	defer cancel()
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	evaluator := evaluation.NewEvaluator(host)
	outcome, _ := evaluator.Evaluate(limited, r) // its only error is that time is up
	runtime.ReadMemStats(&after)
	err := errors.Join(evaluator.Close(), ctx.Err())
	spare.Stop() // a program's peak is known once it has ended
	if f := outcome.Failure; f != nil && (f.Kind == evaluation.ModelError || f.Kind == evaluation.InvalidParameters) {
		err = f // it may not have got far
	}
	// The heap's peak is at most what it has ever taken from the system, and at most what was allocated.
	return min(after.HeapSys-min(before.HeapInuse, after.HeapSys), after.TotalAlloc-before.TotalAlloc) + childrenPeak(), err
}

// memory returns the value of --mem for a job whose process needs base bytes before it evaluates.
func (r Request) memory(base uint64) string {
	if r.EvaluationMemory == 0 {
		return r.Memory
	}
	return megabytes(base + headroom*r.EvaluationMemory*uint64(r.Cores/r.Host.Threads))
}

func megabytes(bytes uint64) string { return fmt.Sprintf("%dM", (bytes+megabyte-1)/megabyte) }
