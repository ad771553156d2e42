package coordinator

import (
	"fmt"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
	"github.com/sovsmm/sovsmm/spec"
	"github.com/sovsmm/sovsmm/worker"
)

// busySlots runs the real search on lognormal times, and returns how many slots' worth of the
// simulated clock went on evaluations that it used.
func busySlots(t *testing.T, workers, chains, budget int, spread float64) (slots float64) {
	s, err := spec.Parse("sleep", []byte(sleepmodel.Spec), []string{
		fmt.Sprint("search.chains=", chains), fmt.Sprint("search.evaluations=", budget), "behaviour.milliseconds=200", fmt.Sprint("behaviour.spread=", spread),
	})
	if err != nil {
		t.Fatal(err)
	}
	scenario(t, func(t *testing.T, r *rig) {
		for range workers {
			r.addWorker(t.Context(), worker.Config{})
		}
		began := time.Now()
		if _, err := study.Estimate(t.Context(), s, r, study.Options{}); err != nil {
			t.Fatal(err)
		}
		slots = r.Status().UsefulSeconds / time.Since(began).Seconds()
		t.Logf("%d chains keep %.1f of %d workers usefully busy", chains, slots, workers)
	})
	return slots
}

func TestManyChainsKeepTheWorkersBusy(t *testing.T) {
	if busySlots(t, 16, 64, 3000, 1) < 0.85*16 {
		t.Error("the workers are less than 85% busy")
	}
}

func TestSpareWorkersHelpAFewChains(t *testing.T) {
	if busySlots(t, 24, 8, 800, 0.2) < 1.25*busySlots(t, 8, 8, 800, 0.2) {
		t.Error("three times the workers are not a quarter quicker")
	}
}
