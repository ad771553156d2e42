package clustertest

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

func (r run) awaitLog(phrase string, times int) {
	r.tb.Helper()
	await(r.tb, phrase, func() bool {
		log, _ := os.ReadFile(r.file(rundir.LogFile)) // it is empty until the run exists
		return strings.Count(string(log), phrase) >= times
	})
}

// awaitProgress waits for several more evaluations.
func (r run) awaitProgress() {
	r.tb.Helper()
	before := r.journalSize()
	await(r.tb, "more evaluations", func() bool { return r.journalSize() > before+2000 })
}

func TestHostsWithDelayLossAndPartitions(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, 5, 20*time.Millisecond, 0.03)
	clean := newRun(t, external(t, "program.settings.milliseconds=200.0", "search.evaluations=400"))
	clean.start("--workers=32").expect(0)

	// The coordinator finds its own address, as it does when a scheduler has placed it.
	r, flags := newRun(t, clean.job), []string{"--workers=0", "--listen=:0", "--lease=2s"}
	coordinator := r.at(n.hosts[0]).start(flags...)
	var workers []*process
	for _, h := range n.hosts[1:4] {
		workers = append(workers, r.at(h).worker(allowProgram, "--name", h.address))
	}
	first := r.awaitWorkers(3, 0)

	// One worker is cut off for longer than the lease, and comes back on the same connection.
	n.hosts[1].cutOff.Store(true)
	r.awaitLog("is silent", 1)
	r.awaitProgress()
	n.hosts[1].cutOff.Store(false)
	r.awaitLog("is back", 1)

	// The coordinator is cut off for so long that every connection breaks.
	n.hosts[0].cutOff.Store(true)
	for _, w := range workers {
		w.awaitWords("no answer")
	}
	n.hosts[0].cutOff.Store(false)
	r.awaitLog("worker joined", 6)
	r.awaitProgress()

	// Its host is lost without a word, and it resumes on another.
	n.hosts[0].cutOff.Store(true)
	coordinator.signal(syscall.SIGKILL)
	<-coordinator.done
	coordinator = r.at(n.hosts[4]).resume(flags...)
	r.awaitWorkers(3, first)
	r.at(n.hosts[3]).on(newMachine(t, sleepmodel.Wrong)).worker(allowProgram).expect(1, "numbers differ")

	coordinator.expect(0)
	for _, w := range workers {
		w.expect(0, "the run has ended")
	}
	r.expectSame(clean)
	if t.Logf("%d packets were carried and %d lost", n.carried.Load(), n.lost.Load()); n.lost.Load() == 0 {
		t.Error("the workers did not use the network")
	}
}

func TestHostsUnderSlurm(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, 4, 5*time.Millisecond, 0.005)
	clean := newRun(t, external(t, "program.settings.milliseconds=500.0", "search.evaluations=400"))
	clean.start("--workers=32").expect(0)

	var hosts []string
	for _, h := range n.hosts {
		hosts = append(hosts, h.address+"="+h.namespace)
	}
	r, dir, script := newRun(t, clean.job).at(n.hosts[0]), t.TempDir(), filepath.Join(testenv.Root(t), "deploy/slurm/local.sh")
	r.environment = []string{"SLURM_CONF=" + filepath.Join(dir, "slurm.conf"), "SLURM_TEST_HOSTS=" + strings.Join(hosts, " ")}
	r.tool(script, "start", dir)
	t.Cleanup(func() { r.tool(script, "stop", dir) })

	j := r.submit(t, append(slices.Clone(r.job[1:]), "--out", r.dir, "--workers=2", "--cores=2", "--listen=:0", "--lease=2s")...)
	first := r.awaitWorkers(3, 0)
	if shown := r.tool("scontrol", "show", "job", j.Coordinator); !strings.Contains(shown, "MinMemoryNode=1") {
		t.Errorf("the coordinator has no measured --mem:\n%s", shown)
	}
	home := r.status().Host
	cut := n.hosts[slices.IndexFunc([]string{"", "n1", "n2", "n3"}, func(name string) bool { return name != "" && name != home })]
	cut.cutOff.Store(true)
	r.awaitLog("is silent", 1)
	r.awaitProgress()
	cut.cutOff.Store(false)
	r.awaitLog("is back", 1)

	// The coordinator loses its node, and the workers have the other two.
	r.tool("scontrol", "update", "nodename="+home, "state=drain", "reason=test")
	r.tool("scontrol", "requeue", j.Coordinator)
	r.awaitWorkers(2, first)
	if now := r.status().Host; now == home {
		t.Errorf("the coordinator is still on %s", now)
	}
	r.awaitGone(j)
	r.expectSame(clean)
	t.Logf("the coordinator began on %s and ended on %s; %d packets were carried and %d lost", home, r.status().Host, n.carried.Load(), n.lost.Load())
}
