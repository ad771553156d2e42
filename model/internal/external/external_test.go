package external

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/sovsmm/sovsmm/model"
)

const asProgram = "act-as-the-program"

// TestMain lets the test binary stand in for a user's program.
func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == asProgram {
		serve()
		return
	}
	goleak.VerifyTestMain(m)
}

// What the program does, by the value of its parameter.
const (
	behave = iota
	crash
	hang
	chatter
	answerTwice
	failToConverge
	dieInMidAnswer
)

func serve() {
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var r request
		_ = json.Unmarshal(lines.Bytes(), &r)
		good := fmt.Sprintf(`{"id":%d,"series":{"x":[%d,NaN,%v]},"standing":[0,1,2],"moments":{"process":%d,"sd( x )":null}}`,
			r.ID, r.Seed, r.Settings["last"], os.Getpid())
		switch r.Parameters["act"] {
		case behave:
			fmt.Printf("\r\n%s\r\n", good)
		case crash:
			fmt.Fprintln(os.Stderr, strings.Repeat("iterating\n", 100_000), "index out of bounds")
			os.Exit(3)
		case hang:
			time.Sleep(time.Minute)
		case chatter:
			fmt.Fprintln(os.Stderr, "loading")
			fmt.Println("iteration 1")
		case answerTwice:
			fmt.Printf("%s\n%[1]s\n", good)
		case failToConverge:
			fmt.Printf(`{"id":%d,"error":"not_converged","message":"prices cycle"}`+"\n", r.ID)
		case dieInMidAnswer:
			fmt.Print(good[:20])
			os.Exit(4)
		}
	}
}

func testModel() *Model {
	return &Model{Program{
		Name: filepath.Base(os.Args[0]), Timeout: 60, PeriodsPerYear: 4, Parameters: map[string]string{"act": "[0,9]"},
		Series: []string{"x"}, Moments: []string{"process", "sd(x)"}, Settings: map[string]any{"last": 2.5},
	}}
}

var threePeriods = model.Simulation{Seed: 7, Paths: 1, Periods: 3}

func newSolver(t *testing.T) *solver {
	t.Helper()
	s, err := testModel().NewSolver(model.Host{Programs: []string{"other", `"` + os.Args[0] + `"  ` + asProgram}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.(*solver).Close() })
	return s.(*solver)
}

// processOf returns the id of the process that answered.
func processOf(ctx context.Context, s *solver, act float64) (float64, error) {
	solution, _ := s.Solve(ctx, []float64{act})
	return solution.(model.Summarizer).Statistic(ctx, 0, threePeriods)
}

func healthy(t *testing.T, s *solver) float64 {
	t.Helper()
	id, err := processOf(t.Context(), s, behave)
	if err != nil {
		t.Fatal(err)
	}
	return id
}

func TestOneRequestGivesSeriesAndMoments(t *testing.T) {
	s := newSolver(t)
	solution, _ := s.Solve(t.Context(), []float64{behave})
	x := make([]float64, 3)
	var standings []model.Standing
	err := solution.Simulate(t.Context(), threePeriods, func(p model.Path) bool {
		p.Read(0, 0, x)
		standings = p.Standings()
		return true
	})
	if err != nil || fmt.Sprintf("%v %d", x, standings) != "[7 NaN 2.5] [0 1 2]" {
		t.Errorf("got %v, %v, %v", x, standings, err)
	}
	if sd, err := solution.(model.Summarizer).Statistic(t.Context(), 1, threePeriods); err != nil || !math.IsNaN(sd) || s.running.requests != 1 {
		t.Errorf("got %v, %v after %d requests", sd, err, s.running.requests)
	}
}

func TestProgramStaysRunningAndIsRestartedIfKilled(t *testing.T) {
	s := newSolver(t)
	first := healthy(t, s)
	if _, err := processOf(t.Context(), s, failToConverge); !errors.Is(err, model.ErrNotConverged) {
		t.Errorf("got %v", err)
	}
	if again := healthy(t, s); again != first {
		t.Errorf("process %v was replaced by %v", first, again)
	}
	if err := s.running.command.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	if healthy(t, s) == first {
		t.Error("a killed process answered")
	}
}

func TestFailuresAreTypedAndLeaveTheSolverUsable(t *testing.T) {
	for _, c := range []struct {
		act   float64
		kind  error
		shown []string
	}{
		{crash, ErrCrashed, []string{"exit status 3", "index out of bounds"}},
		{dieInMidAnswer, ErrCrashed, []string{"exit status 4"}},
		{hang, ErrTimedOut, []string{"program.timeout"}},
		{chatter, ErrGarbage, []string{`"iteration 1"`, "loading"}},
	} {
		s := newSolver(t)
		if c.act == hang {
			s.program.Timeout = 0.2
		}
		_, err := processOf(t.Context(), s, c.act)
		if !errors.Is(err, c.kind) || len(err.Error()) > 2*keptStderr ||
			slices.ContainsFunc(c.shown, func(part string) bool { return !strings.Contains(err.Error(), part) }) {
			t.Errorf("got %v\nwant %q with %q", err, c.kind, c.shown)
		}
		s.program.Timeout = 60
		healthy(t, s)
	}
}

func TestStaleAnswerIsNotTakenForTheNext(t *testing.T) {
	s := newSolver(t)
	first, err := processOf(t.Context(), s, answerTwice)
	if err != nil {
		t.Fatal(err)
	}
	if healthy(t, s) == first {
		t.Error("the second answer to one request was taken for that of the next")
	}
}

func TestCancellingEndsTheProgram(t *testing.T) {
	s := newSolver(t)
	healthy(t, s)
	command := s.running.command
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := processOf(ctx, s, hang); !errors.Is(err, context.DeadlineExceeded) || command.ProcessState == nil {
		t.Errorf("got %v, with the program in state %v", err, command.ProcessState)
	}
}

func TestOnlyTheHostsOwnCommandsRun(t *testing.T) {
	self := os.Args[0]
	script := self + " /home/me/solver.py --fast"
	for _, c := range []struct {
		name    string
		allowed []string
		want    []string
	}{
		{self, nil, nil},
		{self, []string{"", "/no/such/other"}, nil},
		{"other", []string{"/no/such/other"}, nil},
		{self + " --extra", []string{self}, nil},
		{"solver.py", []string{script, self + " solver.py"}, nil},
		{"solver.py", []string{script}, []string{self, "/home/me/solver.py", "--fast"}},
		{"/elsewhere/solver.py", []string{script}, []string{self, "/home/me/solver.py", "--fast"}},
		{"/elsewhere/" + filepath.Base(self), []string{self}, []string{self}},
	} {
		got, err := allowedCommand(c.name, c.allowed)
		if !slices.Equal(got, c.want) || errors.As(err, new(*model.SettingError)) != (c.want == nil) {
			t.Errorf("%q among %q: got %q, %v", c.name, c.allowed, got, err)
		}
	}
}

func TestValidateNamesTheKey(t *testing.T) {
	if err := testModel().Validate(); err != nil {
		t.Fatal(err)
	}
	for key, spoil := range map[string]func(*Program){
		"program.name":           func(p *Program) { p.Name = "" },
		"program.timeout":        func(p *Program) { p.Timeout = 0 },
		"program.parameters.act": func(p *Program) { p.Parameters["act"] = "0 to 1" },
		"program.series":         func(p *Program) { p.Series = []string{"x", "x"} },
		"program.moments":        func(p *Program) { p.Moments = []string{"mean("} },
		"program.settings":       func(p *Program) { p.Settings["last"] = math.NaN() },
	} {
		m := testModel()
		spoil(&m.Program)
		if bad, ok := errors.AsType[*model.SettingError](m.Validate()); !ok || bad.Key != key {
			t.Errorf("got %v, want an error for %s", bad, key)
		}
	}
}
