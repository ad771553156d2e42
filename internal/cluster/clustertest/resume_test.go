//go:build unix

package clustertest

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
)

func TestResumeAfterEveryKindOfStop(t *testing.T) {
	t.Parallel()
	job := sleeping(t, "behaviour.milliseconds=20")
	clean, r := newRun(t, job), newRun(t, job)
	clean.start("--workers=8").expect(0)

	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		before := r.journalSize()
		p := r.start("--workers=1", "--resume")
		await(t, "more evaluations", func() bool { return r.journalSize() > before+1000 })
		if p.signal(signal); signal == syscall.SIGKILL {
			p.expect(-1)
		} else {
			p.expect(1, "interrupted", "Continue with: sovsmm resume "+r.dir)
		}
		start(t, "status", r.dir).expect(0, "interrupted")
	}

	// A limit on file size fails a write part way, as a full disk does.
	room := r.journalSize() + 2000
	startWith(t, []string{fmt.Sprint(diskRoom, "=", room)}, "resume", r.dir).expect(1, "writing the journal", "Continue with: sovsmm resume")
	if r.journalSize() != room {
		t.Errorf("the journal has %d bytes, with room for %d", r.journalSize(), room)
	}
	must(os.Truncate(r.file(rundir.JournalFile), int64(bytes.LastIndexByte(r.read(rundir.JournalFile), '\n')-20)))
	kept := r.journalLines()
	r.resume("--workers=8").expect(0, "unfinished last line")
	if r.expectSame(clean); r.status().Restored != kept {
		t.Errorf("%d of %d evaluations were restored", r.status().Restored, kept)
	}

	must(os.WriteFile(r.file(rundir.JournalFile), bytes.Replace(r.read(rundir.JournalFile), []byte(`"gap":`), []byte(`"gap":1`), 1), 0o600))
	r.resume().expect(0, "damaged lines")
	if r.status().Evaluated != 1 || !bytes.Equal(r.read(rundir.ResultFile), clean.read(rundir.ResultFile)) {
		t.Errorf("one damaged line cost %d evaluations, or changed the result", r.status().Evaluated)
	}
}

func TestAnExtensionRepeatsNothing(t *testing.T) {
	t.Parallel()
	r := cleanRun(t, sleeping(t))
	first, lines := r.read(rundir.ResultFile), r.journalLines()
	r.resume("--extend=0").expect(2, "at least 1")
	r.resume("--extend=100").expect(0)
	r.expectSame(cleanRun(t, sleeping(t, "search.extensions=[100]")))
	if s := r.status(); s.Restored != lines || s.Evaluated < 50 || !bytes.Equal(r.read("result-before-extension-1.json"), first) {
		t.Errorf("the extension did %+v, or lost the earlier result", s.Totals)
	}
}

func TestARunIsNeverOverwritten(t *testing.T) {
	t.Parallel()
	r := cleanRun(t, sleeping(t, "search.evaluations=10"))
	result := r.read(rundir.ResultFile)
	r.start("--set=search.seed=2").expect(2, "already holds a run", "sovsmm resume")
	r.start("--set=search.seed=2", "--resume").expect(2, "another command, spec or data")
	if !bytes.Equal(r.read(rundir.ResultFile), result) {
		t.Error("the result has changed")
	}
}

func TestARunNeedsNothingOutsideItsDirectory(t *testing.T) {
	t.Parallel()
	data := filepath.Join(t.TempDir(), "series.csv")
	text, noise := []byte("date,output,consumption,spread,debt,trade_balance\n"), rand.New(rand.NewPCG(1, 1)).Float64
	for q := range 36 {
		text = fmt.Appendf(text, "%dQ%d,%f,%f,%f,%f,%f\n", 1993+q/4, 1+q%4, 100+5*noise(), 80+5*noise(), 4+4*noise(), 90+20*noise(), noise())
	}
	must(os.WriteFile(data, text, 0o600))
	job := append(smallArgentina("weighting.covariance=", "bootstrap.draws=200", "search.evaluations=20", "inference.enabled=false"), "--data", data)
	first, moved := cleanRun(t, job), newRun(t, nil)
	must(os.CopyFS(moved.dir, os.DirFS(first.dir)))
	must(os.Remove(data))
	must(os.Remove(moved.file(rundir.ResultFile)))
	must(os.RemoveAll(first.file(rundir.DataDir)))
	moved.resume().expect(0)
	moved.expectSame(first)
}

func TestOtherCommandsResumeToo(t *testing.T) {
	t.Parallel()
	r := newRun(t, slices.Replace(smallArgentina(), 0, 1, "stderr"))
	want := r.start("--json").expect(0).stdout.String()
	must(os.Truncate(r.file(rundir.JournalFile), r.journalSize()/2))
	if got := r.resume("--json").expect(0).stdout.String(); got != want || r.status().Restored == 0 {
		t.Errorf("resuming printed %s", got)
	}
	r.resume("--extend=10").expect(2, "is a run of stderr")
}
