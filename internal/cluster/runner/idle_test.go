package runner

import (
	"math"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
)

// Outcomes come in batches, so a stretch that is short beside an evaluation would show any use at all.
func TestUseIsJudgedOverSeveralEvaluations(t *testing.T) {
	for _, c := range []struct{ width, seconds int }{{4, 1}, {60, 1}, {4, 600}, {60, 600}} {
		var meter useMeter
		s, readings := rundir.Status{Status: coordinator.Status{Workers: []coordinator.WorkerStatus{{Slots: 64}}}}, 0
		for second := 1; second <= 20*c.seconds; second++ {
			if s.Updated = s.Updated.Add(time.Second); second%c.seconds == 0 {
				s.Evaluated, s.UsefulSeconds = s.Evaluated+c.width, s.UsefulSeconds+float64(c.width*c.seconds)
			}
			if share, ok := meter.read(s); ok {
				if readings++; math.Abs(share-float64(c.width)/64) > 0.01 {
					t.Errorf("%d evaluations of %d s at a time read as %.2f of 64 slots", c.width, c.seconds, share)
				}
			}
		}
		if readings < 3 {
			t.Errorf("%+v gave %d readings", c, readings)
		}
	}
}
