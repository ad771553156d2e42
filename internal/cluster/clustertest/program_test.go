//go:build unix

package clustertest

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
	"github.com/sovsmm/sovsmm/model"
)

// asProgram, as its first argument, makes the test binary act as a user's external program.
const asProgram = "act-as-the-program"

// The states of a machine that only the program knows, beside those of the sleeping model.
const (
	// small has too little memory for a = 1: the worker is killed.
	small = "small"
	// killed ends the program once.
	killed = "killed"
)

// serveAsProgram is the sleeping model behind the protocol of external programs.
func serveAsProgram() {
	started := false
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var r struct {
			ID             int
			Seed           uint64
			Paths, Periods int
			Parameters     struct{ A, B float64 }
			Settings       struct {
				Milliseconds, Start float64
				Megabytes           int
			}
		}
		must(json.Unmarshal(lines.Bytes(), &r))
		state := os.Getenv(sleepmodel.StateVariable)
		if !started && state != "" {
			starts := get(os.OpenFile(state+".starts", os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600))
			get(starts.WriteString("\n"))
			time.Sleep(time.Duration(r.Settings.Start * float64(time.Second)))
		}
		started = true
		runtime.KeepAlive(bytes.Repeat([]byte{1}, r.Settings.Megabytes<<20))
		switch now := sleepmodel.State(); {
		case now == small && r.Parameters.A > 0.9999:
			must(syscall.Kill(os.Getppid(), syscall.SIGKILL))
			return
		case now == killed:
			must(os.Remove(state))
			return
		}
		reply := map[string]any{"id": r.ID}
		solution, err := sleepmodel.Behaviour{Milliseconds: r.Settings.Milliseconds, Spread: 0.3}.Solve(context.Background(), []float64{r.Parameters.A, r.Parameters.B})
		if err != nil {
			reply["error"], reply["message"] = "failed", err.Error()
		} else {
			moments := map[string]float64{}
			for i, name := range sleepmodel.Statistics {
				moments[name] = get(solution.(model.Summarizer).Statistic(context.Background(), i, model.Simulation{Seed: r.Seed}))
			}
			reply["moments"], reply["series"] = moments, map[string][][]int{"output": slices.Repeat([][]int{make([]int, r.Periods)}, r.Paths)}
		}
		must(json.NewEncoder(os.Stdout).Encode(reply))
	}
}

// allowProgram is the flag that lets a process run the program.
var allowProgram = fmt.Sprintf("--allow-program=%q %s", get(os.Executable()), asProgram)

// external returns the arguments that estimate the program. Unlike the sleeping model, any sovsmm can.
func external(tb testing.TB, overrides ...string) []string {
	text := strings.Replace(sleepmodel.Spec, `"`+sleepmodel.Family+`"`, `"external"`, 1) + `
[program]
name = "` + asProgram + `"
moments = ["total", "gap", "product"]
series = ["output"]
parameters = { a = "[0,1]", b = "[0,1]" }
settings = { milliseconds = 2.0, start = 0.0, megabytes = 0 }

[simulation]
paths = 1
periods = 60
burn_in = 0
`
	job := sleeping(tb, overrides...)
	must(os.WriteFile(job[1], []byte(text), 0o600))
	return append(job, allowProgram)
}

// A machine is the file through which a test breaks or changes the model for the processes that it starts there.
type machine string

func newMachine(tb testing.TB, state string) machine {
	m := machine(filepath.Join(tb.TempDir(), "state"))
	m.become(state)
	return m
}

func (m machine) become(state string) { must(os.WriteFile(string(m), []byte(state), 0o600)) }

// starts counts the programs that have been started.
func (m machine) starts() int {
	return bytes.Count(get(os.ReadFile(string(m)+".starts")), []byte("\n"))
}

// on returns the run as it is seen from a machine.
func (r run) on(m machine) run {
	r.environment = []string{sleepmodel.StateVariable + "=" + string(m)}
	return r
}
