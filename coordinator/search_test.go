package coordinator

import (
	"bytes"
	"encoding/json"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
	"github.com/sovsmm/sovsmm/spec"
	"github.com/sovsmm/sovsmm/worker"
)

// sleepingEstimate runs the real search on a simulated clock, and returns its result and how long it took.
func sleepingEstimate(t *testing.T, workers int, overrides ...string) (result []byte, took, useful float64) {
	s, err := spec.Parse("sleep", []byte(sleepmodel.Spec), append(overrides, "behaviour.milliseconds=200"))
	if err != nil {
		t.Fatal(err)
	}
	scenario(t, func(t *testing.T, r *rig) {
		for range workers {
			r.addWorker(t.Context(), worker.Config{})
		}
		began := time.Now()
		estimate, err := study.Estimate(t.Context(), s, r, study.Options{})
		if err != nil {
			t.Fatal(err)
		}
		took, useful = time.Since(began).Seconds(), r.Status().UsefulSeconds
		if result, err = json.Marshal(estimate); err != nil {
			t.Fatal(err)
		}
	})
	return result, took, useful
}

func TestManyChainsKeepTheWorkersBusy(t *testing.T) {
	_, took, useful := sleepingEstimate(t, 16, "search.chains=64", "search.evaluations=3000", "search.repeats=0", "behaviour.spread=1")
	if useful < 0.85*16*took {
		t.Errorf("%.1f of 16 workers are usefully busy", useful/took)
	}
}

func TestTheDefaultEstimateIsTheSameAndFarQuickerOn64Slots(t *testing.T) {
	alone, slow, _ := sleepingEstimate(t, 1, "inference.enabled=true", "behaviour.spread=0.1")
	shared, quick, _ := sleepingEstimate(t, 64, "inference.enabled=true", "behaviour.spread=0.1")
	if t.Logf("%.1f times quicker", slow/quick); slow < 25*quick {
		t.Error("want 25")
	}
	if !bytes.Equal(alone, shared) {
		t.Errorf("one slot gives\n%s\nand 64 give\n%s", alone, shared)
	}
}
