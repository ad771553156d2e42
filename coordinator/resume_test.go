package coordinator

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/coordinator/internal/journal"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// writeJournal returns the path of a journal of the requests. Edit may change outcome i, and names its worker.
func writeJournal(t *testing.T, requests []evaluation.Request, edit func(i int, o *evaluation.Outcome) string) string {
	path := filepath.Join(t.TempDir(), "journal.jsonl")
	w, _, err := journal.Open(path, nil)
	for i, request := range requests {
		outcome := sleepmodel.Outcome(t, request)
		name := edit(i, &outcome)
		err = errors.Join(err, w.Append(request, outcome, name, time.Second))
	}
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return path
}

func lines(path string) int {
	text, _ := os.ReadFile(path) // a missing file has none
	return bytes.Count(text, []byte("\n"))
}

func TestAJournalIsUsedAsFarAsItIsRight(t *testing.T) {
	const length = 100
	for name, c := range map[string]struct {
		edit                func(i int, o *evaluation.Outcome) string
		restored, discarded int
	}{
		"unchanged": {func(int, *evaluation.Outcome) string { return embeddedName }, length, 0},
		"the last bits have changed": {func(_ int, o *evaluation.Outcome) string {
			o.Moments[2] *= 1 + 1e-15
			return embeddedName
		}, 0, length},
		"one point that failed no longer does": {func(i int, o *evaluation.Outcome) string {
			if i == 37 {
				*o = evaluation.Outcome{Failure: &evaluation.Failure{Kind: evaluation.NotConverged}}
			}
			return embeddedName
		}, 0, length},
		"a point killed its workers": {func(i int, o *evaluation.Outcome) string {
			if i == 37 {
				*o = evaluation.Outcome{Failure: &evaluation.Failure{Kind: evaluation.KilledWorkers}}
			}
			return "n1"
		}, length - 1, 0},
		"one of four workers was wrong throughout": {func(i int, o *evaluation.Outcome) string {
			if i%4 == 0 {
				o.Moments[0]++
			}
			return []string{"n0", "n1", "n2", "n3"}[i%4]
		}, 75, 25},
		"one of them went wrong as the coordinator died": {func(i int, o *evaluation.Outcome) string {
			if i == 97 {
				o.Moments[0]++
			}
			return []string{"n0", "n1", "n2", "n3"}[i%4]
		}, 75, 25},
	} {
		t.Run(name, func(t *testing.T) {
			requests := sleepmodel.Requests(t, second, length+5)
			path := writeJournal(t, requests[:length], c.edit)
			resumed(t, path, func(t *testing.T, r *rig) {
				r.addSound(2)
				r.expectRight(requests)
				if s := r.Status(); s.Restored != c.restored || s.Evaluated != len(requests)-c.restored || s.Checks > 50 {
					t.Errorf("got %+v, want %d restored", s.Totals, c.restored)
				}
			})
			if got := lines(journal.DiscardedPath(path)); got != c.discarded {
				t.Errorf("%d lines were set aside, want %d", got, c.discarded)
			}
			resumed(t, path, func(t *testing.T, r *rig) {
				r.addSound(1)
				if r.expectRight(requests); r.Status().Evaluated != 0 {
					t.Errorf("the mended journal gave %+v", r.Status().Totals)
				}
			})
		})
	}
}

func TestAWrongWorkerThatReturnsFirstDoesNotCostTheJournal(t *testing.T) {
	requests := sleepmodel.Requests(t, sleepmodel.Behaviour{Milliseconds: 100}, 50)
	resumed(t, writeJournal(t, requests[:40], func(int, *evaluation.Outcome) string { return "n1" }), func(t *testing.T, r *rig) {
		wrong, wait := r.addFaulty(t.Context(), "wrong", wrongFrom(0)), r.start(requests)
		time.Sleep(voterWithin / 2)
		r.addSound(1)
		r.expect(requests, wait())
		if expectDropped(t, wrong, "numbers differ"); r.Status().Restored != 40 {
			t.Errorf("got %+v", r.Status().Totals)
		}
	})
}
