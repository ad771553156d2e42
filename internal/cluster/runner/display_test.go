package runner

import (
	"bytes"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
)

func TestTheForecastFollowsTheRecentPace(t *testing.T) {
	var f Forecast
	now, state := time.Unix(0, 0), rundir.Progress{Done: 5000, Total: 100_000}
	if left := f.Left(now, state); left != 0 {
		t.Errorf("one sample gave %v", left)
	}
	for _, perSecond := range []int{10, 500} {
		var left time.Duration
		for range 60 {
			now, state.Done = now.Add(time.Second), state.Done+perSecond
			left = f.Left(now, state)
		}
		if want := time.Duration(state.Total-state.Done) * time.Second / time.Duration(perSecond); (left - want).Abs() > time.Millisecond {
			t.Errorf("at %d a second %v is left, want %v", perSecond, left, want)
		}
	}
}

func TestTheBarShowsLossAndTimeBelowTheLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen bytes.Buffer
		d := newBar(&screen)
		d.Show(Frame{Progress: rundir.Progress{Stage: "search", Done: 30, Total: 60, Loss: new(8.25)}, Left: 3700 * time.Second, Slots: 1})
		_, _ = d.Write([]byte("a line of the log\n"))
		time.Sleep(time.Second)
		d.Close()
		_, below, _ := strings.Cut(screen.String(), "a line of the log\n")
		if !strings.Contains(below, "search [=====") || !strings.Contains(below, "30/60  best loss 8.25  1h02m left") {
			t.Errorf("the screen is %q", screen.String())
		}
	})
}

func TestThereIsNoBarWithoutATerminal(t *testing.T) {
	var out bytes.Buffer
	d := NewDisplay(&out)
	d.Show(Frame{Progress: rundir.Progress{Done: 1, Total: 2}})
	d.Close()
	if d.Live() || out.Len() > 0 {
		t.Errorf("wrote %q", out.String())
	}
}
