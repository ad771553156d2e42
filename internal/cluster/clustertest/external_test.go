//go:build unix

package clustertest

import (
	"bytes"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
)

func TestAChangedProgramIsNotResumed(t *testing.T) {
	t.Parallel()
	clean := cleanRun(t, external(t, "search.evaluations=60"))
	r := cleanRun(t, clean.job)
	changed := r.on(newMachine(t, sleepmodel.Wrong))
	refused := func(flags ...string) {
		t.Helper()
		before := map[string][]byte{}
		for _, name := range []string{rundir.JournalFile, rundir.SpecFile, rundir.ResultFile, rundir.PageFile} {
			if content, err := os.ReadFile(r.file(name)); err == nil {
				before[name] = content
			}
		}
		changed.resume(append(flags, allowProgram)...).expect(2, "the model has changed", "Restore the program", "sovsmm estimate "+r.file(rundir.SpecFile))
		for name, content := range before {
			if !bytes.Equal(r.read(name), content) {
				t.Errorf("with %v, %s was altered", flags, name)
			}
		}
	}
	refused()
	refused("--extend=50")
	start(t, "status", r.dir).expect(0, ": finished")

	must(os.Remove(r.file(rundir.ResultFile)))
	must(os.Remove(r.file(rundir.PageFile)))
	journal := r.read(rundir.JournalFile)
	must(os.Truncate(r.file(rundir.JournalFile), int64(bytes.LastIndexByte(journal[:len(journal)/2], '\n')+1)))
	refused()
	r.on(newMachine(t, sleepmodel.Broken)).resume(allowProgram).expect(2, "where it worked", "lacks a library")
	r.resume(allowProgram).expect(0)
	r.expectSame(clean)
}

func TestAWorkerThatIsOrGoesWrongChangesNothing(t *testing.T) {
	t.Parallel()
	clean := newRun(t, external(t, "program.settings.milliseconds=20.0"))
	clean.start("--workers=4").expect(0)
	for name, c := range map[string]struct{ atFirst, later, told string }{
		"another program": {sleepmodel.Wrong, sleepmodel.Wrong, "numbers differ from the run's"},
		"goes wrong":      {"", sleepmodel.Wrong, "numbers differ from the run's"},
		"breaks":          {"", sleepmodel.Broken, "lacks a library"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// The coordinator's own worker is held back, so that the other surely has its share.
			r, here, there := newRun(t, clean.job), newMachine(t, sleepmodel.Paused), newMachine(t, c.atFirst)
			w := r.on(there).worker(allowProgram, "--name=other")
			coordinator := r.on(here).start("--workers=1", "--listen", loopback)
			await(t, "the worker's first outcomes", func() bool { return r.journalSize() > 500 })
			there.become(c.later)
			here.become("")
			coordinator.expect(0)
			r.expectResult(clean)
			w.expect(1, c.told)
		})
	}
}

func TestPointsThatKilledWorkersAreTriedAgainOnResuming(t *testing.T) {
	t.Parallel()
	// The search begins at the spec's values.
	clean := cleanRun(t, external(t, "a=1", "search.evaluations=40"))
	r, little := newRun(t, clean.job), newMachine(t, small)
	coordinator := r.listen()
	for deaths := 0; !coordinator.exited() && deaths < 100; deaths++ {
		<-r.on(little).worker(allowProgram).done
	}
	coordinator.expect(0, "keeps killing workers")
	spoiled := r.read(rundir.ResultFile)
	resumed := r.resume(allowProgram).expect(0)
	if !bytes.Equal(r.read(rundir.ResultFile), clean.read(rundir.ResultFile)) {
		t.Fatal("with more memory the result is still not the clean run's")
	}
	if resumed.expect(0, "result-before-resume-1.json"); !bytes.Equal(r.read("result-before-resume-1.json"), spoiled) {
		t.Error("the earlier result was lost")
	}
}

// slowStart returns how long a search takes, and how often its program is started.
func slowStart(tb testing.TB, slots int, overrides ...string) (took time.Duration, starts int) {
	r, m := newRun(tb, external(tb, overrides...)), newMachine(tb, "")
	r.on(m).start(fmt.Sprint("--workers=", slots)).expect(0)
	return r.status().Updated.Sub(r.status().Started), m.starts()
}

// The count covers the report too, which simulates at the estimate.
func TestAProgramStartsOnceForEachSlot(t *testing.T) {
	t.Parallel()
	const slots = 8
	if _, starts := slowStart(t, slots, "search.chains=2", "program.settings.milliseconds=20.0"); starts > slots {
		t.Errorf("the program was started %d times for %d slots", starts, slots)
	}
}

// BenchmarkSlowStart has the program take 3 seconds to start, as Julia or MATLAB does, and 50 ms to answer.
func BenchmarkSlowStart(b *testing.B) {
	for _, slots := range []int{4, 16} {
		took, starts := slowStart(b, slots, "search.evaluations=600", "program.settings.start=3.0", "program.settings.milliseconds=50.0")
		b.ReportMetric(took.Seconds(), fmt.Sprintf("s-on-%d", slots))
		b.ReportMetric(float64(starts), fmt.Sprintf("starts-on-%d", slots))
	}
}
