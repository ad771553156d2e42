package report

import (
	"context"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/spec"
)

func TestLivePageFollowsTheRunUntilItStops(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var page string
		writes := 0
		live := Watch(&spec.Spec{}, func(_ string, content []byte) error {
			mu.Lock()
			defer mu.Unlock()
			page, writes = string(content), writes+1
			return nil
		})
		shows := func(text string, want bool) {
			t.Helper()
			mu.Lock()
			defer mu.Unlock()
			if strings.Contains(page, text) != want {
				t.Errorf("the page has %q: %v", text, !want)
			}
		}
		shows(`http-equiv="refresh"`, true)
		shows("<svg", false)
		live.Record(study.Progress{Stage: "search", Done: 10, Total: 90, Loss: 3.25, Best: []study.Value{{Name: "beta", Value: 0.9123}}})
		time.Sleep(firstRefresh + time.Second)
		for _, text := range []string{"10 of about 90", "3.25", "0.9123", "<svg"} {
			shows(text, true)
		}
		live.Record(study.Progress{})
		time.Sleep(time.Hour)
		live.Stop(context.Canceled)
		shows("interrupted", true)
		shows(`http-equiv="refresh"`, false)
		if writes < 120 || writes > 200 {
			t.Errorf("an hour had %d writes", writes)
		}
	})
}

func TestColourYieldsToTheEnvironment(t *testing.T) {
	for environment, coloured := range map[[2]string]bool{{"xterm", ""}: true, {"xterm", "1"}: false, {"dumb", ""}: false} {
		t.Setenv("TERM", environment[0])
		t.Setenv("NO_COLOR", environment[1])
		if got := highlight("Fit.\n\nWarning: doubt"); strings.Contains(got, "\x1b") != coloured {
			t.Errorf("with TERM and NO_COLOR %q: %q", environment, got)
		}
	}
}
