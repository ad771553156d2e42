package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/ast"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

var errDoesNotCompile = errors.New("the edit does not compile")

// runTests limits a test binary's processor time and memory, since an edit can make a loop endless. Limiting
// the clock alone would count a busy machine as a failure.
func (s *suites) runTests(ctx context.Context, binary, dir string, cpu time.Duration, flags ...string) (string, time.Duration, error) {
	const kilobytes = 6 << 20
	limits := fmt.Sprintf(`ulimit -t %.0f; ulimit -v %d; exec "$0" "$@"`, cpu.Seconds(), kilobytes)
	flags = append(flags, "-test.failfast", fmt.Sprint("-test.timeout=", 100*cpu))
	command := exec.CommandContext(ctx, "sh", append([]string{"-c", limits, binary}, flags...)...)
	command.Dir, command.Env = filepath.Join(s.root, dir), append(os.Environ(), "RAPID_NOFAILFILE=true", "RAPID_SHRINKTIME=0s")
	output, err := command.Output()
	if command.ProcessState == nil {
		return "", 0, err
	}
	return string(output), command.ProcessState.UserTime() + command.ProcessState.SystemTime(), err
}

// lines returns those that a test must run to meet the edit. Coverage records nothing for the conditions of a
// switch, so there it is the switch's own line.
func (e edit) lines() (first, last int) {
	at := e.file.lines.Pos(e.from)
	first = e.line()
	last = first
	ast.Inspect(e.file.syntax, func(n ast.Node) bool {
		if choice, ok := n.(*ast.SwitchStmt); ok {
			for _, clause := range choice.Body.List {
				if clause.Pos() <= at && at < clause.(*ast.CaseClause).Colon {
					first = e.file.lines.Line(choice.Pos())
				}
			}
		}
		return true
	})
	return first, last
}

// isRecorded is whether a test, or a failure, is one that compares the code with its own earlier results.
// Those show that an edit changes something, and not that it is wrong, so they come last and are counted apart.
func isRecorded(test string) bool { return strings.Contains(test, "TestRecorded") }

// reaching returns the tests that meet an edit: its own package's, its top directory's, and then the others.
func (s *suites) reaching(e edit) (found []suite) {
	var recorded []suite
	first, last := e.lines()
	for _, candidate := range s.all {
		tests := slices.DeleteFunc(slices.Clone(candidate.tests), func(t test) bool { return !t.reaches(e.file.path, first, last) })
		for _, t := range tests {
			if isRecorded(t.Name) {
				recorded = append(recorded, suite{candidate.dir, []test{t}})
			}
		}
		if tests = slices.DeleteFunc(tests, func(t test) bool { return isRecorded(t.Name) }); len(tests) > 0 {
			found = append(found, suite{candidate.dir, tests})
		}
	}
	rank := func(s suite) (cost time.Duration) {
		for _, t := range s.tests {
			cost += t.CPU
		}
		switch {
		case s.dir == path.Dir(e.file.path):
			return 0
		case topDirectory(s.dir) != topDirectory(e.file.path):
			return cost + time.Hour
		}
		return cost
	}
	slices.SortStableFunc(found, func(a, b suite) int { return cmp.Compare(rank(a), rank(b)) })
	return append(found, recorded...)
}

// firstFailure returns a test that fails under the edit, or "".
func (s *suites) firstFailure(ctx context.Context, e edit) (string, error) {
	overlay, err := s.writeOverlay(e)
	if err != nil {
		return "", err
	}
	// The package is built alone only when in doubt, as its own tests build it again.
	compiles := func() error {
		if _, err := s.goTool(ctx, "build", "-overlay", overlay, "./"+path.Dir(e.file.path)); err != nil {
			return cmp.Or(ctx.Err(), errors.Join(errDoesNotCompile, err))
		}
		return nil
	}
	binary := filepath.Join(s.work, "edited.test")
	for _, suite := range s.reaching(e) {
		if _, err := s.goTool(ctx, "test", "-c", "-vet=off", "-ldflags=-s -w", "-overlay", overlay, "-o", binary, "./"+suite.dir); err != nil {
			return "", cmp.Or(compiles(), err)
		}
		for _, t := range suite.tests {
			limit := 3*time.Second + 4*t.CPU
			switch _, used, err := s.runTests(ctx, binary, suite.dir, limit, "-test.run=^"+t.Name+"$"); {
			case ctx.Err() != nil:
				return "", ctx.Err()
			case err == nil:
			case !errors.As(err, new(*exec.ExitError)):
				return "", err
			case used > limit-time.Second:
				return fmt.Sprintf("runs on in %s: %s", suite.dir, t.Name), nil
			default:
				return fmt.Sprintf("fails %s: %s", suite.dir, t.Name), nil
			}
		}
	}
	return "", compiles()
}

func (s *suites) writeOverlay(e edit) (string, error) {
	edited, overlay := filepath.Join(s.work, "edited.go.txt"), filepath.Join(s.work, "overlay.json")
	text, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{e.file.path: edited}})
	if err != nil {
		return "", err
	}
	return overlay, errors.Join(os.WriteFile(edited, []byte(e.applied()), 0o666), os.WriteFile(overlay, text, 0o666))
}
