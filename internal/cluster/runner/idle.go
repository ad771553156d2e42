package runner

import (
	"fmt"
	"time"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
)

const (
	// A stage leaves its slots idle if it uses less than idleBelow of at least fewestSlots.
	idleBelow   = 0.5
	fewestSlots = 8
	// Use is judged over at least this time, and over three evaluations for each slot that was busy.
	judgeOver = 5 * time.Second
)

// A useMeter measures the use of slots over stretches in which the stage and the slots stay the same.
type useMeter struct{ from rundir.Status }

// read returns the share of slots that did useful work in the stretch that ends now, if one does.
func (m *useMeter) read(now rundir.Status) (share float64, ok bool) {
	slots := now.Slots()
	if now.Progress.Stage != m.from.Progress.Stage || slots != m.from.Slots() || m.from.Evaluated == 0 {
		m.from = now
		return 0, false
	}
	elapsed := now.Updated.Sub(m.from.Updated)
	done, useful := now.Evaluated-m.from.Evaluated, now.UsefulSeconds-m.from.UsefulSeconds
	if slots == 0 || done <= 0 || elapsed < judgeOver || elapsed.Seconds() < 3*useful/float64(done) {
		return 0, false
	}
	m.from = now
	return useful / (elapsed.Seconds() * float64(slots)), true
}

// adviseIfIdle says once what to change, in the log and the status.
func (w *watcher) adviseIfIdle() {
	s := &w.status
	share, measured := w.use.read(*s)
	if !measured || share >= idleBelow || s.Slots() < fewestSlots || s.Advice != "" || w.advice == nil {
		return
	}
	if advice := w.advice(s.Progress.Stage, s.Slots()); advice != "" {
		s.Advice = fmt.Sprintf("only %.0f%% of the workers' time is used; %s", 100*share, advice)
		w.logs.all.Warn(s.Advice)
	}
}
