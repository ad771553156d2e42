package external_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm"
)

const asCommand = "SOVSMM_EXAMPLE_AS_COMMAND"

// TestMain lets the test binary stand in for sovsmm.
func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		sovsmm.Main()
	}
	m.Run()
}

type process struct {
	*exec.Cmd
	output bytes.Buffer
}

func start(ctx context.Context, t *testing.T, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(ctx, os.Args[0], args...)}
	p.Env, p.Stdout, p.Stderr = append(os.Environ(), asCommand+"=1"), &p.output, &p.output
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *process) finish(t *testing.T) {
	t.Helper()
	if err := p.Wait(); err != nil {
		t.Fatalf("%q: %v\n%s", p.Args[1:], err, &p.output)
	}
}

// watched runs the example, but first notes its process id in a directory. Unless another process has
// done so, it then stops in its fifth request, and notes that it is waiting to be killed.
const watched = `
import os, runpy, sys, time
def note(name):
    with open(os.path.join(sys.argv[2], name), "x") as file:
        print(os.getpid(), file=file)
def requests(lines):
    for count, line in enumerate(lines, 1):
        if count == 5:
            try:
                note("waiting")
                time.sleep(300)
            except FileExistsError:
                pass
        yield line
note(f"started-{os.getpid()}")
sys.stdin = requests(sys.stdin)
runpy.run_path(sys.argv[1], run_name="__main__")
`

func killWhenWaiting(ctx context.Context, t *testing.T, notes string) {
	t.Helper()
	for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		text, _ := os.ReadFile(filepath.Join(notes, "waiting"))
		if id, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
			program, _ := os.FindProcess(id)
			if err := program.Kill(); err != nil {
				t.Fatal(err)
			}
			return
		}
	}
	t.Fatal("no program reached its fifth request")
}

func TestEstimateOnSeparateWorkersSurvivesAKilledProgram(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil && os.Getenv("CI") == "" {
		t.Skip("needs python3")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	notes, alone, spread := t.TempDir(), filepath.Join(t.TempDir(), "run"), filepath.Join(t.TempDir(), "run")
	wrapper := filepath.Join(notes, "watched.py")
	if err := os.WriteFile(wrapper, []byte(watched), 0o600); err != nil {
		t.Fatal(err)
	}
	estimate := []string{
		"estimate", "spec.toml", "--set", "simulation.paths=1", "--set", "search.evaluations=120",
		"--set", "inference.points=8", "--set", "inference.seeds=10", "--set", "inference.rounds=0", "--set", "bootstrap.draws=1000",
	}
	coordinator := start(ctx, t, append(estimate, "--out", spread, "--workers", "0", "--listen", "127.0.0.1:0")...)
	work := []string{"worker", "--join", filepath.Join(spread, "join.json"), "--workers", "1"}

	refused := start(ctx, t, work...)
	if err := refused.Wait(); err == nil || !strings.Contains(refused.output.String(), "--allow-program") {
		t.Fatalf("a worker that allows no program ended with %v:\n%s", err, &refused.output)
	}
	work = append(work, "--allow-program", fmt.Sprintf(`python3 "%s" fiscal_limit.py "%s"`, wrapper, notes))
	first, second := start(ctx, t, work...), start(ctx, t, work...)
	for started := []string{}; len(started) < 2 && ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		started, _ = filepath.Glob(filepath.Join(notes, "started-*"))
	}
	killWhenWaiting(ctx, t, notes)
	for _, p := range []*process{coordinator, first, second} {
		p.finish(t)
	}
	if started, _ := filepath.Glob(filepath.Join(notes, "started-*")); len(started) != 3 {
		t.Errorf("want one program for each worker and one restart, got %q", started)
	}

	start(ctx, t, append(estimate, "--out", alone, "--workers", "1", "--allow-program", "python3 fiscal_limit.py")...).finish(t)
	got, errGot := os.ReadFile(filepath.Join(spread, "result.json"))
	want, errWant := os.ReadFile(filepath.Join(alone, "result.json"))
	if errGot != nil || errWant != nil || !bytes.Equal(got, want) {
		t.Fatalf("the result differs from that of an undisturbed run (%v, %v):\n%s\n%s", errGot, errWant, got, want)
	}
	wantTruth(t, got)
}

func wantTruth(t *testing.T, resultJSON []byte) {
	t.Helper()
	var result struct {
		Parameters map[string]struct{ Estimate float64 }
	}
	if err := json.Unmarshal(resultJSON, &result); err != nil {
		t.Fatal(err)
	}
	// About three standard deviations of the estimates. The search starts from 0.2 and 2.2.
	if p := result.Parameters; math.Abs(p["response"].Estimate-0.1) > 0.05 || math.Abs(p["limit"].Estimate-1.8) > 0.08 {
		t.Errorf("got %+v", p)
	}
}

func TestEstimateOnAProgramThatAnswersWithMoments(t *testing.T) {
	if _, err := exec.LookPath("gfortran"); err != nil {
		t.Skip("needs gfortran")
	}
	program, run := filepath.Join(t.TempDir(), "fiscal_limit"), filepath.Join(t.TempDir(), "run")
	if output, err := exec.Command("gfortran", "-O2", "-o", program, "../fortran/fiscal_limit.f90").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	start(t.Context(), t, "estimate", "../fortran/spec.toml", "--allow-program", program, "--out", run,
		"--set", "bootstrap.draws=1000", "--set", "inference.enabled=false").finish(t)
	result, err := os.ReadFile(filepath.Join(run, "result.json"))
	if err != nil {
		t.Fatal(err)
	}
	wantTruth(t, result)
}
